"""The recreate step of SISR: greedy insertion with blinks.

Most of the solver's time is spent here, and mispredicted branches are the largest cost. That is why some
conditions are written as arithmetic.
"""

import math

import numpy as np

from cvrptui.methods.compiling import inlined, kernel
from cvrptui.methods.ruin_recreate.kernels.candidate import (
    accept_candidate,
    clear_candidate,
    routes_added,
)
from cvrptui.methods.ruin_recreate.kernels.legs import insert_on_leg, list_leg, rebuild_routes
from cvrptui.methods.ruin_recreate.kernels.rng import Rng, randint, uniform
from cvrptui.methods.ruin_recreate.kernels.solution import detour_between, overload_of, overload_penalty
from cvrptui.methods.ruin_recreate.kernels.state import (
    Candidate,
    CurrentSolution,
    Indices,
    LegList,
    Model,
    MoveSettings,
    Penalties,
    RouteRows,
)

NOWHERE = -1
# An insertion overlooks each ruined route once in this many times, so that a ruin has several outcomes.
_BLINK_ONE_IN = 100
_CUSTOMER_BITS = 0xFFFF
_MOST_HOSTS = 63  # the bits of a whole number, without its sign


@inlined
def lowest_bit(bits: int) -> np.uint64:
    """The place of the lowest bit that is set, which is the exponent of its value as a float."""
    return np.uint64((np.float64(bits & -bits).view(np.int64) >> 52) - 1023)


@inlined
def sort_key(priority: float, customer: int) -> int:
    """A whole number that sorts as the priority does, and holds the customer in its lowest bits."""
    bits = np.float64(priority).view(np.int64)
    return int(bits ^ ((bits >> 63) & (2**63 - 1))) & ~_CUSTOMER_BITS | customer


@inlined
def sort_removed(model: Model, candidate: Candidate, rng: Rng, removed: int) -> None:
    """Order the removed customers at random, heaviest first, farthest first or nearest first (4:4:2:1)."""
    draw = randint(rng, 0, 10)
    random_weight, demand_weight = draw < 8, 4 <= draw < 8  # chance also breaks ties between demands
    distance_weight = (draw >= 8) - 2 * (draw == 10)
    keys = candidate.sort_keys
    for index in range(removed):
        customer = candidate.removed[index]
        priority = random_weight * uniform(rng) + demand_weight * model.demand[customer]
        keys[index] = sort_key(priority + distance_weight * model.distance[0, customer], customer)
    # For so few customers, counting the keys above each one is quicker than a sort that branches.
    for index in range(removed):
        rank = 0
        for other in range(removed):
            rank += keys[other] > keys[index]
        candidate.removed[rank] = keys[index] & _CUSTOMER_BITS


@inlined
def added_overload_penalty(
    model: Model, penalties: Penalties, routes: RouteRows, row: int, route: int, customer: int
) -> float:
    before = overload_of(model, routes, row, 0, 0)
    after = overload_of(model, routes, row, model.demand[customer], 1)
    return overload_penalty(penalties, route, before, after)


@inlined
def detour_cost(model: Model, penalties: Penalties, duration: float, customer: int, detour: float) -> float:
    """A detour's length, plus the penalty for the overtime that it adds to a route of this duration."""
    if model.max_duration == math.inf:
        return detour
    over = duration - model.max_duration
    return detour + penalties.overtime * (max(over + detour + model.service[customer], 0.0) - max(over, 0.0))


@inlined
def detour_on_leg(model: Model, legs: LegList, leg: int, customer: int) -> float:
    return detour_between(model, legs.start[leg], legs.end[leg], customer, legs.length[leg])


@inlined
def cost_on_leg(model: Model, penalties: Penalties, candidate: Candidate, leg: int, customer: int) -> float:
    row, detour = candidate.legs.row[leg], detour_on_leg(model, candidate.legs, leg, customer)
    surcharge: float = candidate.surcharge[row]
    return surcharge + detour_cost(model, penalties, candidate.routes.duration[row], customer, detour)


@inlined
def cheapest_in_candidate(
    model: Model, penalties: Penalties, candidate: Candidate, rng: Rng, customer: int, bound: float
) -> tuple[float, int]:
    """The cost and leg of the cheapest insertion on a listed leg, or the bound and NOWHERE."""
    for row in range(candidate.rows[0]):
        candidate.surcharge[row] = added_overload_penalty(
            model, penalties, candidate.routes, row, candidate.original[row], customer
        )
        if penalties.empty_route_reward > 0 and candidate.routes.size[row] == 0:
            candidate.surcharge[row] += penalties.empty_route_reward
    blinked_row = randint(rng, 0, _BLINK_ONE_IN - 1)
    if blinked_row < candidate.rows[0]:
        candidate.surcharge[blinked_row] = math.inf
    legs, best_leg = candidate.legs, NOWHERE
    if model.max_duration == math.inf:  # the compiler would test this for every leg
        for leg in range(np.int64(legs.total[0])):
            cost = candidate.surcharge[legs.row[leg]] + detour_on_leg(model, legs, leg, customer)
            bound, best_leg = (cost, leg) if cost < bound else (bound, best_leg)
    else:
        for leg in range(np.int64(legs.total[0])):
            cost = cost_on_leg(model, penalties, candidate, leg, customer)
            bound, best_leg = (cost, leg) if cost < bound else (bound, best_leg)
    return bound, best_leg


