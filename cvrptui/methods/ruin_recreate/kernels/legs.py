"""The list of legs on which a ruin and recreate works.

Where routes are long, only a window of each is listed, around the place where the move touches it. So the
time that a move takes does not grow with their length, unless it is accepted. Leg p of a route leaves its
p-th customer, and leg 0 leaves the depot.
"""

import numpy as np

from cvrptui.methods.compiling import inlined
from cvrptui.methods.ruin_recreate.kernels.candidate import add_row
from cvrptui.methods.ruin_recreate.kernels.solution import copy_stops, count_legs, total_route
from cvrptui.methods.ruin_recreate.kernels.state import (
    Candidate,
    CurrentSolution,
    Model,
    MoveSettings,
    RouteRows,
)

_WINDOW = 5  # legs on each side of a removed string


@inlined
def append_leg(candidate: Candidate, row: int, start: int, end: int, length: float) -> None:
    legs, new = candidate.legs, candidate.legs.total[0]
    legs.start[new], legs.end[new], legs.length[new], legs.row[new] = start, end, length, row
    legs.total[0] = new + 1


@inlined
def list_legs(routes: RouteRows, candidate: Candidate, route: int, first: int, end: int) -> None:
    """Append a route's legs from `first` up to but not including `end`."""
    legs, row, new = candidate.legs, candidate.row_of[route], candidate.legs.total[0]
    stops, lengths = routes.stops[route], routes.legs[route]
    for leg in range(np.uint32(first), np.uint32(end)):
        legs.start[new], legs.end[new] = stops[leg], stops[np.uint32(leg + 1)]
        legs.length[new], legs.row[new] = lengths[leg], row
        legs.is_listed[legs.start[new]] = legs.is_listed[legs.end[new]] = True
        new = np.uint32(new + 1)
    legs.total[0] = new


@inlined
def open_window(
    moves: MoveSettings, solution: CurrentSolution, candidate: Candidate, route: int, first: int, end: int
) -> None:
    """Give a route a row, and list its legs just before `first` and from `end` on."""
    routes, leg_count = solution.routes, count_legs(solution.routes, route)
    margin = leg_count if moves.lists_whole_routes else _WINDOW
    add_row(solution, candidate, route)
    window_start = candidate.window_start[route] = max(first - margin, 0)
    window_end = candidate.window_end[route] = min(end + margin, leg_count)
    list_legs(routes, candidate, route, window_start, first)
    list_legs(routes, candidate, route, end, window_end)


@inlined
def list_leg(
    moves: MoveSettings, solution: CurrentSolution, candidate: Candidate, route: int, leg: int
) -> int:
    """Make the route's window reach a leg that is not listed yet. Returns the leg's index in the list."""
    if not candidate.is_copied[route]:
        add_row(solution, candidate, route)
        candidate.window_start[route] = candidate.window_end[route] = leg
    start, end = candidate.window_start[route], candidate.window_end[route]
    new_start, new_end = (leg, start) if leg < start else (end, leg + 1)
    if moves.lists_whole_routes:  # then nothing of this route is listed yet
        new_start, new_end = 0, count_legs(solution.routes, route)
    candidate.window_start[route], candidate.window_end[route] = min(start, new_start), max(end, new_end)
    index = candidate.legs.total[0] + leg - new_start
    list_legs(solution.routes, candidate, route, new_start, new_end)
    return int(index)


@inlined
def insert_on_leg(model: Model, candidate: Candidate, leg: int, customer: int) -> None:
    """Replace a listed leg by two that go by way of the customer."""
    legs, routes = candidate.legs, candidate.routes
    row, end = legs.row[leg], legs.end[leg]
    there, onward = model.distance_into[customer, legs.start[leg]], model.distance[customer, end]
    detour = there + onward - legs.length[leg]
    legs.end[leg], legs.length[leg] = customer, there
    append_leg(candidate, row, customer, end, onward)
    routes.size[row] += 1
    routes.stop_count[row] += 1
    routes.load[row] += model.demand[customer]
    routes.length[row] += detour
    routes.duration[row] += detour + model.service[customer]


@inlined
def rebuild_routes(model: Model, solution: CurrentSolution, candidate: Candidate) -> None:
    """Write out each row's stops. Inside its window they follow the listed legs, and outside they stay."""
    legs, old, new = candidate.legs, solution.routes, candidate.routes
    for leg in range(legs.total[0]):
        legs.leaving[legs.start[leg] if legs.start[leg] else len(model.demand) + legs.row[leg]] = leg
    for row in range(candidate.rows[0]):
        route = candidate.original[row]
        start, end = candidate.window_start[route], candidate.window_end[route]
        growth = count_legs(new, row) - count_legs(old, route)
        copy_stops(old, route, 0, new, row, 0, start + 1)
        leg = legs.leaving[old.stops[route, start] if start else len(model.demand) + row]
        for position in range(start, end + growth):
            new.legs[row, position], new.stops[row, position + 1] = legs.length[leg], legs.end[leg]
            leg = legs.leaving[legs.end[leg]]
        copy_stops(old, route, end, new, row, end + growth, old.size[route] + 2 - end)
        # Summing afresh keeps rounding errors from building up over millions of moves.
        total_route(model, new, row)
