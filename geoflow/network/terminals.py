"""The terminals of a corridor, and the legs to, between and from them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice, pairwise, product

import numpy as np

from geoflow.errors import InputError, NoRouteError
from geoflow.geodesy import offset_m
from geoflow.network.corridor import Corridor, CorridorRequest
from geoflow.network.diagnosis import error_of
from geoflow.network.network import Network
from geoflow.network.places import Place
from geoflow.network.route import Route, Stop
from geoflow.network.routers import SLACK_M, Miss, TrainKind

FREIGHT_KINDS = ("freight terminal", "yard")
_STATION_KINDS = ("station", "platform")
_FREIGHT_TRAIN = TrainKind(freight=True)
_NEAR_SHARE, _NEAR_M = 0.25, 50_000.0
_AT_THE_TERMINAL_M = 250.0
_SAME_TERMINAL_M = 600.0
_LOOKED_AT, _TRIED_OF_A_KIND = 200, 4

_Pair = tuple[Place, Place]


def freight_reach_m(place: Place, other: Place) -> float:
    """How near to one end of a corridor a freight terminal must be, to come before the stations."""
    return min(_NEAR_SHARE * place.distance_m(other), _NEAR_M)


def _nearest(
    rail: Network, kinds: tuple[str, ...], ends: _Pair, limit_m: float, track: str = "rail"
) -> Iterator[Place]:
    """The places of these kinds on such track that are on the first end's side of the corridor, nearest first."""
    places = rail.prepared.places
    entries = places.of_kind(*kinds)
    if not len(entries):
        return
    lon, lat = np.array([(end.lon, end.lat) for end in ends]).T[:, :, None]
    away_m, other_m = np.hypot(*offset_m(lon, lat, places.lon[entries], places.lat[entries]))
    near = np.flatnonzero((away_m <= limit_m) & (away_m < other_m))
    found: list[Place] = []
    for entry in entries[near[np.argsort(away_m[near], kind="stable")[:_LOOKED_AT]]].tolist():
        terminal = places.place(entry)
        if rail.router.stations.track_of(entry) == track and all(
            terminal.name != earlier.name or terminal.distance_m(earlier) > _SAME_TERMINAL_M
            for earlier in found
        ):
            found.append(terminal)
            yield (
                terminal
                if terminal.name
                else replace(terminal, name=f"the {terminal.kind} at {terminal.coordinates}")
            )


def _candidates(rail: Network, place: Place, other: Place) -> Iterator[Place]:
    if place.kind in FREIGHT_KINDS + _STATION_KINDS:
        yield place
    ends, crow_m = (place, other), place.distance_m(other)
    for kind in FREIGHT_KINDS:
        yield from islice(_nearest(rail, (kind,), ends, freight_reach_m(*ends)), _TRIED_OF_A_KIND)
    for track in ("rail", "narrow_gauge"):
        yield from islice(
            _nearest(rail, _STATION_KINDS + FREIGHT_KINDS, ends, crow_m, track), _TRIED_OF_A_KIND
        )


def _track_point(rail: Network, place: Place, other: Place) -> Iterator[Place]:
    track, lines = (
        rail.router.nearest(place, _FREIGHT_TRAIN, place.distance_m(other) / 2),
        rail.prepared.lines,
    )
    if len(track):
        lon, lat = lines.point_at(lines.position_of(2 * track.line[:1], track.along_m[:1]))
        point = Place(float(lon[0]), float(lat[0]))
        yield replace(point, name=f"the track at {point.coordinates}")


def terminal_choices(rail: Network, place: Place, other: Place, hubs: Sequence[Place]) -> Iterator[Place]:
    """The terminals that might serve the end ``place``, the best first. Each is looked for when it is asked for."""
    seen = set()
    for terminal in _candidates(rail, place, other):
        if terminal not in seen and all(terminal.distance_m(hub) > _SAME_TERMINAL_M for hub in hubs):
            seen.add(terminal)
            yield terminal
    for terminal in _track_point(rail, place, other):
        seen.add(terminal)
        yield terminal
    if not seen:
        cure = "Name the terminals with --terminal"
        if "railway" not in rail.router.gauges_mm:
            cure = "Give an extract that has the railway"
        raise NoRouteError(
            f"The OSM data has no station and no railway near {place}, on its side of the way to {other}. {cure}."
        )


def _pairs(choices: Sequence[Iterable[Place]]) -> Iterator[_Pair]:
    """By the sum of their ranks. The first pair nearly always serves, so the rest are found only after it."""
    sides = [iter(side) for side in choices]
    first = next(sides[0]), next(sides[1])
    yield first
    ranked = [enumerate([best, *rest]) for best, rest in zip(first, sides, strict=True)]
    for (_, one), (_, other) in sorted(product(*ranked), key=lambda pair: pair[0][0] + pair[1][0])[1:]:
        yield one, other


