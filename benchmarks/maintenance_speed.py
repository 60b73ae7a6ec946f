"""Time maintenance routing on invented rosters, beside the same models written plainly for the same solver.

python benchmarks/maintenance_speed.py [--scales 1 10] [--seeds 1] [--time-limit 30]

Scale 1 is 1,200 tasks, 30 duties and 4 urgent units. Times are CPU seconds, and include reading the files. The peer
runs at scale 1 only, and where it finishes its optima must equal ours.
"""

import argparse
import resource
import tempfile
import time
from itertools import product
from pathlib import Path

import maintenance_plain
from maintenance_rosters import lines, tangle

from geoflow import maintain

MODELS = ("transition", "interchange", "sequential")


def timed(work, *arguments, **options):
    start_s = time.process_time()
    result = work(*arguments, **options)
    return result, time.process_time() - start_s


def measure(folder, model, time_limit_s, with_peer):
    result, time_s = timed(maintain, folder, model=model, time_limit_s=time_limit_s)
    ours, peer = (result.unserved, result.cost, result.arrival_sum_min), ""
    if with_peer:
        optima, peer_s = timed(maintenance_plain.solve, folder, model, time_limit_s)
        if optima and result.status == "optimal" and optima != ours:
            raise SystemExit(f"The plain model gives {optima}, and geoflow {ours}.")
        peer = f"{peer_s:.1f}" if optima else f"stopped at {peer_s:.0f}"
    gap = f" ({result.gap['objective']} gap {result.gap['percent']:.0f} %)" if result.gap else ""
    return result.status + gap, *(f"{value:,.0f}" for value in ours), f"{time_s:.2f}", peer


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--scales", type=int, nargs="+", default=[1, 10])
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--models", nargs="+", choices=MODELS, default=MODELS)
    parser.add_argument("--time-limit", type=float, default=30)
    options = parser.parse_args()
    print(
        "| Roster | Tasks, duties, urgent | Model | Status | Unserved | Cost | Arrival sum | geoflow, s | Plain, s |"
    )
    print("|---|---|---|---|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as scratch:
        for scale, kind, seed in product(options.scales, (lines, tangle), range(options.seeds)):
            folder = kind(Path(scratch), 30 * scale, 4 * scale, seed)
            size = f"{1200 * scale:,}, {30 * scale}, {4 * scale}"
            for model in options.models:
                cells = measure(folder, model, options.time_limit, scale == 1 and model != "sequential")
                print("|", " | ".join([f"{kind.__name__} {seed}", size, model, *cells]), "|", flush=True)
    print(
        f"\nPeak memory, the peer's included: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:,.0f} MB"
    )


if __name__ == "__main__":
    main()
