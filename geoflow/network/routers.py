"""The graphs that each vehicle searches, and the choice among the points where a route might start and end."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from geoflow.arrays import BoolArray, FloatArray
from geoflow.network.places import Place
from geoflow.network.prepared import Prepared
from geoflow.network.rail_tags import SYSTEMS
from geoflow.network.rail_turns import REVERSAL_S, rail_turns
from geoflow.network.search import Found, Graph
from geoflow.network.snapping import Anchors, nearest_anchors, without_shortcuts
from geoflow.network.way_kinds import KindTable

SLACK_M = {"road": 60.0, "rail": 200.0}
"""Ways up to this much farther than the nearest compete with it: the other carriageway, the main line."""
_SNAP_S_PER_M = {"road": 2.0, "rail": 1.5}
_TRUCK_TURNS_ROUND_S = 300.0
_PASSENGER_LINE_FACTOR = 10.0
_MOST_ANCHORS = 600
# A route may give up at most this share of the way to find ends that connect.
_MOST_CUT_SHORT = 0.25


@dataclass(frozen=True)
class TrainKind:
    """``gauge_mm`` of None runs on every gauge."""

    system: str = "railway"
    gauge_mm: int | None = None
    freight: bool = False

    def runs_on(self, kinds: KindTable) -> BoolArray:
        fits = np.isin(kinds["railway"], SYSTEMS[self.system])
        if self.gauge_mm is not None:
            fits &= (kinds["gauges"] == "") | (np.char.find(kinds["gauges"], f";{self.gauge_mm};") >= 0)
        return fits

    def pace_s_per_m(self, kinds: KindTable) -> FloatArray:
        factor = np.where(kinds["passenger_only"] & self.freight, _PASSENGER_LINE_FACTOR, 1.0)
        pace: FloatArray = kinds["pace_s_per_m"] * np.where(self.runs_on(kinds), factor, np.inf)[:, None]
        return pace


def road_graph(prepared: Prepared) -> Graph:
    assert prepared.turns is not None
    pace = prepared.lines.kinds["pace_s_per_m"].copy()
    return Graph(
        prepared.lines,
        prepared.turns,
        pace,
        snap_s_per_m=_SNAP_S_PER_M["road"],
        turn_round_s=_TRUCK_TURNS_ROUND_S,
    )


def rail_graph(prepared: Prepared, train: TrainKind, train_length_m: float) -> Graph:
    lines = prepared.lines
    pace = train.pace_s_per_m(lines.kinds)
    is_open = np.isfinite(pace)[lines.kind].ravel()
    turns, reversals = rail_turns(
        lines, is_open, prepared.switch_nodes, prepared.diamond_nodes, train_length_m
    )
    return Graph(
        lines, turns, pace, snap_s_per_m=_SNAP_S_PER_M["rail"], turn_round_s=REVERSAL_S, reversals=reversals
    )


def candidates(graph: Graph, barred: BoolArray, place: Place, slack_m: float, limit_m: float) -> Anchors:
    anchors = nearest_anchors(graph.lines, graph.usable, place.lon, place.lat, slack_m, limit_m)
    return without_shortcuts(graph.lines, anchors, barred)[:_MOST_ANCHORS]


def connect(
    graph: Graph, barred: BoolArray, places: Sequence[Place], near: Sequence[Anchors], limit_m: float
) -> Found | int:
    """The best route from the ``near`` anchors of each place, or else from any within ``limit_m``.

    Without one, the number of the first leg that fails.
    """
    crow_m = [here.distance_m(there) for here, there in pairwise(places)]
    found = graph.quickest(near, crow_m)
    if isinstance(found, Found):
        return found
    spare_m = [_MOST_CUT_SHORT * min(crow_m[max(stop - 1, 0) : stop + 1]) for stop in range(len(places))]
    wide = [
        candidates(graph, barred, place, spare, limit_m) for place, spare in zip(places, spare_m, strict=True)
    ]
    wide = [max(pair, key=len) for pair in zip(near, wide, strict=True)]
    if len(places) == 2 and all(len(more) == len(fewer) for more, fewer in zip(wide, near, strict=True)):
        return found
    return graph.quickest(wide, crow_m, thorough=True)
