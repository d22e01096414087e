"""The search of a large instance: one annealing, carried out a region at a time."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cvrptui.methods.ruin_recreate.annealer import Annealer
from cvrptui.methods.ruin_recreate.contraction import Region, contract, expand
from cvrptui.methods.ruin_recreate.effort import SLICE, Effort
from cvrptui.methods.ruin_recreate.modelling import Spacing, duration_limit
from cvrptui.methods.ruin_recreate.nearness import Nearness
from cvrptui.methods.ruin_recreate.state import Floats, Indices
from cvrptui.methods.ruin_recreate.tours import join
from cvrptui.problem.problem import Problem

_SWEEPS = 40  # how often each customer should be in a region, if the budget allows
_VISIT_ITERATIONS = (20, 200)  # the fewest and the most for each customer of a region
_SPARE_ROUTES = 2
_MOST_ROUTES = 150  # in one region, since each brings pinned nodes


class Layout:
    """The current solution. Routes are replaced, never edited, so a copy of the table is a snapshot."""

    def __init__(self, problem: Problem, routes: list[Indices]) -> None:
        self._problem = problem
        self._next_key = 0
        self.routes: dict[int, Indices] = {}
        self.route_of = np.zeros(problem.instance.customers + 1, np.int64)
        self.length = 0.0
        self.too_long = 0  # routes; only a first solution can have any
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

    def offer_to(self, effort: Effort) -> None:
        valid = self._problem.fleet.allows(len(self.routes)) and not self.too_long
        snapshot = list(self.routes.values())
        effort.offer(self.length if valid else math.inf, lambda: snapshot)


def measure_routes(problem: Problem, routes: list[Indices]) -> tuple[Floats, int]:
    """Each route's length, and how many break the duration limit."""
    tour, sizes = join(routes), np.array([len(route) for route in routes])
    lengths = np.add.reduceat(problem.distances(np.roll(tour, 1), tour), np.cumsum(sizes + 1) - sizes - 1)
    durations = lengths + problem.instance.service_time * sizes
    return lengths, int(np.count_nonzero(durations > duration_limit(problem)))


class Visit(NamedTuple):
    keys: list[int]  # of the routes that pass through the region
    region: Region
    annealer: Annealer


class Sweeper:
    """Chooses regions so that all customers get their turn, and puts their results back."""

    def __init__(self, effort: Effort, layout: Layout, spacing: Spacing) -> None:
        self._effort = effort
        self._problem = effort.task.problem
        self._layout = layout
        self._spacing = spacing
        self._customers = np.arange(1, len(layout.route_of), dtype=np.uint32)
        self._nearness = Nearness(self._problem, self._customers)
        self._waiting = np.zeros(len(layout.route_of), np.bool_)
        self._centres = self._sweeps()

    def _sweeps(self) -> Iterator[int]:
        while True:
            self._waiting[:] = True
            for customer in self._effort.random.permutation(self._customers):
                if self._waiting[customer]:
                    yield int(customer)

    def open_visits(self) -> list[Visit]:
        """A region for each thread, if that many are found that share no route."""
        fleet, visits = self._problem.fleet, list[Visit]()
        spare = math.inf if fleet.limit is None else fleet.limit - len(self._layout.routes)
        for _ in range(2 * self._effort.task.threads):
            free = self._choose([key for visit in visits for key in visit.keys])
            if not len(free):
                continue
            # With too many routes, every other region tries to do without one.
            extra = int(min(spare, _SPARE_ROUTES)) if spare >= 0 else -int(self._effort.random.integers(2))
            spare -= extra
            visits.append(self._open(free, extra))
            if len(visits) == self._effort.task.threads:
                break
        return visits

    def _choose(self, taken: list[int]) -> Indices:
        centre = np.array([next(self._centres)], np.uint32)
        near = self._nearness.around(centre, self._effort.settings.region)[0]
        near = near[~np.isin(self._layout.route_of[near], taken)]
        first_stops = np.sort(np.unique(self._layout.route_of[near], return_index=True)[1])
        free = near[: first_stops[_MOST_ROUTES]] if len(first_stops) > _MOST_ROUTES else near
        self._waiting[free] = False
        return free

    def _open(self, free: Indices, extra_routes: int) -> Visit:
        keys = np.unique(self._layout.route_of[free]).tolist()
        tour = join([self._layout.routes[key] for key in keys])
        most = max(1, len(keys) + extra_routes)
        allowed = range(most if self._problem.fleet.exact else 1, most + 1)
        # Dropping a route moves all its customers, so then none may be pinned.
        movable = tour != 0 if most < len(keys) else np.isin(tour, free)
        leg = self._spacing.around(free)
        region = contract(self._problem, tour, movable, leg, allowed)
        annealer = Annealer(region.model, self._effort.settings, leg, self._effort.random)
        annealer.set_lenient(most < len(keys))
        annealer.restart(region.tour, region.tour[:0])
        return Visit(keys, region, annealer)

    def close(self, visit: Visit) -> None:
        """Keep where the annealing ended, not its best, so that the next visit carries it on."""
        solution = visit.annealer.current()
        if solution.length == math.inf:
            solution = visit.annealer.best()
        routes = expand(visit.region, solution.tour) if solution.length < math.inf else None
        # The bonds blur the last digits of a region's durations, so the limit is checked afresh.
        if routes and not measure_routes(self._problem, routes)[1]:
            self._layout.replace(visit.keys, routes)


def search_by_regions(effort: Effort, routes: list[Indices], spacing: Spacing) -> Iterator[None]:
    problem = effort.task.problem
    layout = Layout(problem, routes)
    sweeper = Sweeper(effort, layout, spacing)
    each = np.clip(effort.planned_iterations / problem.instance.customers / _SWEEPS, *_VISIT_ITERATIONS)
    slices = math.ceil(each * effort.settings.region / SLICE)
    while True:
        visits = sweeper.open_visits()
        for _ in range(slices):
            yield
            temperature = effort.temperature(effort.start_temperature, effort.share)
            effort.advance([visit.annealer for visit in visits], temperature)
            if effort.finished or effort.share >= 1:
                break
        for visit in visits:
            sweeper.close(visit)
        layout.offer_to(effort)
        yield
