import numpy as np
import pytest
from plain_savings import numbers
from small_problems import benchmark, run

from cvrptui.methods.generators.settings import RandomParams
from cvrptui.methods.generators.stream import open_stream
from cvrptui.methods.nearest.partial_solution import draw_rank


@pytest.mark.parametrize("seed", range(3))
def test_nni_follows_algorithm_1(seed):
    problem = benchmark("E-n51-k5", "exact")
    distance, demands = problem.matrix(), problem.instance.demands
    routes, unvisited = run("nni", problem, seed=seed).routes, list(range(1, 51))
    assert routes[0][0] == 1 + next(numbers(RandomParams(prng="lehmer"), seed)) % 50
    for route in routes:
        for here, following in zip(route, [*route[1:], None], strict=True):
            unvisited.remove(here)
            nearest = min(unvisited, key=distance[here].__getitem__, default=None)
            fits = nearest and demands[[*route[: route.index(here) + 1], nearest]].sum() <= 160
            assert following == (nearest if fits else None)


def test_ranks_have_linear_weights_and_the_last_stays_selectable():
    counter = open_stream(RandomParams(prng="lcg", multiplier=1, start=0), 1)
    assert np.bincount([draw_rank(counter, 4) for _ in range(10)]).tolist() == [0, 4, 3, 2, 1]


def test_mcs_nni_tries_every_child_and_gains_from_more_rollouts():
    few, many = (run("mcs-nni", benchmark("E-n22-k4"), rollouts=rollouts) for rollouts in (1, 200))
    assert many.iterations == 200 * 21 * 22 // 2
    assert many.best.cost <= many.walk_cost < few.walk_cost
