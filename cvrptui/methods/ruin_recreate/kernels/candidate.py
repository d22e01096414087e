"""Building a candidate from copies of a few routes, evaluating it, and accepting or discarding it."""

from cvrptui.methods.compiling import inlined
from cvrptui.methods.ruin_recreate.kernels.solution import (
    copy_route,
    count_route,
    count_stops,
    index_customers,
    measure_route,
    penalised_length,
)
from cvrptui.methods.ruin_recreate.kernels.state import Candidate, Model, Penalties, RouteTable, Solution


@inlined
def add_row(candidate: Candidate, route: int) -> int:
    """Reserve the candidate's next row for a route of the solution. Returns the row."""
    row: int = candidate.rows[0]
    candidate.rows[0] += 1
    candidate.original[row] = route
    candidate.is_copied[route] = True
    return row


@inlined
def copy_to_candidate(solution: Solution, candidate: Candidate, route: int) -> int:
    row = add_row(candidate, route)
    copy_route(solution.routes, route, candidate.routes, row)
    return row


@inlined
def list_legs(model: Model, source: RouteTable, source_row: int, candidate: Candidate, row: int) -> int:
    """Append a route's legs, in order, to the candidate's list as those of `row`, and total that row.

    Returns the index of the first of these legs.
    """
    legs, first, size = candidate.legs, candidate.legs.total[0], source.size[source_row]
    load, length, service = 0, 0.0, 0.0
    for position in range(size + 1):
        start, end = source.stops[source_row, position], source.stops[source_row, position + 1]
        leg = model.distance[start, end]
        legs.start[first + position], legs.end[first + position] = start, end
        legs.length[first + position], legs.row[first + position] = leg, row
        length += leg
        load += model.demand[start]
        service += model.service[start]
    legs.total[0] = first + size + 1
    candidate.routes.size[row] = size
    candidate.routes.stop_count[row] = count_stops(model, source, source_row)
    candidate.routes.load[row] = load
    candidate.routes.length[row] = length
    candidate.routes.duration[row] = length + service
    return int(first)


@inlined
def insert_on_leg(model: Model, candidate: Candidate, leg: int, customer: int) -> None:
    """Replace a listed leg by two that go by way of the customer."""
    legs, routes, new = candidate.legs, candidate.routes, candidate.legs.total[0]
    row, end = legs.row[leg], legs.end[leg]
    there, onward = model.distance_into[customer, legs.start[leg]], model.distance[customer, end]
    detour = there + onward - legs.length[leg]
    legs.end[leg], legs.length[leg] = customer, there
    legs.start[new], legs.end[new], legs.length[new], legs.row[new] = customer, end, onward, row
    legs.total[0] = new + 1
    routes.size[row] += 1
    routes.stop_count[row] += 1
    routes.load[row] += model.demand[customer]
    routes.length[row] += detour
    routes.duration[row] += detour + model.service[customer]


@inlined
def rebuild_stops(candidate: Candidate) -> None:
    """Follow the listed legs from the depot, to bring the stops of each row up to date."""
    legs, stops = candidate.legs, candidate.routes.stops
    for leg in range(legs.total[0]):
        legs.successor[legs.start[leg]] = legs.end[leg]
        if legs.start[leg] == 0:
            stops[legs.row[leg], 1] = legs.end[leg]
    for row in range(candidate.rows[0]):
        for position in range(1, candidate.routes.size[row] + 1):
            stops[row, position + 1] = legs.successor[stops[row, position]]


@inlined
def routes_added(solution: Solution, candidate: Candidate) -> int:
    """How many more routes the candidate uses than the solution. It is negative if it uses fewer."""
    added = 0
    for row in range(candidate.rows[0]):
        added += int(candidate.routes.size[row] > 0) - int(solution.routes.size[candidate.original[row]] > 0)
    return added


@inlined
def cost_change(model: Model, penalties: Penalties, solution: Solution, candidate: Candidate) -> float:
    """How much more the candidate costs than the solution, with penalties. It must have opened no route."""
    change = 0.0
    for row in range(candidate.rows[0]):
        route = candidate.original[row]
        change += penalised_length(model, penalties, candidate.routes, row, route)
        change -= penalised_length(model, penalties, solution.routes, route, route)
    if penalties.empty_route_reward > 0:
        change += penalties.empty_route_reward * routes_added(solution, candidate)
    return change


@inlined
def accept_candidate(model: Model, solution: Solution, candidate: Candidate) -> None:
    for row in range(candidate.rows[0]):
        route = candidate.original[row]
        # Summing afresh keeps rounding errors from building up over millions of moves.
        measure_route(model, candidate.routes, row)
        count_route(model, solution, route, -1)
        copy_route(candidate.routes, row, solution.routes, route)
        count_route(model, solution, route, 1)
        index_customers(model, solution, route)


@inlined
def clear_candidate(candidate: Candidate) -> None:
    for row in range(candidate.rows[0]):
        candidate.is_copied[candidate.original[row]] = False
    candidate.rows[0] = candidate.legs.total[0] = 0
