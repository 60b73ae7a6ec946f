"""Each further shipment of a batch, and two workers against one, timed as whole processes.

Usage: python benchmarks/batch_speed.py [SHARED_FOLDER]    (needs a POSIX system, and about eight minutes)
"""

import sqlite3
import sys
import tempfile
from contextlib import closing
from pathlib import Path

import numpy as np
import osmium
from corridor_speed import GEOFLOW, measure

FEW, MANY, ROUNDS = 20, 1520, 3
# The first has no railway. The second has stray roads far from the town, so its points are taken from a box.
NETWORKS = {
    "Rhine-Neckar, road": ("rhine-neckar-roads", (-180, -90, 180, 90)),
    "Heidelberg, road and rail": ("heidelberg", (8.63, 49.38, 8.85, 49.43)),
}


def write_shipments(osm, box, folder):
    """Invented shipments between random points of the main roads. No two share an origin or a route."""
    main = osmium.filter.TagFilter(("highway", "primary"), ("highway", "secondary"))
    ways = osmium.FileProcessor(osm).with_locations().with_filter(main)
    nodes = {(node.lon, node.lat) for way in ways if way.is_way() for node in way.nodes}
    west, south, east, north = box
    points = [f'"{lat},{lon}"' for lon, lat in sorted(nodes) if west < lon < east and south < lat < north]
    random = np.random.default_rng(0)
    pairs = zip(*(random.choice(points, MANY, replace=False) for _ in range(2)), strict=True)
    rows = [f"{number},{origin},{destination},mixed-4" for number, (origin, destination) in enumerate(pairs)]
    for count in (FEW, MANY):
        (folder / f"{count}.csv").write_text("\n".join(["id,from,to,cargo", *rows[:count]]))


def row(name, osm, box, folder):
    def run(count, workers):
        flags = ("--osm", osm, "--dem", osm.parent, "--workers", workers)
        command = (*GEOFLOW, "batch", folder / f"{count}.csv", *flags)
        return measure(command, cache=folder / "cache", repeats=1, statuses=(0, 2))[0]

    write_shipments(osm, box, folder)
    run(FEW, "1")  # fills the cache
    # Taken in turns, so that a slow spell of the machine falls on all alike.
    rounds = [(run(FEW, "1"), run(MANY, "1"), run(MANY, "2")) for _ in range(ROUNDS)]
    few_s, one_s, two_s = np.median(rounds, axis=0)
    gains = [one / two for _, one, two in rounds]
    with closing(sqlite3.connect(folder / f"{MANY}.gpkg")) as written:
        query = "SELECT count(*), avg(distance_km) FROM options WHERE option = 'road'"
        routed, mean_km = written.execute(query).fetchone()
    each_ms = 1000 * (one_s - few_s) / (routed - FEW)  # the time spent on rows that failed counts against us
    times = f"{each_ms:.0f} | {one_s:.1f} | {two_s:.1f} | {np.median(gains):.2f}× ({min(gains):.2f}–{max(gains):.2f})"
    return f"| {name} | {routed:,} | {mean_km:.0f} | {times} |"


def main(shared):
    data = shared / "data" / "heidelberg"
    if not data.is_dir():
        sys.exit(f"Skipped: this needs the real data in {data}.")
    print(
        f"| Batch of {MANY:,} | Routed | Mean km | Each further shipment, ms | One worker, s | Two, s | Gain |"
    )
    print("|---|---|---|---|---|---|---|")
    for name, (file, box) in NETWORKS.items():
        with tempfile.TemporaryDirectory() as folder:
            print(row(name, data / f"{file}.osm.pbf", box, Path(folder)), flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).resolve().parents[2] / "shared")
