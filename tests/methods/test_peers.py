"""Each peer solves the problem that it was posed, under our conventions."""

from itertools import permutations, product

import numpy as np
import pytest

import cvrptui
from cvrptui.methods.peers import refusals
from cvrptui.problem.checker import check
from cvrptui.problem.formats.tsplib.writer import format_instance
from cvrptui.problem.problem import Problem

POINTS = np.random.default_rng(5).random((6, 2))
DEMANDS = [0, 0.1, 0.2, 0.1, 0.1, 0.1]
# Tiny decimals, and a limit that rules out the routes that would be best without it.
LIMITED = cvrptui.Instance(DEMANDS, 0.5, POINTS / 100, max_distance=0.026, service_time=0.002)
ONE_WAY = cvrptui.Instance(DEMANDS, 0.3, matrix=np.random.default_rng(1).integers(1, 10**7, (6, 6)))
# Two heavy customers lie together, and so do two light ones, so a third vehicle would save a long trip.
TWO_VEHICLES = cvrptui.Instance(
    [0, 6, 6, 4, 4], 10, [[0, 0], [50, 0], [50, 1], [-50, 0], [-50, 1]], vehicles=2
)


def optimum(instance, fleet=None):
    costs = []
    for order in permutations(range(1, instance.customers + 1)):
        for cuts in product([False, True], repeat=instance.customers - 1):
            routes = np.split(order, np.flatnonzero(cuts) + 1)
            verdict = check(Problem(instance), [route.tolist() for route in routes])
            costs += [verdict.cost] if not verdict.faults and len(routes) <= (fleet or len(order)) else []
    return min(costs)


@pytest.mark.parametrize("peer", ["pyvrp", "hgs", "ails", "ortools"])
def test_a_peer_uses_its_budget_on_a_benchmark(peer):
    result = cvrptui.solve("E-n22-k4", peer, seconds=0.5, fleet="free")
    assert result.status == "ok", result.log
    assert result.gap < 5
    assert result.seconds_to_best <= result.seconds >= 0.4
    assert result.iterations > 0


@pytest.mark.parametrize(
    ("peer", "instance"),
    [
        *product(["pyvrp", "hgs", "ortools"], [LIMITED, TWO_VEHICLES]),
        *product(["pyvrp", "ortools"], [ONE_WAY]),
    ],
)
def test_a_peer_finds_the_optimum_under_the_constraints(peer, instance):
    result = cvrptui.solve(instance, peer, **({"iterations": 300} if peer == "pyvrp" else {"seconds": 0.3}))
    assert (result.status, result.cost) == ("ok", pytest.approx(optimum(instance, instance.vehicles)))


def test_those_constraints_bind():
    assert optimum(LIMITED) > optimum(cvrptui.Instance(DEMANDS, 0.5, POINTS / 100))
    assert optimum(TWO_VEHICLES, 2) > optimum(TWO_VEHICLES)


@pytest.mark.parametrize("rounding", ["round", "exact"])
def test_pyvrp_makes_the_same_search_as_from_its_own_reader(tmp_path, rounding):
    import pyvrp

    (tmp_path / "e.vrp").write_text(format_instance(cvrptui.read_instance("E-n76-k10")))
    own = pyvrp.solve(pyvrp.read(tmp_path / "e.vrp", rounding), pyvrp.stop.MaxIterations(200), seed=3)
    result = cvrptui.solve("E-n76-k10", "pyvrp", seed=3, iterations=200, fleet="free", rounding=rounding)
    assert result.routes == [
        [stop.idx + 1 for stop in route if stop.is_client()] for route in own.best.routes()
    ]
    assert result.iterations == 200


@pytest.mark.parametrize(
    ("peer", "instance", "options", "message"),
    [
        ("hgs", ONE_WAY, {}, "the same both ways"),
        ("hgs", cvrptui.Instance([0, 1], 1, POINTS[:2]), {}, "two customers"),
        ("hgs", "E-n22-k4", {"iterations": 5}, "cannot count iterations"),
        ("ails", "E-n13-k4", {}, "straight-line"),
        ("ails", LIMITED, {}, "length of a route"),
        ("ails", "E-n22-k4", {"fleet": 5}, "cannot limit the fleet"),
        ("ails", "E-n22-k4", {"rounding": "ceil"}, "round and exact"),
        ("ortools", cvrptui.Instance([0] * 5002, 1, np.zeros((5002, 2))), {}, "Use ruin-recreate"),
    ],
)
def test_a_peer_refuses_what_it_cannot_honour(peer, instance, options, message):
    with pytest.raises(cvrptui.InputError, match=message):
        cvrptui.solve(instance, peer, **options)


@pytest.mark.parametrize("peer", ["pyvrp", "hgs", "ails", "ortools"])
def test_without_the_extra_the_message_says_how_to_install_it(peer, monkeypatch):
    monkeypatch.setattr(refusals, "find_spec", lambda name: None)
    with pytest.raises(cvrptui.InputError, match=r"pip install 'cvrptui\[peers\]'"):
        cvrptui.solve("E-n22-k4", peer)
