"""From OSM elements to the arrays of a network: all that is slow, and so all that is worth keeping on disk."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from geoflow.arrays import IntArray
from geoflow.network.elements import Elements, TagMap
from geoflow.network.gazetteer import Gazetteer, build_gazetteer, is_place_key
from geoflow.network.lines import Lines, cut_lines
from geoflow.network.rail_tags import RAIL_KEYS, describe_track
from geoflow.network.road_tags import (
    BARRIER_KEYS,
    RESTRICTION_KEYS,
    ROAD_KEYS,
    Access,
    access_at_node,
    describe_road,
)
from geoflow.network.road_turns import road_turns
from geoflow.network.route import Mode
from geoflow.network.turns import Turns
from geoflow.network.vehicle import Vehicle
from geoflow.network.way_kinds import STRUCTURE_NAME_KEYS, WayKind, kind_table

_KEYS = ROAD_KEYS | RAIL_KEYS | RESTRICTION_KEYS | STRUCTURE_NAME_KEYS
_HALTS = {"toll_booth": "toll", "border_control": "border"}


def is_needed_key(key: str) -> bool:
    """Whether any rule reads tags with this key."""
    return key in _KEYS or is_place_key(key)


def _no_nodes() -> IntArray:
    return np.empty(0, np.int64)


@dataclass(frozen=True, eq=False)
class Prepared:
    """The arrays named ``..._nodes`` hold OSM ids, in rising order."""

    lines: Lines
    places: Gazetteer
    turns: Turns | None = None
    """Roads only. A train's depend on its gauge and kind, and are quick to work out."""
    closed_nodes: IntArray = field(default_factory=_no_nodes)
    """Barriers that stop the truck; buffer stops."""
    switch_nodes: IntArray = field(default_factory=_no_nodes)
    diamond_nodes: IntArray = field(default_factory=_no_nodes)
    halt_nodes: IntArray = field(default_factory=_no_nodes)
    """Toll booths and border controls, with their kinds and names."""
    halt_kinds: tuple[str, ...] = ()
    halt_names: tuple[str, ...] = ()
    has_ferries: bool = False


def _lines(
    elements: Elements, keys: frozenset[str], describe: Callable[[TagMap], WayKind | None], cut_at: IntArray
) -> Lines:
    sets, which = elements.ways.tags.distinct(keys)
    kinds: dict[WayKind, int] = {}
    rows = [-1 if (kind := describe(tags)) is None else kinds.setdefault(kind, len(kinds)) for tags in sets]
    return cut_lines(elements.ways, np.array(rows, np.int64)[which], kind_table(list(kinds)), cut_at)


def _prepare_roads(elements: Elements, truck: Vehicle) -> Prepared:
    nodes = elements.nodes
    sets, which = nodes.tags.distinct(BARRIER_KEYS)
    access = np.array([access_at_node(tags, truck) for tags in sets], np.int64)[which]
    closed, ends_only = (np.unique(nodes.id[access == level]) for level in (Access.CLOSED, Access.ENDS_ONLY))
    halts = np.flatnonzero(nodes.tags.having(lambda key, value: key == "barrier" and value in _HALTS))
    halt_nodes, first = np.unique(nodes.id[halts], return_index=True)
    halt_tags = [nodes.tags.of(node) for node in halts[first]]
    cut_at = np.concatenate([closed, ends_only, halt_nodes])
    lines = _lines(elements, ROAD_KEYS, lambda tags: describe_road(tags, truck), cut_at)
    return Prepared(
        lines,
        build_gazetteer(elements),
        road_turns(lines, closed, ends_only, elements.restrictions, truck),
        closed_nodes=closed,
        halt_nodes=halt_nodes,
        halt_kinds=tuple(_HALTS[tags["barrier"]] for tags in halt_tags),
        halt_names=tuple(tags.get("name", "") for tags in halt_tags),
        has_ferries=("route", "ferry") in elements.ways.tags.pairs,
    )


def _prepare_rails(elements: Elements) -> Prepared:
    def tagged(railway: str) -> IntArray:
        return np.unique(
            elements.nodes.id[elements.nodes.tags.having(lambda *tag: tag == ("railway", railway))]
        )

    return Prepared(
        _lines(elements, RAIL_KEYS, describe_track, _no_nodes()),
        build_gazetteer(elements),
        closed_nodes=tagged("buffer_stop"),
        switch_nodes=tagged("switch"),
        diamond_nodes=tagged("railway_crossing"),
    )


def prepare(elements: Elements, mode: Mode, vehicle: Vehicle) -> Prepared:
    return _prepare_roads(elements, vehicle) if mode == "road" else _prepare_rails(elements)
