"""How good the default solver's best solution is after a quarter of a run, beside a run of that length.

Run with `python benchmarks/best_so_far.py`, after `cvrptui instances fetch X`. On two cores it takes about
seven minutes. It exits with 1 if stopping early makes the mean gap more than 1.3 times as large.
"""

import argparse
import sys
import tempfile
from pathlib import Path

import polars as pl

import cvrptui

# Every third of the instances that had no part in tuning.
INSTANCES = [
    "X-n294-k50",
    "X-n344-k43",
    "X-n429-k61",
    "X-n491-k59",
    "X-n613-k62",
    "X-n685-k75",
    "X-n819-k171",
]
MOST_RATIO = 1.3


def mean_gaps(folder, seconds):
    """Those of the long runs when a quarter of their time is over, and of the short runs at their end."""
    runs = cvrptui.load_results(folder)
    is_long = pl.col("seconds") > seconds / 2
    early = cvrptui.load_trace(folder).filter(pl.col("seconds") <= seconds / 4)
    stopped = runs.filter(is_long).join(early.group_by("run").agg(early_cost=pl.col("cost").min()), on="run")
    return (100 * (stopped["early_cost"] / stopped["bks"] - 1)).mean(), runs.filter(~is_long)["gap"].mean()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", nargs="*", default=INSTANCES)
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--seeds", type=int, default=3)
    arguments = parser.parse_args()
    solver = {"use": "ruin-recreate", "seconds": [arguments.seconds / 4, arguments.seconds]}
    grid = {"instances": arguments.instances, "seeds": arguments.seeds, "solver": [solver]}
    with tempfile.TemporaryDirectory() as temporary:
        cvrptui.run_batch(grid, out=Path(temporary, "batch"))
        stopped, short = mean_gaps(Path(temporary, "batch"), arguments.seconds)
    print(f"Mean gap: {stopped:.3f}% when stopped after a quarter, and {short:.3f}% with that budget.")
    return 0 if stopped <= MOST_RATIO * short else 1


if __name__ == "__main__":
    sys.exit(main())