@inlined
def cheapest_beside_neighbour(
    model: Model,
    penalties: Penalties,
    solution: CurrentSolution,
    candidate: Candidate,
    customer: int,
    bound: float,
    neighbours: int,
) -> tuple[float, int, int]:
    """The cheapest insertion next to a near neighbour, on a leg that is not listed.

    Returns its cost, its route, and the position after which it goes; or the bound and NOWHERE.
    It relies on the surcharges that `cheapest_in_candidate` has worked out.
    """
    routes = solution.routes
    room_needed = model.demand[customer] - model.limits.capacity
    # A bit for each rank. Writing a list would hold up every later read until the list's length is known.
    hosts, most_penalty = 0, max(bound, 0.0)
    for rank in range(1, min(neighbours, model.neighbours.shape[1], _MOST_HOSTS)):
        neighbour = model.neighbours[customer, rank]
        route = solution.route_of[neighbour]
        has_room = (routes.load[route] + room_needed) * penalties.overload[route] <= most_penalty
        hosts |= int((has_room | candidate.is_copied[route]) > candidate.legs.is_listed[neighbour]) << rank
    best_route, best_position = NOWHERE, 0
    into, out_of = model.distance_into[customer], model.distance[customer]
    while hosts:
        host = model.neighbours[customer, lowest_bit(hosts)]
        hosts &= hosts - 1
        route, position = solution.route_of[host], solution.position[host]
        if position == 0:
            continue
        before = into[routes.stops[route, position - 1]] + out_of[host] - routes.legs[route, position - 1]
        after = into[host] + out_of[routes.stops[route, position + 1]] - routes.legs[route, position]
        if candidate.is_copied[route]:
            row = candidate.row_of[route]
            cost, duration = candidate.surcharge[row], candidate.routes.duration[row]
        else:
            cost = added_overload_penalty(model, penalties, routes, route, route, customer)
            duration = routes.duration[route]
        cost += detour_cost(model, penalties, duration, customer, min(before, after))
        if cost < bound:
            bound, best_route, best_position = cost, route, position - (before < after)
    return bound, best_route, best_position


@inlined
def find_unused_route(solution: CurrentSolution, candidate: Candidate) -> int:
    for route in range(len(solution.routes.size)):
        if solution.routes.size[route] == 0 and not candidate.is_copied[route]:
            return route
    return NOWHERE


@inlined
def insert_cheapest(
    model: Model,
    penalties: Penalties,
    moves: MoveSettings,
    solution: CurrentSolution,
    candidate: Candidate,
    rng: Rng,
    customer: int,
    bound: float,
) -> float:
    """Insert the customer on a listed leg, beside a neighbour or into a new route: whichever is cheapest.

    Returns the cost. If no place costs less than the bound, it inserts nothing and returns infinity.
    """
    cost, leg = cheapest_in_candidate(model, penalties, candidate, rng, customer, bound)
    cost, route, position = cheapest_beside_neighbour(
        model, penalties, solution, candidate, customer, cost, moves.insertion_neighbours
    )
    round_trip = model.distance[customer, 0] + model.distance_into[customer, 0]
    cost_alone = model.vehicle_cost + detour_cost(model, penalties, 0.0, customer, round_trip)
    if cost_alone < cost and solution.routes_used[0] < model.max_routes:
        unused_route = find_unused_route(solution, candidate)
        if unused_route != NOWHERE:
            cost, route, position = cost_alone, unused_route, 0
    if cost >= bound:
        return math.inf
    if route != NOWHERE:
        leg = list_leg(moves, solution, candidate, route, position)
    insert_on_leg(model, candidate, leg, customer)
    return cost


@inlined
def insert_into_emptied_route(
    model: Model, penalties: Penalties, candidate: Candidate, customer: int
) -> float:
    """Returns the cost, or infinity if the candidate has no empty route."""
    legs = candidate.legs
    for leg in range(np.int64(legs.total[0])):
        if legs.start[leg] == 0 and legs.end[leg] == 0:
            candidate.surcharge[legs.row[leg]] = penalties.empty_route_reward
            cost = cost_on_leg(model, penalties, candidate, leg, customer)
            insert_on_leg(model, candidate, leg, customer)
            return cost
    return math.inf


@inlined
def recreate(
    model: Model,
    penalties: Penalties,
    moves: MoveSettings,
    solution: CurrentSolution,
    candidate: Candidate,
    rng: Rng,
    removed: int,
    allowance: float,
) -> float:
    """Insert the removed customers. Returns the allowance less their costs; minus infinity if it gave up."""
    sort_removed(model, candidate, rng, removed)
    spare_routes = solution.routes_used[0] - model.min_routes
    for index in range(removed):
        customer = candidate.removed[index]
        if moves.refills_routes and spare_routes + routes_added(solution, candidate) + removed - index <= 0:
            allowance -= insert_into_emptied_route(model, penalties, candidate, customer)
        else:
            bound = allowance if moves.gives_up_early else math.inf
            allowance -= insert_cheapest(model, penalties, moves, solution, candidate, rng, customer, bound)
        if allowance == -math.inf:
            break
    return allowance


@kernel
def insert_missing(
    model: Model,
    penalties: Penalties,
    moves: MoveSettings,
    solution: CurrentSolution,
    candidate: Candidate,
    rng: Rng,
    missing: Indices,
) -> None:
    """Complete a solution by cheapest insertion, whatever penalties that brings."""
    for customer in missing:
        # With one route copied, there is a place even for a customer whose neighbours are all missing.
        list_leg(moves, solution, candidate, 0, 0)
        cost = math.inf
        while cost == math.inf:  # a blink may have hidden that place
            cost = insert_cheapest(model, penalties, moves, solution, candidate, rng, customer, math.inf)
        rebuild_routes(model, solution, candidate)
        accept_candidate(model, solution, candidate)
        clear_candidate(candidate)
