"""The rules of maintenance routing once more, on plain rows and with nothing from geoflow.

``best`` tries every plan, and ``replay`` runs the plan that geoflow printed.
"""

from functools import cached_property
from itertools import pairwise, product
from math import inf

import pytest


def minutes(text, default=None):
    return 60 * int(text[:-3]) + int(text[-2:]) if text else default


class Referee:
    def __init__(self, roster, model, max_changes=2, max_group=2, max_km=None):
        self.model, self.max_changes, self.max_group, self.max_km = model, max_changes, max_group, max_km
        self.tasks = {task["task_id"]: task for task in roster["tasks"]}
        self.arrival = {name: minutes(task["arrival"]) for name, task in self.tasks.items()}
        self.departure = {name: minutes(task["departure"]) for name, task in self.tasks.items()}
        self.units = {unit["unit_id"]: unit for unit in roster["units"] if unit["duty_id"]}
        self.first, self.next, self.type = {}, {}, {}
        for name, unit in self.units.items():
            duty = [t for t, task in self.tasks.items() if task["duty_id"] == unit["duty_id"]]
            duty.sort(key=self.departure.get)
            self.first[name] = duty[0]
            self.next.update(pairwise(duty))
            self.type.update(dict.fromkeys(duty, unit["unit_type"]))
        self.previous = {after: before for before, after in self.next.items()}
        hubs = {hub["station"]: hub for hub in roster["hubs"]}
        self.hub = {t: hubs[end] for t in self.next if (end := self.tasks[t]["to_station"]) in hubs}
        self.depots = {depot["depot_id"]: depot for depot in roster["depots"]}
        self.prices = {
            (row["from_task"], row["to_task"]): row["cost"] for row in roster.get("transitions", ())
        }
        self.urgent = [
            name
            for name, unit in self.units.items()
            if float(unit["km_since_maintenance"]) >= 60_000 or unit["deadline"]
        ]

    def cost(self, changes):
        """Of changed transitions that hand successors round; infinite if they break a rule."""
        total = 0
        for task, taken in changes.items():
            hub, other = self.hub[task], self.previous[taken]
            shunt_min, price = float(hub["shunt_min"]), self.prices.get((task, taken), hub["cost"])
            if (
                self.hub[other]["hub_id"] != hub["hub_id"]
                or self.type[task] != self.type[taken]
                or price == ""
            ):
                return inf
            cycle = [task]
            while self.model == "interchange" and (member := self.previous[changes[cycle[-1]]]) != task:
                cycle.append(member)
            window = min(self.departure[changes[t]] for t in cycle) - max(self.arrival[t] for t in cycle)
            if window < shunt_min or len(cycle) > self.max_group:
                return inf
            total += float(price)
        return total

    def chain(self, unit, changes):
        chain = [self.first[unit]]
        while chain[-1] in self.next:
            chain.append(changes.get(chain[-1]) or self.next[chain[-1]])
        return chain

    def withdrawals(self, name, changes):
        """Every way of a unit that ends with a depot taking it."""
        unit, chain = self.units[name], self.chain(name, changes)
        km_left = inf if self.max_km is None else max(0, self.max_km - float(unit["km_since_maintenance"]))
        return [
            (tuple(way), depot_id)
            for way in (chain[: end + 1] for end in range(len(chain)))
            for depot_id, depot in self.depots.items()
            if self.tasks[way[-1]]["to_station"] == depot["station"]
            and minutes(depot["open_from"], 0) <= self.arrival[way[-1]] <= minutes(depot["open_until"], inf)
            and self.arrival[way[-1]] <= minutes(unit["deadline"], inf)
            and sum(task in changes for task in way[:-1]) <= self.max_changes
            and sum(float(self.tasks[task]["km"]) for task in way) <= km_left
        ]

    def score(self, cost, ends):
        served = [end for end in ends if end]
        for name, depot in self.depots.items():
            if sum(depot_id == name for _, depot_id in served) > float(depot["capacity"] or inf):
                return (inf, inf, inf)
        return len(ends) - len(served), round(cost, 6), sum(self.arrival[way[-1]] for way, _ in served)

    @cached_property
    def plans(self):
        """Every allowed set of changes, with its cost."""
        by_hub = []
        for name in {hub["hub_id"] for hub in self.hub.values()}:
            stops = [task for task, hub in self.hub.items() if hub["hub_id"] == name]
            stops.sort(key=self.arrival.get, reverse=True)  # the latest have the fewest choices
            options = [{}]
            for task in stops:
                ready = self.arrival[task] + float(self.hub[task]["shunt_min"])
                later = [self.next[r] for r in stops if r == task or self.departure[self.next[r]] >= ready]
                options = [given | {task: t} for given in options for t in later if t not in given.values()]
            changed = ({t: s for t, s in option.items() if s != self.next[t]} for option in options)
            by_hub.append([(changes, cost) for changes in changed if (cost := self.cost(changes)) < inf])
        return [
            ({t: s for changes, _ in parts for t, s in changes.items()}, sum(cost for _, cost in parts))
            for parts in product(*by_hub)
        ]

    def best(self, units=None, fixed=()):
        """The least objectives over all plans. ``fixed`` maps units to the end, or None, that they must have."""
        scores = []
        for changes, cost in self.plans:
            ends = {
                unit: [None, *self.withdrawals(unit, changes)]
                for unit in self.urgent
                if unit in (units or self.urgent)
            }
            ends |= {unit: [end for end in ends[unit] if end == fixed[unit]] for unit in fixed}
            scores += [self.score(cost, choice) for choice in product(*ends.values())]
        return min(scores)

    def replay(self, summary):
        """Assert that the printed plan can be run and is described truly. Returns its objectives."""
        changes = {row["from_task"]: row["to_task"] for row in summary["swaps"]}
        assert len(changes) == len(summary["swaps"])
        assert sorted(changes.values()) == sorted(self.next[task] for task in changes)
        assert all(self.next[task] != taken for task, taken in changes.items())
        ends = self.ends(summary)
        assert sorted(ends) == sorted(self.urgent)
        running = {}
        for unit in self.units:
            chain = self.chain(unit, changes)
            assert ends.get(unit) in (None, *self.withdrawals(unit, changes))
            way = ends[unit][0] if ends.get(unit) else chain
            assert running.keys().isdisjoint(chain)
            running |= {task: unit if task in way else "spare" for task in chain}
        assert running.keys() == self.tasks.keys()
        assert {row["task_id"]: row["unit_id"] for row in summary["assignment"]} == running
        assert all(row["unit_id"] == running[row["to_task"]] for row in summary["swaps"])
        assert all(bool(row["reason"]) == (row["outcome"] == "unserved") for row in summary["urgent"])
        score = self.score(self.cost(changes), list(ends.values()))
        assert score == pytest.approx(
            (summary["unserved"], summary["cost"], summary["arrival_sum_min"]), abs=1e-5
        )
        return score

    @staticmethod
    def ends(summary):
        return {
            row["unit_id"]: (tuple(row["tasks"]), row["depot_id"]) if row["tasks"] else None
            for row in summary["urgent"]
        }
