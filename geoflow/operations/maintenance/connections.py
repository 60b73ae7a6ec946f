"""Every move open to a unit, as one acyclic graph, and the choices that open the moves.

The nodes are the tasks, then the depots, then the *pools*. The Transition model allows any arrival at a hub to take
any later departure, which is a quadratic number of arcs. A pool says the same with a linear number: it is a chain
with a node for each departure, which a unit joins once it is shunted. Only a task with transitions of its own
price needs an arc to each departure.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from geoflow.arrays import BoolArray, FloatArray, IntArray
from geoflow.operations.maintenance.interchanges import Interchanges, prices, spread
from geoflow.operations.maintenance.roster import Roster


@dataclass(frozen=True, eq=False)
class Connections:
    """The first ``shunt_count`` arcs need shunting. The regular transitions follow, then the ways into a depot.

    A *choice* is an arc in the Transition model, and an interchange in the Interchange model.
    """

    roster: Roster
    node_count: int
    tail: IntArray
    head: IntArray
    cost: FloatArray
    """The least that the arc itself costs, without the other changes of its swap."""
    shunt_count: int
    opens: sparse.csr_array
    """Shunting arcs by choices."""
    choice_cost: FloatArray
    interchanges: Interchanges | None

    @property
    def is_change(self) -> BoolArray:
        return (np.arange(len(self.tail)) < self.shunt_count) & (self.tail < len(self.roster.tasks))

    @property
    def depot(self) -> IntArray:
        """The depot that each arc enters, or -1."""
        depot = self.head - len(self.roster.tasks)
        return np.where((depot >= 0) & (depot < len(self.roster.depots)), depot, -1)

    @property
    def km(self) -> FloatArray:
        """The length of the task that each arc leads to."""
        km = self.roster.tasks.km
        return np.pad(km, (0, self.node_count - len(km)))[self.head]

    @property
    def arrival_min(self) -> FloatArray:
        """For an arc into a depot, when; 0 for the others."""
        arrival_min = self.roster.tasks.arrival_min
        return np.where(self.depot >= 0, arrival_min.take(self.tail, mode="clip"), 0.0)

    def swap_cost(self, barred: BoolArray | None = None) -> FloatArray:
        """For each arc, the cost of the cheapest choice that opens it and is not barred."""
        cost = np.where(np.arange(len(self.tail)) < self.shunt_count, np.inf, 0.0)
        arc, choice = self.opens.tocoo().coords
        price = self.choice_cost if barred is None else np.where(barred, np.inf, self.choice_cost)
        np.minimum.at(cost, arc, price[choice])
        return cost


def by_transition(roster: Roster, held: Mapping[int, int] | None = None) -> Connections:
    """The Transition model's graph. ``held`` are transitions that must stay as they are."""
    tasks, held = roster.tasks, held or {}
    node_count = len(tasks) + len(roster.depots)
    priced = [from_task for from_task, _ in roster.prices]
    fixed = np.array([pair for pair in held.items() if pair[1] != pair[0] + 1], dtype=np.int64).reshape(-1, 2)
    parts = [(fixed[:, 0], fixed[:, 1], np.array([roster.price(*pair) for pair in fixed.tolist()]))]
    for hub, stops in roster.stops:
        arriving = stops[~np.isin(stops, list(held))]
        leaving = stops[~np.isin(stops + 1, list(held.values()))] + 1
        leaving = leaving[np.argsort(tasks.departure_min[leaving], kind="stable")]
        pool = node_count + np.arange(len(leaving))
        node_count += len(leaving)
        first = np.searchsorted(tasks.departure_min[leaving], tasks.arrival_min[arriving] + hub.shunt_min)
        apart = np.isin(arriving, priced)
        pooled = ~apart & (first < len(leaving))
        which, later = spread(first[apart], np.full(apart.sum(), len(leaving)))
        tail, head = arriving[apart][which], leaving[later]
        cost = prices(roster, hub, tail, head)
        allowed = np.isfinite(cost) & (head != tail + 1)
        parts += [
            (tail[allowed], head[allowed], cost[allowed]),
            (arriving[pooled], pool[first[pooled]], np.full(pooled.sum(), float(hub.cost))),
            (pool[:-1], pool[1:], np.zeros(len(pool[1:]))),
            (pool, leaving, np.zeros(len(pool))),
        ]
    tail, head, cost = (np.concatenate(column) for column in zip(*parts, strict=True))
    kept = _on_a_cycle(len(tasks), node_count, tail, head)
    opens = sparse.eye_array(int(kept.sum()), format="csr")
    shunting = Connections(roster, node_count, tail[kept], head[kept], cost[kept], 0, opens, cost[kept], None)
    return _completed(shunting)


def by_interchange(roster: Roster, interchanges: Interchanges) -> Connections:
    """The Interchange model's graph."""
    count = len(roster.tasks)
    keys, arc = np.unique(interchanges.from_task * count + interchanges.to_task, return_inverse=True)
    cost = np.full(len(keys), np.inf)
    np.minimum.at(cost, arc, interchanges.cost)
    opens = sparse.csr_array((np.ones(len(arc)), (arc, interchanges.owner)), (len(keys), len(interchanges)))
    node_count = count + len(roster.depots)
    tail, head = np.divmod(keys, count)
    return _completed(
        Connections(roster, node_count, tail, head, cost, 0, opens, interchanges.total_cost, interchanges)
    )


def _on_a_cycle(task_count: int, node_count: int, tail: IntArray, head: IntArray) -> BoolArray:
    """Whoever gives up a task must be relieved, so a change lies on a cycle through at least two stops."""
    relieved = np.where(head < task_count, head - 1, head)
    graph = sparse.csr_array((np.ones(len(tail)), (tail, relieved)), (node_count, node_count))
    count, component = connected_components(graph, connection="strong")
    stops_in = np.bincount(component[:task_count], minlength=count)
    kept: BoolArray = (component[tail] == component[relieved]) & (stops_in[component[tail]] > 1)
    return kept


def _completed(shunting: Connections) -> Connections:
    """With the regular transitions and the ways into each depot while it is open."""
    tasks = shunting.roster.tasks
    regular = np.flatnonzero(tasks.continues)
    tails, heads = [shunting.tail, regular], [shunting.head, regular + 1]
    destination = np.array(tasks.destination)
    for number, depot in enumerate(shunting.roster.depots):
        is_open = (tasks.arrival_min >= depot.open_from_min) & (tasks.arrival_min <= depot.open_until_min)
        tails.append(np.flatnonzero((destination == depot.station) & is_open))
        heads.append(np.full(len(tails[-1]), len(tasks) + number))
    tail, shunt_count = np.concatenate(tails), len(shunting.tail)
    cost = np.pad(shunting.cost, (0, len(tail) - shunt_count))
    return replace(shunting, tail=tail, head=np.concatenate(heads), cost=cost, shunt_count=shunt_count)
