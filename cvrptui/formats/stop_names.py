"""Matching a solution to an instance by its stops' names, since a customer's number changes with the list."""

from collections import defaultdict, deque
from itertools import chain, count
from typing import NamedTuple

from cvrptui.formats.lkh_tours import split_lkh_tour
from cvrptui.formats.solution import WrittenSolution
from cvrptui.formats.written_vehicles import WrittenVehicle, split_into_trips, type_meant
from cvrptui.problem.arrays import Routes
from cvrptui.problem.instance import Instance
from cvrptui.problem.solution import Route, Solution


class UnknownStop(NamedTuple):
    name: str
    route: int  # its number


class MatchedSolution(NamedTuple):
    solution: Solution
    unknown_stops: list[UnknownStop]  # which the instance lacks, and which are left out
    unknown_vehicles: dict[int, str]  # by the number of their route, which is given to the first type


def match_solution(instance: Instance, written: WrittenSolution) -> MatchedSolution:
    """The routes in the instance's numbers and with its vehicles."""
    if written.vehicles is not None:
        return _match_with_vehicles(instance, written, written.vehicles)
    routes, unknown = number_stops(instance, written)
    numbers = written.route_numbers or range(1, len(routes) + 1)
    by_number = dict(zip(numbers, routes, strict=True))
    if written.route_numbers and len(instance.vehicle_of_type) > 1:
        solution = Solution.of(instance, [by_number.get(number + 1, []) for number in range(max(numbers))])
    else:
        solution = Solution.numbered(dict(zip(numbers, Solution.of(instance, routes).routes, strict=True)))
    return MatchedSolution(solution, [UnknownStop(name, numbers[place]) for place, name in unknown], {})


def _match_with_vehicles(
    instance: Instance, written: WrittenSolution, vehicles: list[WrittenVehicle]
) -> MatchedSolution:
    """Each trip is matched as a route of its own, so that dropping a stop moves no reload."""
    names = written.stop_names
    by_trip = WrittenSolution(
        [trip for pair in zip(written.routes, vehicles, strict=True) for trip in split_into_trips(*pair)],
        stop_names=names
        and [trip for pair in zip(names, vehicles, strict=True) for trip in split_into_trips(*pair)],
    )
    trips, unknown = number_stops(instance, by_trip)
    routes, gone, route_of_trip = dict[int, Route](), dict[int, str](), list[int]()
    for number, vehicle in zip(written.route_numbers or count(1), vehicles, strict=False):
        first, vehicle_type = len(route_of_trip), type_meant(instance, vehicle)
        route_of_trip += [number] * (len(vehicle.reloads) + 1)
        routes[number] = Route(vehicle_type or 0, trips[first : len(route_of_trip)])
        if vehicle_type is None:
            gone[number] = vehicle.name
    strangers = [UnknownStop(name, route_of_trip[trip]) for trip, name in unknown]
    return MatchedSolution(Solution.numbered(routes), strangers, gone)


def number_stops(instance: Instance, solution: WrittenSolution) -> tuple[Routes, list[tuple[int, str]]]:
    """The routes in the instance's numbers, and the names that it lacks, each with its route's place.

    A number that still leads to its name stands, which keeps namesakes apart. Others are taken in order.
    """
    if solution.tour:
        return split_lkh_tour(solution.tour, _tsplib_ids(instance)), []
    labels = instance.labels or ()
    if not solution.stop_names or (solution.routes and set(labels).isdisjoint(chain(*solution.stop_names))):
        return solution.routes, []
    written = zip(chain(*solution.routes), chain(*solution.stop_names), strict=False)
    standing = {
        place: stop
        for place, (stop, name) in enumerate(written)
        if stop in instance.customer_nodes and labels[stop] == name
    }
    unused: defaultdict[str, deque[int]] = defaultdict(deque)
    for customer in sorted(set(instance.customer_nodes) - set(standing.values())) if labels else ():
        unused[labels[customer]].append(customer)
    reloading = {vehicle.depot.node for vehicle in instance.vehicle_of_type if vehicle.trips > 1}
    depots = {instance.stop_name(depot): depot for depot in reloading}
    routes: Routes = [[] for _ in solution.stop_names]
    unknown = []
    visits = ((route, name) for route, names in enumerate(solution.stop_names) for name in names)
    for place, (route, name) in enumerate(visits):
        if place in standing:
            routes[route].append(standing[place])
        elif unused[name]:
            routes[route].append(unused[name].popleft())
        elif name in depots:
            routes[route].append(depots[name])
        else:
            unknown.append((route, name))
    return routes, unknown


def _tsplib_ids(instance: Instance) -> list[int]:
    """Each node's number in its TSPLIB file, whose depot need not be first, or in one written for it."""
    in_order = list(range(1, instance.customers + 2))
    ids = instance.extra_columns.get("id", instance.labels or ())
    is_tsplib = instance.stated_name or ".vrp" in instance.source_file.lower()
    return list(map(int, ids)) if is_tsplib and set(ids) == set(map(str, in_order)) else in_order
