"""The compiled filter behind ``grades``."""

import math

import numpy as np
from numba import njit
from numpy.typing import NDArray

from geoflow.arrays import FloatArray


@njit(cache=True, fastmath=True, error_model="numpy")  # type: ignore[untyped-decorator]
def filter_grades(
    steps: FloatArray,
    states: FloatArray,
    ruling_prior: FloatArray,
    uphill: FloatArray,
    new_ruling: float,
    belief: FloatArray,
    backward: NDArray[np.float32],
    result: FloatArray,
) -> None:
    """Filter along the line, with a probability and a Gaussian height for each gradient under each ruling one.

    Heights count from a reference line. ``steps`` has a row a step: reading and weight at its start, the
    reference's rise, the rate of change as a multiple of the usual, the odds for level track, and the
    loss of probability per metre climbed. ``states``
    has rise, its variance over a step, share of the line and chance of ending, by ruling gradient and grade.

    With an empty ``result`` the beliefs go into ``backward``. The second pass, from the other end, joins them
    with its own, and gives each step's mean rise, squared rise, and height at its middle.
    """
    rulings, grades = states.shape[1], states.shape[2]
    last, level = len(steps) - 1, grades // 2
    rise, spread, share, ending = states[0], states[1], states[2], states[3]
    chance, mean, variance, pool = belief[0], belief[1], belief[2], belief[3]
    for i in range(last + 1):
        reading, weight, reference, rate, level_odds = (
            steps[i, 0],
            steps[i, 1],
            steps[i, 2],
            steps[i, 3],
            steps[i, 4],
        )
        toll = steps[i, 5]
        total = all_0 = all_1 = all_2 = 0.0
        for j in range(rulings):
            sum_0 = sum_1 = sum_2 = 0.0
            for k in range(grades):
                miss, kept = reading - mean[j, k], 1 / (1 + weight * variance[j, k])
                chance[j, k] *= math.sqrt(kept) * math.exp(-min(0.5 * miss * miss * weight * kept, 50.0))
                mean[j, k] += miss * (1 - kept)
                variance[j, k] *= kept
                total += chance[j, k]
                ended = chance[j, k] * ending[j, k] * rate
                sum_0 += ended
                sum_1 += ended * mean[j, k]
                sum_2 += ended * (variance[j, k] + mean[j, k] ** 2)
            pool[j, 0], pool[j, 1], pool[j, 2] = sum_0, sum_1, sum_2
            all_0, all_1, all_2 = all_0 + sum_0, all_1 + sum_1, all_2 + sum_2

        joint_0 = joint_1 = joint_2 = joint_height = 0.0
        for j in range(rulings):
            anew = new_ruling * ruling_prior[j]
            sum_0 = (1 - new_ruling) * pool[j, 0] + anew * all_0
            sum_1 = (1 - new_ruling) * pool[j, 1] + anew * all_1
            sum_2 = (1 - new_ruling) * pool[j, 2] + anew * all_2
            per_ending = 0.0
            for k in range(grades):
                per_ending += share[j, k] * ending[j, k]
            for k in range(grades):
                prior = share[j, k] * (1 + uphill[i, j] * ((k > level) - (k < level)))
                begun = prior * ending[j, k] / per_ending
                held = chance[j, k] * (1 - ending[j, k] * rate) + 1e-30 * total
                if i == 0:
                    held *= prior * ruling_prior[j]
                mass = held + begun * sum_0
                height = (held * mean[j, k] + begun * sum_1) / mass
                square = (held * (variance[j, k] + mean[j, k] ** 2) + begun * sum_2) / mass
                unknown = max(square - height * height, 1e-9)
                mass /= total
                odds = level_odds if k == level else max(1 - toll * abs(rise[j, k]), 0.01)
                if len(result) == 0:
                    backward[i, j, k, 0], backward[i, j, k, 1], backward[i, j, k, 2] = mass, height, unknown
                else:
                    other = backward[last - i, j, grades - 1 - k]
                    both = unknown + other[2] + spread[j, k]
                    gap = other[1] - height - rise[j, k] + reference
                    joint = mass * other[0] * odds / (prior * ruling_prior[j] * math.sqrt(both))
                    joint *= math.exp(-min(0.5 * gap * gap / both, 200.0))
                    risen = rise[j, k] + gap * spread[j, k] / both
                    joint_0 += joint
                    joint_1 += joint * risen
                    joint_2 += joint * (risen * risen + states[4, j, k])
                    joint_height += joint * (height + gap * unknown / both + (risen - reference) / 2)
                chance[j, k] = mass * odds
                mean[j, k] = height + rise[j, k] - reference
                variance[j, k] = unknown + spread[j, k]
        if len(result) > 0:
            result[i, 0], result[i, 1], result[i, 2] = (
                joint_1 / joint_0,
                joint_2 / joint_0,
                joint_height / joint_0,
            )
