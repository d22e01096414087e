"""The bound against an exhaustive search. `benchmarks/bounds.py tiny` tries thousands of problems."""

import math

import pytest
from tiny_problems import best_solutions, optimum, random_problem

from cvrptui.bounds import column_generation
from cvrptui.bounds.branch_and_cut import BranchAndCut
from cvrptui.bounds.listing import Lister
from cvrptui.bounds.model import network
from cvrptui.bounds.pricing import far_legs
from cvrptui.bounds.rings import Rings
from cvrptui.bounds.search import compute_bound

AMPLE_SECONDS = 100  # every search below ends by itself
EXACTLY = {"rel": 1e-9, "abs": 1e-12}


def assert_finds_the_optimum(problem, start=None):
    report, best = compute_bound(problem, AMPLE_SECONDS, start=start), optimum(problem)
    assert report.infeasible == (best is None)
    if best is not None:
        assert report.certificate.optimal
        assert report.cost == pytest.approx(best[0], **EXACTLY)
        assert report.bound.cost <= best[0] * (1 + 1e-12)
        assert len(best[1]) == len(report.routes) or not problem.fleet.fewest


@pytest.mark.parametrize("seed", range(15))
def test_a_tiny_problem_is_solved_and_proven(seed):
    assert_finds_the_optimum(random_problem(seed))


@pytest.mark.parametrize("first_seed", range(0, 150, 30))
def test_the_proof_finds_the_optimum_without_help(without_solver, first_seed):
    for seed in range(first_seed, first_seed + 30):
        assert_finds_the_optimum(random_problem(seed, most_customers=8))


def test_a_solution_that_is_only_nearly_best_is_improved_and_not_called_optimal(without_solver):
    tried = 0
    for problem in map(random_problem, range(200, 260)):
        solutions = sorted(best_solutions(problem).values())
        if len(solutions) > 1 and solutions[0][0] < solutions[1][0]:
            assert_finds_the_optimum(problem, start=solutions[1][1])
            tried += 1
    assert tried > 20


def test_column_generation_alone_stays_below_the_optimum_and_comes_near_it(without_solver, monkeypatch):
    monkeypatch.setattr(Lister, "try_listing", lambda *arguments: None)
    shares = []
    for problem in map(random_problem, range(300, 330)):
        if (best := optimum(problem)) and best[0] and not problem.fleet.fewest:
            shares.append(compute_bound(problem, 0.5).bound.cost / best[0])
    assert 0.99 < max(shares) <= 1 + 1e-12


def test_relaxing_the_limit_on_route_length_leaves_the_bound_true(without_solver, monkeypatch):
    monkeypatch.setattr(column_generation, "_LONGEST_TIMED_ROUND", 0)
    limited = [problem for problem in map(random_problem, range(40)) if problem.instance.max_distance]
    shares = [
        compute_bound(problem, 0.5).bound.cost / best[0]
        for problem in limited
        if (best := optimum(problem)) and best[0] and not problem.fleet.fewest
    ]
    assert 0.99 < max(shares) <= 1 + 1e-12


def test_the_rings_stay_below_the_optimum():
    shares = []
    for problem in map(random_problem, range(400, 700)):
        if best := optimum(problem):
            rings = Rings(problem, lambda: None)
            bound = max(rings.radial_bound(), *rings.bounds())
            assert bound <= best[0]
            shares.append(bound / (best[0] or 1))
    assert sum(shares) / len(shares) > 0.5  # a bound of 0 would be true too


def test_the_way_of_large_instances_leaves_the_bound_true(without_solver, monkeypatch):
    monkeypatch.setattr(network, "_LARGE", 0)
    monkeypatch.setattr(network, "_NEIGHBOURS", 1)
    monkeypatch.setattr(far_legs, "_LARGEST_BLOCK", 2)
    shares = [
        compute_bound(problem, 0.3).bound.cost / best[0]
        for problem in map(random_problem, range(700, 730))
        if (best := optimum(problem)) and best[0] and not problem.fleet.fewest
    ]
    assert 0.99 < max(shares) <= 1 + 1e-12


def test_closing_the_gap_part_by_part_leaves_the_bound_true(without_solver, monkeypatch):
    for name in ("_ALWAYS_LISTED", "_WIDEST_GAP_TO_LIST"):
        monkeypatch.setattr(column_generation, name, -1)
    monkeypatch.setattr(column_generation.ColumnGeneration, "_has_stalled", lambda self: True)
    monkeypatch.setattr(column_generation.ColumnGeneration, "_cuts_are_due", lambda self: False)
    aims, run = [], BranchAndCut.run
    monkeypatch.setattr(BranchAndCut, "run", lambda self: aims.append(self._aim) or run(self))
    for problem in map(random_problem, range(800, 880)):
        solutions = sorted(best_solutions(problem).values())
        if len(solutions) > 1 and not problem.fleet.fewest:
            assert_finds_the_optimum(problem, start=solutions[-1][1])
    assert sum(aim < math.inf for aim in aims) > 20
