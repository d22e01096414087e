"""How close the lower bounds come, and that none is false.

Run with `python benchmarks/bounds.py FOLDER [GROUP ...]`, where the folder holds the groups' files. Without a
group it runs them all, which takes hours. It exits with 1 if a target is missed.
"""

import argparse
import os
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from cvrptui.bounds.rules import describe_unbounded
from cvrptui.bounds.search import compute_bound
from cvrptui.library.loading import load_instance
from cvrptui.library.reference import apply_conventions
from cvrptui.problem.conventions import Fleet
from cvrptui.problem.feasibility import fewest_routes_bound

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "bounds"))
from tiny_fleets import best_rank, random_fleet_problem
from tiny_problems import optimum, random_problem

TINY_PROBLEMS, TINY_SECONDS = 3000, 3
MOST_MEGABYTES, MOST_OVERRUN = 2000, 1.0


class Group(NamedTuple):
    patterns: tuple[str, ...]
    seconds: float
    most_files: int = 1000  # of more, an even spread is taken
    mean_target: float = 100  # in percent below the best-known cost
    worst_target: float = 100
    least_proven: int = 0
    most_customers: float = float("inf")
    longest_routes: float = float("inf")  # in stops, on average
    vehicle_cost: float = 0  # with one, the fleet is free, and the search's own cost is the best known


LARGE = ("XL-n*", "Antwerp*", "Brussels*", "Flanders*", "Ghent*", "Leuven*")
GROUPS = {
    "classic": Group(("[ABEFMP]-n*",), 60, mean_target=0.3, least_proven=60),
    "vehicle-cost": Group(("[ABEFMP]-n*",), 60, least_proven=85, vehicle_cost=1000),
    "XML": Group(("XML100_*",), 20, most_files=54, mean_target=0.4),
    "X": Group(("X-n*",), 60, most_files=14, mean_target=0.73, worst_target=5),
    "large": Group(LARGE, 120, mean_target=3, most_customers=10_000, longest_routes=50),
    "Solomon": Group(("Solomon/*",), 60, mean_target=0.5, least_proven=35),
    **{
        name: Group((f"{name}/*",), 60, most_files=18, mean_target=2, most_customers=500)
        for name in ("GH200", "HFVRP", "MDVRPTW")
    },
    **{name: Group((f"{name}/*",), 60, most_files=4) for name in ("SDVRPTW", "MTVRPTWR", "PCVRPTW", "VRPB")},
    "short": Group(("*",), 1),
}


class Figures(NamedTuple):
    name: str
    below: float  # the bound's distance below the best-known cost, in percent
    false: bool
    optimal: bool
    seconds: float
    megabytes: float


def measure(path, group, seed):
    problem, reference = apply_conventions(load_instance(path, {}))
    if group.vehicle_cost:
        instance = replace(problem.instance, vehicle_cost=group.vehicle_cost)
        problem = replace(problem, instance=instance, fleet=Fleet())
    report = compute_bound(problem, group.seconds, seed=seed)
    best = report.cost if group.vehicle_cost else reference.bks
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    below = 100 * (1 - report.bound.cost / best)
    false = report.infeasible or report.bound.cost > best + 0.01  # costs are listed to the cent
    return Figures(path.stem, below, false, report.certificate.optimal, report.seconds, peak)


def belongs(instance, group):
    stops = instance.customers / max(fewest_routes_bound(instance), 1)
    return instance.customers <= group.most_customers and stops <= group.longest_routes


def missed_by_group(name, group, folder, seed, pool):
    paths = sorted(path for pattern in group.patterns for path in folder.rglob(f"{pattern}.vrp"))
    paths = [path for path in paths if belongs(load_instance(path, {}), group)]
    if not paths:
        yield f"{name}: {folder} has none of its instances"
        return
    rows = []
    spread = paths[:: -(-len(paths) // group.most_files)]
    for row in pool.map(partial(measure, group=group, seed=seed), spread):
        rows.append(row)
        proven = "optimal" if row.optimal else ""
        print(f"  {row.name:16} {row.below:7.3f}% {row.seconds:6.1f} s {proven}", flush=True)
        if row.false:
            yield f"{row.name}: the bound is above the best-known cost"
    mean, worst = fmean(row.below for row in rows), max(row.below for row in rows)
    proven, megabytes = sum(row.optimal for row in rows), max(row.megabytes for row in rows)
    overrun = max(0, *(row.seconds - group.seconds for row in rows))
    print(
        f"{name}: {len(rows)} instances at {group.seconds} s, mean {mean:.3f}%, worst {worst:.2f}%, "
        f"{proven} proven, at most {overrun:.2f} s late and {megabytes:.0f} MB",
        flush=True,
    )
    if mean > group.mean_target or worst > group.worst_target or proven < group.least_proven:
        yield f"{name}: the bounds are too weak"
    if overrun > MOST_OVERRUN or megabytes > MOST_MEGABYTES:
        yield f"{name}: too late, or too much memory"


def judge_tiny(seed):
    """Whether the bound is false, and whether the optimum, or that there is none, was proven."""
    problem = random_problem(seed)
    report, best = compute_bound(problem, TINY_SECONDS), optimum(problem)
    if best is None:
        return False, report.infeasible
    too_high = report.bound.cost > best[0] * (1 + 1e-12) or report.bound.min_routes > len(best[1])
    return report.infeasible or too_high, report.certificate.optimal


def judge_tiny_fleet(seed):
    problem = random_fleet_problem(seed)
    if describe_unbounded(problem):
        return False, False
    report, best = compute_bound(problem, TINY_SECONDS), best_rank(problem)
    if best is None:
        return False, report.infeasible
    bound, rank = report.bound, best.rank
    too_many = bound.min_routes > len(best.solution.routes) or bound.min_left_out > rank.left_out
    return report.infeasible or too_many or bound.cost > rank.cost * (1 + 1e-12), report.certificate.optimal


TINY_GROUPS = {"tiny": (judge_tiny, 0.9), "tiny-fleets": (judge_tiny_fleet, 0.6)}  # with the share to prove


def missed_by_tiny(name, pool):
    judge, least_share_proven = TINY_GROUPS[name]
    false, proven = zip(*pool.map(judge, range(TINY_PROBLEMS), chunksize=50), strict=True)
    print(f"{name}: {TINY_PROBLEMS} problems, {sum(false)} false bounds, {sum(proven)} proven", flush=True)
    if any(false) or fmean(proven) < least_share_proven:
        yield f"{name}: a bound is false, or too few are proven"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("groups", nargs="*", metavar="group", help=", ".join([*TINY_GROUPS, *GROUPS]))
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    arguments, missed = parser.parse_args(), []
    for name in arguments.groups or [*TINY_GROUPS, *GROUPS]:
        # New processes for each group, so that the peak of memory is its own.
        with ProcessPoolExecutor(arguments.workers, get_context("spawn")) as pool:
            if name in TINY_GROUPS:
                missed += missed_by_tiny(name, pool)
            else:
                missed += missed_by_group(name, GROUPS[name], arguments.folder, arguments.seed, pool)
    for target in missed:
        print(f"Missed: {target}")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
