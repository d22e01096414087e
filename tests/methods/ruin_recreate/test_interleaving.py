"""How the default solver keeps several threads busy with regions."""

from concurrent.futures import ThreadPoolExecutor
from itertools import count
from threading import Barrier

import numpy as np
import pytest

from cvrptui.methods.base import Budget, Task
from cvrptui.methods.ruin_recreate.interleaving import repeat
from cvrptui.methods.ruin_recreate.modelling.scale import measure_leg_scale
from cvrptui.methods.ruin_recreate.search.annealer import Stage
from cvrptui.methods.ruin_recreate.search.context import SearchContext
from cvrptui.methods.ruin_recreate.search.regions import Regions
from cvrptui.methods.ruin_recreate.search.route_set import RouteSet
from cvrptui.methods.ruin_recreate.settings import Settings
from cvrptui.problem.conventions import Fleet
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem

CUSTOMERS = 60
POINTS = np.random.default_rng(1).uniform(0, 1000, (CUSTOMERS + 1, 2))
PROBLEM = Problem(Instance(np.append(0, np.ones(CUSTOMERS, int)), 12, POINTS), "round", Fleet())
EVERYONE = np.arange(1, CUSTOMERS + 1, dtype=np.uint32)


@pytest.fixture
def context_for():
    with ThreadPoolExecutor(2) as pool:
        yield lambda threads, iterations: SearchContext(
            Task(PROBLEM, 1, Budget(None, iterations), threads=threads), Settings(), pool
        )


def tangled_routes(context):
    solution = RouteSet(context.costs, np.split(EVERYONE, 6))
    return solution, Regions(context, solution, measure_leg_scale(PROBLEM, solution.snapshot()))


@pytest.mark.parametrize(("threads", "order"), [(1, "001122334455"), (2, "012012345345")])
def test_searches_take_turns_and_all_end_before_the_run_is_dropped(threads, order, context_for):
    context, numbers, turns, ended = context_for(threads, 12), count(), [], []

    def search():
        number = next(numbers)
        for _ in range(2):
            context.take_iterations(1)
            yield lambda: None
            turns.append(str(number))
        ended.append(number)

    for _ in repeat(context, search):
        if context.finished:
            break
    assert "".join(turns) == order
    assert ended == list(range(6))


def test_jobs_run_at_the_same_time(context_for):
    context, meeting, met = context_for(2, 4), Barrier(2, timeout=60), []

    def search():
        context.take_iterations(1)
        yield lambda: met.append(meeting.wait())

    list(repeat(context, search))
    assert sorted(met) == [0, 0, 1, 1]


def test_regions_under_way_share_the_routes_that_a_limit_leaves(context_for):
    solution, regions = tangled_routes(context_for(2, 1000))
    limit = len(solution) + 3
    with (
        regions.searching(EVERYONE[:10], limit, strict=True) as first,
        regions.searching(EVERYONE[10:20], limit, strict=True) as second,
        regions.searching(EVERYONE[20:30], limit, strict=True) as third,
    ):
        assert [search.spare_routes for search in (first, second, third)] == [2, 1, 0]
        assert sorted(regions.next_region(CUSTOMERS, regions.keys_in_use)) == EVERYONE[30:].tolist()
    assert regions.keys_in_use == []


def test_of_two_gains_on_the_same_routes_only_the_first_is_kept(context_for):
    solution, regions = tangled_routes(context_for(2, 1000))
    lengths = [solution.length]
    for search in [regions.open(EVERYONE[:40], 0), regions.open(EVERYONE[20:], 0)]:
        search.annealer.run(Stage(2000, (0.1, 0.01)))
        regions.close_if_better(search)
        lengths.append(solution.length)
    assert lengths[0] > lengths[1] == lengths[2]
    assert sorted(np.concatenate(solution.snapshot())) == EVERYONE.tolist()
