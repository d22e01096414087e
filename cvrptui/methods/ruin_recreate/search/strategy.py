"""The phases of a run: an initial solution, making it feasible, fleet minimisation, and the main search."""

import logging
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module

import numpy as np

from cvrptui.methods.base import Search, Task
from cvrptui.methods.ruin_recreate.kernels.state import Indices
from cvrptui.methods.ruin_recreate.modelling.neighbours import TREE_ABOVE
from cvrptui.methods.ruin_recreate.modelling.scale import measure_leg_scale
from cvrptui.methods.ruin_recreate.modelling.subproblem import contract_tour
from cvrptui.methods.ruin_recreate.modelling.tours import add_single_routes, join_routes
from cvrptui.methods.ruin_recreate.search.context import SearchContext
from cvrptui.methods.ruin_recreate.search.fleet import attempt_deadline, minimise_fleet
from cvrptui.methods.ruin_recreate.search.initial import savings_routes
from cvrptui.methods.ruin_recreate.search.memetic import MemeticSearch
from cvrptui.methods.ruin_recreate.search.regions import Regions, mend_long_routes, search_by_regions
from cvrptui.methods.ruin_recreate.search.route_set import RouteSet
from cvrptui.methods.ruin_recreate.settings import Settings

logger = logging.getLogger(__name__)

WHOLE_UP_TO = 1500  # customers; a larger instance is searched by regions
_MOST_SURPLUS_ROUTES = 20  # that a given start may have over the savings solution, where routes must go


def run_search(task: Task, settings: Settings) -> Search:
    if task.problem.instance.customers > TREE_ABOVE:
        with task.clock.paused():
            import_module("scipy.spatial")
    with ThreadPoolExecutor(task.threads) as pool:
        context = SearchContext(task, settings, pool)
        for _ in _run_phases(context):
            yield context.progress()
            if context.finished:
                return


def _run_phases(context: SearchContext) -> Iterator[None]:
    """Each phase is a generator that yields after every slice of work, and goes on until it is dropped."""
    problem = context.problem
    savings = savings_routes(context.costs)
    scale = measure_leg_scale(problem, savings)
    solution = _choose_initial_solution(context, savings)
    yield
    regions = Regions(context, solution, scale)
    yield from mend_long_routes(context, solution, regions)
    if problem.instance.customers > WHOLE_UP_TO:
        yield from minimise_fleet(context, solution, regions, scale.overall)
        yield from search_by_regions(context, solution, regions)
    else:
        tour = join_routes(solution.snapshot())
        whole = contract_tour(context.costs, tour, tour != 0, scale.overall, range(1, len(solution) + 1))
        # The classic benchmarks that fix the number of routes are small enough for penalties to reach it.
        if not problem.fleet.conventional:
            yield from minimise_fleet(context, solution, whole, scale.overall)
        yield from MemeticSearch(context, whole, solution.snapshot(), scale.overall).run()


def _choose_initial_solution(context: SearchContext, savings: list[Indices]) -> RouteSet:
    """The user's start, if there is one, or else the savings solution."""
    fleet, start = context.problem.fleet, context.task.start
    routes = [np.array(route, np.uint32) for route in start if route] if start else savings
    if fleet.exact and fleet.limit:
        routes = add_single_routes(routes, fleet.limit)
    solution = RouteSet(context.costs, routes)
    solution.offer_to(context)
    if start and attempt_deadline(context, solution, fewest_possible=len(savings) + _MOST_SURPLUS_ROUTES):
        # Removing so many routes one at a time would take long, and leave little of the start.
        fallback = RouteSet(context.costs, savings)
        best_before = context.best
        fallback.offer_to(context)
        if context.best is not best_before:
            logger.debug("the start has %d routes, so the search begins from %d", len(routes), len(savings))
            return fallback
    return solution
