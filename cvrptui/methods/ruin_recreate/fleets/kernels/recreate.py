"""The recreate step: greedy insertion with blinks (Christiaens and Vanden Berghe, 2020)."""

import math

import numpy as np

from cvrptui.methods.compiling import inlined
from cvrptui.methods.ruin_recreate.fleets.kernels.editing import append_places, new_route, rewrite, shortfall
from cvrptui.methods.ruin_recreate.fleets.kernels.insertion import (
    NEW_ROUTE,
    NOWHERE,
    Insertion,
    price_new_route,
    scan_route,
)
from cvrptui.methods.ruin_recreate.fleets.kernels.state import (
    RELOAD,
    UNSERVED,
    FleetMoves,
    Pressure,
    RegionModel,
    Workspace,
)
from cvrptui.methods.ruin_recreate.kernels.rng import Rng, randint, uniform

# Without the triangle inequality an insertion can lower the cost, so this share of the moves never gives up.
_THOROUGH_SHARE = 0.02
_LAST_SCAN = 2**30  # after which the count begins again


@inlined
def sort_removed(model: RegionModel, work: Workspace, rng: Rng) -> None:
    """Shuffle them, and then sort them by the keys of a random order."""
    removed, count = work.removed, work.tally[0].removed
    keys = model.insertion_orders[randint(rng, 0, len(model.insertion_orders) - 1)]
    for index in range(count):
        other = randint(rng, index, count - 1)
        customer, removed[other] = removed[other], removed[index]
        position = index
        while position > 0 and keys[removed[position - 1]] > keys[customer]:
            removed[position] = removed[position - 1]
            position -= 1
        removed[position] = customer


@inlined
def cheapest_place(
    model: RegionModel,
    moves: FleetMoves,
    pressure: Pressure,
    work: Workspace,
    rng: Rng,
    customer: int,
    limit: float,
    discount: float,
) -> Insertion:
    """In the routes that the move has touched, those of the customer's neighbours, and a few others.

    Under hard rules, a required customer that finds no place there looks at every route.
    """
    tally, best = work.tally[0], Insertion(limit, NOWHERE, 0, False)
    tally.scans = (tally.scans + 1) % _LAST_SCAN
    neighbours, offset = model.neighbours[customer], randint(rng, 0, tally.slots - 1)
    nearby = tally.touched + min(moves.neighbours, len(neighbours) - 1)
    insists = pressure.breach_price > 0 and model.stops[customer].prize == math.inf
    for turn in range(nearby + tally.slots):
        if turn < tally.touched:
            slot = work.touched[turn]
        elif turn < nearby:
            slot = work.route_of[np.uint32(neighbours[turn - tally.touched + 1])]
        elif turn < nearby + moves.random_routes or (insists and best.slot == NOWHERE):
            slot = np.int32((turn + offset) % tally.slots)
        else:
            break
        if slot != UNSERVED and work.routes[np.uint32(slot)].scanned_at != tally.scans:
            work.routes[slot].scanned_at = tally.scans
            best = scan_route(model, pressure, work, rng, slot, customer, best, discount)
    return best


@inlined
def consider_new_route(
    model: RegionModel,
    pressure: Pressure,
    work: Workspace,
    customer: int,
    best: Insertion,
    discount: float,
    discounted_type: int,
) -> Insertion:
    if work.tally[0].routes < pressure.max_routes:
        bonus = pressure.shortfall_price * (shortfall(model, work) > 0)
        for vehicle_type in range(len(model.vehicles)):
            share = discount if vehicle_type == discounted_type else 0.0
            price = price_new_route(model, pressure, work, customer, vehicle_type, best.price + bonus, share)
            if price - bonus < best.price:
                best = Insertion(price - bonus, NEW_ROUTE, vehicle_type, False)
    return best


@inlined
def insert(
    model: RegionModel, pressure: Pressure, work: Workspace, customer: int, insertion: Insertion
) -> None:
    slot, vehicle_type, length, sequence = insertion.slot, insertion.place, 1, work.sequence
    if slot == NEW_ROUTE:
        slot, sequence[0] = new_route(work), customer
    else:
        route, following = work.routes[slot], insertion.place + 1
        vehicle_type = route.vehicle
        length = append_places(work, 0, route.first + 1, min(following, route.last))
        if insertion.is_own_trip:
            sequence[length], sequence[length + 1], sequence[length + 2] = RELOAD, customer, RELOAD
            length += 3
        else:
            sequence[length] = customer
            length += 1
        length = append_places(work, length, following, route.last)
    rewrite(model, pressure, work, slot, vehicle_type, length)


@inlined
def may_get_cheaper(model: RegionModel, work: Workspace) -> bool:
    """Whether an insertion may close a gap that has no road, or open a route that the fleet must have."""
    for index in range(work.tally[0].touched):
        if work.routes[work.touched[index]].missing_roads:
            return True
    return shortfall(model, work) > 0


@inlined
def recreate(
    model: RegionModel, moves: FleetMoves, pressure: Pressure, work: Workspace, rng: Rng, threshold: float
) -> bool:
    """Insert the removed customers. Returns whether the move's change stays below the threshold."""
    tally = work.tally[0]
    sort_removed(model, work, rng)
    # One stop seldom pays for a new route or for the way to a cluster, though those that follow it may.
    discount = uniform(rng) ** 0.3 if uniform(rng) < moves.opening_share else 0.0
    discounted_type = randint(rng, 0, len(model.vehicles) - 1)
    boldness = 1 / (1 - uniform(rng)) if uniform(rng) < moves.bold_share else 1.0
    is_thorough = uniform(rng) < _THOROUGH_SHARE
    for index in range(tally.removed):
        customer = work.removed[index]
        allowance = math.inf if is_thorough or may_get_cheaper(model, work) else threshold - tally.change
        if allowance <= 0:
            return False
        price = work.absence_price[customer]
        limit = min(price * boldness if model.stops[customer].prize < math.inf else price, allowance)
        best = cheapest_place(model, moves, pressure, work, rng, customer, limit, discount)
        best = consider_new_route(model, pressure, work, customer, best, discount, discounted_type)
        if best.slot == NOWHERE:
            tally.change += price
            continue
        insert(model, pressure, work, customer, best)
        if best.slot == NEW_ROUTE or best.is_own_trip:
            discount = 0.0
    return bool(tally.change < threshold)
