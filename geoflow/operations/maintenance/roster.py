"""The regular plan, with its fleet, hubs and depots. Times are minutes from 00:00 on the first day."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from math import inf

import numpy as np

from geoflow.arrays import BoolArray, FloatArray, IntArray

DAY_MIN = 1440


def clock(time_min: float) -> str:
    """``HH:MM``, with hours past 23 on later days."""
    hours, minutes = divmod(int(time_min), 60)
    return f"{hours:02d}:{minutes:02d}"


@dataclass(frozen=True, eq=False)
class Tasks:
    """Sorted by duty and departure, so that the successor of task ``t`` is ``t + 1``."""

    id: list[str]
    duty: list[str]
    line: list[str]
    origin: list[str]
    destination: list[str]
    departure_min: IntArray
    arrival_min: IntArray
    km: FloatArray

    def __len__(self) -> int:
        return len(self.id)

    @cached_property
    def continues(self) -> BoolArray:
        """Whether each task has a successor."""
        duty = np.array(self.duty)
        return np.append(duty[1:] == duty[:-1], False)

    @cached_property
    def of_duty(self) -> dict[str, range]:
        ends = (np.flatnonzero(~self.continues) + 1).tolist()
        return {self.duty[start]: range(start, end) for start, end in zip([0, *ends], ends, strict=False)}


@dataclass(frozen=True)
class Unit:
    """A spare has no duty."""

    id: str
    duty: str
    type: str
    km_since_maintenance: float
    deadline_min: float = inf


@dataclass(frozen=True)
class Hub:
    id: str
    stations: tuple[str, ...]
    shunt_min: float
    cost: float


@dataclass(frozen=True)
class Depot:
    id: str
    station: str
    open_from_min: float = 0.0
    open_until_min: float = inf
    capacity: float = inf


@dataclass(frozen=True)
class Change:
    """The unit that arrives with ``from_task`` leaves with ``to_task``, which is not that task's successor."""

    from_task: int
    to_task: int
    cost: float


@dataclass(frozen=True)
class Swap:
    """Changes that hand the successors of their tasks round. ``name`` is that of a listed interchange."""

    changes: tuple[Change, ...]
    name: str = ""

    @property
    def cost(self) -> float:
        return sum(change.cost for change in self.changes)

    def window_min(self, tasks: Tasks) -> tuple[int, int]:
        """When all the units stand at the hub together. It ends before it starts if they never do."""
        return (
            max(int(tasks.arrival_min[change.from_task]) for change in self.changes),
            min(int(tasks.departure_min[change.to_task]) for change in self.changes),
        )


@dataclass(frozen=True, eq=False)
class Roster:
    """Checked input. A *stop* is a task that ends at a hub and has a successor."""

    tasks: Tasks
    units: tuple[Unit, ...]
    hubs: tuple[Hub, ...]
    depots: tuple[Depot, ...]
    prices: Mapping[tuple[int, int], float] = field(default_factory=dict)
    """Costs of single transitions, in place of the hub's. Infinity forbids one."""
    listed: tuple[Swap, ...] | None = None
    """The operator's own interchanges, in place of the generated ones."""

    def first_task(self, unit: Unit) -> int:
        return self.tasks.of_duty[unit.duty][0]

    def hub_after(self, task: int) -> Hub | None:
        return self.hub_at.get(self.tasks.destination[task])

    def unit_of(self, task: int) -> Unit:
        """The unit that runs a task in the regular plan."""
        return self._unit_on[self.tasks.duty[task]]

    def price(self, from_task: int, to_task: int) -> float:
        """The cost of a changed transition, or infinity where the rules do not allow it."""
        tasks, hub, partner = self.tasks, self.hub_after(from_task), to_task - 1
        allowed = (
            hub is not None
            and partner not in (from_task, -1)
            and tasks.continues[from_task]
            and tasks.continues[partner]
            and self.hub_after(partner) is hub
            and tasks.departure_min[to_task] - tasks.arrival_min[from_task] >= hub.shunt_min
            and self.unit_of(from_task).type == self.unit_of(to_task).type
        )
        return self.prices.get((from_task, to_task), hub.cost) if hub and allowed else inf

    @cached_property
    def hub_at(self) -> dict[str, Hub]:
        return {station: hub for hub in self.hubs for station in hub.stations}

    @cached_property
    def stops(self) -> list[tuple[Hub, IntArray]]:
        """The stops that may trade with each other, by hub and unit type, in order of arrival."""
        groups: dict[tuple[Hub, str], list[int]] = {}
        for task in np.argsort(self.tasks.arrival_min, kind="stable").tolist():
            if self.tasks.continues[task] and (hub := self.hub_after(task)):
                groups.setdefault((hub, self.unit_of(task).type), []).append(task)
        return [(hub, np.array(stops)) for (hub, _), stops in groups.items() if len(stops) > 1]

    @cached_property
    def lines_at(self) -> dict[str, list[str]]:
        """The lines that serve each station."""
        tasks = self.tasks
        lines: dict[str, list[str]] = {}
        for station, line in sorted(set(zip(tasks.origin + tasks.destination, tasks.line * 2, strict=True))):
            lines.setdefault(station, []).append(line)
        return lines

    @cached_property
    def depot_lines(self) -> set[str]:
        """The lines on which some task ends at a depot."""
        stations = {depot.station for depot in self.depots}
        ends = zip(self.tasks.line, self.tasks.destination, strict=True)
        return {line for line, station in ends if station in stations}

    def horizon_min(self, days: float | None) -> float:
        """When so many days of service are over. A day of service begins with the first departure."""
        return inf if days is None else float(self.tasks.departure_min.min() + days * DAY_MIN)

    @cached_property
    def _unit_on(self) -> dict[str, Unit]:
        return {unit.duty: unit for unit in self.units if unit.duty}
