"""Running sums and runs along evenly spaced samples. All treat both directions alike."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from geoflow.arrays import BoolArray, FloatArray, IntArray


def odd_count(length_m: float, step_m: float) -> int:
    """The samples in a window of about this length that has a middle one."""
    return 2 * int(min(length_m / step_m, 1e4) / 2) + 1


def local_sum(values: FloatArray, count: int) -> FloatArray:
    """Sums under a triangle of height 1 and area ``count``, along the last axis."""
    once = uniform_filter1d(values, count, mode="constant")
    return np.asarray(uniform_filter1d(once, count, mode="constant") * count)


def local_mean(values: FloatArray, count: int) -> FloatArray:
    """Means under the same triangle."""
    sums, counts = local_sum(np.stack([values, np.ones(len(values))]), count)
    return np.asarray(sums / counts)


def runs(mask: BoolArray) -> tuple[IntArray, IntArray]:
    """The first and last index of each run of true values."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return edges[::2], edges[1::2] - 1


def grown(seeds: BoolArray, within: BoolArray) -> BoolArray:
    """The runs of ``within`` that hold a seed."""
    run = np.cumsum(~within)
    seeded = np.zeros(run[-1] + 1, bool)
    seeded[run[seeds & within]] = True
    return np.asarray(seeded[run] & within)


def kilometres(mask: BoolArray, distance_m: FloatArray, most: int = 6) -> str:
    """Where the mask is true, for a message: ``km 1.2–3.4, 7.0 and 3 more places``."""
    spans = (
        (f"{distance_m[a] / 1000:.1f}", f"{distance_m[b] / 1000:.1f}")
        for a, b in zip(*runs(mask), strict=True)
    )
    places = list(dict.fromkeys(start if start == end else f"{start}–{end}" for start, end in spans))
    more = f" and {len(places) - most} more" if len(places) > most else ""
    return f"km {', '.join(places[:most])}{more}"
