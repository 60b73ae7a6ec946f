"""Rosters as plain rows, to edit and to write as a folder."""

import csv
from pathlib import Path
from random import Random

REFERENCE = Path(__file__).with_name("reference")
HEADERS = {
    "tasks": "task_id duty_id line from_station to_station departure arrival km",
    "units": "unit_id duty_id unit_type status km_since_maintenance deadline",
    "hubs": "hub_id station shunt_min cost",
    "depots": "depot_id station open_from open_until capacity",
    "transitions": "from_task to_task cost",
    "interchanges": "interchange_id from_task to_task cost",
}


def read(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def load(folder):
    folder = REFERENCE / folder
    return {name: read(folder / f"{name}.csv") for name in HEADERS if (folder / f"{name}.csv").exists()}


def rows(table, *lines):
    return [dict(zip(HEADERS[table].split(), line.split(","), strict=True)) for line in lines]


def edited(roster, table, key, **values):
    """With new values in the rows whose first cell is ``key``, or in all rows for None."""
    first = HEADERS[table].split()[0]
    return roster | {table: [row | values if key in (None, row[first]) else row for row in roster[table]]}


def write(folder, roster):
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in roster.items():
        with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, HEADERS[name].split(), extrasaction="ignore")
            writer.writeheader()
            writer.writerows(table)
    return folder


def clock(minutes):
    return f"{minutes // 60:02d}:{minutes % 60:02d}"


def random_roster(seed, duty_count=5, task_count=4):
    """A small roster that varies every rule, and settings for it."""
    random = Random(seed)

    def maybe(chance, value):
        return value if random.random() < chance else ""

    tasks, units = [], []
    urgent_count = random.choice([1, 2, 2, 3, 3])
    for duty in range(duty_count):
        time_min, station = 360 + random.randrange(40), "P"
        for number in range(task_count):
            ends = ["X", "X2", "Y", "Y"] + ["M", "N"] * (
                number > 0 and (duty >= urgent_count or seed % 5 == 0)
            )
            end, run_min = random.choice([end for end in ends if end != station]), random.randint(15, 30)
            times = f"{clock(time_min)},{clock(time_min + run_min)}"
            tasks.append(f"T{duty}{number},D{duty},L{duty},{station},{end},{times},{random.randint(5, 40)}")
            time_min, station = time_min + run_min + random.choice([0, 3, 10, 20, 30, 45]), end
        km = 60_000 + random.randrange(30) if duty < urgent_count else 1000
        deadline = maybe(0.3 * (duty < urgent_count), clock(random.randint(450, 600)))
        units.append(f"U{duty},D{duty},{maybe(0.07, 'dmu') or 'emu'},in_service,{km},{deadline}")
    roster = {"tasks": rows("tasks", *tasks), "units": rows("units", *units, "S1,,emu,spare,0,")}
    served = {task["to_station"] for task in roster["tasks"]}
    costs = [1, 2, 3, 5] if seed % 3 else [0.5, 1.25, 2.1, 1 / 3]
    x, y = (f"{random.choice([0, 5, 10])},{random.choice(costs)}" for _ in range(2))
    hubs = rows("hubs", f"HX,X,{x}", f"HX,X2,{x}", f"HY,Y,{y}")
    depots = rows(
        "depots",
        *(
            f"DEP{number},{station},{maybe(0.2, '07:45')},{maybe(0.2, '09:00')},{maybe(0.4, random.randint(0, 2))}"
            for number, station in enumerate("MN" + maybe(0.2, "M") + maybe(0.1, "Y"))
        ),
    )
    ids = [task["task_id"] for task in roster["tasks"]]
    pairs = {(random.choice(ids), random.choice(ids)) for _ in range(random.choice([0, 0, 20, 100]))}
    roster |= {
        "hubs": [hub for hub in hubs if hub["station"] in served],
        "depots": [depot for depot in depots if depot["station"] in served],
        "transitions": rows(
            "transitions", *(f"{a},{b},{random.choice(['', 0, 1, 7])}" for a, b in sorted(pairs))
        ),
    }
    settings = {
        "max_changes": random.choice([1, 2, 2, 2, 3, 6]),
        "max_group": random.choice([2, 2, 3, 4]),
        "max_km": random.choice([None, None, None, 60_080, 60_110]),
    }
    return roster, settings
