"""A ruin and recreate lists only a window of each route, yet must account for the whole of it."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cvrptui.methods.ruin_recreate.kernels.candidate import accept_candidate, clear_candidate
from cvrptui.methods.ruin_recreate.kernels.legs import rebuild_routes
from cvrptui.methods.ruin_recreate.kernels.recreate import recreate
from cvrptui.methods.ruin_recreate.kernels.rng import new_rng
from cvrptui.methods.ruin_recreate.kernels.ruin import ruin
from cvrptui.methods.ruin_recreate.kernels.solution import read_tour
from cvrptui.methods.ruin_recreate.kernels.state import MoveSettings, empty_candidate, empty_solution
from cvrptui.methods.ruin_recreate.modelling.costs import Costs
from cvrptui.methods.ruin_recreate.modelling.model import build_model
from cvrptui.methods.ruin_recreate.modelling.tours import join_routes
from cvrptui.methods.ruin_recreate.search.penalties import AdaptivePenalties
from cvrptui.problem.checker import check
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem

CUSTOMERS = 200
MOVES = MoveSettings(10.0, 10.0, 12, 0, 0, 1.0, gives_up_early=False, refills_routes=False)


def shuffled_routes(rng, routes):
    """One-way roads and random routes, so that a customer's neighbours are all over each route."""
    nodes = np.arange(CUSTOMERS + 1, dtype=np.uint32)
    demands, matrix = (
        np.append(0, rng.integers(1, 9, CUSTOMERS)),
        rng.uniform(1, 99, (len(nodes), len(nodes))),
    )
    instance = Instance(demands, 600, matrix=matrix, max_distance=6000, service_time=3, max_stops=110)
    model = build_model(Costs(Problem(instance)), nodes, CUSTOMERS, 50.0, range(1, routes + 2))
    solution = empty_solution(model)
    read_tour(model, solution, join_routes(np.array_split(rng.permutation(nodes[1:]), routes)))
    return Problem(instance), model, solution


@given(seed=st.integers(0, 10**6), routes=st.sampled_from([2, 5, 60]), whole=st.booleans())
def test_the_totals_that_a_move_is_judged_by_are_those_of_its_routes(seed, routes, whole):
    rng = np.random.default_rng(seed)
    problem, model, solution = shuffled_routes(rng, routes)
    candidate, state, moves = empty_candidate(model), new_rng(rng), MOVES._replace(lists_whole_routes=whole)
    (soft := AdaptivePenalties(model, 50.0)).start_afresh(strict=False)
    penalties, table = soft.current, candidate.routes
    for customer in rng.integers(1, CUSTOMERS + 1, 5).tolist():
        removed = ruin(model, moves, solution, candidate, state, customer)
        if recreate(model, penalties, moves, solution, candidate, state, removed, 0.0) > -np.inf:
            rows = range(candidate.rows[0])
            judged = [(table.length[r], table.duration[r], table.load[r], table.stop_count[r]) for r in rows]
            rebuild_routes(model, solution, candidate)
            for row in rows:
                route = table.stops[row, 1 : table.size[row] + 1].tolist()
                length, load = check(problem, [route]).distance, problem.instance.demands[route].sum()
                assert judged[row] == pytest.approx(
                    (length, length + 3 * len(route), load, len(route)), abs=1e-7
                )
            accept_candidate(model, solution, candidate)
        clear_candidate(candidate)
    kept = solution.routes
    served = np.concatenate([stops[1 : size + 1] for stops, size in zip(kept.stops, kept.size, strict=True)])
    assert sorted(served) == list(range(1, CUSTOMERS + 1))


@pytest.mark.parametrize(("whole", "legs"), [(False, range(1, 25)), (True, range(190, 201))])
def test_a_ruin_lists_few_legs_of_a_long_route(whole, legs):
    rng = np.random.default_rng(1)
    _, model, solution = shuffled_routes(rng, routes=1)
    candidate, moves = empty_candidate(model), MOVES._replace(lists_whole_routes=whole)
    for customer in range(1, CUSTOMERS + 1):
        ruin(model, moves, solution, candidate, new_rng(rng), customer)
        assert candidate.legs.total[0] in legs
        clear_candidate(candidate)
