"""A generated day of a real fleet, and a run of the default solver that must not fail."""

import numpy as np

from cvrptui import Instance, VehicleType
from cvrptui.methods.base import Task
from cvrptui.methods.clock import Budget
from cvrptui.methods.ruin_recreate import METHOD
from cvrptui.methods.running import run_method
from cvrptui.problem.problem import Problem


def solve(problem, iterations, settings=None, **task):
    params = METHOD.params(**settings or {})
    attempt = run_method(METHOD, params, Task(problem, budget=Budget(iterations=iterations), **task))
    assert attempt.status != "failed", attempt.log
    assert attempt.note is None
    return attempt


def busy_day(customers, vans=None, **rules):
    """Two depots, two kinds of vehicle, and nearly every rule."""
    rng, nodes = np.random.default_rng(customers), customers + 2
    is_customer = np.arange(nodes) >= 2
    opens = rng.integers(480, 900, nodes) * is_customer
    count = vans or customers
    instance = Instance(
        rng.integers(1, 10, nodes) * is_customer,
        50,
        rng.uniform(0, 30, (nodes, 2)),
        depot_count=2,
        speed=40,
        service_time=5,
        time_windows=np.column_stack([opens, np.where(is_customer, opens + 120, np.inf)]),
        release_times=opens * (rng.random(nodes) < 0.1) * 0.8,
        pickups=rng.integers(0, 5, nodes) * is_customer,
        needs=["cold" if cold else "" for cold in rng.random(nodes) < 0.1],
        vehicle_types=[
            VehicleType(count=count, capacities=[30], fixed_cost=20, trips=3, max_duration=400),
            VehicleType(count=count, depot=1, end=0, fixed_cost=50, cost_per_hour=10, skills=["cold"]),
        ],
        reload_time=10,
        **rules,
    )
    return Problem(instance)
