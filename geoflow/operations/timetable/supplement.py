"""Candidates from least-energy runs, and the share of a line's spare time that each section should get."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from geoflow import progress
from geoflow.arrays import FloatArray
from geoflow.operations.line import Line
from geoflow.operations.optimal import optimal_run
from geoflow.operations.run import RunSettings, quickest_run
from geoflow.operations.timetable.candidate import Candidate, Candidates, excess_discomfort
from geoflow.operations.timetable.metro import Metro
from geoflow.operations.timetable.selection import SAME_S, Rules
from geoflow.operations.train import Train

SUPPLEMENTS_PERCENT = {1: 0, 2: 1, 3: 3, 4: 6, 5: 10, 6: 15, 7: 22, 8: 30}
SHARE, EVEN, AT_MIN_TIME, AT_MAX_TIME = 9, 10, 11, 12
LONGER_SUPPLEMENTS_PERCENT = {13: 45, 14: 70, 15: 110, 16: 200}

_REACH = 3  # a section's share is sought up to this many times the line's supplement
_STEPS, _LONGEST_STEP_M = 400, 10.0
_CURVE_POINTS = 2000


@dataclass(frozen=True, eq=False)
class OptimalRuns:
    """The least-energy runs of a train on the sections of a line."""

    train: Train
    metro: Metro
    comfort_ms2: float
    _made: dict[tuple[int, float], Candidate] = field(default_factory=dict)

    @cached_property
    def quickest_s(self) -> FloatArray:
        return np.array([quickest_run(self.train, leg, _settings(leg)).time_s for leg in self.metro.sections])

    def candidates(self, rules: Rules) -> Candidates:
        """Runs at fixed supplements and at the limits; under a budget, its best and its even share too."""
        low_s, high_s = rules.limits_s(self.metro)
        spare_s = (rules.time_budget_s or 0) - self.quickest_s.sum()
        percent = 100 * spare_s / self.quickest_s.sum()
        ladder = dict(SUPPLEMENTS_PERCENT)
        for profile, longer in LONGER_SUPPLEMENTS_PERCENT.items():
            if max(ladder.values()) < _REACH * percent:
                ladder[profile] = longer

        table = []
        with progress.task("Finding least-energy runs", len(low_s)) as advance:
            for section, quickest_s in enumerate(self.quickest_s):
                asked = {key: (f"+{more} %", quickest_s * (1 + more / 100)) for key, more in ladder.items()}
                asked[1] = ("quickest", quickest_s)
                if low_s[section] > quickest_s:
                    asked[AT_MIN_TIME] = ("at the lower limit", low_s[section])
                if quickest_s < high_s[section] < asked[max(ladder)][1]:
                    asked[AT_MAX_TIME] = ("at the upper limit", high_s[section])
                table.append([self._run(section, key, *rest) for key, rest in asked.items()])
                advance(1)
        if 0 < percent <= max(ladder.values()):
            shares_s = least_energy_shares_s(table, low_s, high_s, self.quickest_s.sum() + spare_s)
            for section, even in enumerate(self.even_spread(self.quickest_s.sum() + spare_s)):
                table[section] += [self._run(section, SHARE, "best share", shares_s[section]), even]
        return tuple(tuple(sorted(own, key=lambda run: run.profile)) for own in table)

    def even_spread(self, total_s: float) -> tuple[Candidate, ...]:
        """Every section longer than its quickest run by the same percentage, and driven for least energy."""
        times_s = self.quickest_s * max(1, total_s / self.quickest_s.sum())
        return tuple(self._run(section, EVEN, "even share", time_s) for section, time_s in enumerate(times_s))

    def _run(self, section: int, profile: int, name: str, time_s: float) -> Candidate:
        """Its time is the time allowed, of which a train that gains nothing by it waits out the end."""
        key = (section, round(time_s / SAME_S))
        if (made := self._made.get(key)) and made.profile == profile:
            return made
        leg = self.metro.sections[section]
        run = optimal_run(self.train, leg, time_s, _settings(leg))
        acceleration_ms2 = np.diff(run.speed_ms) / run.step_time_s
        self._made[key] = Candidate(
            profile=profile,
            name=name,
            time_s=float(time_s),
            net_kwh=float(run.net_kwh + self.train.auxiliary_kw * (time_s - run.time_s) / 3600),
            discomfort=excess_discomfort(run.course.step_m, acceleration_ms2, self.comfort_ms2),
            peak_acceleration_ms2=float(np.abs(acceleration_ms2).max()),
            distance_m=run.distance_m,
            speed_ms=run.speed_ms,
            notes=run.notes,
        )
        return self._made[key]


def _settings(section: Line) -> RunSettings:
    return RunSettings(step_m=min(section.length_m / _STEPS + 0.01, _LONGEST_STEP_M))


def least_energy_shares_s(
    table: Sequence[Sequence[Candidate]], low_s: FloatArray, high_s: FloatArray, total_s: float
) -> FloatArray:
    """The time of each section at which one more second would save the same in all that are off their limits.

    Each section's energy is interpolated between its candidates, and the spare time is handed out in small
    pieces, the most rewarding first.
    """
    from scipy.interpolate import PchipInterpolator

    starts_s, pieces_s, slopes = [], [], []
    for own, low, high in zip(table, low_s, high_s, strict=True):
        time_s, first = np.unique([run.time_s for run in own], return_index=True)
        # Energy falls as the root of the first seconds, so it is smooth in that root.
        energy = PchipInterpolator(np.sqrt(time_s - time_s[0]), np.array([run.net_kwh for run in own])[first])
        ends_s = np.clip([low, max(low, high)], time_s[0], time_s[-1])
        roots = np.linspace(*np.sqrt(ends_s - time_s[0]), _CURVE_POINTS)
        starts_s.append(ends_s[0])
        pieces_s.append(np.diff(roots**2))
        slopes.append(np.maximum.accumulate(np.diff(energy(roots)) / pieces_s[-1].clip(min=1e-12)))
    order = np.argsort(slopes, axis=None, kind="stable")
    piece_s = np.ravel(pieces_s)[order]
    given_s = (total_s - sum(starts_s) - (np.cumsum(piece_s) - piece_s)).clip(0, piece_s)
    return np.asarray(starts_s + np.bincount(order // (_CURVE_POINTS - 1), given_s))
