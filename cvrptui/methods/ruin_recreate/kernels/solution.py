"""Measuring routes, and moving solutions into and out of the kernels' arrays.

Outside the kernels a solution is a giant tour: each route's customers, followed by a 0.
"""

import numpy as np

from cvrptui.methods.compiling import inlined, kernel
from cvrptui.methods.ruin_recreate.kernels.overload import limits_stops, overload_at
from cvrptui.methods.ruin_recreate.kernels.state import (
    CurrentSolution,
    Indices,
    Model,
    Penalties,
    RouteRows,
)


@inlined
def count_legs(routes: RouteRows, row: int) -> int:
    """As a signed number, so that it is safe to subtract from."""
    return int(np.int64(routes.size[row]) + 1)


@inlined
def detour_between(model: Model, before: int, after: int, customer: int, leg_length: float) -> float:
    by_way_of: float = model.distance_into[customer, before] + model.distance[customer, after]
    return by_way_of - leg_length


@inlined
def overload_of(model: Model, routes: RouteRows, row: int, more_load: int, more_stops: int) -> int:
    """A route's overload, if it took on this much more."""
    overload: int = overload_at(
        model.limits, routes.load[row] + more_load, routes.stop_count[row] + more_stops
    )
    return overload


@inlined
def breaks_a_limit(model: Model, routes: RouteRows, row: int) -> bool:
    return bool(overload_of(model, routes, row, 0, 0) > 0 or routes.duration[row] > model.max_duration)


@inlined
def overload_penalty(penalties: Penalties, route: int, before: int, after: int) -> float:
    """What it costs to raise a route's overload. From none to x, that is price × (x + convexity × x²)."""
    price: float = penalties.overload[route]
    return price * (after - before) * (1 + penalties.convexity * (after + before))


@inlined
def penalised_length(model: Model, penalties: Penalties, routes: RouteRows, row: int, route: int) -> float:
    """`route` is the route of the solution that the row holds, or would replace."""
    overload = overload_of(model, routes, row, 0, 0)
    overtime: float = max(routes.duration[row] - model.max_duration, 0.0)
    length: float = routes.length[row]
    return length + (overload_penalty(penalties, route, 0, overload) + penalties.overtime * overtime)


@inlined
def count_stops(model: Model, routes: RouteRows, row: int) -> int:
    """The number of customers on a route, or 0 where there is no limit to count them for."""
    stop_count = 0
    if limits_stops(model.limits):
        for position in range(1, routes.size[row] + 1):
            stop_count += model.stop_count[routes.stops[row, position]]
    return stop_count


@inlined
def total_route(model: Model, routes: RouteRows, row: int) -> None:
    """Work out a route's totals from its stops and legs."""
    load, length, service = 0, 0.0, 0.0
    for position in range(routes.size[row] + 1):
        stop = routes.stops[row, position]
        length += routes.legs[row, position]
        load += model.demand[stop]
        service += model.service[stop]
    routes.stop_count[row] = count_stops(model, routes, row)
    routes.load[row] = load
    routes.length[row] = length
    routes.duration[row] = length + service


@inlined
def measure_route(model: Model, routes: RouteRows, row: int) -> None:
    """Work out a route's legs and totals from its stops."""
    stops = routes.stops[row]
    for position in range(routes.size[row] + 1):
        routes.legs[row, position] = model.distance[stops[position], stops[position + 1]]
    total_route(model, routes, row)


@inlined
def copy_stops(
    source: RouteRows, row: int, first: int, target: RouteRows, target_row: int, to: int, count: int
) -> None:
    """Copy consecutive stops, each with the leg that leaves it."""
    for step in range(count):
        here, there = np.uint64(first + step), np.uint64(to + step)
        target.stops[target_row, there] = source.stops[row, here]
        target.legs[target_row, there] = source.legs[row, here]


@inlined
def copy_totals(source: RouteRows, row: int, target: RouteRows, target_row: int) -> None:
    target.size[target_row] = source.size[row]
    target.stop_count[target_row] = source.stop_count[row]
    target.load[target_row] = source.load[row]
    target.length[target_row] = source.length[row]
    target.duration[target_row] = source.duration[row]


@inlined
def count_route(model: Model, solution: CurrentSolution, route: int, sign: int) -> None:
    """Add a route to the solution's counts of routes and violations or, with a sign of -1, take it out."""
    routes = solution.routes
    solution.routes_used[0] += sign * (routes.size[route] > 0)
    solution.violations[0] += sign * (overload_of(model, routes, route, 0, 0) > 0)
    solution.violations[1] += sign * (routes.duration[route] > model.max_duration)


@inlined
def index_customers(model: Model, solution: CurrentSolution, route: int) -> None:
    """Note where each of a route's customers is."""
    load = 0
    for position in range(1, solution.routes.size[route] + 1):
        customer = solution.routes.stops[route, position]
        load += model.demand[customer]
        solution.route_of[customer] = route
        solution.position[customer] = position
        solution.load_through[customer] = load


@inlined
def write_tour(solution: CurrentSolution, tour: Indices) -> None:
    """Write the solution as a giant tour, and fill the rest of the array with zeros."""
    routes, filled = solution.routes, 0
    for route in range(len(routes.size)):
        if routes.size[route] > 0:
            for position in range(1, routes.size[route] + 2):
                tour[filled] = routes.stops[route, position]
                filled += 1
    for rest in range(filled, len(tour)):
        tour[rest] = 0


@kernel
def read_tour(model: Model, solution: CurrentSolution, tour: Indices) -> None:
    """Make a giant tour the solution. It may leave customers out."""
    routes = solution.routes
    solution.routes_used[0] = solution.violations[0] = solution.violations[1] = 0
    for node in range(len(solution.position)):
        solution.position[node] = 0
    read = 0
    for route in range(len(routes.size)):
        size = 0
        while read < len(tour) and tour[read] != 0:
            size += 1
            routes.stops[route, size] = tour[read]
            read += 1
        read += 1
        routes.stops[route, size + 1] = 0
        routes.size[route] = size
        measure_route(model, routes, route)
        index_customers(model, solution, route)
        count_route(model, solution, route, 1)
