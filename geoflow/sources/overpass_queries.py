"""Overpass QL for what the networks are built from. Only tag filters, boxes, unions and recursion are used."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from geoflow.network.gazetteer import AREA_TAGS
from geoflow.network.rail_tags import TRACKS
from geoflow.sources.overpass import Query
from geoflow.sources.overpass_areas import Box

_SETTLEMENTS = ("city", "town", "village", "hamlet", "borough", "suburb", "quarter", "neighbourhood")
_TRAINS = ("train", "subway", "light_rail", "monorail")


@dataclass(frozen=True)
class Subject:
    """Something to ask for, as Overpass queries that lack only their box."""

    title: str
    selectors: tuple[str, ...]
    with_turns: bool = False

    def within(self, boxes: Sequence[Box]) -> Query:
        """The elements, the turn restrictions on their ways, and all that these are made of.

        Nodes are printed with their tags, which is how barriers, tolls and stopping points come along.
        """
        lines = ["[out:json][timeout:180];", "("]
        lines += [f"  {selector}({box});" for box in boxes for selector in self.selectors]
        lines += [");", *(['(._; rel(bw)["type"~"^restriction"];);'] if self.with_turns else [])]
        more = f" and {len(boxes) - 1} more boxes" if len(boxes) > 1 else ""
        return Query(f"{self.title} in {boxes[0]}{more}", "\n".join([*lines, "(._; >;);", "out;"]))


def _tagged(kind: str, tags: Iterable[tuple[str, str]]) -> tuple[str, ...]:
    values: dict[str, list[str]] = {}
    for key, value in sorted(tags):
        values.setdefault(key, []).append(value)
    return tuple(
        f'{kind}["{key}"="{some[0]}"]' if len(some) == 1 else f'{kind}["{key}"~"^({"|".join(some)})$"]'
        for key, some in values.items()
    )


def roads(title: str, classes: Iterable[str]) -> Subject:
    return Subject(title, _tagged("way", (("highway", value) for value in classes)), with_turns=True)


_STATION_NODES = (
    *_tagged("node", AREA_TAGS | {("railway", "stop")}),
    *(f'node["public_transport"]["{train}"="yes"]' for train in _TRAINS),
)
RAILWAYS = Subject(
    "railways", (*_tagged("way", AREA_TAGS | {("railway", track) for track in TRACKS}), *_STATION_NODES)
)
NAMES = Subject(
    "place names",
    (
        *_tagged("way", AREA_TAGS),
        *_STATION_NODES,
        *_tagged("node", (("place", kind) for kind in _SETTLEMENTS)),
    ),
)
