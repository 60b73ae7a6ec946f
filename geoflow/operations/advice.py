"""A run as a driver would be told it: where to accelerate, hold, coast and brake."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from geoflow.arrays import FloatArray, IntArray
from geoflow.operations.intervals import middles
from geoflow.operations.run import Run
from geoflow.units import KMH_PER_MS

Regime = Literal["accelerate", "hold", "coast", "brake"]

# In the order in which they take over a neighbour that is too brief to act on.
_HOLD, _COAST, _BRAKE, _ELECTRIC, _ACCELERATE = range(5)
_REGIMES: tuple[Regime, ...] = ("hold", "coast", "brake", "brake", "accelerate")
_NO_FORCE_MS2 = 1e-3
_BRIEF_S = 5.0
_UNNOTICED_KMH = 1.0
_SWING_KMH = 2.0


@dataclass(frozen=True)
class Phase:
    """One instruction, in force from node ``first`` of the run to node ``last``."""

    regime: Regime
    electric_only: bool
    """Braking with the whole electric brake, and none of the friction brake."""
    first: int
    last: int
    start_m: float
    end_m: float
    start_s: float
    duration_s: float
    start_kmh: float
    end_kmh: float
    hold_kmh: float | None
    net_kwh: float
    instruction: str


def advise(run: Run) -> tuple[Phase, ...]:
    """The phases, which tile the run. One too brief for a driver to act on is joined to a neighbour."""
    kinds = _kinds(run)
    course = run.course
    moving_s = np.append(0, np.cumsum(run.step_time_s))
    net_kwh = np.append(0, np.cumsum(run.drawn_kwh - run.regenerated_kwh))
    speed_kmh = run.speed_ms * KMH_PER_MS

    def brief(first: int, last: int) -> bool:
        duration_s = moving_s[last] - moving_s[first]
        change_kmh = np.ptp(speed_kmh[first : last + 1])
        unnoticed = change_kmh < _UNNOTICED_KMH or kinds[first] == _ELECTRIC
        return bool(last - first == 1 or (duration_s < _BRIEF_S and unnoticed))

    phases = []
    for call, (start, end) in zip(course.calls[1:], pairwise(course.call_nodes.tolist()), strict=True):
        while _join_brief(kinds, [(*span, brief(*span)) for span in _spans(kinds, start, end)]):
            pass
        for first, last in _spans(kinds, start, end):
            kind, duration_s = int(kinds[first]), float(moving_s[last] - moving_s[first])
            from_kmh, to_kmh = float(speed_kmh[first]), float(speed_kmh[last])
            hold_kmh = float(np.median(speed_kmh[first : last + 1])) if kind == _HOLD else None
            stop = call.name if last == end and to_kmh == 0 else None
            phases.append(
                Phase(
                    regime=_REGIMES[kind],
                    electric_only=kind == _ELECTRIC,
                    first=first,
                    last=last,
                    start_m=float(run.distance_m[first]),
                    end_m=float(run.distance_m[last]),
                    start_s=float(run.elapsed_s[last]) - duration_s,
                    duration_s=duration_s,
                    start_kmh=from_kmh,
                    end_kmh=to_kmh,
                    hold_kmh=hold_kmh,
                    net_kwh=float(net_kwh[last] - net_kwh[first]),
                    instruction=_instruction(kind, speed_kmh[first : last + 1], hold_kmh or to_kmh, stop),
                )
            )
    return tuple(phases)


def _kinds(run: Run) -> IntArray:
    course, inertia_t = run.course, run.course.train.inertia_t
    force_ms2 = run.force_kn / inertia_t
    gain_ms2 = np.diff(run.speed_ms) / run.step_time_s
    full = force_ms2 > 0.998 * np.interp(middles(run.speed_ms), course.table_speeds_ms, course.traction_ms2)
    steady = np.abs(gain_ms2) < _NO_FORCE_MS2
    electric = np.interp(middles(run.speed_ms), course.table_speeds_ms, course.electric_brake_ms2)
    electric_only = np.abs(force_ms2 + electric) < _NO_FORCE_MS2
    at_cap = gain_ms2 > (course.train.acceleration_ms2 or np.inf) - _NO_FORCE_MS2
    cases = [
        (full | at_cap, _ACCELERATE),
        (np.abs(force_ms2) < np.minimum(np.abs(gain_ms2), _NO_FORCE_MS2), _COAST),
        (steady, _HOLD),
        (electric_only & (course.train.regeneration_efficiency > 0), _ELECTRIC),
        (gain_ms2 < 0, _BRAKE),
    ]
    return np.select([found for found, _ in cases], [kind for _, kind in cases], _ACCELERATE)


def _spans(kinds: IntArray, start: int, end: int) -> list[tuple[int, int]]:
    changes = start + 1 + np.flatnonzero(np.diff(kinds[start:end]))
    return list(pairwise([start, *changes.tolist(), end]))


def _join_brief(kinds: IntArray, spans: list[tuple[int, int, bool]]) -> bool:
    """Give each brief span that has a lasting neighbour to one. Returns whether any was given."""
    joined = False
    for index, (first, last, brief) in enumerate(spans):
        beside = [spans[other] for other in (index - 1, index + 1) if 0 <= other < len(spans)]
        offers = [int(kinds[start]) for start, _, also_brief in beside if not also_brief]
        if brief and offers and 0 < index < len(spans) - 1:
            braking = kinds[first] == _ELECTRIC and _BRAKE in offers
            kinds[first:last] = _BRAKE if braking else min(offers)
            joined = True
    return joined


def _instruction(kind: int, speed_kmh: FloatArray, to_kmh: float, stop: str | None) -> str:
    goal = f"{to_kmh:.0f} km/h" if stop is None else f"stop at {stop}"
    if kind == _HOLD:
        return f"Hold {goal}"
    if kind == _BRAKE:
        return f"Brake to {goal}"
    action = {_ACCELERATE: "Full power", _COAST: "Coast", _ELECTRIC: "Electric brake only"}[kind]
    # On hills the speed wanders, and a driver should know that this is meant.
    slowest_kmh, fastest_kmh = sorted((speed_kmh[0], to_kmh))
    swings = [f"up to {speed_kmh.max():.0f}"] if speed_kmh.max() > fastest_kmh + _SWING_KMH else []
    swings += [f"down to {speed_kmh.min():.0f}"] if speed_kmh.min() < slowest_kmh - _SWING_KMH else []
    if swings:
        return f"{action}: {' and '.join(swings)}, ending at {goal}"
    if fastest_kmh - slowest_kmh < _UNNOTICED_KMH and stop is None:
        return f"{action} at about {goal}"
    if to_kmh > speed_kmh[0]:
        return f"Accelerate to {goal}" if kind == _ACCELERATE else f"{action}, rising to {goal}"
    return f"Coast to {goal}" if kind == _COAST else f"{action}, slowing to {goal}"
