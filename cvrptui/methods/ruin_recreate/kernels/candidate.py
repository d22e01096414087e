"""Copying routes into the draft, pricing it, and making it the plan."""

from cvrptui.methods.compiling import inlined
from cvrptui.methods.ruin_recreate.kernels.state import Draft, Model, Plan, Prices, Routes


@inlined
def penalty(model: Model, prices: Prices, load: int, duration: float) -> float:
    overload = max(load - model.capacity, 0)
    overtime = max(duration - model.max_duration, 0.0)
    return prices.overload * overload * (1 + prices.steepening * overload) + prices.overtime * overtime


@inlined
def route_cost(model: Model, prices: Prices, routes: Routes, row: int) -> float:
    length: float = routes.length[row]
    return length + penalty(model, prices, routes.load[row], routes.duration[row])


@inlined
def measure(model: Model, routes: Routes, row: int) -> None:
    """Work out a route's legs and totals from its stops."""
    load, length, service = 0, 0.0, 0.0
    for place in range(routes.size[row] + 1):
        stop = routes.stops[row, place]
        leg = model.leaving[stop, routes.stops[row, place + 1]]
        routes.legs[row, place] = leg
        length += leg
        load += model.demand[stop]
        service += model.service[stop]
    routes.load[row] = load
    routes.length[row] = length
    routes.duration[row] = length + service


@inlined
def copy_route(source: Routes, row: int, target: Routes, target_row: int) -> None:
    for place in range(source.size[row] + 2):
        target.stops[target_row, place] = source.stops[row, place]
        target.legs[target_row, place] = source.legs[row, place]
    target.size[target_row] = source.size[row]
    target.load[target_row] = source.load[row]
    target.length[target_row] = source.length[row]
    target.duration[target_row] = source.duration[row]


@inlined
def claim_row(draft: Draft, route: int) -> int:
    """Reserve the draft's next row for a route of the plan."""
    row: int = draft.rows[0]
    draft.rows[0] += 1
    draft.origin[row] = route
    draft.copied[route] = True
    return row


@inlined
def copy_to_draft(plan: Plan, draft: Draft, route: int) -> int:
    row = claim_row(draft, route)
    copy_route(plan.routes, route, draft.routes, row)
    return row


@inlined
def cost_change(model: Model, prices: Prices, plan: Plan, draft: Draft) -> float:
    change = 0.0
    for row in range(draft.rows[0]):
        change += route_cost(model, prices, draft.routes, row)
        change -= route_cost(model, prices, plan.routes, draft.origin[row])
    return change


@inlined
def routes_used(plan: Plan, draft: Draft) -> int:
    """How many routes the plan would use with the draft."""
    used: int = plan.used[0]
    for row in range(draft.rows[0]):
        used += int(draft.routes.size[row] > 0) - int(plan.routes.size[draft.origin[row]] > 0)
    return used


@inlined
def tally_route(model: Model, plan: Plan, route: int, sign: int) -> None:
    plan.used[0] += sign * (plan.routes.size[route] > 0)
    plan.broken[0] += sign * (plan.routes.load[route] > model.capacity)
    plan.broken[1] += sign * (plan.routes.duration[route] > model.max_duration)


@inlined
def index_route(model: Model, plan: Plan, route: int) -> None:
    load = 0
    for place in range(1, plan.routes.size[route] + 1):
        customer = plan.routes.stops[route, place]
        load += model.demand[customer]
        plan.route_of[customer] = route
        plan.position[customer] = place
        plan.load_through[customer] = load


@inlined
def commit(model: Model, plan: Plan, draft: Draft) -> None:
    for row in range(draft.rows[0]):
        route = draft.origin[row]
        # Summing afresh keeps rounding errors from building up over millions of moves.
        measure(model, draft.routes, row)
        tally_route(model, plan, route, -1)
        copy_route(draft.routes, row, plan.routes, route)
        tally_route(model, plan, route, 1)
        index_route(model, plan, route)


@inlined
def clear(draft: Draft) -> None:
    for row in range(draft.rows[0]):
        draft.copied[draft.origin[row]] = False
    draft.rows[0] = draft.legs.listed[0] = 0
