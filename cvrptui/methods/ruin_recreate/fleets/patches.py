"""The best solution of a run, from which patches of whole routes are cut out, searched and put back."""

import math
from collections.abc import Collection
from itertools import count

import numpy as np

from cvrptui.methods.ruin_recreate.fleets.annealer import Allowance, FleetAnnealer, Found
from cvrptui.methods.ruin_recreate.fleets.assignment import Assignment
from cvrptui.methods.ruin_recreate.fleets.kernels.state import UNSERVED, Floats, Indices
from cvrptui.methods.ruin_recreate.fleets.model import build_region, in_spatial_order
from cvrptui.methods.ruin_recreate.run import SearchRun
from cvrptui.problem.arrays import IntArray
from cvrptui.problem.checker import check, check_route
from cvrptui.problem.distances import distances
from cvrptui.problem.solution import Route, Solution

WHOLE_UP_TO = 1500  # customers; a larger instance is only ever searched in patches
_OPTIONAL_WEIGHT = 0.25  # of an unserved optional stop in the size of a patch, since it takes little search
_LARGEST_PATCH = 3000  # customers; its matrices take memory in proportion to the square


class Patch:
    """Some routes and unserved customers, and an annealer that has them loaded."""

    def __init__(self, annealer: FleetAnnealer, route_ids: set[int], unserved: Indices) -> None:
        self.annealer = annealer
        self.route_ids = route_ids  # of the routes that it would replace
        self.unserved = unserved
        self.known = annealer.best  # those routes, as the annealer judges them


