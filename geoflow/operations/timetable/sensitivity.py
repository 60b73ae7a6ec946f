"""How the choice among the same candidates moves with the weights and with the limits."""

import math
from dataclasses import replace

import numpy as np

from geoflow.errors import InfeasibleError
from geoflow.operations.timetable.selection import Choice, Rules, Selection, Weights

Trial = tuple[Rules, Selection | None]
"""None where no choice keeps the rules."""

_FACTORS = (0.5, 0.25, 0.125, 2, 4, 8)
_SECONDS = range(-1, 5)


def weight_trials(choice: Choice, rules: Rules) -> list[Trial]:
    """The weights as given, then each in turn from an eighth to eight times. One of 0 is varied around 1."""
    sets = [rules.weights]
    for name, weight in rules.weights._asdict().items():
        sets += [rules.weights._replace(**{name: factor * (weight or 1)}) for factor in _FACTORS]
    return [_trial(choice, replace(rules, weights=Weights(*weights))) for weights in sets]


def limit_trials(choice: Choice, rules: Rules) -> list[Trial]:
    """The limits as given, between the six whole seconds around the point where each leaves a section nothing."""
    upwards = choice.admissible(replace(rules, max_time_s=None))
    downwards = choice.admissible(replace(rules, min_time_s=None))
    lowest_max_s = math.ceil(np.where(upwards, choice.time_s, np.inf).min(axis=1).max())
    highest_min_s = math.floor(np.where(downwards, choice.time_s, 0).max(axis=1).min())
    variants = [
        *(replace(rules, max_time_s=float(lowest_max_s + more)) for more in _SECONDS),
        rules,
        *(replace(rules, min_time_s=float(max(0, highest_min_s - less))) for less in _SECONDS[::-1]),
    ]
    return [_trial(choice, variant) for variant in variants]


def _trial(choice: Choice, rules: Rules) -> Trial:
    try:
        return rules, choice.select(rules)
    except InfeasibleError:
        return rules, None
