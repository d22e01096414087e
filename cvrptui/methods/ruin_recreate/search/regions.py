"""Regions, by which a large instance is searched a part at a time.

A region is a customer with its nearest neighbours. It is searched as a subproblem that holds the routes
through it, in which only the region's customers may move.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from cvrptui.methods.ruin_recreate.kernels.state import Indices
from cvrptui.methods.ruin_recreate.modelling.neighbours import NeighbourFinder
from cvrptui.methods.ruin_recreate.modelling.scale import LegScale
from cvrptui.methods.ruin_recreate.modelling.subproblem import Subproblem, contract_tour, expand_tour
from cvrptui.methods.ruin_recreate.modelling.tours import join_routes
from cvrptui.methods.ruin_recreate.search.annealer import Annealer
from cvrptui.methods.ruin_recreate.search.context import SearchContext
from cvrptui.methods.ruin_recreate.search.route_set import NO_ROUTE, RouteSet

_SPARE_ROUTES = 2  # that a region may add
_TRIES = 3  # at finding a region whose routes are not all in use
_MOST_ROUTES = 150  # through one region, since each adds fixed nodes to the subproblem


class RegionSearch(NamedTuple):
    keys: list[int]  # of the routes through the region
    routes: list[Indices]  # as they were when it was opened
    spare_routes: int  # that it may add
    subproblem: Subproblem
    annealer: Annealer


class Regions:
    """Cuts regions out of a solution, and puts the results back."""

    def __init__(self, context: SearchContext, solution: RouteSet, scale: LegScale) -> None:
        self._context = context
        self._solution = solution
        self.scale = scale
        self.size = min(context.settings.region, context.problem.instance.customers)
        self._customers = np.arange(1, len(solution.route_of), dtype=np.uint32)
        self._finder = NeighbourFinder(context.problem, self._customers)
        self._awaits_turn = np.zeros(len(solution.route_of), np.bool_)  # for each customer, in this sweep
        self._penalty_of = np.zeros(len(solution.route_of))  # for each customer, its route's last; 0 for none
        self._centres = self._sweep_for_ever()
        self._under_way: dict[Annealer, RegionSearch] = {}

    def _sweep_for_ever(self) -> Iterator[int]:
        """Random centres, such that every customer is in some region before the next sweep begins."""
        while True:
            self._awaits_turn[:] = True
            for customer in self._context.rng.permutation(self._customers):
                if self._awaits_turn[customer]:
                    yield int(customer)

    def nearest(self, centre: int, count: int) -> Indices:
        near: Indices = self._finder.nearest(np.array([centre], np.uint32), count)[0]
        return near

    def customers_around(self, centre: int, size: int | None = None, taken: Sequence[int] = ()) -> Indices:
        """The region around a centre, without the customers of the routes whose keys are taken."""
        near = self.nearest(centre, size or self.size)
        near = near[~np.isin(self._solution.route_of[near], [NO_ROUTE, *taken])]
        first_of_each_route = np.sort(np.unique(self._solution.route_of[near], return_index=True)[1])
        return near[: first_of_each_route[_MOST_ROUTES]] if len(first_of_each_route) > _MOST_ROUTES else near

    def next_region(self, size: int, taken: Sequence[int] = ()) -> Indices:
        """The next region of the sweep. It is empty if the routes whose keys are taken leave none."""
        for _ in range(_TRIES):
            if len(region := self.customers_around(next(self._centres), size, taken)):
                break
        self._awaits_turn[region] = False
        return region

    @property
    def keys_in_use(self) -> list[int]:
        return [key for search in self._under_way.values() for key in search.keys]

    @contextmanager
    def searching(self, region: Indices, max_routes: int | None, *, strict: bool) -> Iterator[RegionSearch]:
        """Open a region beside the others that are under way. Together they keep the limit on routes."""
        promised = sum(search.spare_routes for search in self._under_way.values())
        spare = _SPARE_ROUTES if max_routes is None else max_routes - len(self._solution) - promised
        most_spare = 0 if self._context.problem.fleet.fewest else _SPARE_ROUTES
        search = self.open(region, min(max(spare, 0), most_spare))
        if not strict:
            self._soften(search)
        self._under_way[search.annealer] = search
        yield search
        del self._under_way[search.annealer]

    def open(self, region: Indices, spare_routes: int = _SPARE_ROUTES) -> RegionSearch:
        context, solution = self._context, self._solution
        keys = np.unique(solution.route_of[region]).tolist()
        route_counts = range(len(keys) if context.problem.fleet.exact else 1, len(keys) + spare_routes + 1)
        routes = [solution.routes[key] for key in keys]
        tour = join_routes(routes)
        typical_leg = self.scale.around(region)
        subproblem = contract_tour(context.costs, tour, np.isin(tour, region), typical_leg, route_counts)
        annealer = Annealer(subproblem.model, context.moves, typical_leg, context.rng)
        annealer.penalties.forbid_overload(solution.overtime_of(keys))
        annealer.restart(subproblem.tour)
        return RegionSearch(keys, routes, spare_routes, subproblem, annealer)

    def forget_penalties(self) -> None:
        self._penalty_of[:] = 0

    def _soften(self, search: RegionSearch) -> None:
        """Let the routes be overloaded, at the penalties that their last annealing left them with."""
        search.annealer.penalties.start_afresh(strict=False)
        search.annealer.penalties.forbid_overtime()
        penalties = search.annealer.penalties.current.overload
        for row, route in enumerate(search.routes):
            penalties[row] = self._penalty_of[route[0]] or penalties[row]

    def close(self, search: RegionSearch, *, keep_best: bool = False) -> None:
        """Keep where the annealing ended, so that the next sweep carries it on, or else its best solution."""
        annealer, result = search.annealer, search.annealer.current()
        if annealer.penalties.is_strict:
            if keep_best or result.length == math.inf:
                result = annealer.best()
            was_overloaded = not self._solution.overloaded.isdisjoint(search.keys)
            if result.length == math.inf and annealer.is_overloaded and not was_overloaded:
                return
        self._put_back(search, result.tour)

    def close_if_better(self, search: RegionSearch) -> None:
        """Keep the best feasible solution, unless another search has changed one of the routes meanwhile.

        If it was not beaten, the best solution is the one that the region began with.
        """
        best, keys = search.annealer.best(), self._solution.keys_of(search.routes)
        if keys and best.length < math.inf:
            self._put_back(search._replace(keys=keys), best.tour)

    def _put_back(self, search: RegionSearch, tour: Indices) -> None:
        annealer, routes = search.annealer, expand_tour(search.subproblem, tour)
        # The bonds blur the last digits of a subproblem's durations, so these are measured afresh.
        if routes and not self._solution.adds_overtime(search.keys, routes):
            self._solution.replace(search.keys, routes)
            if not annealer.penalties.is_strict:
                self._penalty_of[search.subproblem.nodes] = annealer.penalty_of_nodes
                for route in routes:  # the model lacks the customers inside a contracted stretch
                    self._penalty_of[route] = self._penalty_of[route[0]]