class Patchwork:
    """Its routes always keep the rules, and there are vehicles for them."""

    def __init__(self, run: SearchRun, assignment: Assignment) -> None:
        self._run, self._assignment = run, assignment
        self._instance = instance = assignment.problem.instance
        self._routes: dict[int, Route] = {}
        self._lengths: dict[int, float] = {}  # of the routes, if they are to be balanced
        self._route_of = np.full(len(instance.demands), UNSERVED)
        self._ids = count()
        self._locked = self._add(assignment.locked)
        nodes = np.array(instance.customer_nodes, np.int32)
        self.customers = nodes.compress(self._route_of[nodes] == UNSERVED)  # that may move
        self._is_required = np.array(
            [instance.prize(each) == math.inf for each in self.customers.tolist()], np.bool_
        )
        self._add(assignment.start)
        self._cost = check(assignment.problem, Solution(assignment.locked + assignment.start)).cost
        self._whole = None
        if 0 < len(self.customers) <= WHOLE_UP_TO:
            self._whole = build_region(assignment, in_spatial_order(instance, self.customers))
        self._whole_found: Found | None = None  # if the last change was made by a patch of all customers
        self._report()

    def __len__(self) -> int:
        return len(self._routes)

    @property
    def is_small(self) -> bool:
        return self._whole is not None

    @property
    def unserved(self) -> Indices:
        return self.customers.compress(self._route_of[self.customers] == UNSERVED)

    @property
    def left_out(self) -> Indices:
        """The required customers that are on no route."""
        return self.customers.compress((self._route_of[self.customers] == UNSERVED) & self._is_required)

    @property
    def wanting(self) -> Indices:
        """The customers around which a gain would count most: those left out, or on the longest route."""
        if len(left_out := self.left_out) or not self._lengths:
            return left_out
        longest = max(self._lengths, key=self._lengths.__getitem__)
        return self.customers.compress(self._route_of[self.customers] == longest)

    def nearest(self, centre: int, among: Indices) -> Indices:
        apart = distances(self._instance, "exact", centre, among)
        return among[np.argsort(apart, kind="stable")]

    def cut_around(self, centre: int, size: int, avoided: Collection[int] = ()) -> Patch:
        """The routes and unserved customers nearest to one, until they come to this many customers."""
        route_ids, unserved, taken = set[int](), [], 0.0
        nearest = self.nearest(centre, self.customers)
        for customer, route_id in zip(nearest.tolist(), self._route_of[nearest].tolist(), strict=True):
            if route_id == UNSERVED:
                unserved.append(customer)
                taken += 1 if self._instance.prize(customer) == math.inf else _OPTIONAL_WEIGHT
            elif route_id not in route_ids and route_id not in avoided:
                stops = sum(map(len, self._routes[route_id].trips))
                if route_ids and taken + stops > _LARGEST_PATCH:
                    break
                route_ids.add(route_id)
                taken += stops
            if taken >= size:
                break
        if not taken:
            return self.cut_around(centre, size)
        return self.cut(route_ids, np.array(unserved, np.int32))

    def cut(self, route_ids: set[int], unserved: Indices, share_of_spare: float = 1.0) -> Patch:
        """The patch may use its own vehicles, and this share of those that are on no route."""
        run, fleet = self._run, self._run.problem.fleet
        routes = [self._routes[route_id] for route_id in sorted(route_ids)]
        customers = np.array([*(stop for route in routes for stop in route.customers), *unserved], np.int32)
        is_whole = len(customers) == len(self.customers)
        region = self._whole if self._whole and is_whole else build_region(self._assignment, customers)
        annealer, elsewhere = FleetAnnealer(region, run.settings, run.rng), len(self) - len(routes)
        spare_routes = (fleet.limit or self._instance.customers) - len(self)
        others = (length for route_id, length in self._lengths.items() if route_id not in route_ids)
        allowance = Allowance(
            np.ceil(share_of_spare * self._spare_vehicles()) + self._count_types(routes),
            min_routes=max(fleet.limit - elsewhere, 0) if fleet.exact and fleet.limit else 0,
            max_routes=len(routes) + math.ceil(share_of_spare * spare_routes),
            longest_elsewhere=max(others, default=0.0) if self._assignment.balance else math.inf,
        )
        annealer.load(routes, allowance)
        return Patch(annealer, route_ids, unserved)

    def put_back(self, patch: Patch) -> None:
        """Take the best that the patch has found, if that is better, and nothing else has got in its way."""
        found, region = patch.annealer.best, patch.annealer.region
        if region is self._whole and self._whole_found:
            # It holds all customers, so it competes with whatever other patches have put back meanwhile.
            patch.route_ids, patch.unserved = self._routes.keys() - self._locked, self.unserved
            patch.known = self._whole_found
        if not found.beats(patch.known):
            return
        if not patch.route_ids <= self._routes.keys() or (self._route_of[patch.unserved] != UNSERVED).any():
            return
        old, new = [self._routes[route_id] for route_id in patch.route_ids], region.routes_of(found.tour)
        limit = self._run.problem.fleet.limit or math.inf
        added = self._count_types(new) - self._count_types(old)
        if (added > self._spare_vehicles()).any() or len(self) + added.sum() > limit:
            return
        customers = region.nodes[region.customers]
        self._route_of[customers] = UNSERVED
        for route_id in patch.route_ids:
            del self._routes[route_id]
            self._lengths.pop(route_id, None)
        self._cost += found.cost - patch.known.cost
        self._whole_found = found if region is self._whole else None
        patch.route_ids, patch.known = self._add(new), found
        patch.unserved = customers[self._route_of[customers] == UNSERVED]
        self._report()

    def _add(self, routes: list[Route]) -> set[int]:
        added = {next(self._ids): route for route in routes}
        self._routes |= added
        for route_id, route in added.items():
            self._route_of[route.customers] = route_id
            if self._assignment.balance:
                self._lengths[route_id] = check_route(self._assignment.problem, route)[0].length
        return set(added)

    def _count_types(self, routes: Collection[Route]) -> IntArray:
        return np.bincount(
            [route.vehicle_type for route in routes], minlength=len(self._instance.vehicle_of_type)
        )

    def _spare_vehicles(self) -> Floats:
        available = np.array([vehicle.available for vehicle in self._instance.vehicle_of_type])
        return np.asarray(available - self._count_types(self._routes.values()))

    def _report(self) -> None:
        routes, left_out = list(self._routes.values()), self.left_out
        is_valid = not len(left_out) and self._run.problem.fleet.allows(len(routes))
        lacking = left_out[:0] if self._instance.allow_unserved else left_out
        self._run.report(
            lambda: self._assignment.as_given(routes + self._extra_routes(lacking)),
            self._cost if is_valid else math.inf,
        )

    def _extra_routes(self, customers: Indices) -> list[Route]:
        """Routes beyond the fleet, so that the user learns about how many vehicles are lacking."""
        routes = []
        for first in range(0, len(customers), WHOLE_UP_TO):
            region = build_region(self._assignment, customers[first : first + WHOLE_UP_TO])
            # The run's own random numbers must not depend on when its solutions are checked.
            annealer = FleetAnnealer(region, self._run.settings, np.random.default_rng(0))
            annealer.load(
                [], Allowance(np.full(len(self._instance.vehicle_of_type), math.inf), 0, len(customers))
            )
            annealer.insert_unserved()
            routes += region.routes_of(annealer.tour)
        return routes
