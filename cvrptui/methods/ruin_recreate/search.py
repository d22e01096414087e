"""Builds the first solution and chooses the strategy by size."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module

import numpy as np

from cvrptui.methods.base import Search, Task
from cvrptui.methods.ruin_recreate.effort import Effort
from cvrptui.methods.ruin_recreate.modelling import duration_limit, measure_spacing
from cvrptui.methods.ruin_recreate.nearness import TREE_ABOVE
from cvrptui.methods.ruin_recreate.regions import search_by_regions
from cvrptui.methods.ruin_recreate.settings import Settings
from cvrptui.methods.ruin_recreate.start import savings_routes
from cvrptui.methods.ruin_recreate.state import Indices
from cvrptui.methods.ruin_recreate.tours import join, spread
from cvrptui.methods.ruin_recreate.whole import search_whole
from cvrptui.problem.problem import Problem

WHOLE_UP_TO = 1500  # customers


def search(task: Task, settings: Settings) -> Search:
    if task.problem.instance.customers > TREE_ABOVE:
        with task.clock.paused():
            import_module("scipy.spatial")
    with ThreadPoolExecutor(task.threads) as pool:
        effort = Effort(task, settings, pool)
        for _ in _slices(effort):
            yield effort.progress()
            if effort.finished:
                return


def _slices(effort: Effort) -> Iterator[None]:
    problem, start = effort.task.problem, effort.task.start
    routes = savings_routes(problem)
    spacing = measure_spacing(problem, routes)
    if start:
        routes = [np.array(route, np.uint32) for route in start if route]
    if problem.fleet.exact and problem.fleet.limit:
        routes = spread(routes, problem.fleet.limit)
    effort.offer(_length_if_valid(problem, routes), lambda: routes)
    yield
    strategy = search_whole if problem.instance.customers <= WHOLE_UP_TO else search_by_regions
    yield from strategy(effort, routes, spacing)


def _length_if_valid(problem: Problem, routes: list[Indices]) -> float:
    """Without the triangle inequality, even a route to one customer may be too long."""
    tour = join(routes)
    legs = problem.distances(np.roll(tour, 1), tour)
    sizes = np.array([len(route) for route in routes])
    durations = (
        np.add.reduceat(legs, np.cumsum(sizes + 1) - sizes - 1) + problem.instance.service_time * sizes
    )
    valid = problem.fleet.allows(len(routes)) and durations.max() <= duration_limit(problem)
    return float(legs.sum()) if valid else math.inf
