"""A cost for each change, locked routes and balance, against an exhaustive search of small plain problems."""

from itertools import pairwise, permutations, product

import numpy as np
import pytest
from fleet_days import busy_day, solve

from cvrptui import Instance
from cvrptui.problem.changes import moved_stops
from cvrptui.problem.checker import check
from cvrptui.problem.conventions import Fleet
from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Route, Solution

START = Solution([Route(0, [[1, 2]]), Route(0, [[3, 4]]), Route(0, [[5, 6]])])


def six_customers(seed, **rules):
    rng = np.random.default_rng(seed)
    instance = Instance([0, *rng.integers(1, 6, 6)], 14, rng.uniform(0, 100, (7, 2)), **rules)
    return Problem(instance, fleet=Fleet(3))


def every_solution(problem):
    """Each way to share the customers among three vans, with each route in its shortest order."""
    legs = problem.matrix()
    for vans in product(range(3), repeat=5):
        groups = [[stop for stop, own in enumerate((0, *vans), 1) if own == van] for van in range(3)]
        orders = [
            min(permutations(each), key=lambda r: sum(legs[leg] for leg in pairwise((0, *r, 0))))
            for each in groups
        ]
        solution = Solution.of(problem.instance, orders).without_empty_routes()
        if (verdict := check(problem, solution)).status == "ok":
            yield solution, verdict


@pytest.mark.parametrize("seed", range(6))
def test_a_change_is_made_only_where_it_saves_more_than_it_costs(seed):
    problem = six_customers(seed)
    best = min(verdict.cost + 25 * len(moved_stops(START, each)) for each, verdict in every_solution(problem))
    found = solve(problem, 10_000, start_solution=START, change_cost=25.0)
    assert found.best.cost + 25 * len(moved_stops(START, found.solution)) == pytest.approx(best)


@pytest.mark.parametrize("seed", range(10))
def test_balance_makes_the_longest_route_as_short_as_possible_and_then_the_cost(seed):
    problem = six_customers(seed, **({"speed": 30, "service_time": 40} if seed % 2 else {}))
    best = min((round(verdict.longest_route, 6), verdict.cost) for _, verdict in every_solution(problem))
    found = check(problem, solve(problem, 20_000, balance=True).solution)
    assert (found.longest_route, found.cost) == pytest.approx(best)


@pytest.mark.parametrize("locked", [(1,), (0, 1, 2)])
def test_a_locked_route_stays_and_keeps_its_vehicle(locked):
    found = solve(six_customers(0), 5000, start_solution=START, locked_routes=locked)
    assert found.status == "ok"
    assert all(START.routes[place] in found.solution.routes for place in locked)


def test_the_preferences_hold_together_on_a_real_fleet():
    problem = busy_day(100, vans=12)
    start = solve(problem, 1).solution
    free, held = (
        solve(problem, 20_000, start_solution=start, locked_routes=(0,), change_cost=cost)
        for cost in (0.0, 15.0)
    )
    assert (free.status, held.status) == ("ok", "ok")
    assert free.best.cost < held.best.cost < check(problem, start).cost
    assert len(moved_stops(start, held.solution)) < len(moved_stops(start, free.solution)) / 2
    balanced = solve(problem, 20_000, start_solution=start, locked_routes=(), balance=True)
    assert check(problem, balanced.solution).longest_route < 0.8 * check(problem, free.solution).longest_route
