"""How many stops change their route, and what the plan costs, when 2% of a day's orders change.

For each size and seed, it plans a generated day with time windows and a limited number of vans. Then a third
of the changed orders are cancelled, a third are new, and a third grow. That day is planned afresh, and from
the first plan under each change cost. The table gives means over the seeds:

- "moved" is the share of the unchanged orders that go to another route;
- "cost" is how far the plan's cost is above that of the fresh plan.

A change cost is given in mean legs of the first plan, so that one setting suits days of any size. Every
search has the same time, so one that starts from the first plan may end below the fresh plan's cost.

    python benchmarks/replanning.py [--scale 1] [--sizes 50 300 1000] [--seeds 3]
"""

import argparse
import math
import warnings
from collections import defaultdict
from statistics import fmean
from typing import NamedTuple

import numpy as np

import cvrptui
from cvrptui.problem.changes import moved_stops
from cvrptui.problem.solution import Route, Solution

CHANGED_SHARE = 0.02
CHANGE_COSTS = (0, 0.1, 0.3, 1, 3)  # in mean legs
MOST_MOVED, MOST_EXTRA_COST = 0.05, 0.02  # the aim
SECONDS_PER_STOP, LEAST_SECONDS = 0.008, 1.0  # with the defaults, all searches together take 4 minutes
CAPACITY, STOPS_PER_VAN = 100, 14


class Order(NamedTuple):
    name: str
    x: float  # kilometres from the depot
    y: float
    demand: int
    window: tuple[int, int]  # minutes from midnight


class Outcome(NamedTuple):
    moved: float
    extra_cost: float


def make_order(name: str, random: np.random.Generator) -> Order:
    """Half of the customers take deliveries all day, and the others within three hours."""
    x, y = random.normal(0, 8, 2).clip(-20, 20)
    opens = 60 * int(random.integers(8, 14))
    window = (opens, opens + 180) if random.random() < 0.5 else (8 * 60, 16 * 60)
    return Order(name, x, y, int(random.integers(1, 11)), window)


def change_orders(
    orders: list[Order], random: np.random.Generator, seed: int
) -> tuple[list[Order], set[str]]:
    """The next day's orders, and the names of those that are as they were."""
    chosen = random.choice(len(orders), max(round(CHANGED_SHARE * len(orders)), 1), replace=False)
    changed = {order.name: order for order in orders}
    for number, order in enumerate((orders[place] for place in chosen), start=seed):
        if number % 3 == 0:
            del changed[order.name]
        elif number % 3 == 1:
            changed[f"new {number}"] = make_order(f"new {number}", random)
        else:
            changed[order.name] = order._replace(demand=order.demand + 10)
    return list(changed.values()), {order.name for order in set(orders) & set(changed.values())}


def make_day(orders: list[Order], vans: int) -> cvrptui.Instance:
    stops = [Order("Depot", 0, 0, 0, (7 * 60, 18 * 60)), *orders]
    return cvrptui.Instance(
        [stop.demand for stop in stops],
        CAPACITY,
        [(stop.x, stop.y) for stop in stops],
        labels=[stop.name for stop in stops],
        time_windows=[stop.window for stop in stops],
        speed=30,
        service_time=8,
        vehicle_types=[cvrptui.VehicleType(name="Van", count=vans)],
    )


def solve(day: cvrptui.Instance, seconds: float, seed: int, **keywords: object) -> cvrptui.Result:
    result = cvrptui.solve(day, seconds=seconds, seed=seed, **keywords)  # type: ignore[arg-type]
    if result.status != "ok":
        raise SystemExit(f"{day.customers} stops, seed {seed}, {list(keywords)}: {result.error}")
    return result


def share_moved(before: cvrptui.Result, after: cvrptui.Result, unchanged: set[str]) -> float:
    """The routes are paired as well as can be, so a fresh plan is not blamed for its numbering."""
    numbers = {name: number for number, name in enumerate(unchanged)}

    def routes_of(result: cvrptui.Result) -> Solution:
        names = result.solution().stop_names or []
        return Solution([Route(0, [[numbers[name] for name in route if name in numbers]]) for route in names])

    return len(moved_stops(routes_of(before), routes_of(after))) / len(unchanged)


def measure(size: int, seed: int, seconds: float) -> dict[str, Outcome]:
    random = np.random.default_rng([size, seed])
    orders, vans = (
        [make_order(str(number), random) for number in range(size)],
        math.ceil(size / STOPS_PER_VAN) + 1,
    )
    first = solve(make_day(orders, vans), seconds, seed)
    next_orders, unchanged = change_orders(orders, random, seed)
    day = make_day(next_orders, vans)
    fresh = solve(day, seconds, seed)
    assert first.cost
    assert fresh.cost
    mean_leg = first.cost / (size + len(first.plan))
    plans = {"fresh plan": fresh} | {
        f"{legs:g}": solve(day, seconds, seed, start=first, change_cost=legs * mean_leg)
        for legs in CHANGE_COSTS
    }
    return {
        setting: Outcome(share_moved(first, plan, unchanged), (plan.cost or 0) / fresh.cost - 1)
        for setting, plan in plans.items()
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies the time of every search")
    parser.add_argument("--sizes", type=int, nargs="+", default=[50, 300, 1000])
    parser.add_argument("--seeds", type=int, default=3)
    arguments = parser.parse_args()
    warnings.filterwarnings("ignore", "the start solution was changed")
    table: defaultdict[str, list[Outcome]] = defaultdict(list)
    for size in arguments.sizes:
        seconds = arguments.scale * max(SECONDS_PER_STOP * size, LEAST_SECONDS)
        runs = [measure(size, seed, seconds) for seed in range(1, arguments.seeds + 1)]
        for setting in runs[0]:
            table[setting].append(Outcome(*map(fmean, zip(*(run[setting] for run in runs), strict=True))))
    print("| Change cost, in mean legs |", *(f"{size:,} stops: moved | cost |" for size in arguments.sizes))
    print("|---|" + "--:|--:|" * len(arguments.sizes))
    for setting, outcomes in table.items():
        print(f"| {setting} |", *(f"{moved:.1%} | {cost:+.2%} |" for moved, cost in outcomes))
    meeting = [
        setting
        for setting, outcomes in table.items()
        if all(moved <= MOST_MOVED and cost <= MOST_EXTRA_COST for moved, cost in outcomes)
    ]
    aim = f"At most {MOST_MOVED:.0%} moved and {MOST_EXTRA_COST:.0%} dearer at every size"
    print(f"\n{aim}: {', '.join(meeting) or 'no setting'}.")


if __name__ == "__main__":
    main()
