"""How many of the 95 classic instances the default solver solves to their proven optimum.

Run with `python benchmarks/classics.py`, after `cvrptui instances fetch A B E F M P`. Each run stops at the
optimum, so on two cores it takes a few minutes.
"""

import argparse
import tempfile
from pathlib import Path

import polars as pl

import cvrptui
from cvrptui.library.catalogue import select_entries

SETS = ["A", "B", "E", "F", "M", "P"]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", nargs="*", default=SETS)
    parser.add_argument("--seconds-per-customer", type=float, default=0.1)
    parser.add_argument("--seeds", type=int, default=3)
    arguments = parser.parse_args()
    entries = select_entries(arguments.instances)
    grid = {
        "instances": [entry.name for entry in entries],
        "seconds_per_customer": arguments.seconds_per_customer,
        "seeds": arguments.seeds,
        "solver": [
            {"use": "ruin-recreate", "label": entry.name, "instances": [entry.name], "target": entry.bks}
            for entry in entries
        ],
    }
    with tempfile.TemporaryDirectory() as temporary:
        cvrptui.run_batch(grid, out=Path(temporary, "batch"))
        runs = cvrptui.load_results(Path(temporary, "batch"))
    for (seed,), of_seed in runs.sort("seed", "instance").group_by("seed", maintain_order=True):
        missed = of_seed.filter(~pl.col("hit").fill_null(False))
        print(f"Seed {seed} found {len(of_seed) - len(missed)} of {len(of_seed)} optima.")
        for name, status, cost, optimum in missed.select("instance", "status", "cost", "bks").iter_rows():
            print(f"  {name}: {status}, {cost} against {optimum}")


if __name__ == "__main__":
    main()
