"""The search of a large instance: one annealing, carried out a region at a time."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cvrptui.methods.ruin_recreate.kernels.state import Indices
from cvrptui.methods.ruin_recreate.modelling.model import Spacing
from cvrptui.methods.ruin_recreate.modelling.neighbours import NeighbourFinder
from cvrptui.methods.ruin_recreate.modelling.subproblem import Region, contract, expand
from cvrptui.methods.ruin_recreate.modelling.tours import drop_lightest, join
from cvrptui.methods.ruin_recreate.search.annealer import Annealer
from cvrptui.methods.ruin_recreate.search.context import Effort
from cvrptui.methods.ruin_recreate.search.route_set import Layout, measure_routes

_SWEEPS = 40  # how often each customer should be in a region, if the budget allows
_VISIT_ITERATIONS = (20, 200)  # the fewest and the most for each customer of a region
_USUAL_ROUTE_SIZE = 16  # longer routes start hotter in proportion, or their overall shape never changes
_MOST_EXTRA_HEAT = 8
_MOST_DISSOLVED = 1000  # customers in a route that a region tries to do without
_SPARE_ROUTES = 2  # that a region may add
_TRIES = 3  # for each thread, at finding a region of its own
_MOST_ROUTES = 150  # in one region, since each brings pinned nodes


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
        self._nearness = NeighbourFinder(self._problem, self._customers)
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
        limit, threads = self._problem.fleet.limit, self._effort.task.threads
        spare = _SPARE_ROUTES * threads if limit is None else limit - len(self._layout.routes)
        if spare < 0:
            return [self._open(self._choose([]), spare)]
        visits: list[Visit] = []
        for _ in range(_TRIES * threads):
            free = self._choose([key for visit in visits for key in visit.keys])
            if len(free):
                visits.append(self._open(free, min(spare, _SPARE_ROUTES)))
                spare -= min(spare, _SPARE_ROUTES)
            if len(visits) == threads:
                break
        return visits

    def _choose(self, taken: list[int]) -> Indices:
        centre = np.array([next(self._centres)], np.uint32)
        near = self._nearness.nearest(centre, self._effort.settings.region)[0]
        near = near[~np.isin(self._layout.route_of[near], taken)]
        first_stops = np.sort(np.unique(self._layout.route_of[near], return_index=True)[1])
        free: Indices = near[: first_stops[_MOST_ROUTES]] if len(first_stops) > _MOST_ROUTES else near
        self._waiting[free] = False
        return free

    def _open(self, free: Indices, spare_routes: int) -> Visit:
        """While the solution has too many routes, every other region tries to do without one."""
        keys = np.unique(self._layout.route_of[free]).tolist()
        routes = [self._layout.routes[key] for key in keys]
        shrink = spare_routes < 0 and self._effort.random.random() < 0.5
        dissolved = self._to_dissolve(routes) if shrink else free[:0]
        most = len(keys) - 1 if len(dissolved) else len(keys) + max(spare_routes, 0)
        fewest = max(1, len(keys) + spare_routes) if self._problem.fleet.exact else 1
        tour = join(routes)
        movable = np.isin(tour, np.concatenate([free, dissolved]))
        leg = self._spacing.around(free)
        region = contract(self._problem, tour, movable, leg, range(fewest, most + 1))
        annealer = Annealer(region.model, self._effort.settings, leg, self._effort.random)
        annealer.set_lenient(most < len(keys))
        annealer.restart(region.tour, region.tour[:0])
        return Visit(keys, region, annealer)

    def _to_dissolve(self, routes: list[Indices]) -> Indices:
        """The customers of the lightest route, if the others have room for their load."""
        demands, capacity, _ = self._problem.instance.loads
        kept, customers = drop_lightest(routes, demands.astype(np.int64, copy=False), max(len(routes) - 1, 1))
        fits = int(demands[join(routes)].sum()) <= capacity * len(kept)
        return customers if fits and len(customers) <= _MOST_DISSOLVED else customers[:0]

    def close(self, visit: Visit) -> None:
        """Keep where the annealing ended, not its best, so that the next visit carries it on."""
        solution = visit.annealer.current()
        if solution.length == math.inf:
            solution = visit.annealer.best()
        routes = expand(visit.region, solution.tour) if solution.length < math.inf else None
        # The bonds blur the last digits of a region's durations, so the limit is checked afresh.
        if routes and not measure_routes(self._problem, routes)[1]:
            self._layout.replace(visit.keys, routes)


def search_by_regions(effort: Effort, layout: Layout, spacing: Spacing) -> Iterator[None]:
    problem = effort.task.problem
    sweeper = Sweeper(effort, layout, spacing)
    each = np.clip(effort.planned_iterations / problem.instance.customers / _SWEEPS, *_VISIT_ITERATIONS)
    slices = math.ceil(each * effort.settings.region / effort.slice)
    route_size = problem.instance.customers / len(layout.routes)
    hot = effort.start_temperature * min(max(route_size / _USUAL_ROUTE_SIZE, 1), _MOST_EXTRA_HEAT)
    while True:
        visits = sweeper.open_visits()
        for _ in range(slices):
            yield
            temperature = effort.temperature(hot, effort.share)
            effort.advance([visit.annealer for visit in visits], temperature, effort.slice)
            if effort.finished or effort.share >= 1:
                break
        for visit in visits:
            sweeper.close(visit)
        layout.offer_to(effort)
        yield
