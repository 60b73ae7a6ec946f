"""Small breaks in a mapped line, which send a route the long way round or leave it none."""

from dataclasses import dataclass

import numpy as np

from geoflow.arrays import IntArray
from geoflow.geodesy import distance_between_m, metres_per_degree, wrap_degrees
from geoflow.network.elements import is_among
from geoflow.network.places import Place
from geoflow.network.search import Graph, Spots
from geoflow.network.snapping import Anchors
from geoflow.network.turns import LAST_RESORT_S

_WIDEST_GAP_M = 30.0
_MOST_BEND_DEG = 50.0
_MOST_TRIED = 6
# Small streets and sidings really do end face to face.
_MINOR_CLASSES = ("service", "living_street", "residential")


@dataclass(frozen=True)
class Gap:
    place: Place
    width_m: float
    route_m: float
    """The length of the route across it."""


def _facing_ends(graph: Graph, real_ends: IntArray, ends: tuple[Place, Place], longest_m: float) -> IntArray:
    """Rows of two moves that leave dead ends close together in opposite directions, the likeliest first."""
    lines = graph.lines
    moves = graph.dead_ends
    moves = moves[~np.isin(lines.column("way_class", moves), _MINOR_CLASSES)]
    moves = moves[~is_among(lines.junction_node[lines.junction[moves]], real_ends)]
    lon, lat = lines.first_point(moves)
    through_m = np.sum([distance_between_m(lon, lat, end.lon, end.lat) for end in ends], axis=0)
    order = np.flatnonzero(through_m < longest_m)
    order = order[np.argsort(lat[order])]
    moves, lon, lat, through_m = moves[order], lon[order], lat[order], through_m[order]
    inner_lon, inner_lat = lines.point_at(lines.position_of(moves, 10.0))
    east_scale, north_scale = metres_per_degree(lat)
    heading = np.angle(
        wrap_degrees(inner_lon - lon) * east_scale + 1j * (inner_lat - lat) * north_scale, deg=True
    )
    pairs = [np.empty((0, 2), np.int64)]
    for apart in range(1, len(moves)):
        one = np.flatnonzero((lat[apart:] - lat[:-apart]) * north_scale[apart:] <= _WIDEST_GAP_M)
        if not len(one):
            break
        other = one + apart
        close = distance_between_m(lon[one], lat[one], lon[other], lat[other]) <= _WIDEST_GAP_M
        facing = np.abs(wrap_degrees(heading[one] - heading[other] + 180)) <= _MOST_BEND_DEG
        pairs.append(np.stack([one, other], axis=1)[close & facing])
    found = np.concatenate(pairs)
    return moves[found[np.argsort(through_m[found[:, 0]])]]


def _spot(move: int, along_m: float) -> Spots:
    return Spots(np.array([move]), np.array([move]), np.array([along_m]), np.zeros(1), np.zeros(1))


def _length_m(graph: Graph, sources: Spots, targets: Spots) -> float:
    arrivals = graph.reach(sources, targets, LAST_RESORT_S)
    if not np.isfinite(arrivals.cost_s).any():
        return np.inf
    return graph.trace(arrivals, int(np.argmin(arrivals.cost_s)))[0].length_m


def find_gap(
    graph: Graph,
    real_ends: IntArray,
    ends: tuple[Place, Place],
    anchors: tuple[Anchors, Anchors],
    longest_m: float,
) -> Gap | None:
    """A gap that, if closed, would give a route shorter than ``longest_m``.

    ``real_ends`` are the nodes at which a line is meant to end.
    """
    lines = graph.lines
    sources, targets = graph.spots(anchors[0], arriving=False), graph.spots(anchors[1], arriving=True)
    tried = 0
    for pair in _facing_ends(graph, real_ends, ends, longest_m)[: 10 * _MOST_TRIED]:
        for before, after in (pair, pair[::-1]):
            if tried == _MOST_TRIED or not np.isfinite(graph.pace_of(np.array([before ^ 1, after]))).all():
                continue
            to_gap_m = _length_m(graph, sources, _spot(before ^ 1, lines.length_m[before >> 1]))
            lon, lat = lines.first_point(pair)
            place = Place(float(lon[0]), float(lat[0]))
            if to_gap_m + place.distance_m(ends[1]) >= longest_m:
                continue
            tried += 1
            route_m = to_gap_m + _length_m(graph, _spot(after, 0.0), targets)
            if route_m < longest_m:
                return Gap(place, float(distance_between_m(lon[0], lat[0], lon[1], lat[1])), route_m)
    return None
