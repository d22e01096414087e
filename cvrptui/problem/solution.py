"""A solution: which vehicle serves which customers, in which order, and on which of its trips."""

from bisect import bisect_right
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate, groupby
from typing import Any, NamedTuple, Self

from cvrptui.problem.arrays import Routes
from cvrptui.problem.errors import InputError
from cvrptui.problem.instance import Instance


class Route(NamedTuple):
    """One vehicle's day. Between two trips it reloads at the depot that it started from."""

    vehicle_type: int  # its place among the instance's vehicle types
    trips: list[list[int]]  # the customers of each, in driving order

    @property
    def customers(self) -> list[int]:
        return [customer for trip in self.trips for customer in trip]


class Solution(NamedTuple):
    """Routes, which need not be feasible. A customer that is on none of them is left out."""

    routes: list[Route]
    given_numbers: tuple[int, ...] = ()  # one for each route, where they keep those of an earlier plan

    @classmethod
    def of(cls, instance: Instance, routes: "Solution | Iterable[Sequence[int]]") -> "Solution":
        """Lists of nodes mean what they do in a .sol file.

        Route k is driven by vehicle k, counting through the types in their order, so a route may be empty.
        Where vehicles may make several trips, their depot inside a route is a reload.
        """
        if isinstance(routes, Solution):
            routes._refuse_unknown_types(instance)
            return routes
        vehicles, ends, found = instance.vehicle_of_type, _ends_of_types(instance), []
        for number, nodes in enumerate(routes):
            vehicle_type = min(bisect_right(ends, number), len(ends) - 1)
            vehicle, stops = vehicles[vehicle_type], list(map(int, nodes))
            trips = _split_at(stops, vehicle.depot.node) if vehicle.trips > 1 else [stops]
            found.append(Route(vehicle_type, trips))
        return cls(found)

    def _refuse_unknown_types(self, instance: Instance) -> None:
        types = range(len(instance.vehicle_of_type))
        for number, route in enumerate(self.routes, start=1):
            if route.vehicle_type not in types:
                raise InputError(
                    f"{instance.name}: route {number} has the vehicle type {route.vehicle_type!r}, but the "
                    f"types are numbered from 0 to {types[-1]}."
                )

    def by_vehicle(self, instance: Instance) -> Routes:
        """The lists of nodes from which `of` makes these routes, as far as there are vehicles for them."""
        lists: Routes = []
        starts = [0, *_ends_of_types(instance)]
        for route in sorted(self.without_empty_routes().routes, key=lambda route: route.vehicle_type):
            lists += [[] for _ in range(starts[route.vehicle_type] - len(lists))]
            depot = instance.vehicle_of_type[route.vehicle_type].depot.node
            lists.append([node for trip in route.trips for node in (depot, *trip)][1:])
        return lists

    @property
    def numbers(self) -> Sequence[int]:
        """What each route is called in every message, table and map."""
        return self.given_numbers or range(1, len(self.routes) + 1)

    @classmethod
    def numbered(cls, routes: Mapping[int, Route]) -> Self:
        counts_from_one = list(routes) == list(range(1, len(routes) + 1))
        return cls(list(routes.values()), () if counts_from_one else tuple(routes))

    @property
    def by_number(self) -> dict[int, Route]:
        return dict(zip(self.numbers, self.routes, strict=True))

    @property
    def customer_lists(self) -> Routes:
        """Each route's customers, which is what results call `routes`."""
        return [route.customers for route in self.routes]

    def without_empty_routes(self) -> "Solution":
        used = {number: route for number, route in self.by_number.items() if any(route.trips)}
        return Solution.numbered(used) if self.given_numbers else Solution(list(used.values()))

    def as_json(self) -> list[Any]:
        """A single trip of the first type is just its list of customers."""
        return [
            route.trips[0] if route.vehicle_type == 0 and len(route.trips) == 1 else route._asdict()
            for route in self.routes
        ]

    @classmethod
    def from_json(cls, routes: list[Any]) -> Self:
        return cls([Route(**route) if isinstance(route, dict) else Route(0, [route]) for route in routes])


def _ends_of_types(instance: Instance) -> list[int]:
    """For each type, how many vehicles there are up to its last. Without a limit, it has one a customer."""
    counts = (vehicle.available for vehicle in instance.vehicle_of_type)
    return list(accumulate(instance.customers if count == float("inf") else int(count) for count in counts))


def _split_at(stops: list[int], depot: int) -> list[list[int]]:
    return [list(trip) for is_depot, trip in groupby(stops, depot.__eq__) if not is_depot]
