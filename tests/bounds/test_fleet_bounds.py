"""The bound under any mix of the rules of real fleets, against an exhaustive search."""

from itertools import count
from random import Random

import numpy as np
import pytest
from tiny_fleets import best_rank, random_fleet_problem, random_solution, rank_of, seeds

import cvrptui
from cvrptui.bounds.extremes import cheapest_leg_bounds, most_cost
from cvrptui.bounds.listing import Lister
from cvrptui.bounds.model import relaxation
from cvrptui.bounds.pricing.fleet_pricer import FleetPricer
from cvrptui.bounds.rules import describe_unbounded
from cvrptui.bounds.search import compute_bound
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem
from cvrptui.problem.vehicles import VehicleType

AMPLE_SECONDS = 100


def problems(usual_number, first_seed=0):
    for seed in seeds(usual_number):
        problem = random_fleet_problem(first_seed + seed)
        if not describe_unbounded(problem):
            yield problem, best_rank(problem)


def checked_report(problem, best, start=None, looks=1500):
    """The search ends after so many looks at the clock, so that a slow machine gets as far."""
    counter = count()
    report = compute_bound(problem, AMPLE_SECONDS, start=start, cancelled=lambda: next(counter) > looks)
    if best:
        name = problem.instance.name
        assert not report.infeasible, name
        assert report.bound.cost <= best.rank.cost * (1 + 1e-12), name
        assert report.bound.min_routes <= len(best.solution.routes), name
        assert report.bound.min_left_out <= best.rank.left_out, name
        if report.certificate.optimal:
            assert rank_of(problem, report.solution) == pytest.approx(best.rank), name
    return report


def test_without_help_the_bound_is_true_and_mostly_proves_the_optimum(without_solver):
    reports = [checked_report(problem, best) for problem, best in problems(200)]
    assert np.mean([report.certificate.optimal or report.infeasible for report in reports]) > 0.6


def test_a_solution_that_is_only_nearly_best_is_never_called_optimal(without_solver):
    random, tried = Random(1), 0
    for problem, best in problems(100, first_seed=10_000):
        near = [random_solution(problem, random, best.solution) for _ in range(20 if best else 0)]
        worse = [each for each in near if (rank := rank_of(problem, each)) and rank > best.rank]
        if worse:
            checked_report(problem, best, min(worse, key=lambda each: rank_of(problem, each)))
            tried += 1
    assert tried > 30


@pytest.mark.parametrize("load_matters", [False, True])
def test_column_generation_alone_stays_below_the_optimum(without_solver, monkeypatch, load_matters):
    monkeypatch.setattr(Lister, "try_listing", lambda *arguments: None)
    monkeypatch.setattr(relaxation, "_load_matters", lambda *arguments: load_matters)
    shares = [
        checked_report(problem, best, random_solution(problem, Random(1), best.solution)).bound.cost
        / best.rank.cost
        for problem, best in problems(15, first_seed=20_000)
        if best and best.rank.cost
    ]
    assert np.median(shares) > 0.8  # a bound of 0 would be true too


def test_coarse_weights_leave_the_bound_true(without_solver, monkeypatch):
    start = FleetPricer.__init__

    def start_coarsely(self, relaxed, networks, check_time):
        start(self, relaxed, [each.with_coarse_weights() for each in networks], check_time)

    monkeypatch.setattr(FleetPricer, "__init__", start_coarsely)
    monkeypatch.setattr("cvrptui.bounds.model.network._COARSE_LEVELS_FOR_EACH_STOP", 1)
    reports = [checked_report(problem, best) for problem, best in problems(30, first_seed=40_000)]
    assert any(report.certificate.optimal for report in reports)


def deliveries_then_pickups(seed):
    """Vehicles are full both ways. Some stops have both kinds of load, some neither, and some fine ones."""
    random, scale = Random(seed), 1000 if seed % 3 == 0 else 1
    kinds = [(1, 0)] * 3 + [(0, 1)] * 3 + [random.choice([(0, 0), (1, 1), (0, 1), (1, 0)])]
    loads = [[0, 0]] + [[has * random.randint(scale, 4 * scale) for has in kind] for kind in kinds]
    demands, pickups = zip(*loads, strict=True)
    places = [[random.randint(0, 50), random.randint(0, 50)] for _ in loads]
    capacity = random.randint(4, 7) * scale
    return Problem(Instance(demands, capacity, places, pickups=pickups, pickups_last=True), "round")


@pytest.mark.parametrize("lists_routes", [False, True])
def test_pickups_that_come_last_count_against_the_capacity(without_solver, monkeypatch, lists_routes):
    if not lists_routes:
        monkeypatch.setattr(Lister, "try_listing", lambda *arguments: None)
    shares = []
    for problem in map(deliveries_then_pickups, seeds(12)):
        if best := best_rank(problem):
            shares.append(checked_report(problem, best).bound.cost / best.rank.cost)
    assert np.mean(shares) > 0.98


def test_the_optimum_lies_between_the_extremes():
    shares = []
    for problem, best in problems(80, first_seed=30_000):
        if best:
            least = max(cheapest_leg_bounds(problem, best.rank.left_out, lambda: None))
            assert least <= best.rank.cost <= most_cost(problem)
            shares.append(least / (best.rank.cost or 1))
    assert np.mean(shares) > 0.3


def two_depots():
    """Each depot has a customer 5 away. The lorry is listed first, but only the van has a fridge."""
    lorry = VehicleType(name="lorry", count=2, fixed_cost=7)
    van = VehicleType(name="van", depot=1, skills=["fridge"])
    return Instance(
        [0, 0, 1, 1],
        5,
        [[0, 0], [100, 0], [3, 4], [103, 4]],
        depot_count=2,
        vehicle_types=[lorry, van],
        needs=[[], [], [], ["fridge"]],
    )


def test_the_result_of_a_bound_keeps_its_vehicles():
    result = cvrptui.bound(two_depots(), AMPLE_SECONDS)
    assert (result.cost, result.optimal) == (27, True)
    assert sorted(route["vehicle"] for route in result.plan) == ["lorry", "van"]
    assert cvrptui.bound(two_depots(), AMPLE_SECONDS, start=result).cost == 27


def test_a_solver_s_result_keeps_its_vehicles_when_it_is_certified():
    result = cvrptui.solve(two_depots(), iterations=200, bound=AMPLE_SECONDS)
    assert (result.cost, result.certified_gap, result.optimal) == (27, 0, True)
    assert sorted(route["vehicle"] for route in result.plan) == ["lorry", "van"]
