"""The checker and the proofs of infeasibility, against an exhaustive search that shares no code with them."""

from collections import Counter
from random import Random
from typing import get_args

import pytest
from tiny_fleets import best_rank, random_fleet_problem, random_solution, rank_of, seeds

from cvrptui.problem.checker import check
from cvrptui.problem.checker.violations import ViolationKind
from cvrptui.problem.feasibility import fewest_routes_bound, refuse_impossible
from cvrptui.problem.reach import obstacles

SOLUTIONS_FOR_EACH_PROBLEM = 10


@pytest.fixture(scope="module")
def searched():
    """Each problem, with its optimum or None."""
    return [(problem, best_rank(problem)) for problem in map(random_fleet_problem, seeds(250))]


@pytest.fixture(scope="module")
def solvable(searched):
    found = [(problem, optimum) for problem, optimum in searched if optimum]
    assert len(searched) / 2 < len(found) < len(searched)
    return found


def checked_rank(problem, verdict):
    if verdict.violations:
        return None
    return pytest.approx(problem.fleet.rank(verdict.vehicles, verdict.cost, verdict.left_out)[1:], abs=1e-9)


def test_each_optimum_is_accepted_at_its_cost(solvable):
    for problem, (rank, solution) in solvable:
        verdict = check(problem, solution)
        assert tuple(rank) == checked_rank(problem, verdict), (problem, solution, verdict.messages)
        as_in_a_file = solution.by_vehicle(problem.instance)
        assert tuple(rank) == checked_rank(problem, check(problem, as_in_a_file)), (problem, as_in_a_file)


def test_random_solutions_are_judged_alike(searched):
    random, sole_faults = Random(0), Counter()
    for problem, optimum in searched:
        for attempt in range(SOLUTIONS_FOR_EACH_PROBLEM):
            solution = random_solution(
                problem, random, near=optimum.solution if optimum and attempt else None
            )
            rank, verdict = rank_of(problem, solution), check(problem, solution)
            assert (rank and tuple(rank)) == checked_rank(problem, verdict), (
                problem,
                solution,
                verdict.messages,
            )
            kinds = {violation.kind for violation in verdict.violations}
            sole_faults.update(kinds if len(kinds) == 1 else [])
    # Each rule has decided some verdict on its own, so none of them went untested.
    assert set(sole_faults) == set(get_args(ViolationKind)) - {"unknown_stop"}


def test_no_solvable_problem_is_refused(solvable):
    for problem, (_, solution) in solvable:
        refuse_impossible(problem)
        served = {stop for stops in solution.customer_lists for stop in stops}
        assert not served & obstacles(problem).keys(), problem


def test_no_solution_has_fewer_routes_than_the_bound(solvable):
    for problem, (_, solution) in solvable:
        assert fewest_routes_bound(problem.instance) <= len(solution.routes), problem
