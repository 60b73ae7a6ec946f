"""Emissions as the payload grows, container by container, and the payload above which rail always wins."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from geoflow.freight.cargo import MIN_PAYLOAD_T, Cargo, Container, loading_order
from geoflow.freight.results import PayloadCurve

MOST_TRAINS = 6
_PRECISION_T = 0.01
_FAR_POINTS = 12

Emissions = Mapping[str, Callable[[Cargo], float]]
"""The kg CO2e of each option for a cargo."""


class _Step(NamedTuple):
    """The containers that are full, and the one being filled."""

    full: tuple[tuple[Container, int], ...]
    full_t: float
    last: Container

    def cargo(self, last_t: float) -> Cargo:
        return Cargo("", (*self.full, (replace(self.last, payload_t=last_t), 1)))


class _Point(NamedTuple):
    step: _Step
    last_t: float
    co2e_kg: dict[str, float]

    @property
    def payload_t(self) -> float:
        return self.step.full_t + self.last_t

    @property
    def excess_kg(self) -> float:
        return self.co2e_kg["intermodal"] - self.co2e_kg["road"]


def _steps(cargo: Cargo) -> Iterator[_Step]:
    counts: Counter[Container] = Counter()
    full_t = 0.0
    for container in loading_order(cargo.mix or sorted(cargo.containers)):
        if container.payload_t > 0:
            yield _Step(tuple(counts.items()), full_t, container)
        counts[container] += 1
        full_t = round(full_t + container.payload_t, 9)


def find_break_even(
    cargo: Cargo, emissions: Emissions, count_trains: Callable[[Cargo], int]
) -> tuple[float | None, PayloadCurve]:
    """The least payload, in this cargo's mix, above which ``intermodal`` always emits less than ``road``.

    Each container is tried all but empty and full, since it brings its truck, and perhaps a wagon, a locomotive
    or a train, at once. More trains only repeat what fewer did at the same load a train, which ends the search.
    """

    def point(step: _Step, last_t: float) -> _Point:
        load = step.cargo(last_t)
        return _Point(step, last_t, {name: co2e_kg(load) for name, co2e_kg in emissions.items()})

    points: list[_Point] = []
    trains, fullest_loser_t, settled = 1, 0.0, False
    for step in _steps(cargo):
        needed = count_trains(step.cargo(step.last.payload_t))
        if needed > trains and points and points[-1].excess_kg >= 0:
            break  # even full trains lose
        for last_t in sorted({min(MIN_PAYLOAD_T, step.last.payload_t), step.last.payload_t}):
            points.append(point(step, last_t))
            if points[-1].excess_kg >= 0:
                fullest_loser_t = max(fullest_loser_t, points[-1].payload_t / needed)
        if needed > trains:
            # From here on, no train is emptier than these.
            trains, settled = needed, fullest_loser_t < step.full_t / needed and points[-1].excess_kg < 0
            if settled or trains > MOST_TRAINS:
                break

    break_even_t = _crossing(points, point) if settled else None
    if points[-1].payload_t < cargo.payload_t:
        far_t = np.linspace(points[-1].payload_t, cargo.payload_t, _FAR_POINTS + 1)[1:]
        points += [point(step, last_t) for step, last_t in _steps_at(cargo, far_t.tolist())]
    curve = PayloadCurve(
        np.array([point.payload_t for point in points]),
        {name: np.array([point.co2e_kg[name] for point in points]) for name in emissions},
    )
    return break_even_t, curve


def _steps_at(cargo: Cargo, payloads_t: list[float]) -> Iterator[tuple[_Step, float]]:
    counts: Counter[Container] = Counter()
    order, full_t = loading_order(cargo.mix or sorted(cargo.containers)), 0.0
    container = next(order)
    for payload_t in payloads_t:
        while full_t + container.payload_t < payload_t - 1e-6:
            counts[container] += 1
            full_t, container = full_t + container.payload_t, next(order)
        yield _Step(tuple(counts.items()), full_t, container), payload_t - full_t


def _crossing(points: list[_Point], point: Callable[[_Step, float], _Point]) -> float:
    losers = [index for index, tried in enumerate(points) if tried.excess_kg >= 0]
    if not losers:
        return 0.0
    loses, wins = points[losers[-1]], points[losers[-1] + 1]
    if loses.step is not wins.step:
        return round(loses.payload_t, 2)  # the next container's truck decides it
    while wins.last_t - loses.last_t > _PRECISION_T:
        between = point(loses.step, (loses.last_t + wins.last_t) / 2)
        loses, wins = (between, wins) if between.excess_kg >= 0 else (loses, between)
    return round(wins.payload_t, 2)