@dataclass(frozen=True)
class _Ends:
    """What is asked, with the places found."""

    road: Network
    rail: Network
    request: CorridorRequest
    places: _Pair

    def hauled(self, side: int, terminal: Place) -> _Pair:
        return (terminal, self.places[1]) if side else (self.places[0], terminal)

    def haul(self, side: int, terminal: Place) -> Route | Miss | None:
        """The truck leg between an end and its terminal. None where there is no need of one."""
        if self.places[side].distance_m(terminal) <= _AT_THE_TERMINAL_M:
            return None
        found = self.road.attempt(None, self.hauled(side, terminal), self.request.max_snap_m)
        return None if isinstance(found, Miss) and found.cause == "same point" else found

    def serves(self, train: Route, terminals: _Pair) -> bool:
        """Whether the train gets to the terminals' own tracks, and not just to some line in the neighbourhood."""
        slack_m = SLACK_M["rail"]
        own = (
            self.rail.router.nearest(one, _FREIGHT_TRAIN, self.request.max_snap_m, slack_m)
            for one in terminals
        )
        return all(
            train.snap_m[end] <= near.away_m[0] + slack_m for end, near in zip((0, -1), own, strict=True)
        )

    def train(self, origin: Place, destination: Place, via: list[Place]) -> Route:
        route = self.rail.route(
            origin, destination, via=via, freight=True, max_snap_m=self.request.max_snap_m
        )
        ends = {0.0: str(origin), route.length_m: str(destination)}
        inner = [s for s in route.stops if not (s.kind == "station" and s.name in ends.values())]
        first, last = (Stop("terminal", at_m, name, halts=True) for at_m, name in ends.items())
        return replace(route, stops=(first, *inner, last))


def _connected(
    ends: _Ends, pairs: Iterator[_Pair], via: list[Place]
) -> tuple[_Pair, _Pair, list[Route | None]]:
    """The best pair of terminals; the best that the train and the truck can use; and the truck's legs to those."""
    max_snap_m = ends.request.max_snap_m
    tried: list[_Pair] = []
    misses: list[tuple[Network, Miss, Sequence[Place]]] = []
    for pair in pairs:
        tried.append(pair)
        calls = [pair[0], *via, pair[1]]
        if isinstance(train := ends.rail.attempt(_FREIGHT_TRAIN, calls, max_snap_m), Route):
            train = (
                train
                if ends.request.terminals or ends.serves(train, pair)
                else Miss("no way", _FREIGHT_TRAIN)
            )
        if isinstance(train, Miss):
            misses.append((ends.rail, train, calls))
            continue
        hauls = []
        for side, terminal in enumerate(pair):
            if isinstance(haul := ends.haul(side, terminal), Miss):
                misses.append((ends.road, haul, ends.hauled(side, terminal)))
                break
            hauls.append(haul)
        else:
            return tried[0], pair, hauls
    error = error_of(*misses[0], max_snap_m)
    if len(misses) == 1:
        raise error
    raise NoRouteError(f"{error} No other terminals near the ends connect either; name two with --terminal.")


def _warnings(ends: _Ends, best: _Pair, chosen: _Pair) -> list[str]:
    warnings = [
        f"{first} has no connection that this shipment can use, so {terminal} is the terminal instead."
        for terminal, first in zip(chosen, best, strict=True)
        if terminal != first
    ]
    if ends.request.terminals:
        return warnings
    stations = [str(terminal) for terminal in chosen if terminal.kind in _STATION_KINDS]
    if stations:
        what = "are passenger stations" if len(stations) > 1 else "is a passenger station"
        warnings.append(
            f"{' and '.join(stations)} {what} and may not handle freight. Name terminals with --terminal."
        )
    warnings += [
        f"The map has no station that serves {place}, so the train stops at {terminal}, which may not handle "
        "freight. Name terminals with --terminal."
        for place, terminal in zip(ends.places, chosen, strict=True)
        if not terminal.kind
    ]
    return warnings


def route_corridor(road: Network, rail: Network, request: CorridorRequest) -> Corridor[Route]:
    """Route the truck door to door, and the train between terminals with truck legs to and from them.

    An end's terminal is the user's; else the end itself, if it is a station or terminal given by name; else a
    freight terminal or yard near it; else the nearest station, narrow gauge last; else the nearest point of track.
    """
    if len(request.terminals) not in (0, 2):
        raise InputError(f"Give two terminals, one for each end, or none; not {len(request.terminals)}.")
    origin, destination = rail.locate(request.origin), rail.locate(request.destination)
    ends = _Ends(road, rail, request, (origin, destination))
    choices: list[Iterable[Place]] = [[rail.locate(terminal)] for terminal in request.terminals]
    via, hubs = ([rail.locate(place) for place in places] for places in (request.rail_via, request.hubs))
    door_to_door = road.route(origin, destination, via=request.road_via, max_snap_m=request.max_snap_m)
    choices = choices or [terminal_choices(rail, *pair, hubs) for pair in (ends.places, ends.places[::-1])]
    best, chosen, (pre_haul, post_haul) = _connected(ends, _pairs(choices), via)
    train = ends.train(*chosen, via)
    hub_rail = []
    if hubs:
        legs = list(pairwise([chosen[0], *hubs, chosen[1]]))
        # Each via point goes to the leg that it lengthens least.
        leg_of = [
            np.argmin([p.distance_m(a) + p.distance_m(b) - a.distance_m(b) for a, b in legs]) for p in via
        ]
        for number, leg in enumerate(legs):
            hub_rail.append(
                ends.train(*leg, [p for p, own in zip(via, leg_of, strict=True) if own == number])
            )
    warnings = tuple(_warnings(ends, best, chosen))
    return Corridor(
        str(origin), str(destination), door_to_door, train, pre_haul, post_haul, tuple(hub_rail), warnings
    )
