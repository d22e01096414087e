"""Builds the first solution and chooses the strategy by size."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module

import numpy as np

from cvrptui.methods.base import Search, Task
from cvrptui.methods.ruin_recreate.modelling.model import measure_spacing
from cvrptui.methods.ruin_recreate.modelling.neighbours import TREE_ABOVE
from cvrptui.methods.ruin_recreate.modelling.tours import spread
from cvrptui.methods.ruin_recreate.search.context import Effort
from cvrptui.methods.ruin_recreate.search.initial import savings_routes
from cvrptui.methods.ruin_recreate.search.regions import search_by_regions
from cvrptui.methods.ruin_recreate.search.route_set import Layout
from cvrptui.methods.ruin_recreate.search.whole import WholeSearch
from cvrptui.methods.ruin_recreate.settings import Settings

WHOLE_UP_TO = 1500  # customers


def run_search(task: Task, settings: Settings) -> Search:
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
    layout = Layout(problem, routes)
    layout.offer_to(effort)
    yield
    if problem.instance.customers <= WHOLE_UP_TO:
        yield from WholeSearch(effort, routes, spacing).slices()
    else:
        yield from search_by_regions(effort, layout, spacing)
