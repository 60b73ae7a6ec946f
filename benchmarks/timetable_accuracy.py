"""What sharing a supplement saves, and how the modelled times stand to two operators' schedules.

python benchmarks/timetable_accuracy.py

Trensurb's line needs ../shared (or GEOFLOW_SHARED). No DEM here covers it, so it is taken as level.
"""

import os
import sys
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import rasterio

import geoflow

ROOT = Path(__file__).resolve().parent.parent
EXAMPLES = ROOT / "pipelines/metro"
TRAIN = EXAMPLES / "metro-train.toml"
FEED = Path(os.environ.get("GEOFLOW_SHARED", ROOT.parent / "shared")) / "data/porto-alegre/trensurb-gtfs.zip"
SHAPE = "LINHA1-1"


def trensurb(folder):
    """The profile from Novo Hamburgo to Mercado, and the median scheduled time of each section."""
    grid = {
        "width": 300,
        "height": 500,
        "crs": 4326,
        "transform": rasterio.Affine(0.001, 0, -51.3, 0, -0.001, -29.6),
    }
    with rasterio.open(folder / "level.tif", "w", count=1, dtype="float32", **grid) as dem:
        dem.write(np.full((1, 500, 300), 10, "float32"))
    profile = geoflow.profile(FEED, mode="rail", dem=folder / "level.tif", route_name=SHAPE, offline=True)
    with zipfile.ZipFile(FEED) as feed:
        trips, calls = (pd.read_csv(feed.open(name)) for name in ("trips.txt", "stop_times.txt"))
    calls = calls[calls["trip_id"].isin(trips.loc[trips["shape_id"] == SHAPE, "trip_id"])]
    arrival_s, departure_s = (
        calls.assign(time_s=pd.to_timedelta(calls[column]).dt.total_seconds())
        .pivot(index="trip_id", columns="stop_sequence", values="time_s")
        .dropna()
        .to_numpy()
        for column in ("arrival_time", "departure_time")
    )
    return profile, np.median(arrival_s[:, 1:] - departure_s[:, :-1], axis=0)


def main():
    athens = EXAMPLES / "athens-line-3.csv"
    lines = {"Athens line 3": (athens, geoflow.timetable(athens).sections["scheduled_time_s"].to_numpy())}
    if FEED.is_file():
        with tempfile.TemporaryDirectory() as folder:
            lines["Trensurb"] = trensurb(Path(folder))
    else:
        print("Trensurb is left out: it needs the real data in ../shared.", file=sys.stderr)

    print("| Line | Train | Supplement | Quickest, kWh | Even spread, kWh | Best share, kWh | Saving |")
    print("|---|---|---|---|---|---|---|")
    quickest_s = {}
    for name, (line, _) in lines.items():
        for train, percent in ((None, 7), (TRAIN, 3), (TRAIN, 7), (TRAIN, 15)):
            found = geoflow.timetable(line, train=train, supplement_percent=percent).summary()
            energies = (found["quickest"]["net_kwh"], found["even_spread"]["net_kwh"], found["net_kwh"])
            cells = " | ".join(f"{kwh:.1f}" for kwh in energies)
            print(f"| {name} | {found['train']} | {percent} % | {cells} | {found['saving_percent']:.2f} % |")
            quickest_s[name] = np.array([section["quickest_time_s"] for section in found["sections"]])

    print(
        "\n| Line | Sections | Scheduled, s | Quickest runs, s | Implied supplement | Correlation | Quicker in |"
    )
    print("|---|---|---|---|---|---|---|")
    for name, (_, scheduled_s) in lines.items():
        own_s = quickest_s[name]
        print(
            f"| {name} | {len(own_s)} | {scheduled_s.sum():.0f} | {own_s.sum():.0f} | "
            f"{100 * (scheduled_s.sum() / own_s.sum() - 1):.1f} % | {np.corrcoef(own_s, scheduled_s)[0, 1]:.2f} | "
            f"{(own_s <= scheduled_s).sum()} |"
        )


if __name__ == "__main__":
    main()
