"""Tunnels and bridges along a route."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from geoflow.arrays import FloatArray, StrArray
from geoflow.network.route import Structure


def structure_at(structures: Sequence[Structure], distance_m: FloatArray) -> StrArray:
    """``open``, ``tunnel`` or ``bridge`` at each chainage. The structures are in order and do not overlap."""
    kinds = np.array([*(part.kind for part in structures), "open"], "U6")
    starts_m = np.array([*(part.start_m for part in structures), np.inf])
    index = np.searchsorted([part.end_m for part in structures], distance_m)
    return np.where(distance_m >= starts_m[index], kinds[index], "open")


def overlay(upper: Sequence[Structure], lower: Sequence[Structure]) -> tuple[Structure, ...]:
    """Both lists in order, the lower cut back where the upper lies."""
    result: list[Structure] = []
    for part in sorted(upper, key=lambda part: part.start_m):
        start_m = max(part.start_m, result[-1].end_m) if result else part.start_m
        if part.end_m > start_m:
            result.append(replace(part, start_m=start_m))
    return tuple(result)
