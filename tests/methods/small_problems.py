"""Problems and shortcuts that the tests of the papers' methods share."""

import numpy as np
from hypothesis import strategies as st

import cvrptui
from cvrptui.methods.base import Task
from cvrptui.methods.clock import Budget
from cvrptui.methods.registry import find_method
from cvrptui.methods.running import run_method
from cvrptui.problem.conventions import ROUNDINGS, Fleet
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem

NOT_OURS = {"pyvrp", "hgs", "ails", "ortools", "vroom", "command"}

# The papers' methods, with settings that end each in milliseconds.
PAPER_METHODS = {
    "nni": {},
    "mcs-nni": {"rollouts": 3},
    "cws": {},
    "binary-cws": {},
    "binary-cws-mcs": {"rollouts": 5},
    "binary-mcs-cws": {"rollouts": 5},
    "algacea": {},
    "sr-gcws": {},
    "population-sa": {"steps": 10, "population": 3, "trials": 10},
    "sa": {"moves": 20, "cooling": 0.3, "patience": 20},
    "ga": {"population": 6, "generations": 20, "sa_moves": 10},
}


def run(name, problem, iterations=None, seed=1, start=None, **settings):
    method = find_method(name)
    task = Task(problem, seed, Budget(iterations=iterations), start)
    attempt = run_method(method, method.params(**settings), task)
    assert attempt.status in ("ok", "fleet_missed"), attempt.log or attempt.error
    return attempt


def benchmark(name, rounding="round", vehicles=None):
    return Problem(cvrptui.read_instance(name), rounding, Fleet(vehicles, exact=vehicles is not None))


def random_problem(
    seed, customers, asymmetric=False, limited=False, tight=False, rounding="exact", fleet="free"
):
    """With `tight`, the demands fill some vehicles to the last unit."""
    rng = np.random.default_rng(seed)
    demands = np.append(0, rng.integers(0, 10, customers))
    capacity = int(rng.integers(9, 40))
    if tight:
        room = capacity
        for customer in range(1, customers + 1):
            demands[customer] = room if customer == customers else min(demands[customer], room)
            room = room - demands[customer] or capacity
    points = rng.uniform(0, 100, (customers + 1, 2))
    matrix = rng.uniform(0, 100, (customers + 1, customers + 1)) if asymmetric else None
    instance = Instance(demands, capacity, points, matrix)
    if limited:
        distance = Problem(instance, rounding).matrix()
        limit = (distance[0] + distance[:, 0]).max() * rng.uniform(1, 1.5) + 5
        instance = Instance(demands, capacity, points, matrix, max_distance=limit, service_time=5)
    vehicles = instance.fewest_vehicles
    fleets = {"free": Fleet(), "least": Fleet(vehicles), "exact": Fleet(min(vehicles + 1, customers), True)}
    return Problem(instance, rounding, fleets[fleet])


problems = st.builds(
    random_problem,
    seed=st.integers(0, 10**6),
    customers=st.integers(1, 16),
    asymmetric=st.booleans(),
    limited=st.booleans(),
    tight=st.booleans(),
    rounding=st.sampled_from(ROUNDINGS),
    fleet=st.sampled_from(["free", "least", "exact"]),
)
