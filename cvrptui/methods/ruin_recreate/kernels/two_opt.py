"""2-opt and 2-opt* moves. They rejoin long stretches of routes, which removing short strings cannot do.

To cut a route at position p is to remove the leg from its p-th customer to the next stop. The part before
the cut is the route's head, and the part after it the tail.
"""

import numpy as np

from cvrptui.methods.compiling import inlined
from cvrptui.methods.ruin_recreate.kernels.candidate import copy_to_candidate
from cvrptui.methods.ruin_recreate.kernels.overload import limits_stops, load_only, overload_at
from cvrptui.methods.ruin_recreate.kernels.rng import Rng, randint
from cvrptui.methods.ruin_recreate.kernels.solution import measure_route, overload_penalty
from cvrptui.methods.ruin_recreate.kernels.state import (
    Candidate,
    CurrentSolution,
    Model,
    Penalties,
    RouteRows,
)

_NEIGHBOURS = 10  # a move joins a customer to one of this many nearest neighbours


@inlined
def reverse_stops(routes: RouteRows, row: int, first: int, last: int) -> None:
    stops = routes.stops
    while first < last:
        stops[row, first], stops[row, last] = stops[row, last], stops[row, first]
        first += 1
        last -= 1


@inlined
def exchange_tails(routes: RouteRows, one: int, cut: int, other: int, other_cut: int, reverse: bool) -> None:
    """Swap the tails of two routes (2-opt*). With `reverse`, the other route is first turned round."""
    stops = routes.stops
    if reverse:
        reverse_stops(routes, other, 1, routes.size[other])
        other_cut = routes.size[other] - other_cut
    tail, other_tail = routes.size[one] - cut, routes.size[other] - other_cut
    for step in range(1, min(tail, other_tail) + 1):
        here, there = cut + step, other_cut + step
        stops[one, here], stops[other, there] = stops[other, there], stops[one, here]
    for step in range(tail + 1, other_tail + 1):
        stops[one, cut + step] = stops[other, other_cut + step]
    for step in range(other_tail + 1, tail + 1):
        stops[other, other_cut + step] = stops[one, cut + step]
    for row, size in ((one, cut + other_tail), (other, other_cut + tail)):
        routes.size[row] = size
        stops[row, size + 1] = 0


@inlined
def exchange_keeps_stop_limit(
    model: Model, routes: RouteRows, one: int, cut: int, other: int, other_cut: int, reverse: bool
) -> bool:
    """A quick filter. It counts a contracted stretch as two stops, and leaves the rest to the penalties."""
    if not limits_stops(model.limits):
        return True
    new_size = cut + (other_cut if reverse else routes.size[other] - other_cut)
    larger_size = max(new_size, np.int64(routes.size[one]) + routes.size[other] - new_size)
    return bool(overload_at(model.limits, 0, larger_size) == 0)


@inlined
def overload_penalty_of_pair(
    model: Model, penalties: Penalties, one: int, load: int, other: int, other_load: int
) -> float:
    limits = load_only(model.limits)
    penalty = overload_penalty(penalties, one, 0, overload_at(limits, load, 0))
    return penalty + overload_penalty(penalties, other, 0, overload_at(limits, other_load, 0))


@inlined
def apply_two_opt(
    model: Model,
    solution: CurrentSolution,
    candidate: Candidate,
    one: int,
    cut: int,
    other: int,
    other_cut: int,
    reverse: bool,
) -> None:
    """Make the candidate of a 2-opt move if both cuts are in one route, and of a 2-opt* move if not."""
    row = copy_to_candidate(solution, candidate, one)
    if one == other:
        reverse_stops(candidate.routes, row, min(cut, other_cut) + 1, max(cut, other_cut))
    else:
        exchange_tails(
            candidate.routes, row, cut, copy_to_candidate(solution, candidate, other), other_cut, reverse
        )
    for changed in range(candidate.rows[0]):
        measure_route(model, candidate.routes, changed)


@inlined
def propose_two_opt(
    model: Model,
    penalties: Penalties,
    solution: CurrentSolution,
    candidate: Candidate,
    rng: Rng,
    customer: int,
    tries: int,
    threshold: float,
) -> bool:
    """Make a candidate that joins the customer to a neighbour, if one seems to cost less than the threshold.

    The customer and the neighbour each lose one leg, and the two nodes at the far ends of those legs, their
    partners, are joined too. The estimate takes distances as symmetric, so the caller must evaluate the move.
    """
    routes = solution.routes
    cuts_before = randint(rng, 0, 1)  # 1 if the customer loses the leg before it, 0 for the one after
    one, cut = solution.route_of[customer], np.uint32(solution.position[customer] - cuts_before)
    partner = routes.stops[one, np.uint32(cut + 1 - cuts_before)]
    customer_legs = model.distance_into[customer] if cuts_before else model.distance[customer]
    partner_legs = model.distance[partner] if cuts_before else model.distance_into[partner]
    head = solution.load_through[routes.stops[one, cut]]
    overtime = max(routes.duration[one] - model.max_duration, 0.0)
    threshold += routes.legs[one, cut] + penalties.overtime * overtime  # the most that the cut can save
    neighbours = min(_NEIGHBOURS, model.neighbours.shape[1] - 1)
    rank = randint(rng, 1, neighbours)
    for _ in range(min(tries, neighbours)):
        rank = rank + 1 if rank < neighbours else 1
        neighbour = model.neighbours[customer, np.uint32(rank)]
        other, position = solution.route_of[neighbour], solution.position[neighbour]
        if position == 0:
            continue
        both_loads = routes.load[one] + routes.load[other]
        old_penalty = overload_penalty_of_pair(
            model, penalties, one, routes.load[one], other, routes.load[other]
        )
        for other_cuts_before in (0, 1):
            other_cut = np.uint32(position - other_cuts_before)
            other_partner = routes.stops[other, np.uint32(other_cut + 1 - other_cuts_before)]
            change = customer_legs[neighbour] + partner_legs[other_partner] - routes.legs[other, other_cut]
            other_head = solution.load_through[routes.stops[other, other_cut]]
            reverse = cuts_before == other_cuts_before
            load = head + (other_head if reverse else routes.load[other] - other_head)
            new_penalty = overload_penalty_of_pair(model, penalties, one, load, other, both_loads - load)
            change += (new_penalty - old_penalty) * (one != other)
            here, there = int(np.int64(cut)), int(np.int64(other_cut))
            is_move = (one != other) | (reverse & (abs(here - there) > 1))
            if (change < threshold) & is_move and (
                one == other or exchange_keeps_stop_limit(model, routes, one, here, other, there, reverse)
            ):
                apply_two_opt(model, solution, candidate, one, here, other, there, reverse)
                return True
    return False
