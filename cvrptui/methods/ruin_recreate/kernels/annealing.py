"""The annealing loop, and the way solutions enter and leave it."""

import math
from typing import NamedTuple

from cvrptui.methods.compiling import inlined, kernel
from cvrptui.methods.ruin_recreate.kernels.candidate import (
    claim_row,
    clear,
    commit,
    cost_change,
    index_route,
    measure,
    routes_used,
    tally_route,
)
from cvrptui.methods.ruin_recreate.kernels.legs import list_legs, order_stops
from cvrptui.methods.ruin_recreate.kernels.recreate import insert_cheapest, recreate
from cvrptui.methods.ruin_recreate.kernels.rng import Stream, between, uniform
from cvrptui.methods.ruin_recreate.kernels.ruin import ruin
from cvrptui.methods.ruin_recreate.kernels.state import Draft, Floats, Indices, Model, Moves, Plan, Prices
from cvrptui.methods.ruin_recreate.kernels.two_opt import cross_at_gaps, draft_link

_NO_CHANGE = 1e-9  # relative to the allowance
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
        list_legs(model, plan.routes, 0, draft, claim_row(draft, 0))
        while insert_cheapest(model, prices, plan, draft, stream, customer, math.inf, reach) == math.inf:
            pass
        order_stops(draft)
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
) -> bool:
    """Draft a link from the centre to a neighbour, if one is found within the allowance."""
    if not draft_link(model, prices, plan, draft, stream, centre, moves.links, allowance):
        return False
    change = cost_change(model, prices, plan, draft)
    if change < allowance and abs(change) > _NO_CHANGE * allowance:
        return True
    clear(draft)
    return False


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
) -> bool:
    """Draft a ruin around the centre and its repair. Returns whether that is within the allowance."""
    removed = ruin(model, plan, draft, stream, centre, moves)
    if draft.rows[0] > 1:
        cross_at_gaps(model, plan, draft, stream)
    for row in range(draft.rows[0]):
        list_legs(model, draft.routes, row, draft, row)
    budget = allowance - cost_change(model, prices, plan, draft)
    change = allowance - recreate(model, prices, plan, draft, stream, removed, budget, moves.reach)
    if change >= allowance or (abs(change) <= _NO_CHANGE * allowance and uniform(stream) > _SIDEWAYS):
        return False
    order_stops(draft)
    return True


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
    turn = between(stream, 0, len(centres) - 1)
    for _ in range(iterations):
        # Customers are numbered along the routes, so taking them in turn finds their data still in the cache.
        turn = turn + 1 if turn + 1 < len(centres) else 0
        centre = centres[turn]
        # Drawing the threshold first lets a hopeless repair stop early.
        allowance = -temperature * math.log(1.0 - uniform(stream))
        linked = try_links(model, prices, moves, plan, draft, stream, centre, allowance)
        drafted = linked or try_ruin(model, prices, moves, plan, draft, stream, centre, allowance)
        if drafted and routes_used(plan, draft) >= min(model.fewest_routes, plan.used[0]):
            commit(model, plan, draft)
            keep_if_best(model, plan, record)
        clear(draft)
        overloaded += plan.broken[0] > 0
        too_long += plan.broken[1] > 0
        temperature *= cooling
    return overloaded, too_long
