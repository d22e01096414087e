"""The annealing loop, and the way solutions enter and leave it."""

import math
from typing import NamedTuple

from cvrptui.methods.compiling import inlined, kernel
from cvrptui.methods.ruin_recreate.chance import Stream, between, uniform
from cvrptui.methods.ruin_recreate.drafting import (
    clear,
    commit,
    copy_to_draft,
    cost_change,
    index_route,
    measure,
    routes_used,
    tally_route,
)
from cvrptui.methods.ruin_recreate.recreate import insert_cheapest, recreate
from cvrptui.methods.ruin_recreate.ruin import ruin
from cvrptui.methods.ruin_recreate.state import Draft, Floats, Indices, Model, Moves, Plan, Prices
from cvrptui.methods.ruin_recreate.tails import cross_at_gaps, draft_link

_LINK_REACH = 10  # how many of its nearest neighbours a customer may be linked to
_NO_CHANGE = 1e-9  # relative to the temperature
_SIDEWAYS = 0.1  # a move that changes no cost has mostly rebuilt the same routes, so few are committed


class Record(NamedTuple):
    """The shortest feasible solution seen."""

    tour: Indices  # each route's customers followed by a 0; the rest is 0 too
    length: Floats  # one cell; infinite until there is a tour


@kernel
def write_tour(plan: Plan, tour: Indices) -> None:
    filled = 0
    for route in range(len(plan.routes.size)):
        if plan.routes.size[route] > 0:
            for place in range(1, plan.routes.size[route] + 2):
                tour[filled] = plan.routes.stops[route, place]
                filled += 1
    for rest in range(filled, len(tour)):
        tour[rest] = 0


@kernel
def read_tour(model: Model, plan: Plan, tour: Indices) -> None:
    routes = plan.routes
    plan.used[0] = plan.broken[0] = plan.broken[1] = 0
    for node in range(len(plan.position)):
        plan.position[node] = 0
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
        measure(model, routes, route)
        index_route(model, plan, route)
        tally_route(model, plan, route, 1)


@kernel
def insert_missing(
    model: Model, prices: Prices, plan: Plan, draft: Draft, stream: Stream, missing: Indices
) -> None:
    reach = model.neighbours.shape[1]
    for customer in missing:
        # With a route in the draft there is a place even for a customer whose neighbours are all missing.
        copy_to_draft(plan, draft, 0)
        while insert_cheapest(model, prices, plan, draft, stream, customer, math.inf, reach) == math.inf:
            pass
        commit(model, plan, draft)
        clear(draft)


@inlined
def keep_if_best(model: Model, plan: Plan, record: Record) -> None:
    if plan.broken[0] + plan.broken[1] > 0 or plan.used[0] < model.fewest_routes:
        return
    length = 0.0
    for route in range(len(plan.routes.size)):
        length += plan.routes.length[route]
    if length < record.length[0]:
        record.length[0] = length
        write_tour(plan, record.tour)


@inlined
def try_links(
    model: Model,
    prices: Prices,
    moves: Moves,
    plan: Plan,
    draft: Draft,
    stream: Stream,
    centre: int,
    allowance: float,
) -> float:
    """Draft a link from the centre to a neighbour. Returns the change in cost, or 0 if none will do."""
    reach = min(_LINK_REACH, model.neighbours.shape[1] - 1)
    for _ in range(min(moves.links, reach)):
        choice = between(stream, 2, 2 * reach + 1)
        neighbour, side = model.neighbours[centre, choice >> 1], choice & 1
        if draft_link(model, prices, plan, draft, centre, neighbour, side, allowance):
            change = cost_change(model, prices, plan, draft)
            if change < allowance and abs(change) > _NO_CHANGE * allowance:
                return change
            clear(draft)
    return 0.0


@inlined
def try_ruin(
    model: Model,
    prices: Prices,
    moves: Moves,
    plan: Plan,
    draft: Draft,
    stream: Stream,
    centre: int,
    allowance: float,
) -> float:
    """Draft a ruin around the centre and its repair. Returns the change in cost, infinite if given up."""
    removed = ruin(model, plan, draft, stream, centre, moves)
    if draft.count[0] > 1:
        cross_at_gaps(model, plan, draft, stream)
    budget = allowance - cost_change(model, prices, plan, draft)
    return allowance - recreate(model, prices, plan, draft, stream, removed, budget, moves.reach)


@kernel
def anneal(
    model: Model,
    prices: Prices,
    moves: Moves,
    plan: Plan,
    draft: Draft,
    stream: Stream,
    record: Record,
    centres: Indices,
    temperature: float,
    cooling: float,
    iterations: int,
) -> tuple[int, int]:
    """Make moves around the centres. Returns how many iterations ended with overload, and with overtime."""
    overloaded = too_long = 0
    keep_if_best(model, plan, record)
    for _ in range(iterations):
        centre = centres[between(stream, 0, len(centres) - 1)]
        # Drawing the threshold first lets a hopeless repair stop early.
        allowance = -temperature * math.log(1.0 - uniform(stream))
        change = try_links(model, prices, moves, plan, draft, stream, centre, allowance)
        if change == 0:
            change = try_ruin(model, prices, moves, plan, draft, stream, centre, allowance)
        if (
            change < allowance
            and (abs(change) > _NO_CHANGE * temperature or uniform(stream) < _SIDEWAYS)
            and routes_used(plan, draft) >= min(model.fewest_routes, plan.used[0])
        ):
            commit(model, plan, draft)
            keep_if_best(model, plan, record)
        clear(draft)
        overloaded += plan.broken[0] > 0
        too_long += plan.broken[1] > 0
        temperature *= cooling
    return overloaded, too_long
