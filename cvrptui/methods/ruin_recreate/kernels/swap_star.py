"""The SWAP* move (Vidal, 2022): two customers trade routes, and each takes its cheapest place there."""

import math

import numpy as np

from cvrptui.methods.compiling import inlined
from cvrptui.methods.ruin_recreate.kernels.candidate import copy_to_candidate
from cvrptui.methods.ruin_recreate.kernels.rng import Rng, randint
from cvrptui.methods.ruin_recreate.kernels.solution import count_legs, detour_between, measure_route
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
def least_detour(
    model: Model, routes: RouteRows, route: int, leaving: int, customer: int, reach: int
) -> float:
    """The least detour to a customer, once the stop at a position has left the route.

    Few swaps pass, so it does not note the place: a loop that only takes a minimum has no branch to guess.
    """
    stops, legs = routes.stops[route], routes.legs[route]
    leg_before, leg_after = np.uint64(leaving - 1), np.uint64(leaving)
    before, after = stops[leg_before], stops[np.uint64(leaving + 1)]
    least = detour_between(model, before, after, customer, model.distance[before, after])
    lengths = legs[leg_before], legs[leg_after]
    legs[leg_before] = legs[leg_after] = -math.inf  # so that the loop passes over them
    first, end = max(leaving - reach, 0), min(leaving + reach, count_legs(routes, route))
    for leg in range(np.uint64(first), np.uint64(end)):
        detour = detour_between(model, stops[leg], stops[leg + np.uint64(1)], customer, legs[leg])
        least = detour if detour < least else least
    legs[leg_before], legs[leg_after] = lengths
    return least


@inlined
def replace_stop(
    model: Model, solution: CurrentSolution, candidate: Candidate, leaving: int, customer: int
) -> None:
    """Copy the leaving customer's route to the candidate, without it and with the other where it is best."""
    row = copy_to_candidate(solution, candidate, solution.route_of[leaving])
    stops, legs = candidate.routes.stops[row], candidate.routes.legs[row]
    gap, size = int(np.int64(solution.position[leaving])), count_legs(candidate.routes, row) - 1
    legs[gap - 1] = model.distance[stops[gap - 1], stops[gap + 1]]
    for position in range(gap, size + 1):
        stops[position], legs[position] = stops[position + 1], legs[position + 1]
    least, cheapest = math.inf, 0
    for leg in range(size):
        detour = detour_between(model, stops[leg], stops[leg + 1], customer, legs[leg])
        least, cheapest = (detour, leg) if detour < least else (least, cheapest)
    for position in range(size, cheapest, -1):
        stops[position + 1] = stops[position]
    stops[cheapest + 1] = customer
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
        change += least_detour(model, routes, other, other_position, customer, reach)
        if change >= threshold:
            continue
        if change + least_detour(model, routes, one, position, neighbour, reach) < threshold:
            replace_stop(model, solution, candidate, neighbour, customer)
            replace_stop(model, solution, candidate, customer, neighbour)
            return True
    return False
