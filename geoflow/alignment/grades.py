"""A railway's profile as engineers lay it out: straight grades, many of them level or at the ruling gradient.

This is a hidden Markov model of the ruling gradient and the grade under it. The result is the mean over all
layouts, each weighted by how well it explains the DEM, and their spread is the uncertainty.
"""

from dataclasses import replace

import numpy as np

from geoflow.alignment.banded import solve_heights
from geoflow.alignment.grade_kernel import filter_grades
from geoflow.alignment.smoothing import Problem, Smoothed
from geoflow.alignment.windows import local_mean, odd_count
from geoflow.arrays import FloatArray

_GRADES_EACH_WAY = 4
_GENTLEST_RULING, _USUAL_RULING, _RULING_RATIO = 0.003, 0.01, 1.2
# The share of a line and the mean length of a grade, at a design speed of 100 km/h.
_LEVEL_SHARE, _LEVEL_M = 0.2, 500.0
_RULING_SHARE, _RULING_M = 0.45, 1500.0
_OTHER_M = 1000.0
_NEW_RULING = 0.01
# In tunnels grades are longer, and a summit is only as high as drainage needs.
_HIDDEN_RATE, _HIDDEN_CLIMB_M = 0.5, 15.0
_TREND_M, _TREND_PULL = 2700.0, 1.0
_RECONCILE_M = 1000.0
_CHUNK, _OVERLAP = 4000, 500


def lay_out_grades(
    problem: Problem, smoothed: Smoothed, speed_kmh: FloatArray, level_odds: FloatArray
) -> Smoothed:
    """Refine a smooth fit. ``level_odds`` multiplies the chance that each step is level."""
    step_m, reference_m = problem.samples.step_m, smoothed.height_m
    rise_m = np.diff(reference_m)
    rate = (100 / speed_kmh).clip(0.4, 2.0) * np.where(smoothed.noise.weight > 0, 1.0, _HIDDEN_RATE)
    nodes = np.column_stack([smoothed.reading_m - reference_m, smoothed.weight, rate])
    hidden = (smoothed.noise.weight[1:] == 0) & (smoothed.noise.weight[:-1] == 0)
    odds = np.column_stack([level_odds, hidden / _HIDDEN_CLIMB_M])
    trend = local_mean(rise_m, odd_count(_TREND_M, step_m)) / step_m

    # Overlapping chunks bound the memory, and each needs only the ruling gradients that its own terrain suggests.
    count, chunks = len(rise_m), -(-len(rise_m) // _CHUNK)
    moments, covered = np.zeros((count, 3)), np.zeros((count, 1))
    for chunk in range(chunks):
        first, end = chunk * count // chunks, -(-(chunk + 1) * count // chunks)
        part = slice(max(first - _OVERLAP, 0), min(end + _OVERLAP, count))
        rulings = _rulings(rise_m[part] / step_m, float(problem.most_rise_m[part].max()) / step_m)
        found = _both_ways(
            nodes[part.start : part.stop + 1], rise_m[part], odds[part], trend[part], rulings, step_m
        )
        fade = np.minimum(np.arange(1, len(found) + 1), np.arange(len(found), 0, -1))[:, None] ** 4.0
        moments[part] += fade * found
        covered[part] += fade
    mean_rise_m, square, middle_m = (moments / covered).T
    rise_variance = (square - mean_rise_m**2).clip(min=1e-10)

    # Merging hypotheses leaves the mean rises and mean heights slightly at odds: reconcile them.
    half_m = (mean_rise_m - rise_m) / 2
    starts_m, ends_m = middle_m - half_m, middle_m + half_m
    height_m = reference_m + (np.r_[starts_m, ends_m[-1]] + np.r_[starts_m[0], ends_m]) / 2
    rise_weight = step_m / _RECONCILE_M / rise_variance
    joined = solve_heights(height_m, smoothed.weight, mean_rise_m, rise_weight, np.zeros(count - 1))
    return replace(smoothed, height_m=joined.height_m, gradient_variance=rise_variance / step_m**2)


def _rulings(gradient: FloatArray, bound: float) -> FloatArray:
    """Candidates in even ratios, from well above the smooth fit's steepest, or from the bound, downward."""
    needed = max(1.6 * float(np.abs(gradient).max()), 2.5 * _USUAL_RULING)
    ladder = bound / _RULING_RATIO ** np.arange(
        max(1, np.log(bound / _GENTLEST_RULING) / np.log(_RULING_RATIO))
    )
    return np.asarray(ladder[ladder <= needed])


def _states(rulings: FloatArray, step_m: float) -> FloatArray:
    grade = np.linspace(-1, 1, 2 * _GRADES_EACH_WAY + 1)
    kinds = [grade == 0, np.abs(grade) == 1]
    other_share = (1 - _LEVEL_SHARE - _RULING_SHARE) / (2 * _GRADES_EACH_WAY - 2)
    share = np.select(kinds, [_LEVEL_SHARE, _RULING_SHARE / 2], other_share)
    ending = step_m / np.select(kinds, [_LEVEL_M, _RULING_M], _OTHER_M)
    # Each state stands for the gradients around it, as a drift that matches their spread after 500 m.
    width = np.outer(rulings, np.select(kinds, [0.05, _RULING_RATIO - 1], 1 / _GRADES_EACH_WAY))
    variance = width**2 / 12 + 0.0005**2
    rise_m = np.outer(rulings, grade) * step_m
    return np.stack(np.broadcast_arrays(rise_m, variance * step_m * 500, share, ending, variance * step_m**2))


def _both_ways(
    nodes: FloatArray,
    rise_m: FloatArray,
    odds: FloatArray,
    trend: FloatArray,
    rulings: FloatArray,
    step_m: float,
) -> FloatArray:
    states = _states(rulings, step_m)
    prior = np.exp(-0.5 * np.log(rulings / _USUAL_RULING) ** 2)
    # A line that has a height to gain seldom gives any away.
    uphill = 0.98 * np.tanh(_TREND_PULL * trend[:, None] / rulings)
    backward = np.empty((len(rise_m), *states.shape[1:], 3), np.float32)
    result = np.empty((len(rise_m), 3))
    for way, out in ((-1, result[:0]), (1, result)):
        reading_m, weight, rate = nodes[::way][:-1].T
        steps = np.column_stack([reading_m, weight, way * rise_m[::way], rate, odds[::way]])
        steps[0, 3] = 0.0
        belief = np.zeros((4, *states.shape[1:]))
        belief[0], belief[2] = 1.0, 30.0**2
        filter_grades(
            steps, states, prior / prior.sum(), way * uphill[::way], _NEW_RULING, belief, backward, out
        )
    return result
