"""Compiles the kernels that a run needs only after its first annealing, which takes about as long."""

from concurrent.futures import Executor

import numpy as np

from cvrptui.methods.base import Task
from cvrptui.methods.ruin_recreate.kernels.parts import empty_parts, keep_better_parts
from cvrptui.methods.ruin_recreate.kernels.solution import read_tour
from cvrptui.methods.ruin_recreate.kernels.state import BestSolution, empty_solution
from cvrptui.methods.ruin_recreate.modelling.model import build_model
from cvrptui.methods.ruin_recreate.modelling.tours import join_routes
from cvrptui.methods.ruin_recreate.search.annealer import Annealer
from cvrptui.methods.ruin_recreate.search.context import SearchContext
from cvrptui.methods.ruin_recreate.search.route_removal import PoolSearch
from cvrptui.methods.ruin_recreate.settings import Settings
from cvrptui.problem.problem import Problem

_TYPICAL_LEG = 1.0  # any will do, since the results are thrown away


def compile_later_kernels(problem: Problem, settings: Settings) -> None:
    """Call each of them once, in the order in which a run needs them."""
    context, customers = SearchContext(Task(problem), settings, Executor()), problem.instance.customers
    nodes = np.arange(customers + 1, dtype=np.uint32)
    model = build_model(context.costs, nodes, customers, _TYPICAL_LEG, range(1, customers + 1))
    single_routes = np.split(nodes[1:], customers)
    tour, solution = join_routes(single_routes), empty_solution(model)
    read_tour(model, solution, tour)
    best = BestSolution(tour, np.array([solution.routes.length.sum()]), np.array([customers]))
    keep_better_parts(model, solution, best, empty_parts(model))
    missing, incomplete_tour = single_routes[0], join_routes(single_routes[1:])
    PoolSearch(context, model, incomplete_tour, missing, _TYPICAL_LEG).step(0)
    Annealer(model, context.moves, _TYPICAL_LEG, context.rng).restart(incomplete_tour, missing)
