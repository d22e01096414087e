"""Exact pricing at random duals, against every real route of a tiny problem and against plainer pricing."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from cvrptui.bounds.model import network
from cvrptui.bounds.model.cuts import Cuts
from cvrptui.bounds.model.relaxation import relax
from cvrptui.bounds.model.routes import RouteList
from cvrptui.bounds.model.rows import Duals, Rows
from cvrptui.bounds.model.scope import Scope
from cvrptui.bounds.pricing import far_legs, ng_sets
from cvrptui.bounds.pricing.fleet_pricer import FleetPricer
from cvrptui.bounds.pricing.pricer import EXACT
from cvrptui.bounds.separation.capacity import capacity_cuts
from cvrptui.problem.checker import check_route
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem


def never_late():
    pass


def relaxed(instance):
    return relax(
        Problem(instance, "round"), Scope(range(1, instance.customers + 1), 0), None, 100, never_late
    )


def random_duals(relaxation, rng, highest):
    """With three capacity cuts and three subset-row cuts."""
    customers = relaxation.customers
    sets = np.zeros((6, customers + 1), np.bool_)
    for cut, size in enumerate([*rng.integers(2, customers, 3), 3, 3, 3]):
        sets[cut, 1 + rng.choice(customers, size, replace=False)] = True
    memory = np.tile(np.arange(customers + 1) > 0, (3, 1))
    rows = Rows(relaxation, capacity_cuts(relaxation, sets[:3]) + Cuts(sets[3:], memory, -np.ones(3)))
    values = highest * rng.random(len(rows.least)) ** 3
    values[customers:] /= 4
    return Duals(rows, values)


def with_windows(rng):
    opens = rng.uniform(0, 250, 7)
    windows = np.column_stack([opens, opens + rng.uniform(100, 300, 7)])
    windows[0] = 0, 700
    return Instance(
        [0, *rng.integers(1, 5, 6)],
        15,
        rng.uniform(0, 70, (7, 2)),
        service_time=float(rng.uniform(2, 30)),
        time_windows=windows,
    )


def real_routes(relaxation):
    routes = RouteList.of(stops for size in range(1, 7) for stops in permutations(range(1, 7), size))
    driven = relaxation.as_solution(routes).routes
    return routes.select(np.array([not check_route(relaxation.problem, route)[1] for route in driven]))


@pytest.mark.parametrize("seed", range(8))
def test_with_levels_of_time_no_real_route_is_below_the_repaired_duals(monkeypatch, seed):
    # Only a path that has forgotten a stop can dominate one with fewer.
    monkeypatch.setattr(ng_sets, "_FIRST_NEIGHBOURS_BY_TIME", (0, 1, 2, 8)[seed % 4])
    rng = np.random.default_rng(seed)
    relaxation = relaxed(with_windows(rng))
    routes, by_time = real_routes(relaxation), relaxation.networks[0].with_levels_of_time()
    assert by_time.levels_per_minute
    least = []
    for highest in rng.uniform(50, 300, 25):
        duals = random_duals(relaxation, rng, highest)
        fleet_pricer = FleetPricer(relaxation, [by_time], never_late)
        for beam in (EXACT, 1, EXACT):  # the first has no guess at the price of an extra stop
            _, repaired = fleet_pricer.price(duals, beam)
            if beam == EXACT:
                least.append((relaxation.costs(routes) - duals.rows.matrix(routes).T @ repaired.values).min())
    assert min(least) == pytest.approx(0, abs=1e-9)  # none is below, and the repair is no larger than needed


@pytest.mark.parametrize("seed", range(6))
def test_far_legs_are_priced_as_if_they_were_listed(monkeypatch, seed):
    rng = np.random.default_rng(seed)
    instance = Instance([0, *rng.integers(1, 9, 60)], 30, rng.uniform(0, 500, (61, 2)))
    if seed % 2:
        instance = replace(instance, open_routes=True)
    listed = relaxed(instance)
    monkeypatch.setattr(network, "_LARGE", 10)
    monkeypatch.setattr(network, "_NEIGHBOURS", 3)
    monkeypatch.setattr(far_legs, "_LARGEST_BLOCK", 5)
    large = relaxed(instance)
    assert large.networks[0].is_large
    # Neighbours at equal distances may come in another order.
    large.networks[0].nearest = listed.networks[0].nearest[:, :3]
    duals = random_duals(listed, rng, 400)
    (_, expected), (_, found), (_, quick) = (
        FleetPricer(each, each.networks, never_late).price(duals, beam)
        for each, beam in ((listed, EXACT), (large, EXACT), (large, 64))
    )
    assert found.values == pytest.approx(expected.values)
    assert quick.objective > found.objective + 1  # so the far legs mattered
