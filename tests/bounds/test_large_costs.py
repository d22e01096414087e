"""A large constant in the cost must not hide a difference in the rest."""

from dataclasses import replace

import numpy as np
import pytest
from tiny_problems import optimum, random_problem

import cvrptui
from cvrptui.bounds.certificate import FalseBoundError, LowerBound, format_certified_gap, format_lower_bound
from cvrptui.bounds.search import compute_bound
from cvrptui.problem.checker import check
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem

# Around a rectangle of 3 by 4 is 14 long, and across it 16.
CORNERS = np.array([[0, 0], [3, 0], [3, 4], [0, 4]])
AROUND, ACROSS = [[1, 2, 3]], [[1, 3, 2]]


def test_the_savings_solution_is_not_certified_under_a_large_vehicle_cost():
    result = cvrptui.solve("E-n22-k4", "cws", vehicle_cost=1e10, bound=100)
    assert (result.distance, result.lower_bound, result.optimal) == (388, 4e10 + 375, False)


@pytest.mark.parametrize(("scale", "vehicle_cost"), [(1, 1e10), (1, 1e15), (0.1, 1e10), (1e-4, 1e6)])
def test_only_the_shortest_route_of_a_dear_vehicle_is_optimal(scale, vehicle_cost):
    instance = Instance([0, 1, 1, 1], 3, CORNERS * scale, vehicle_cost=vehicle_cost)
    problem = Problem(instance, "round" if scale == 1 else "exact")
    bound = compute_bound(problem, 100, start=ACROSS).bound
    proven = [bound.certify(check(problem, routes).cost, 1).optimal for routes in (AROUND, ACROSS)]
    assert proven == [True, False]


def test_nothing_is_optimal_where_the_cost_has_no_digits_left_for_the_distance():
    problem = Problem(Instance([0, 1, 1, 1], 3, CORNERS / 100, vehicle_cost=2**53))
    assert check(problem, AROUND).cost == check(problem, ACROSS).cost
    assert not compute_bound(problem, 100).certificate.optimal


def test_a_large_constant_in_every_leg_hides_nothing():
    legs = Problem(Instance([0, 1, 1, 1], 3, CORNERS)).matrix() + 1e9 * (1 - np.eye(4))
    report = compute_bound(Problem(Instance([0, 1, 1, 1], 3, matrix=legs)), 1, start=ACROSS)
    assert report.cost == 4e9 + 14
    assert not report.bound.certify(4e9 + 16, 1).optimal


def test_dear_vehicles_against_an_exhaustive_search():
    for problem in map(random_problem, range(700, 725)):
        dear = 1e6 * round(problem.most_cost_per_customer)
        if dear > 1e10:
            continue
        problem = replace(problem, instance=replace(problem.instance, vehicle_cost=dear))
        report, best = compute_bound(problem, 100), optimum(problem)
        assert report.infeasible == (best is None)
        if best:
            assert report.certificate.optimal
            assert report.cost == check(problem, report.routes).cost == pytest.approx(best[0], rel=1e-14)


def test_whole_costs_get_no_tolerance():
    assert not LowerBound(4e10).certify(4e10 + 1, 4).optimal
    with pytest.raises(FalseBoundError):
        LowerBound(4e10).certify(4e10 - 1, 4)


def test_printed_figures_of_large_costs_promise_no_more_than_the_numbers():
    assert format_lower_bound(4e10 + 375) == "40000000375"
    assert format_lower_bound(4e10 + 375.279) == "40000000375.27"
    assert format_certified_gap(1e-12) == "0.01%"
