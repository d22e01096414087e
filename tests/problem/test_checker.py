"""The checker and the solvers' distances, against figures worked out by hand or published."""

import math
from typing import get_args

import numpy as np
import pytest

from cvrptui.formats.reading import read_instance
from cvrptui.formats.solution import read_solution
from cvrptui.library.reference import apply_conventions
from cvrptui.problem.checker import check
from cvrptui.problem.checker.legs import leg_measure
from cvrptui.problem.conventions import ROUNDINGS, Fleet
from cvrptui.problem.instance import Instance, Metric
from cvrptui.problem.problem import Problem

RECTANGLE = [[0, 0], [3, 0], [3, 4], [0, 4]]


def rectangle(fleet=None, **options):
    return Problem(Instance([0, 4, 5, 6], 10, RECTANGLE, **options), "exact", fleet or Fleet())


def both_lengths(instance, rounding):
    return [float(Problem(instance, rounding).distances(0, 1)), leg_measure(instance, rounding)(0, 1)]


def test_cost_loads_and_lengths():
    verdict = check(rectangle(), [[1, 2], [], [3]])
    assert (verdict.status, verdict.cost, verdict.vehicles) == ("ok", 20, 2)
    assert (verdict.loads, verdict.lengths) == ([9, 0, 6], [12, 0, 8])


def test_every_violation_is_listed():
    verdict = check(rectangle(Fleet(1)), [[2, 3], [2, 0, -1, 4]])
    assert verdict.status == "infeasible"
    assert verdict.messages == [
        "customer 2 is visited 2 times",
        *(f"there is no customer {stop}: they are numbered from 1 to 3" for stop in (0, -1, 4)),
        "customer 1 is missing",
        "route 1 carries 11 but a vehicle holds 10",
        "2 routes, but the fleet is at most 1",
    ]


@pytest.mark.parametrize(
    ("fleet", "status"),
    [(Fleet(3), "ok"), (Fleet(2, True), "ok"), (Fleet(1), "fleet_missed"), (Fleet(3, True), "fleet_missed")],
)
def test_fleet_rules(fleet, status):
    assert check(rectangle(fleet), [[1, 2], [3]]).status == status


@pytest.mark.parametrize(("limit", "status"), [(14, "ok"), (13.99, "infeasible")])
def test_service_time_counts_toward_the_limit_but_not_the_cost(limit, status):
    verdict = check(rectangle(max_distance=limit, service_time=1), [[1, 2], [3]])
    assert (verdict.status, verdict.cost) == (status, 20)


def test_direction_matters_in_a_matrix():
    problem = Problem(Instance([0, 1, 1], 2, matrix=[[9, 1, 20], [10, 9, 2], [3, 30, 9]]))
    assert [check(problem, [route]).cost for route in ([1, 2], [2, 1])] == [6, 60]
    assert not problem.symmetric


@pytest.mark.parametrize(("rounding", "length"), [("round", 3), ("exact", 2.5), ("ceil", 3), ("trunc", 2)])
def test_roundings(rounding, length):
    assert both_lengths(Instance([0, 1], 1, [[0, 0], [1.5, 2]]), rounding) == [length] * 2


@pytest.mark.parametrize(
    ("metric", "rounding", "points", "length"),
    [
        ("geo", "round", [[16.47, 96.10], [16.47, 94.44]], 153),  # TSPLIB's burma14, nodes 1 and 2
        ("att", "ceil", [[6734, 1453], [2233, 10]], 1495),  # TSPLIB's att48, nodes 1 and 2
        ("great-circle", "exact", [[0, 20], [90, 0]], 6371.0088 * math.pi / 2),
        ("great-circle", "exact", [[0, 179.5], [0, -179.5]], 6371.0088 * math.pi / 180),
        ("great-circle", "exact", [[30, 0], [-30, 180]], 6371.0088 * math.pi),
    ],
)
def test_known_distances(metric, rounding, points, length):
    assert both_lengths(Instance([0, 1], 1, points, metric=metric), rounding) == pytest.approx([length] * 2)


@pytest.mark.parametrize("metric", get_args(Metric))
def test_the_checker_and_the_solvers_measure_alike(metric):
    points = np.random.default_rng(1).uniform(-80, 80, (15, 2)).round(1)
    instance = Instance([0] * 15, 1, points, metric=metric)
    for rounding in ROUNDINGS:
        leg = leg_measure(instance, rounding)
        legs = [[leg(a, b) for b in range(15)] for a in range(15)]
        np.testing.assert_allclose(Problem(instance, rounding).matrix(), legs, rtol=1e-12)


def test_the_published_solutions(cvrplib):
    wrong, paths = {}, sorted(cvrplib.glob("*/*.sol"))
    for path in paths:
        problem, reference = apply_conventions(read_instance(path.with_suffix(".vrp")))
        solution = read_solution(path)
        verdict = check(problem, solution.routes)
        assert reference.name == path.stem
        assert not reference.is_record(verdict.cost), path.stem
        if verdict.violations or not solution.agrees_with(verdict.cost):
            wrong[path.stem] = verdict.messages or (solution.stated_cost, verdict.cost)
        elif reference.set not in ("X", "AGS"):  # whose costs still improve
            assert reference.is_hit(verdict.cost), path.stem
    assert wrong == {
        "B-n50-k8": ["customer 2 is visited 2 times", "customer 3 is missing"],
        "B-n57-k7": (1153, 1155),
        "E-n30-k3": (534, 537),
    }
