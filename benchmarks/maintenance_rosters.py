"""Invented rosters of any size, written as the folders that ``geoflow maintain`` reads."""

import csv
from random import Random

HEADERS = {
    "tasks": "task_id duty_id line from_station to_station departure arrival km",
    "units": "unit_id duty_id unit_type status km_since_maintenance deadline",
    "hubs": "hub_id station shunt_min cost",
    "depots": "depot_id station open_from open_until capacity",
}


def clock(minutes):
    return f"{minutes // 60:02d}:{minutes % 60:02d}"


def write(folder, **tables):
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows([HEADERS[name].split(), *rows])
    return folder


def _tasks(random, duty, line, stations):
    """One task between each two stations, of 30 to 90 minutes, with stops of 3 to 40 and a rest at night."""
    time_min = 300 + random.randrange(120)
    for number in range(len(stations) - 1):
        run_min = random.randint(30, 90)
        times = clock(time_min), clock(time_min + run_min)
        yield f"{duty}-{number + 1}", duty, line, *stations[number : number + 2], *times, run_min
        time_min += run_min + random.randint(3, 40)
        if not 300 <= time_min % 1440 < 1380:
            time_min += (300 - time_min) % 1440 + random.randrange(120)


def _units(random, duty_count, urgent, deadlines):
    for number in range(duty_count):
        km = 60_000 + random.randrange(2000) if number in urgent else random.randrange(55_000)
        deadline = clock(random.choice(deadlines)) if number in urgent else ""
        yield f"U{number}", f"D{number}", "emu", "in_service", km, deadline


def lines(folder, duty_count, urgent_count, seed):
    """Lines of 5 duties that shuttle between 4 hubs. One line in three ends at a depot, and no urgent unit is on it."""
    random = Random(seed)
    line_count = duty_count // 5
    hubs = [f"H{number}" for number in range(max(8, round(1.3 * line_count)))]
    routes = [random.sample(hubs, 4) for _ in range(line_count)]
    for number in range(0, line_count, 3):
        routes[number][-1] = f"M{number}"
    tasks = []
    for duty in range(duty_count):
        route, start = routes[duty // 5], random.randrange(6)
        tasks += _tasks(
            random, f"D{duty}", f"L{duty // 5}", ((route + route[-2:0:-1]) * 8)[start : start + 41]
        )
    served = {station for route in routes for station in route}
    urgent = random.sample([duty for duty in range(duty_count) if duty // 5 % 3], urgent_count)
    return write(
        folder,
        tasks=tasks,
        units=_units(random, duty_count, urgent, (1440, 2880, 4320)),
        hubs=[(hub, hub, 10, random.randint(1, 5)) for hub in hubs if hub in served],
        depots=[(f"M{number}", f"M{number}", "", "", 3) for number in range(0, line_count, 3)],
    )


def tangle(folder, duty_count, urgent_count, seed):
    """Duties that wander among the same 10 hubs at any size. One task in 100 goes to the only depot."""
    random = Random(seed)
    hubs = [f"H{number}" for number in range(10)]
    urgent, tasks = random.sample(range(duty_count), urgent_count), []
    for duty in range(duty_count):
        stations = [random.choice(hubs)]
        while len(stations) <= 40:
            to_depot = duty not in urgent and stations[-1] != "M" and random.random() < 0.01
            stations.append("M" if to_depot else random.choice([hub for hub in hubs if hub != stations[-1]]))
        tasks += _tasks(random, f"D{duty}", "L", stations)
    return write(
        folder,
        tasks=tasks,
        units=_units(random, duty_count, urgent, (2160, 2880, 4320)),
        hubs=[(hub, hub, 10, random.randint(1, 5)) for hub in hubs],
        depots=[("M", "M", "", "", "")],
    )
