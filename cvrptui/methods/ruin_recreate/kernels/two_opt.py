"""Moves that rejoin whole stretches of routes, which removing short strings cannot do."""

import numpy as np

from cvrptui.methods.compiling import inlined
from cvrptui.methods.ruin_recreate.kernels.candidate import copy_to_draft, measure
from cvrptui.methods.ruin_recreate.kernels.rng import Stream, between, uniform
from cvrptui.methods.ruin_recreate.kernels.state import Draft, Model, Plan, Prices, Routes

_LINK_REACH = 10  # how many of its nearest neighbours a customer may be linked to


@inlined
def reverse(routes: Routes, row: int, first: int, last: int) -> None:
    stops = routes.stops
    while first < last:
        stops[row, first], stops[row, last] = stops[row, last], stops[row, first]
        first += 1
        last -= 1


@inlined
def exchange_tails(routes: Routes, one: int, cut: int, other: int, other_cut: int, turn: bool) -> None:
    """Swap what follows the cut in two routes (2-opt*), first turning the other round if asked."""
    stops = routes.stops
    if turn:
        reverse(routes, other, 1, routes.size[other])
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
def cross_at_gaps(model: Model, plan: Plan, draft: Draft, stream: Stream) -> None:
    """Exchange the tails of two ruined routes where their strings were, if the loads allow it."""
    routes = draft.routes
    other = between(stream, 1, draft.rows[0] - 1)
    cut, other_cut = int(draft.gap[0]), int(draft.gap[other])
    head = plan.load_through[routes.stops[0, cut]]
    other_head = plan.load_through[routes.stops[other, other_cut]]
    tail, other_tail = routes.load[0] - head, routes.load[other] - other_head
    fits_straight = max(head + other_tail, other_head + tail) <= model.capacity
    fits_turned = max(head + other_head, tail + other_tail) <= model.capacity
    if fits_straight or fits_turned:
        turn = fits_turned and (not fits_straight or uniform(stream) < 0.5)
        exchange_tails(routes, 0, cut, other, other_cut, turn)


@inlined
def excess(model: Model, load: int, other_load: int) -> int:
    return max(load - model.capacity, 0) + max(other_load - model.capacity, 0)


@inlined
def draft_link(
    model: Model,
    prices: Prices,
    plan: Plan,
    draft: Draft,
    stream: Stream,
    customer: int,
    tries: int,
    allowance: float,
) -> bool:
    """Draft a 2-opt or 2-opt* move that joins the customer to a neighbour, if one looks within the allowance.

    The customer loses the leg before it (side 1) or after it (side 0).
    """
    routes, side = plan.routes, between(stream, 0, 1)
    one, cut = plan.route_of[customer], np.uint32(plan.position[customer] - side)
    partner = routes.stops[one, np.uint32(cut + 1 - side)]
    to_neighbour = model.arriving[customer] if side else model.leaving[customer]
    to_partner = model.leaving[partner] if side else model.arriving[partner]
    head = plan.load_through[routes.stops[one, cut]]
    kept = routes.load[one] - head if side else head
    allowance += routes.legs[one, cut] + prices.overtime * max(routes.duration[one] - model.max_duration, 0.0)
    reach = min(_LINK_REACH, model.neighbours.shape[1] - 1)
    rank = between(stream, 1, reach)
    for _ in range(min(tries, reach)):
        rank = rank + 1 if rank < reach else 1
        neighbour = model.neighbours[customer, np.uint32(rank)]
        other, place = plan.route_of[neighbour], plan.position[neighbour]
        both = routes.load[one] + routes.load[other]
        before = excess(model, routes.load[one], routes.load[other])
        for other_side in (0, 1):
            other_cut = np.uint32(place - other_side)
            other_partner = routes.stops[other, np.uint32(other_cut + 1 - other_side)]
            change = to_neighbour[neighbour] + to_partner[other_partner]
            change -= routes.legs[other, other_cut]
            other_head = plan.load_through[routes.stops[other, other_cut]]
            load = kept + (routes.load[other] - other_head if other_side else other_head)
            change += prices.overload * ((excess(model, load, both - load) - before) * (one != other))
            turn = side == other_side
            if (change < allowance) & (
                (one != other) | (turn & (abs(np.int64(cut) - np.int64(other_cut)) > 1))
            ):
                row = copy_to_draft(plan, draft, one)
                if one == other:
                    reverse(draft.routes, row, int(min(cut, other_cut)) + 1, int(max(cut, other_cut)))
                else:
                    other_row = copy_to_draft(plan, draft, other)
                    exchange_tails(draft.routes, row, int(cut), other_row, int(other_cut), turn)
                    measure(model, draft.routes, other_row)
                measure(model, draft.routes, row)
                return True
    return False
