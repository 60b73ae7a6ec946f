"""Whole shunting operations: the operator's list, or every one that the timetable allows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import permutations
from math import factorial

import numpy as np

from geoflow.arrays import FloatArray, IntArray
from geoflow.errors import InputError
from geoflow.operations.maintenance.roster import Change, Hub, Roster, Swap

_MOST_INTERCHANGES = 3_000_000


@dataclass(frozen=True, eq=False)
class Interchanges:
    """A row for each changed transition. ``owner`` numbers the interchanges, and never falls."""

    owner: IntArray
    from_task: IntArray
    to_task: IntArray
    cost: FloatArray
    names: Sequence[str] = ()

    def __len__(self) -> int:
        return int(self.owner[-1]) + 1 if len(self.owner) else 0

    @property
    def total_cost(self) -> FloatArray:
        return np.bincount(self.owner, self.cost, len(self)).astype(np.float64)

    def swap(self, number: int) -> Swap:
        rows = range(*np.searchsorted(self.owner, [number, number + 1]))
        changes = (Change(int(self.from_task[i]), int(self.to_task[i]), float(self.cost[i])) for i in rows)
        return Swap(tuple(changes), self.names[number] if self.names else "")


def interchanges(roster: Roster, max_group: int) -> Interchanges:
    """The operator's list if there is one, or else all cycles of units that stand at a hub together."""
    if roster.listed is None:
        return _generated(roster, max_group, together=True)
    rows = [(number, change) for number, swap in enumerate(roster.listed) for change in swap.changes]
    return Interchanges(
        np.array([number for number, _ in rows], dtype=np.int64),
        np.array([change.from_task for _, change in rows], dtype=np.int64),
        np.array([change.to_task for _, change in rows], dtype=np.int64),
        np.array([change.cost for _, change in rows], dtype=np.float64),
        [swap.name for swap in roster.listed],
    )


def transition_pairs(roster: Roster) -> Interchanges:
    """The two-unit swaps of the Transition model, in which a unit may stop for less than the shunting time."""
    return _generated(roster, 2, together=False)


def prices(roster: Roster, hub: Hub, from_task: IntArray, to_task: IntArray) -> FloatArray:
    """The cost of transitions at a hub; infinite where one is forbidden."""
    cost = np.full(from_task.shape, float(hub.cost))
    if roster.prices:
        count = len(roster.tasks)
        keys, values = np.array(sorted((t * count + s, price) for (t, s), price in roster.prices.items())).T
        wanted = from_task * count + to_task
        at = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
        cost = np.where(keys[at] == wanted, values[at], cost)
    return cost


def spread(starts: IntArray, ends: IntArray) -> tuple[IntArray, IntArray]:
    """Every number of every range, beside the index of its range."""
    counts = np.maximum(ends - starts, 0)
    which = np.repeat(np.arange(len(counts)), counts)
    return which, starts[which] + np.arange(len(which)) - (np.cumsum(counts) - counts)[which]


def _generated(roster: Roster, max_group: int, *, together: bool) -> Interchanges:
    tasks, count = roster.tasks, 0
    nothing = np.zeros(0, dtype=np.int64)
    parts = [(nothing, nothing, nothing, np.zeros(0))]
    for hub, stops in roster.stops:
        if together:
            stops = stops[tasks.departure_min[stops + 1] - tasks.arrival_min[stops] >= hub.shunt_min]
        for groups in _groups(roster, hub, stops, max_group, _MOST_INTERCHANGES - count):
            size = groups.shape[1]
            for order in permutations(range(1, size)):
                cycle = groups[:, [0, *order]]
                taken = np.roll(cycle, -1, axis=1) + 1
                cost = prices(roster, hub, cycle, taken)
                in_time = tasks.departure_min[taken] - tasks.arrival_min[cycle] >= hub.shunt_min
                kept = (in_time & np.isfinite(cost)).all(axis=1)
                owner = np.repeat(count + np.arange(kept.sum()), size)
                parts.append((owner, cycle[kept].ravel(), taken[kept].ravel(), cost[kept].ravel()))
                count += int(kept.sum())
    owner, from_task, to_task, cost = (np.concatenate(column) for column in zip(*parts, strict=True))
    return Interchanges(owner, from_task, to_task, cost)


def _groups(roster: Roster, hub: Hub, stops: IntArray, max_group: int, room: int) -> Iterator[IntArray]:
    """For each size, the groups in which each unit is ready before any earlier one leaves."""
    ready_min = roster.tasks.arrival_min[stops] + hub.shunt_min
    departure_min = roster.tasks.departure_min[stops + 1]
    groups = np.arange(len(stops))[:, None]
    for size in range(2, max_group + 1):
        starts = groups[:, -1] + 1
        ends = np.searchsorted(ready_min, departure_min[groups].min(axis=1), side="right")
        room -= int(np.maximum(ends - starts, 0).sum()) * factorial(size - 1)
        if room < 0:
            raise InputError(
                f"There are over {_MOST_INTERCHANGES:,} possible swaps of up to {size} units, at {hub.id} and "
                "elsewhere. Lower max_group, or plan fewer days or lines at once."
            )
        which, joining = spread(starts, ends)
        if not len(which):
            return
        groups = np.column_stack([groups[which], joining])
        yield stops[groups]
