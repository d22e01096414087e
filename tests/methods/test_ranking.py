"""The searches rank solutions as `Fleet.rank` does."""

from concurrent.futures import Executor
from itertools import permutations

import pytest
from rule_problems import four_customers

from cvrptui.methods.base import Task
from cvrptui.methods.common.problem_data import fleet_miss, problem_data
from cvrptui.methods.ruin_recreate.search.context import SearchContext
from cvrptui.methods.ruin_recreate.settings import Settings
from cvrptui.problem.conventions import Fleet
from cvrptui.problem.problem import Problem


def problem_with(fleet):
    return Problem(four_customers().instance, "round", fleet)


@pytest.mark.parametrize(("conventional", "routes_kept"), [(False, 3), (True, 4)])
def test_the_default_solver_keeps_the_nearer_miss_unless_the_fleet_is_a_convention(conventional, routes_kept):
    for offers in permutations([(100.0, 3), (90.0, 4)]):
        task = Task(problem_with(Fleet(2, conventional=conventional)))
        context = SearchContext(task, Settings(), Executor())
        for length, routes in offers:
            context.offer(length, routes, list)
        assert context.best.routes == routes_kept


@pytest.mark.parametrize(
    "fleet", [Fleet(), Fleet(2), Fleet(3, exact=True), Fleet(3, exact=True, conventional=True)], ids=repr
)
def test_the_papers_kernels_measure_a_miss_as_the_fleet_does(fleet):
    limits, counts = problem_data(problem_with(fleet)).limits, range(1, 5)
    assert [fleet_miss.py_func(limits, routes) for routes in counts] == [
        fleet.rank(routes, 0.0)[0] for routes in counts
    ]
