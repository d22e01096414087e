"""How close the lower bounds come, and that none is false.

Run with `python benchmarks/bounds.py FOLDER [GROUP ...]`, where the folder holds CVRPLIB's files. Without a
group it runs them all, which takes about an hour on two cores. It exits with 1 if a target is missed.
"""

import argparse
import os
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from cvrptui.bounds.search import compute_bound
from cvrptui.library.loading import load_instance
from cvrptui.library.reference import apply_conventions

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "bounds"))
from tiny_problems import optimum, random_problem

TINY_PROBLEMS, TINY_SECONDS, LEAST_SHARE_PROVEN = 3000, 3, 0.9
MOST_MEGABYTES, MOST_OVERRUN = 2000, 1.0


class Group(NamedTuple):
    patterns: tuple[str, ...]
    seconds: float
    most_files: int = 1000  # of more, an even spread is taken
    mean_target: float = 100  # in percent below the best-known cost
    worst_target: float = 100
    least_proven: int = 0


GROUPS = {
    "classic": Group(("[ABEFMP]-n*",), 60, mean_target=0.3, least_proven=60),
    "XML": Group(("XML100_*",), 20, most_files=54, mean_target=0.5),
    "X": Group(("X-n*",), 60, mean_target=1.5, worst_target=5),
    "XL": Group(("XL-n*",), 60),
    "AGS": Group(("Antwerp*", "Brussels*", "Flanders*", "Ghent*", "Leuven*"), 60),
    "short": Group(("*",), 1),
}


class Figures(NamedTuple):
    name: str
    below: float  # the bound's distance below the best-known cost, in percent
    false: bool
    optimal: bool
    seconds: float
    megabytes: float


def measure(path, seconds, seed):
    problem, reference = apply_conventions(load_instance(path, {}))
    report = compute_bound(problem, seconds, seed=seed)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    below = 100 * (1 - report.bound.cost / reference.bks)
    false = report.infeasible or report.bound.cost > reference.bks + 0.01  # costs are listed to the cent
    return Figures(path.stem, below, false, report.certificate.optimal, report.seconds, peak)


def missed_by_group(name, group, folder, seed, pool):
    paths = sorted(path for pattern in group.patterns for path in folder.rglob(f"{pattern}.vrp"))
    if not paths:
        yield f"{name}: {folder} has none of its instances"
        return
    rows = []
    spread = paths[:: -(-len(paths) // group.most_files)]
    for row in pool.map(partial(measure, seconds=group.seconds, seed=seed), spread):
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


def missed_by_tiny(pool):
    false, proven = zip(*pool.map(judge_tiny, range(TINY_PROBLEMS), chunksize=50), strict=True)
    print(f"tiny: {TINY_PROBLEMS} problems, {sum(false)} false bounds, {sum(proven)} proven", flush=True)
    if any(false) or fmean(proven) < LEAST_SHARE_PROVEN:
        yield "tiny: a bound is false, or too few are proven"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("groups", nargs="*", metavar="group", help=f"tiny, {', '.join(GROUPS)}")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    arguments, missed = parser.parse_args(), []
    for name in arguments.groups or ["tiny", *GROUPS]:
        # New processes for each group, so that the peak of memory is its own.
        with ProcessPoolExecutor(arguments.workers, get_context("spawn")) as pool:
            if name == "tiny":
                missed += missed_by_tiny(pool)
            else:
                missed += missed_by_group(name, GROUPS[name], arguments.folder, arguments.seed, pool)
    for target in missed:
        print(f"Missed: {target}")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
