"""The view without a timetable: simple paths from a station to a depot, by line changes and then by km."""

import heapq
from collections import defaultdict
from dataclasses import dataclass

from geoflow.errors import InputError, suggest
from geoflow.operations.maintenance.roster import Depot, Roster

MOST_ROUTES = 1000
_MOST_STEPS = 300_000

_Place = tuple[str, str]
"""A station, and the line on which the unit came to it."""
_Move = tuple[int, float, tuple[str, ...], _Place]
"""Line changes, km, the stations entered, and where it ends."""


@dataclass(frozen=True)
class StationRoute:
    line_changes: int
    km: float
    depot: Depot
    stations: tuple[str, ...]


def routes_to_depots(roster: Roster, start: str) -> tuple[list[StationRoute], bool]:
    """The best routes in order, and whether they are all that exist."""
    if start not in roster.lines_at:
        raise InputError(f"No task calls at {start!r}. {suggest(start, list(roster.lines_at)[:200])}")
    moves = _moves(roster)
    rest = _least_to_depot(roster, moves)
    places = [(start, line) for line in roster.lines_at[start]]
    queue: list[tuple[tuple[int, float], int, float, tuple[str, ...], _Place]]
    queue = sorted((rest[place], 0, 0.0, (start,), place) for place in places if place in rest)
    routes: dict[tuple[tuple[str, ...], str], StationRoute] = {}
    seen: set[tuple[tuple[str, ...], _Place]] = set()
    # The estimates never exceed the truth, so routes come out in order and the search may stop at any point.
    while queue and len(routes) < MOST_ROUTES and len(seen) < _MOST_STEPS:
        _, changes, km, stations, place = heapq.heappop(queue)
        if (stations, place) in seen:
            continue
        seen.add((stations, place))
        for depot in roster.depots:
            if depot.station == place[0]:
                routes.setdefault((stations, depot.id), StationRoute(changes, km, depot, stations))
        for more_changes, more_km, entered, end in moves[place]:
            if end in rest and not any(station in stations for station in entered):
                total = (changes + more_changes, round(km + more_km, 6))
                estimate = (total[0] + rest[end][0], round(total[1] + rest[end][1], 6))
                heapq.heappush(queue, (estimate, *total, stations + entered, end))
    return list(routes.values()), not queue


def _moves(roster: Roster) -> dict[_Place, list[_Move]]:
    """A unit changes line at a hub, or where a duty itself does."""
    tasks = roster.tasks
    legs: dict[_Place, dict[str, float]] = defaultdict(dict)
    onward: dict[_Place, set[_Place]] = defaultdict(set)
    for task, km in enumerate(tasks.km.tolist()):
        ends, end = legs[tasks.origin[task], tasks.line[task]], tasks.destination[task]
        ends[end] = min(km, ends.get(end, km))
        if tasks.continues[task]:
            onward[end, tasks.line[task]].add((end, tasks.line[task + 1]))
    moves: dict[_Place, list[_Move]] = defaultdict(list)
    for station, lines in roster.lines_at.items():
        members = roster.hub_at[station].stations if station in roster.hub_at else ()
        linked = {(member, line) for member in members for line in roster.lines_at[member]}
        for place in ((station, line) for line in lines):
            for member, line in {place} | linked | onward[place]:
                crossed = () if member == station else (member,)
                moves[place] += [
                    (int(line != place[1]), km, (*crossed, end), (end, line))
                    for end, km in legs[member, line].items()
                    if end != member
                ]
    return moves


def _least_to_depot(roster: Roster, moves: dict[_Place, list[_Move]]) -> dict[_Place, tuple[int, float]]:
    into = defaultdict(list)
    for place, options in moves.items():
        for changes, km, _, end in options:
            into[end].append((changes, km, place))
    stations = {depot.station for depot in roster.depots}
    queue = sorted((0, 0.0, (station, line)) for station in stations for line in roster.lines_at[station])
    least: dict[_Place, tuple[int, float]] = {}
    while queue:
        changes, km, place = heapq.heappop(queue)
        if place not in least:
            least[place] = (changes, km)
            for more_changes, more_km, before in into[place]:
                heapq.heappush(queue, (changes + more_changes, km + more_km, before))
    return least
