"""Matching a solution to an instance by its stops' names, since a customer's number changes with the list."""

from collections import defaultdict, deque
from itertools import islice
from typing import NamedTuple

from cvrptui.formats.lkh_tours import split_lkh_tour
from cvrptui.formats.solution import WrittenSolution
from cvrptui.formats.written_vehicles import split_into_trips, type_meant
from cvrptui.problem.arrays import Routes
from cvrptui.problem.instance import Instance
from cvrptui.problem.solution import Route, Solution


class MatchedSolution(NamedTuple):
    solution: Solution
    unknown_stops: list[str]  # names that the instance lacks, which are left out
    unknown_vehicles: dict[int, str]  # by the index of their route, which is given to the first type


def match_solution(instance: Instance, written: WrittenSolution) -> MatchedSolution:
    """The routes in the instance's numbers and with its vehicles."""
    if written.vehicles is None:
        routes, unknown = number_stops(instance, written)
        if written.route_numbers and len(instance.vehicle_of_type) > 1:
            by_number = dict(zip(written.route_numbers, routes, strict=True))
            routes = [by_number.get(number + 1, []) for number in range(max(by_number))]
        return MatchedSolution(Solution.of(instance, routes), unknown, {})
    # Each trip is matched as a route of its own, so that dropping a stop moves no reload.
    vehicles, names = written.vehicles, written.stop_names
    by_trip = WrittenSolution(
        [trip for pair in zip(written.routes, vehicles, strict=True) for trip in split_into_trips(*pair)],
        stop_names=names
        and [trip for pair in zip(names, vehicles, strict=True) for trip in split_into_trips(*pair)],
    )
    numbered, unknown = number_stops(instance, by_trip)
    trips, types = iter(numbered), [type_meant(instance, vehicle) for vehicle in vehicles]
    driven = [
        Route(vehicle_type or 0, list(islice(trips, len(vehicle.reloads) + 1)))
        for vehicle, vehicle_type in zip(vehicles, types, strict=True)
    ]
    gone = {place: vehicle.name for place, vehicle in enumerate(vehicles) if types[place] is None}
    return MatchedSolution(Solution(driven), unknown, gone)


def number_stops(instance: Instance, solution: WrittenSolution) -> tuple[Routes, list[str]]:
    """The routes in the instance's numbers, and the names that it lacks. Namesakes are taken in order."""
    if solution.tour:
        return split_lkh_tour(solution.tour, _tsplib_ids(instance)), []
    if not solution.stop_names or _numbers_can_stand(instance, solution):
        return solution.routes, []
    unused: defaultdict[str, deque[int]] = defaultdict(deque)
    for customer in instance.customer_nodes if instance.labels else ():
        unused[instance.stop_name(customer)].append(customer)
    reloading = {vehicle.depot.node for vehicle in instance.vehicle_of_type if vehicle.trips > 1}
    depots = {instance.stop_name(depot): depot for depot in reloading}
    routes: Routes = []
    unknown = []
    for names in solution.stop_names:
        routes.append([])
        for name in names:
            if unused[name]:
                routes[-1].append(unused[name].popleft())
            elif name in depots:
                routes[-1].append(depots[name])
            else:
                unknown.append(name)
    return routes, unknown


def _tsplib_ids(instance: Instance) -> list[int]:
    """Each node's number in its TSPLIB file, whose depot need not be first, or in one written for it."""
    in_order = list(range(1, instance.customers + 2))
    ids = instance.extra_columns.get("id", instance.labels or ())
    is_tsplib = instance.stated_name or ".vrp" in instance.source_file.lower()
    return list(map(int, ids)) if is_tsplib and set(ids) == set(map(str, in_order)) else in_order


def _numbers_can_stand(instance: Instance, solution: WrittenSolution) -> bool:
    """They can where they lead to the same names, which keeps namesakes apart, or where names cannot help."""
    labels = instance.labels
    if not solution.routes or labels is None:
        return bool(solution.routes)
    if set(labels).isdisjoint(name for names in solution.stop_names or () for name in names):
        return True
    named = [[labels[stop] for stop in route if 0 < stop < len(labels)] for route in solution.routes]
    return named == solution.stop_names
