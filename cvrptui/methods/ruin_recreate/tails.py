"""Moves that rejoin whole stretches of routes, which removing short strings cannot do."""

from cvrptui.methods.compiling import inlined
from cvrptui.methods.ruin_recreate.chance import Stream, between, uniform
from cvrptui.methods.ruin_recreate.drafting import copy_to_draft, measure, penalty
from cvrptui.methods.ruin_recreate.state import Draft, Model, Plan, Prices, Routes


@inlined
def reverse(routes: Routes, row: int, first: int, last: int) -> None:
    stops = routes.stops
    while first < last:
        stops[row, first], stops[row, last] = stops[row, last], stops[row, first]
        first += 1
        last -= 1


@inlined
def exchange_tails(
    model: Model, routes: Routes, one: int, cut: int, other: int, other_cut: int, turn: bool
) -> None:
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
        measure(model, routes, row)


@inlined
def cross_at_gaps(model: Model, plan: Plan, draft: Draft, stream: Stream) -> None:
    """Exchange the tails of two ruined routes where their strings were, if the loads allow it."""
    routes = draft.routes
    other = between(stream, 1, draft.count[0] - 1)
    cut, other_cut = int(draft.gap[0]), int(draft.gap[other])
    head = plan.load_through[routes.stops[0, cut]]
    other_head = plan.load_through[routes.stops[other, other_cut]]
    tail, other_tail = routes.load[0] - head, routes.load[other] - other_head
    fits_straight = max(head + other_tail, other_head + tail) <= model.capacity
    fits_turned = max(head + other_head, tail + other_tail) <= model.capacity
    if fits_straight or fits_turned:
        turn = fits_turned and (not fits_straight or uniform(stream) < 0.5)
        exchange_tails(model, routes, 0, cut, other, other_cut, turn)


@inlined
def draft_link(
    model: Model,
    prices: Prices,
    plan: Plan,
    draft: Draft,
    customer: int,
    neighbour: int,
    side: int,
    allowance: float,
) -> bool:
    """Draft a 2-opt or 2-opt* move that joins two customers, if one looks within the allowance.

    The customer loses the leg before it (side 1) or after it (side 0).
    """
    routes = plan.routes
    one, other = plan.route_of[customer], plan.route_of[neighbour]
    cut = plan.position[customer] - side
    last, first = routes.stops[one, cut], routes.stops[one, cut + 1]
    for turn in (True, False):
        other_cut = plan.position[neighbour] - (side if turn else 1 - side)
        other_last, other_first = routes.stops[other, other_cut], routes.stops[other, other_cut + 1]
        if turn:
            other_last, other_first = other_first, other_last
        change = model.leaving[last, other_first] + model.arriving[first, other_last]
        change -= routes.legs[one, cut] + routes.legs[other, other_cut]
        if one == other:
            if change >= allowance or abs(cut - other_cut) < 2:
                return False
            row = copy_to_draft(plan, draft, one)
            reverse(draft.routes, row, min(cut, other_cut) + 1, max(cut, other_cut))
            measure(model, draft.routes, row)
            return True
        other_head = plan.load_through[routes.stops[other, other_cut]]
        load = plan.load_through[last] + (other_head if turn else routes.load[other] - other_head)
        other_load = routes.load[one] + routes.load[other] - load
        change += penalty(model, prices, load, 0.0) + penalty(model, prices, other_load, 0.0)
        change -= penalty(model, prices, routes.load[one], routes.duration[one])
        change -= penalty(model, prices, routes.load[other], routes.duration[other])
        if change < allowance:
            row, other_row = copy_to_draft(plan, draft, one), copy_to_draft(plan, draft, other)
            exchange_tails(model, draft.routes, row, cut, other_row, other_cut, turn)
            return True
    return False
