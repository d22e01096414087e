"""Greedy insertion of the removed customers."""

import math

from cvrptui.methods.compiling import inlined
from cvrptui.methods.ruin_recreate.chance import Stream, uniform
from cvrptui.methods.ruin_recreate.drafting import copy_to_draft, penalty
from cvrptui.methods.ruin_recreate.state import Draft, Model, Plan, Prices, Routes

NOWHERE = -1
_BLINK = 0.01  # the chance of overlooking a route, so that the same ruin can be repaired in several ways


@inlined
def sort_removed(model: Model, draft: Draft, stream: Stream, removed: int) -> None:
    """Order at random, heaviest first, farthest first or nearest first, in the ratio 4:4:2:1."""
    rule = 11 * uniform(stream)
    for index in range(removed):
        customer = draft.removed[index]
        if rule < 4:
            priority = uniform(stream)
        elif rule < 8:
            priority = model.demand[customer] + uniform(stream)
        elif rule < 10:
            priority = model.leaving[0, customer]
        else:
            priority = -model.leaving[0, customer]
        place = index
        while place > 0 and draft.priority[place - 1] < priority:
            draft.priority[place] = draft.priority[place - 1]
            draft.removed[place] = draft.removed[place - 1]
            place -= 1
        draft.priority[place] = priority
        draft.removed[place] = customer


@inlined
def detour(model: Model, routes: Routes, row: int, place: int, customer: int) -> float:
    """The extra length of visiting the customer after a route's stop."""
    there: float = model.arriving[customer, routes.stops[row, place]]
    back: float = model.leaving[customer, routes.stops[row, place + 1]]
    leg: float = routes.legs[row, place]
    return there + back - leg


@inlined
def shortest_detour(model: Model, routes: Routes, row: int, customer: int) -> tuple[float, int]:
    shortest, best_place = math.inf, 0
    for place in range(routes.size[row] + 1):
        extra = detour(model, routes, row, place, customer)
        best_place = place if extra < shortest else best_place
        shortest = extra if extra < shortest else shortest
    return shortest, best_place


@inlined
def overload_cost(model: Model, prices: Prices, routes: Routes, row: int, customer: int) -> float:
    before = max(routes.load[row] - model.capacity, 0)
    after = max(routes.load[row] + model.demand[customer] - model.capacity, 0)
    return prices.overload * (after - before) * (1 + prices.steepening * (after + before))


@inlined
def overtime_cost(model: Model, prices: Prices, duration: float, extra: float) -> float:
    if model.max_duration == math.inf:
        return 0.0
    return penalty(model, prices, 0, duration + extra) - penalty(model, prices, 0, duration)


@inlined
def best_in_draft(
    model: Model, prices: Prices, draft: Draft, stream: Stream, customer: int, bound: float
) -> tuple[float, int, int]:
    """The cost, row and place of the cheapest insertion into a drafted route, if under the bound."""
    best_row, best_place = NOWHERE, 0
    for row in range(draft.count[0]):
        cost = overload_cost(model, prices, draft.routes, row, customer)
        if cost >= bound or uniform(stream) < _BLINK:
            continue
        extra, place = shortest_detour(model, draft.routes, row, customer)
        duration = draft.routes.duration[row]
        cost += extra + overtime_cost(model, prices, duration, extra + model.service[customer])
        if cost < bound:
            bound, best_row, best_place = cost, row, place
    return bound, best_row, best_place


@inlined
def best_in_plan(
    model: Model, prices: Prices, plan: Plan, draft: Draft, customer: int, bound: float, reach: int
) -> tuple[float, int, int]:
    """The same for the routes not drafted, looking only beside the customer's nearest neighbours."""
    best_route, best_place = NOWHERE, 0
    heaviest = model.capacity - model.demand[customer] + int(min(bound / prices.overload, model.capacity))
    for rank in range(1, min(reach, model.neighbours.shape[1])):
        neighbour = model.neighbours[customer, rank]
        route, position = plan.route_of[neighbour], plan.position[neighbour]
        if draft.copied[route] | (plan.routes.load[route] > heaviest) | (position == 0):
            continue
        overload = overload_cost(model, prices, plan.routes, route, customer)
        before = detour(model, plan.routes, route, position - 1, customer)
        after = detour(model, plan.routes, route, position, customer)
        extra = min(before, after)
        duration = plan.routes.duration[route]
        cost = overload + extra
        cost += overtime_cost(model, prices, duration, extra + model.service[customer])
        if cost < bound:
            bound, best_route, best_place = cost, route, position - (before < after)
    return bound, best_route, best_place


@inlined
def spare_route(plan: Plan, draft: Draft) -> int:
    for route in range(len(plan.routes.size)):
        if plan.routes.size[route] == 0 and not draft.copied[route]:
            return route
    return NOWHERE


@inlined
def insert(model: Model, routes: Routes, row: int, place: int, customer: int) -> None:
    extra = detour(model, routes, row, place, customer)
    stop, leg = customer, model.leaving[customer, routes.stops[row, place + 1]]
    routes.legs[row, place] = model.arriving[customer, routes.stops[row, place]]
    for later in range(place + 1, routes.size[row] + 3):
        routes.stops[row, later], stop = stop, routes.stops[row, later]
        routes.legs[row, later], leg = leg, routes.legs[row, later]
    routes.size[row] += 1
    routes.load[row] += model.demand[customer]
    routes.length[row] += extra
    routes.duration[row] += extra + model.service[customer]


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
    cost, row, place = best_in_draft(model, prices, draft, stream, customer, bound)
    cost, route, place_in_plan = best_in_plan(model, prices, plan, draft, customer, cost, reach)
    alone = model.leaving[0, customer] + model.arriving[0, customer]
    alone += overtime_cost(model, prices, 0.0, alone + model.service[customer])
    if alone < cost and plan.used[0] < model.most_routes:
        spare = spare_route(plan, draft)
        if spare != NOWHERE:
            cost, route, place_in_plan = alone, spare, 0
    if route != NOWHERE:
        row, place = copy_to_draft(plan, draft, route), place_in_plan
    if row == NOWHERE:
        return math.inf
    insert(model, draft.routes, row, place, customer)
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
