"""The ruin step of SISR: adjacent string removal (Christiaens and Vanden Berghe, 2020)."""

import numpy as np

from cvrptui.methods.compiling import inlined
from cvrptui.methods.ruin_recreate.kernels.legs import append_leg, open_window
from cvrptui.methods.ruin_recreate.kernels.rng import Rng, randint, uniform
from cvrptui.methods.ruin_recreate.kernels.state import Candidate, CurrentSolution, Model, MoveSettings

_MOST_PRESERVED = 12  # customers, in a window; more would make it long


@inlined
def cut_out(
    model: Model,
    solution: CurrentSolution,
    candidate: Candidate,
    route: int,
    first: int,
    end: int,
    first_preserved: int,
    preserved: int,
    removed: int,
) -> int:
    """Remove the movable customers from position `first` up to `end`, and list the legs that are left."""
    routes, row, is_listed = candidate.routes, candidate.row_of[route], candidate.legs.is_listed
    stops, old_legs = solution.routes.stops[route], solution.routes.legs[route]
    previous, count = stops[np.uint32(first - 1)], 0
    load, service, added_length = 0, 0.0, 0.0
    is_listed[previous] = True
    for position in range(np.uint32(first), np.uint32(end + 1)):
        stop = stops[position]
        is_listed[stop] = True
        added_length -= old_legs[np.uint32(position - 1)]
        is_preserved = (first_preserved <= position) & (position < first_preserved + preserved)
        if is_preserved | (stop > model.last_movable) | (position == end):
            append_leg(candidate, row, previous, stop, model.distance[previous, stop])
            added_length += model.distance[previous, stop]
            previous = stop
        else:
            candidate.removed[removed + count] = stop
            count += 1
            load += model.demand[stop]
            service += model.service[stop]
    routes.size[row] -= count
    routes.stop_count[row] -= count
    routes.load[row] -= load
    routes.length[row] += added_length
    routes.duration[row] += added_length - service
    return removed + count


@inlined
def remove_string(
    model: Model,
    moves: MoveSettings,
    solution: CurrentSolution,
    candidate: Candidate,
    rng: Rng,
    customer: int,
    length: int,
    removed: int,
) -> int:
    """List the legs around the customer, without a string of this length that holds it.

    Half of the strings are split strings, which preserve some consecutive customers in their middle.
    `removed` is the number of customers that have been removed so far. Returns the new number.
    """
    route, position = solution.route_of[customer], solution.position[customer]
    size = solution.routes.size[route]
    preserved = 0
    if 1 < length < size and uniform(rng) < 0.5:
        most_preserved = size - length if moves.lists_whole_routes else min(size - length, _MOST_PRESERVED)
        preserved = 1 + int(uniform(rng) ** 2 * most_preserved)
    span = length + preserved
    first = randint(rng, max(1, position - span + 1), min(position, size - span + 1))
    first_preserved = first + randint(rng, 1, length - 1)

    open_window(moves, solution, candidate, route, first - 1, first + span)
    return cut_out(
        model, solution, candidate, route, first, first + span, first_preserved, preserved, removed
    )


@inlined
def ruin(
    model: Model,
    moves: MoveSettings,
    solution: CurrentSolution,
    candidate: Candidate,
    rng: Rng,
    seed_customer: int,
) -> int:
    """Remove one string from each of a few routes near the seed. Returns the number of removed customers."""
    mean_route_size = (len(model.demand) - 1) / solution.routes_used[0]
    longest_string = min(moves.longest_string, mean_route_size)
    strings = 1 + int(uniform(rng) * (4 * moves.mean_removed / (1 + longest_string) - 1))
    removed = 0
    for rank in range(model.neighbours.shape[1]):
        customer = model.neighbours[seed_customer, rank]
        route = solution.route_of[customer]
        if candidate.is_copied[route] or solution.position[customer] == 0:
            continue
        length = 1 + int(uniform(rng) * min(solution.routes.size[route], longest_string))
        removed = remove_string(model, moves, solution, candidate, rng, customer, length, removed)
        if candidate.rows[0] == strings:
            break
    return removed
