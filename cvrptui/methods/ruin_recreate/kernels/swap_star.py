"""The SWAP* move (Vidal, 2022): two customers trade routes, and each takes its cheapest place there."""

import numpy as np

from cvrptui.methods.compiling import inlined
from cvrptui.methods.ruin_recreate.kernels.candidate import copy_to_candidate
from cvrptui.methods.ruin_recreate.kernels.rng import Rng, randint
from cvrptui.methods.ruin_recreate.kernels.solution import count_legs, measure_route
from cvrptui.methods.ruin_recreate.kernels.state import (
    Candidate,
    CurrentSolution,
    Model,
    MoveSettings,
    Penalties,
    RouteRows,
)
from cvrptui.methods.ruin_recreate.kernels.two_opt import overload_penalty_of_pair

_NEIGHBOURS = 40  # a customer trades with one of this many nearest neighbours
_REACH = 6  # on a long route, only this many legs on each side of the leaving customer are tried


@inlined
def saving_without(model: Model, routes: RouteRows, route: int, position: int) -> float:
    before, after = routes.stops[route, position - 1], routes.stops[route, position + 1]
    saving: float = routes.legs[route, position - 1] + routes.legs[route, position]
    return saving - float(model.distance[before, after])


@inlined
def cheapest_instead_of(
    model: Model, routes: RouteRows, route: int, leaving: int, customer: int, reach: int
) -> tuple[float, int]:
    """The least detour to a customer once the stop at a position has left, and the position that it takes."""
    stops, into, out_of = routes.stops[route], model.distance_into[customer], model.distance[customer]
    before, after = stops[leaving - 1], stops[leaving + 1]
    least, best_position = into[before] + out_of[after] - model.distance[before, after], leaving
    for leg in range(max(leaving - reach, 0), min(leaving + reach, count_legs(routes, route))):
        detour = (
            into[stops[np.uint64(leg)]]
            + out_of[stops[np.uint64(leg + 1)]]
            - routes.legs[route, np.uint64(leg)]
        )
        is_better = (detour < least) & ((leg < leaving - 1) | (leg > leaving))
        best_position = leg + (leg < leaving) if is_better else best_position
        least = detour if is_better else least
    return least, best_position


@inlined
def replace_stop(
    model: Model, solution: CurrentSolution, candidate: Candidate, leaving: int, customer: int, position: int
) -> None:
    """Copy the leaving customer's route to the candidate, without it and with the other at a position."""
    row = copy_to_candidate(solution, candidate, solution.route_of[leaving])
    stops, gap = candidate.routes.stops[row], np.int64(solution.position[leaving])
    step = 1 if gap < position else -1
    while gap != position:
        stops[gap] = stops[gap + step]
        gap += step
    stops[position] = customer
    measure_route(model, candidate.routes, row)


@inlined
def propose_swap_star(
    model: Model,
    penalties: Penalties,
    moves: MoveSettings,
    solution: CurrentSolution,
    candidate: Candidate,
    rng: Rng,
    customer: int,
    threshold: float,
) -> bool:
    """Make a candidate in which the customer trades routes with a neighbour, if that seems cheap enough."""
    routes = solution.routes
    one, position = solution.route_of[customer], solution.position[customer]
    threshold += saving_without(model, routes, one, position)
    neighbours = min(_NEIGHBOURS, model.neighbours.shape[1] - 1)
    reach = len(model.demand) if moves.lists_whole_routes else _REACH
    rank = randint(rng, 1, neighbours)
    for _ in range(min(moves.swap_tries, neighbours)):
        rank = rank + 1 if rank < neighbours else 1
        neighbour = model.neighbours[customer, np.uint32(rank)]
        other, other_position = solution.route_of[neighbour], solution.position[neighbour]
        if other_position == 0:
            continue
        load, other_load = routes.load[one], routes.load[other]
        gained = model.demand[neighbour] - model.demand[customer]
        change = overload_penalty_of_pair(model, penalties, one, load + gained, other, other_load - gained)
        change -= overload_penalty_of_pair(model, penalties, one, load, other, other_load)
        change -= saving_without(model, routes, other, other_position)
        if (change >= threshold) | (one == other) | (neighbour > model.last_movable):
            continue
        detour, new_position = cheapest_instead_of(model, routes, other, other_position, customer, reach)
        if change + detour >= threshold:
            continue
        other_detour, other_new_position = cheapest_instead_of(model, routes, one, position, neighbour, reach)
        if change + detour + other_detour < threshold:
            replace_stop(model, solution, candidate, neighbour, customer, new_position)
            replace_stop(model, solution, candidate, customer, neighbour, other_new_position)
            return True
    return False
