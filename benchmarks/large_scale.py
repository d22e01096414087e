"""First-solution time, peak memory and stopping of ruin-recreate, from 30,000 to 300,000 customers.

Run with `python benchmarks/large_scale.py [INSTANCE]`. The instances are generated; one that is given,
such as Flanders2, is held to the targets for 30,000 customers too. It exits with 1 if a target is missed.
"""

import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import NamedTuple

import cvrptui
from cvrptui.library.generating import generate
from cvrptui.methods.base import Task
from cvrptui.methods.clock import Budget
from cvrptui.methods.ruin_recreate import METHOD
from cvrptui.methods.running import run_method
from cvrptui.problem.problem import Problem

SIZES = (30_000, 100_000, 300_000)
SECONDS_PER_CUSTOMER = 1 / 20_000
LEAST_SECONDS = 4
MOST_SECONDS_TO_FIRST = 5
MOST_MEGABYTES = 700
MOST_OVERSHOOT = 0.1
MOST_GROWTH = 1.5  # times linear


class Figures(NamedTuple):
    name: str
    customers: int
    seconds_to_first: float
    megabytes: float
    overshoot: float
    iterations_a_second: float


def measure(source):
    if isinstance(source, int):
        instance = generate(source, depot="central", layout="random", route_size=25)
    else:
        instance = cvrptui.read_instance(source)
    seconds = max(LEAST_SECONDS, SECONDS_PER_CUSTOMER * instance.customers)
    attempt = run_method(METHOD, METHOD.params(), Task(Problem(instance, "round"), budget=Budget(seconds)))
    assert attempt.status == "ok", attempt.error
    first = attempt.trace[0].seconds
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    speed = attempt.iterations / (attempt.seconds - first)
    return Figures(instance.name, instance.customers, first, peak, attempt.seconds - seconds, speed)


def in_new_process(source):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(measure, source).result()


def missed_targets(rows):
    smallest, largest = rows[-len(SIZES)], rows[-1]
    for row in rows[: len(rows) - len(SIZES) + 1]:
        for field, most in [
            ("seconds_to_first", MOST_SECONDS_TO_FIRST),
            ("megabytes", MOST_MEGABYTES),
            ("overshoot", MOST_OVERSHOOT),
        ]:
            if getattr(row, field) > most:
                yield f"{row.name}: {field} is above {most}"
    for field in ("seconds_to_first", "megabytes"):
        if getattr(largest, field) / getattr(smallest, field) > MOST_GROWTH * SIZES[-1] / SIZES[0]:
            yield f"{field} grows more than {MOST_GROWTH} times as fast as the size"


def main():
    in_new_process(2000)  # fills the kernel cache, since compiling has a memory peak of its own
    print(f"{'instance':24}{'first solution':>16}{'peak memory':>14}{'overshoot':>12}{'iterations/s':>14}")
    rows = []
    for source in [*sys.argv[1:], *SIZES]:
        rows.append(row := in_new_process(source))
        print(
            f"{row.name:24}{row.seconds_to_first:14.2f} s{row.megabytes:11.0f} MB"
            f"{row.overshoot:10.3f} s{row.iterations_a_second:14,.0f}"
        )
    missed = list(missed_targets(rows))
    print("\n".join(missed) or "All targets met.")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
