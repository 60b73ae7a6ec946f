"""Curve radii from a line whose nodes may be sparse, uneven and a little off."""

from functools import lru_cache

import numpy as np

from geoflow.arrays import FloatArray
from geoflow.geodesy import offset_m
from geoflow.network.route import Route

# Nodes closer than this stand for one point of the curve.
_CLUSTER_M = {"rail": 15.0, "road": 4.0}
# Turning is averaged over this length, so that the errors of neighbouring nodes cancel.
_CHORD_M = {"rail": 70.0, "road": 20.0}
# A piece this many times as long as its neighbour is a straight, and only its end belongs to the curve.
_STRAIGHT_RATIO = 2.5
_LONGEST_PIECE_OF_A_CURVE_M = 600.0


def curvature_per_m(route: Route, distance_m: FloatArray) -> FloatArray:
    """1/radius, positive to the left, averaged around each of the rising chainages.

    Each node's angle is spread halfway to its neighbours, which gives a circle its radius however sparsely
    it is drawn. A train's reversal is not a curve.
    """
    changes_m, heading = _headings(route)
    half_m = np.maximum(np.gradient(distance_m), _CHORD_M[route.mode]) / 2
    from_m, to_m = (distance_m - half_m).clip(min=0), (distance_m + half_m).clip(max=route.length_m)
    return np.asarray(
        (np.interp(to_m, changes_m, heading) - np.interp(from_m, changes_m, heading)) / (to_m - from_m)
    )


@lru_cache(maxsize=1)
def _headings(route: Route) -> tuple[FloatArray, FloatArray]:
    """The chainages at which the curvature changes, and the heading there in radians."""
    nodes_m = route.distance_m
    if len(nodes_m) < 3:
        return nodes_m, np.zeros(len(nodes_m))
    east_m, north_m = offset_m(route.lon[:-1], route.lat[:-1], route.lon[1:], route.lat[1:])
    direction = east_m + 1j * north_m
    angle = np.angle(direction[1:] * direction[:-1].conj())
    if route.mode == "rail":
        angle -= np.pi * np.round(angle / np.pi)

    at_m, cluster_m = nodes_m[1:-1], _CLUSTER_M[route.mode]
    before_m = at_m - nodes_m[(np.searchsorted(nodes_m, at_m - cluster_m, "right") - 1).clip(min=0)]
    after_m = nodes_m[np.searchsorted(nodes_m, at_m + cluster_m).clip(max=len(nodes_m) - 1)] - at_m
    most_m = np.minimum(_STRAIGHT_RATIO * np.minimum(before_m, after_m), _LONGEST_PIECE_OF_A_CURVE_M)
    before_m, after_m = np.minimum(before_m, most_m) / 2, np.minimum(after_m, most_m) / 2

    spread = angle / (before_m + after_m)
    changes_m = np.concatenate([at_m - before_m, at_m + after_m])
    order = np.argsort(changes_m)
    changes_m = changes_m[order]
    turning = np.cumsum(np.concatenate([spread, -spread])[order])
    return changes_m, np.concatenate([[0.0], np.cumsum(turning[:-1] * np.diff(changes_m))])
