"""The default solver beside PyVRP under each of three route rules, at equal time on one core each.

Run with `python benchmarks/route_rules.py`, after `cvrptui instances fetch X`. On two cores it takes about
six minutes. It prints each solver's mean gap to the best cost that either found for an instance, and exits
with 1 unless ours is lower under every rule.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import polars as pl

import cvrptui
from cvrptui.problem.problem import Problem

# Routes of 3 to 22 customers. The solver was not tuned on any of these.
INSTANCES = [
    "X-n106-k14", "X-n129-k18", "X-n148-k46", "X-n167-k10", "X-n228-k23",
    "X-n331-k15", "X-n359-k29", "X-n480-k70", "X-n716-k35", "X-n957-k87",
]  # fmt: skip
OURS, PEER = "ruin-recreate", "pyvrp"


def options_by_rule(name):
    """Each rule's options, scaled to the instance so that they matter."""
    instance = cvrptui.read_instance(name)
    round_trips = 2 * Problem(instance, "round").distances(0, np.arange(1, instance.customers + 1))
    # The service times of an average route add up to half of the longest round trip.
    service_time = round(round_trips.max() / 2 * instance.fewest_vehicles / instance.customers)
    return {
        "open": {"open_routes": True},
        "limited": {
            "max_distance": round(1.25 * round_trips.max()) + service_time,
            "service_time": service_time,
        },
        "vehicle-cost": {"vehicle_cost": round(round_trips.mean())},
    }


def grid_text(names, seeds, seconds_per_customer):
    lines = ["instances = ["]
    for name in names:
        for rule, options in options_by_rule(name).items():
            entry = {"use": name, "name": f"{name} {rule}", **options}
            lines.append(
                "  { " + ", ".join(f"{key} = {json.dumps(value)}" for key, value in entry.items()) + " },"
            )
    lines += ["]", f"seeds = {seeds}", f"seconds_per_customer = {seconds_per_customer}"]
    lines += [f'[[solver]]\nuse = "{solver}"' for solver in (OURS, PEER)]
    return "\n".join(lines) + "\n"


def run_batch(grid, folder, workers):
    Path(folder, "grid.toml").write_text(grid)
    command = [sys.executable, "-m", "cvrptui", "batch", "grid.toml", "--out", "batch", "--quiet"]
    subprocess.run([*command, "--workers", str(workers)], cwd=folder, check=False)
    return pl.read_parquet(Path(folder, "batch", "results.parquet"))


def mean_gaps(runs, by):
    """In percent. A run without a valid solution has no gap, and is counted apart."""
    cost = pl.when(pl.col("status") == "ok").then("cost")
    runs = runs.with_columns(
        gap=100 * (cost / cost.min().over("instance") - 1), rule=pl.col("instance").str.split(" ").list.last()
    )
    gaps = {solver: pl.col("gap").filter(pl.col("solver") == solver) for solver in (OURS, PEER)}
    return runs.group_by(by, maintain_order=True).agg(
        *(gap.mean().alias(solver) for solver, gap in gaps.items()),
        *(gap.null_count().alias(f"invalid runs of {solver}") for solver, gap in gaps.items()),
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", nargs="*", default=INSTANCES)
    parser.add_argument("--seconds-per-customer", type=float, default=0.01)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--out", type=Path, help="A folder in which to keep the grid and its batch.")
    arguments = parser.parse_args()
    grid = grid_text(arguments.instances, arguments.seeds, arguments.seconds_per_customer)
    with tempfile.TemporaryDirectory() as temporary:
        folder = arguments.out or Path(temporary)
        folder.mkdir(parents=True, exist_ok=True)
        runs = run_batch(grid, folder, arguments.workers).sort("customers", "instance")
    by_rule = mean_gaps(runs, "rule")
    with pl.Config(
        tbl_rows=-1, float_precision=3, tbl_hide_column_data_types=True, tbl_hide_dataframe_shape=True
    ):
        print("Mean gap to the best cost found, in percent", mean_gaps(runs, "instance"), by_rule, sep="\n")
    is_ahead = (by_rule[OURS] < by_rule[PEER].fill_null(np.inf)) & (by_rule[f"invalid runs of {OURS}"] == 0)
    return 0 if is_ahead.all() else 1


if __name__ == "__main__":
    sys.exit(main())
