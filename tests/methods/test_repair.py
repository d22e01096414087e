"""Completing and repairing a start solution."""

from dataclasses import replace

import numpy as np
import pytest
from methods.ruin_recreate.tiny_problems import random_tiny_problem

from cvrptui.methods import repair
from cvrptui.methods.repair import repair_start
from cvrptui.problem.checker import check
from cvrptui.problem.conventions import Fleet
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem

NO_ROAD = np.inf


def street(demands=(1, 1, 1, 1), capacity=10, **rules):
    """Customer i is i units along a street from the depot."""
    points = [(position, 0) for position in range(len(demands) + 1)]
    return Problem(Instance([0, *demands], capacity, points, **rules))


def test_a_valid_start_is_returned_as_it_is_whatever_its_number_of_routes():
    routes = [[4, 1], [], [2, 3]]
    assert repair_start(replace(street(), fleet=Fleet(1)), routes) == (routes, [])


def test_unknown_and_repeated_customers_are_dropped():
    assert repair_start(street(), [[1, 9, 2], [3, 2, 4, -1], [1]]) == (
        [[1, 2], [3, 4]],
        [
            "Dropped 2 stops that the instance does not have: -1 and 9.",
            "Kept only the first visit to 2 customers: 1 and 2.",
        ],
    )


def test_a_missing_customer_is_inserted_at_its_cheapest_place_and_named():
    problem = street(open_routes=True, labels=["Depot", "Ash", "Birch", "Cedar", "Elm"])
    assert repair_start(problem, [[1, 2, 4]]) == ([[1, 2, 3, 4]], ["Inserted 1 missing customer: 'Cedar'."])


def test_one_large_order_is_moved_rather_than_several_small_ones():
    assert repair_start(street([2, 6, 2, 2], capacity=7), [[1, 2, 3, 4]]) == (
        [[1, 3, 4], [2]],
        ["Moved 1 customer whose route broke a rule: 2.", "Opened 1 new route."],
    )


@pytest.mark.parametrize("rule", [{"max_stops": 3}, {"max_distance": 11, "service_time": 1}])
def test_a_route_over_a_limit_loses_the_customer_with_the_longest_detour(rule):
    assert repair_start(street(**rule), [[1, 2, 3, 4]]).routes == [[1, 2, 3], [4]]


def test_a_missing_road_is_avoided():
    matrix = [[0, 1, 1], [1, 0, NO_ROAD], [1, 1, 0]]
    assert repair_start(Problem(Instance([0, 1, 1], 2, matrix=matrix)), [[1, 2]]).routes == [[2, 1]]


@pytest.mark.parametrize(
    ("fleet", "vehicle_cost", "routes"),
    [(Fleet(), 0, 2), (Fleet(), 9, 1), (Fleet(1), 0, 1), (Fleet(fewest=True), 0, 1)],
)
def test_a_route_is_opened_only_where_the_fleet_makes_that_cheapest(fleet, vehicle_cost, routes):
    instance = Instance([0, 1, 1], 2, matrix=[[0, 1, 1], [1, 0, 9], [1, 9, 0]], vehicle_cost=vehicle_cost)
    assert len(repair_start(Problem(instance, fleet=fleet), [[1]]).routes) == routes


def test_a_customer_without_a_road_to_the_depot_waits_for_the_others():
    matrix = [[0, 1, NO_ROAD, 1], [1, 0, 1, 1], [NO_ROAD, 1, 0, 1], [1, 1, 1, 0]]
    problem = Problem(Instance([0, 1, 1, 1], 3, matrix=matrix))
    assert check(problem, repair_start(problem, []).routes).status == "ok"


def test_any_start_becomes_feasible_unless_the_changes_say_otherwise():
    outcomes = set()
    for seed in range(150):
        problem, rng = random_tiny_problem(seed).as_problem(), np.random.default_rng(seed)
        routes, changes = repair_start(problem, rng.integers(0, 10, (2, 4)).tolist())
        served = sorted(customer for route in routes for customer in route)
        assert served == list(range(1, problem.instance.customers + 1))
        gave_up = any(change.startswith("Found no place") for change in changes)
        assert bool(check(problem, routes).faults) == gave_up
        outcomes.add(gave_up)
    assert outcomes == {False, True}


@pytest.mark.parametrize("start", [[], [list(range(1, 2001))]], ids=["empty", "one route"])
def test_a_large_start_is_repaired_by_way_of_near_neighbours(start, monkeypatch):
    monkeypatch.setattr(repair, "_MOST_PAIRS", 0)
    points = np.random.default_rng(1).uniform(0, 100, (2001, 2))
    problem = Problem(Instance([0] + [1] * 2000, 20, points, max_distance=400))
    routes, changes = repair_start(problem, start)
    assert check(problem, routes).status == "ok"
    assert len(routes) < 130
    assert changes[0].endswith(" more.")
