"""The route rules in the checker, on a 3 × 4 rectangle whose answers can be worked out by hand."""

import math

import numpy as np
import pytest

from cvrptui.problem.checker import check
from cvrptui.problem.conventions import Fleet
from cvrptui.problem.errors import InputError
from cvrptui.problem.feasibility import refuse_impossible
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem

CORNERS = [[0, 0], [3, 0], [3, 4], [0, 4]]
ROUTES = [[1, 2], [3]]
NONE = math.inf


def rectangle(fleet=None, **rules):
    return Problem(Instance([0, 1, 1, 1], 10, CORNERS, **rules), fleet=fleet or Fleet())


def roads(matrix, **rules):
    return Problem(Instance([0, 1, 1], 10, matrix=matrix, labels=["Depot", "Mill", "Pool"], **rules))


def test_open_routes_end_at_their_last_customer():
    problem = rectangle(open_routes=True)
    assert check(problem, ROUTES).lengths == [7, 4]
    assert (problem.matrix()[:, 0].tolist(), problem.matrix()[0].tolist()) == ([0, 0, 0, 0], [0, 3, 5, 4])


def test_each_route_that_serves_a_customer_costs_a_vehicle():
    verdict = check(rectangle(vehicle_cost=100, max_distance=12), [*ROUTES, []])
    assert (verdict.status, verdict.distance, verdict.cost) == ("ok", 20, 220)


def test_a_limit_on_stops():
    assert check(rectangle(max_stops=2), ROUTES).messages == []
    assert check(rectangle(max_stops=1), ROUTES).messages == ["route 1 has 2 stops but the limit is 1"]


@pytest.mark.parametrize(("limit", "status"), [(19, "ok"), (18.99, "infeasible")])
def test_each_stop_has_its_own_service_time_and_the_depot_has_none(limit, status):
    assert check(rectangle(max_distance=limit, service_times=[50, 2, 5, 1]), ROUTES).status == status


def test_fewer_routes_rank_first_only_where_that_is_asked():
    assert Fleet(fewest=True).rank(1, 99) < Fleet(fewest=True).rank(2, 5)
    assert Fleet().rank(1, 99) > Fleet().rank(2, 5)


@pytest.mark.parametrize(
    "fleet", [Fleet(), Fleet(3), Fleet(3, True), Fleet(fewest=True), Fleet(3, fewest=True)]
)
def test_a_fleet_reads_back_from_its_text(fleet):
    assert Fleet.parse(str(fleet)) == fleet


def test_a_leg_without_a_road_is_a_fault_and_costs_a_solver_more_than_any_solution():
    problem = roads([[0, 1, 2], [1, 0, NONE], [2, 3, 0]])
    assert check(problem, [[2, 1]]).status == "ok"
    assert check(problem, [[1, 2]]).messages == [
        "route 1 drives from 'Mill' to 'Pool', where there is no road"
    ]
    assert check(problem, [[1], [2]]).cost < problem.distances(1, 2) < math.inf


def test_other_rules_make_another_fingerprint():
    rules = [
        {},
        {"open_routes": True},
        {"vehicle_cost": 1},
        {"max_stops": 1},
        {"max_distance": 50},
        {"max_distance": 50, "service_times": [0, 1, 2, 3]},
    ]
    assert len({rectangle(**rule).instance.fingerprint for rule in rules}) == len(rules)


@pytest.mark.parametrize(
    ("problem", "reason"),
    [
        (rectangle(Fleet(4, exact=True)), "3 customers cannot fill exactly 4 routes"),
        (rectangle(Fleet(1), max_stops=2), "need at least 2 vehicles"),
        (rectangle(max_distance=12, service_times=[0, 0, 0, 5]), "node 4: a trip there and back takes 13"),
        (roads([[0, 1, NONE], [1, 0, NONE], [2, 3, 0]]), "'Pool': no road leads there"),
        (roads([[0, 1, 2], [1, 0, 3], [NONE, NONE, 0]]), "'Pool': no road leads back"),
        (
            roads([[0, 1, 50], [1, 0, 1], [1, 1, 0]], max_distance=6, service_time=2),
            "'Pool': a trip there and back takes 7",
        ),
    ],
)
def test_an_impossible_problem_is_refused_with_its_reason(problem, reason):
    with pytest.raises(InputError, match=reason):
        refuse_impossible(problem)


@pytest.mark.parametrize(
    ("problem", "routes"),
    [
        (roads([[0, 0, NONE], [NONE, 0, 0], [1, NONE, 0]]), [[1, 2]]),
        (roads([[0, 1, 2], [1, 0, 3], [NONE, NONE, 0]], open_routes=True), [[1, 2]]),
        (roads([[0, 1, 50], [1, 0, 1], [1, 1, 0]], max_distance=7, service_time=2), [[1, 2]]),
    ],
)
def test_a_stop_that_can_be_reached_only_by_way_of_another_is_not_refused(problem, routes):
    refuse_impossible(problem)
    assert check(problem, routes).status == "ok"


def fit_one_vehicle(demands, capacity):
    instance = Instance([0, *demands], capacity, np.zeros((len(demands) + 1, 2)))
    return check(Problem(instance), [range(1, len(demands) + 1)]).status == "ok"


@pytest.mark.parametrize(
    "stored_as", [float, np.float32, lambda share: str(np.float32(share)), "{:.9f}".format, "{:.12f}".format]
)
def test_shares_that_fill_a_truck_fit_whatever_precision_they_were_stored_in(stored_as):
    rng = np.random.default_rng(1)
    for _ in range(200):
        orders = rng.integers(1, 50, rng.integers(2, 12))
        shares = [float(stored_as(order / orders.sum())) for order in orders]
        assert fit_one_vehicle(shares, 1), shares
        assert not fit_one_vehicle([*shares, 1e-6], 1), shares


@pytest.mark.parametrize(
    ("demands", "capacity"),
    [
        ([0.5000001, 0.5], 1),
        ([0.5000000001, 0.5], 1),
        ([0.3334] * 3, 1),
        ([99_999.99, 0.02], 100_000),
        ([10**12, 1], 10**12),
    ],
)
def test_a_real_overload_does_not_fit_however_small(demands, capacity):
    assert not fit_one_vehicle(demands, capacity)
