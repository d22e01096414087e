"""Builds the first solution and chooses the strategy by size."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module

import numpy as np

from cvrptui.methods.base import Search, Task
from cvrptui.methods.ruin_recreate.effort import Effort
from cvrptui.methods.ruin_recreate.layout import Layout
from cvrptui.methods.ruin_recreate.modelling import measure_spacing
from cvrptui.methods.ruin_recreate.nearness import TREE_ABOVE
from cvrptui.methods.ruin_recreate.regions import search_by_regions
from cvrptui.methods.ruin_recreate.settings import Settings
from cvrptui.methods.ruin_recreate.start import savings_routes
from cvrptui.methods.ruin_recreate.tours import spread
from cvrptui.methods.ruin_recreate.whole import WholeSearch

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
    layout = Layout(problem, routes)
    layout.offer_to(effort)
    yield
    if problem.instance.customers <= WHOLE_UP_TO:
        yield from WholeSearch(effort, routes, spacing).slices()
    else:
        yield from search_by_regions(effort, layout, spacing)
