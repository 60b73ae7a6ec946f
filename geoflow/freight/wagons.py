"""Packing containers on the fewest wagons."""

import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, islice
from typing import NamedTuple

import numpy as np

from geoflow.energy.rail_stock import Wagon
from geoflow.errors import InputError
from geoflow.freight.cargo import Container

_SLACK = 1e-9
_MOST_PATTERNS = 20_000
_MOST_NODES = 200
_MOST_BOUNDS = 8


class Packing(NamedTuple):
    """``wagons`` hold the cargo, and fewer than ``least`` cannot. Where they are equal, it is the fewest."""

    wagons: int
    least: int


class _Box(NamedTuple):
    length_m: float
    gross_t: float


def pack_wagons(containers: Iterable[tuple[Container, int]], wagon: Wagon) -> Packing:
    """The fewest wagons within the loading length and the axle load.

    A greedy packing nearly always meets a lower bound, which proves it. Otherwise an integer program over
    every way to load one wagon decides, unless there are too many different containers for that.
    """
    boxes: Counter[_Box] = Counter()
    for container, count in containers:
        if container.length_m > wagon.loading_length_m or container.gross_t > wagon.capacity_t + _SLACK:
            raise InputError(
                f"A container of {container.size_ft} feet and {container.gross_t:g} t fits no wagon: one "
                f"takes {wagon.loading_length_m:g} m and {wagon.capacity_t:g} t. Change [wagon] or the cargo."
            )
        boxes[_Box(container.length_m, container.gross_t)] += count
    return _pack(tuple(sorted(boxes.items(), reverse=True)), wagon.loading_length_m, wagon.capacity_t)


@lru_cache(maxsize=4096)
def _pack(boxes: tuple[tuple[_Box, int], ...], room_m: float, room_t: float) -> Packing:
    every = [box for box, count in boxes for _ in range(count)]
    greedy = Packing(_greedy(every, room_m, room_t), _lower_bound(every, room_m, room_t))
    return greedy if greedy.wagons == greedy.least else _solve(boxes, room_m, room_t, greedy)


def _greedy(boxes: Sequence[_Box], room_m: float, room_t: float) -> int:
    """Fill each wagon with the longest, and of those the heaviest, that still fit."""
    weights_t: dict[float, list[float]] = {}
    for box in reversed(boxes):
        weights_t.setdefault(box.length_m, []).append(box.gross_t)
    wagons = 0
    while any(weights_t.values()):
        wagons += 1
        left_m, left_t = room_m + _SLACK, room_t + _SLACK
        for length_m, waiting_t in reversed(weights_t.items()):
            while length_m <= left_m and (fitting := bisect_right(waiting_t, left_t)):
                left_m, left_t = left_m - length_m, left_t - waiting_t.pop(fitting - 1)
    return wagons


def _lower_bound(boxes: Sequence[_Box], room_m: float, room_t: float) -> int:
    """By mass, by length, and by how many short containers can ride with the long ones or with each other."""
    least = math.ceil(
        max(sum(b.gross_t for b in boxes) / room_t, sum(b.length_m for b in boxes) / room_m) - 1e-6
    )
    long = Counter(box for box in boxes if box.length_m > room_m / 2 + _SLACK)
    short = [box for box in boxes if box not in long]
    least = max(least, long.total())
    short_t = sorted(box.gross_t for box in short)
    shortest_m = min((box.length_m for box in short), default=room_m)
    # A few light ones fill gaps and weaken the bound, so it is also taken without them.
    for lightest_t in sorted(set(short_t))[:_MOST_BOUNDS]:
        rest_t = [gross_t for gross_t in short_t if gross_t >= lightest_t]
        sums_t = list(accumulate(rest_t[: int(room_m / shortest_m) + 1]))

        def riders(left_m: float, left_t: float, sums_t: list[float] = sums_t) -> int:
            return min(int(left_m / shortest_m + _SLACK), bisect_right(sums_t, left_t + _SLACK))

        beside = sum(n * riders(room_m - box.length_m, room_t - box.gross_t) for box, n in long.items())
        least = max(least, long.total() + math.ceil((len(rest_t) - beside) / riders(room_m, room_t)))
    return least


def _patterns(boxes: Sequence[_Box], first: int, left_m: float, left_t: float) -> Iterator[tuple[int, ...]]:
    """Every load of one wagon, as indices into ``boxes`` that never fall."""
    if left_m + _SLACK < boxes[-1].length_m:
        return
    for index in range(first, len(boxes)):
        length_m, gross_t = boxes[index]
        if length_m <= left_m + _SLACK and gross_t <= left_t + _SLACK:
            yield (index,)
            for rest in _patterns(boxes, index, left_m - length_m, left_t - gross_t):
                yield (index, *rest)


def _solve(boxes: Sequence[tuple[_Box, int]], room_m: float, room_t: float, known: Packing) -> Packing:
    kinds = [box for box, _ in boxes]
    patterns = list(islice(_patterns(kinds, 0, room_m, room_t), _MOST_PATTERNS + 1))
    if len(patterns) > _MOST_PATTERNS:
        return known

    from scipy.optimize import LinearConstraint, milp
    from scipy.sparse import csr_array

    rows = np.concatenate(patterns)
    columns = np.repeat(np.arange(len(patterns)), [len(pattern) for pattern in patterns])
    carried = csr_array((np.ones(len(rows)), (rows, columns)), shape=(len(kinds), len(patterns)))
    ones = np.ones(len(patterns))
    found = milp(
        ones,
        integrality=ones,
        constraints=LinearConstraint(carried, lb=[count for _, count in boxes]),
        options={"node_limit": _MOST_NODES, "mip_rel_gap": 0},
    )
    if found.x is None:
        return known
    return Packing(
        min(known.wagons, round(found.fun)), max(known.least, math.ceil(found.mip_dual_bound - 1e-6))
    )
