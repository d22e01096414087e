"""Greedy insertion of the removed customers. Unpredictable branches cost most here, so it has few."""

import math

import numpy as np

from cvrptui.methods.compiling import inlined
from cvrptui.methods.ruin_recreate.kernels.candidate import claim_row
from cvrptui.methods.ruin_recreate.kernels.legs import list_legs, split_leg
from cvrptui.methods.ruin_recreate.kernels.rng import Stream, between, uniform
from cvrptui.methods.ruin_recreate.kernels.state import Draft, Model, Plan, Prices

NOWHERE = -1
_BLINK_ONE_IN = 100  # a route is overlooked now and then, so that one ruin can be repaired in several ways
_TAG = 0xFFFF


@inlined
def tagged(value: float, tag: int) -> int:
    """A whole number that sorts as the value does, with the tag in its last bits."""
    bits = np.float64(value).view(np.int64)
    return int(bits ^ ((bits >> 63) & (2**63 - 1))) & ~_TAG | tag


@inlined
def sort_removed(model: Model, draft: Draft, stream: Stream, removed: int) -> None:
    """Order at random, heaviest first, farthest first or nearest first, in the ratio 4:4:2:1."""
    rule = between(stream, 0, 10)
    by_chance, by_demand, by_distance = rule < 8, 4 <= rule < 8, (rule >= 8) - 2 * (rule == 10)
    for index in range(removed):
        customer = draft.removed[index]
        priority = by_chance * uniform(stream) + by_demand * model.demand[customer]
        draft.keys[index] = tagged(priority + by_distance * model.leaving[0, customer], customer)
    for index in range(removed):
        ahead = 0
        for other in range(removed):
            ahead += draft.keys[other] > draft.keys[index]
        draft.removed[ahead] = draft.keys[index] & _TAG


@inlined
def overload_cost(model: Model, prices: Prices, load: int, customer: int) -> float:
    before = max(load - model.capacity, 0)
    after = max(load + model.demand[customer] - model.capacity, 0)
    return prices.overload * (after - before) * (1 + prices.steepening * (after + before))


@inlined
def with_overtime(model: Model, prices: Prices, duration: float, customer: int, detour: float) -> float:
    """A detour's length, plus the price of the overtime that it adds."""
    if model.max_duration == math.inf:
        return detour
    over = duration - model.max_duration
    return detour + prices.overtime * (max(over + detour + model.service[customer], 0.0) - max(over, 0.0))


@inlined
def cost_on_leg(model: Model, prices: Prices, draft: Draft, leg: int, customer: int) -> float:
    legs, row = draft.legs, draft.legs.row[leg]
    detour = model.arriving[customer, legs.start[leg]] + model.leaving[customer, legs.end[leg]]
    surcharge: float = draft.surcharge[row]
    return surcharge + with_overtime(
        model, prices, draft.routes.duration[row], customer, detour - legs.length[leg]
    )


@inlined
def best_in_draft(
    model: Model, prices: Prices, draft: Draft, stream: Stream, customer: int, bound: float
) -> tuple[float, int]:
    """The drafted leg on which the customer costs least."""
    for row in range(draft.rows[0]):
        draft.surcharge[row] = overload_cost(model, prices, draft.routes.load[row], customer)
    overlooked = between(stream, 0, _BLINK_ONE_IN - 1)
    if overlooked < draft.rows[0]:
        draft.surcharge[overlooked] = math.inf
    best = NOWHERE
    for leg in range(np.int64(draft.legs.listed[0])):
        cost = cost_on_leg(model, prices, draft, leg, customer)
        best = leg if cost < bound else best
        bound = cost if cost < bound else bound
    return bound, best


@inlined
def best_in_plan(
    model: Model, prices: Prices, plan: Plan, draft: Draft, customer: int, bound: float, reach: int
) -> tuple[float, int, int]:
    """The cost, route and place of an insertion under the bound, beside a neighbour that is not drafted."""
    routes = plan.routes
    heaviest = model.capacity - model.demand[customer] + int(min(bound / prices.overload, model.capacity))
    hosts = 0
    for rank in range(1, min(reach, model.neighbours.shape[1])):
        neighbour = draft.hosts[hosts] = model.neighbours[customer, rank]
        route = plan.route_of[neighbour]
        hosts += (routes.load[route] <= heaviest) & (not draft.copied[route])
    best_route, best_place = NOWHERE, 0
    for index in range(hosts):
        host = draft.hosts[index]
        route, place = plan.route_of[host], plan.position[host]
        if place == 0:
            continue
        before = model.arriving[customer, routes.stops[route, place - 1]] + model.leaving[customer, host]
        after = model.arriving[customer, host] + model.leaving[customer, routes.stops[route, place + 1]]
        before, after = before - routes.legs[route, place - 1], after - routes.legs[route, place]
        cost = overload_cost(model, prices, routes.load[route], customer)
        cost += with_overtime(model, prices, routes.duration[route], customer, min(before, after))
        if cost < bound:
            bound, best_route, best_place = cost, route, place - (before < after)
    return bound, best_route, best_place


@inlined
def spare_route(plan: Plan, draft: Draft) -> int:
    for route in range(len(plan.routes.size)):
        if plan.routes.size[route] == 0 and not draft.copied[route]:
            return route
    return NOWHERE


@inlined
def insert_cheapest(
    model: Model,
    prices: Prices,
    plan: Plan,
    draft: Draft,
    stream: Stream,
    customer: int,
    bound: float,
    reach: int,
) -> float:
    """Insert the customer where it costs least. Returns that cost; infinity if not under the bound."""
    cost, leg = best_in_draft(model, prices, draft, stream, customer, bound)
    cost, route, place = best_in_plan(model, prices, plan, draft, customer, cost, reach)
    alone = with_overtime(
        model, prices, 0.0, customer, model.leaving[customer, 0] + model.arriving[customer, 0]
    )
    if alone < cost and plan.used[0] < model.most_routes:
        spare = spare_route(plan, draft)
        if spare != NOWHERE:
            cost, route, place = alone, spare, 0
    if cost >= bound:
        return math.inf
    if route != NOWHERE:
        leg = list_legs(model, plan.routes, route, draft, claim_row(draft, route)) + place
    split_leg(model, draft, leg, customer)
    return cost


@inlined
def recreate(
    model: Model,
    prices: Prices,
    plan: Plan,
    draft: Draft,
    stream: Stream,
    removed: int,
    allowance: float,
    reach: int,
) -> float:
    """Insert the removed customers. Returns what is left of the allowance, giving up once one exceeds it."""
    sort_removed(model, draft, stream, removed)
    for index in range(removed):
        customer = draft.removed[index]
        allowance -= insert_cheapest(model, prices, plan, draft, stream, customer, allowance, reach)
        if allowance == -math.inf:
            break
    return allowance
