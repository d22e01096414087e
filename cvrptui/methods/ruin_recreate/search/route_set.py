"""A solution in the problem's own numbers, cheap to change a few routes at a time."""

import numpy as np

from cvrptui.methods.ruin_recreate.kernels.state import Floats, Indices
from cvrptui.methods.ruin_recreate.modelling.model import duration_limit
from cvrptui.methods.ruin_recreate.modelling.tours import join
from cvrptui.methods.ruin_recreate.search.context import Effort
from cvrptui.problem.problem import Problem


class Layout:
    """Routes are replaced, never edited, so a copy of the table is a snapshot."""

    def __init__(self, problem: Problem, routes: list[Indices]) -> None:
        self._problem = problem
        self._next_key = 0
        self.routes: dict[int, Indices] = {}
        self.route_of = np.zeros(problem.instance.customers + 1, np.int64)
        self.length = 0.0
        self.too_long = 0  # routes; without the triangle inequality, a first solution may have some
        self.replace([], routes)

    def replace(self, keys: list[int], routes: list[Indices]) -> None:
        if keys:
            self._tally([self.routes.pop(key) for key in keys], -1)
        self._tally(routes, 1)
        for key, route in enumerate(routes, self._next_key):
            self.routes[key] = route
            self.route_of[route] = key
        self._next_key += len(routes)

    def _tally(self, routes: list[Indices], sign: int) -> None:
        lengths, too_long = measure_routes(self._problem, routes)
        self.length += sign * float(lengths.sum())
        self.too_long += sign * too_long

    @property
    def valid(self) -> bool:
        return self._problem.fleet.allows(len(self.routes)) and not self.too_long

    def offer_to(self, effort: Effort) -> None:
        snapshot = list(self.routes.values())
        effort.offer(self.length, lambda: snapshot, self.valid)


def measure_routes(problem: Problem, routes: list[Indices]) -> tuple[Floats, int]:
    """Each route's length, and how many break the duration limit."""
    tour, sizes = join(routes), np.array([len(route) for route in routes])
    lengths = np.add.reduceat(problem.distances(np.roll(tour, 1), tour), np.cumsum(sizes + 1) - sizes - 1)
    durations = lengths + problem.instance.service_time * sizes
    return lengths, int(np.count_nonzero(durations > duration_limit(problem)))
