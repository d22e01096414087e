"""Changing routes during a move, and then keeping or undoing the move."""

import math

import numpy as np

from cvrptui.methods.compiling import inlined
from cvrptui.methods.ruin_recreate.fleets.kernels.measuring import is_broken, measure_route, penalised_cost
from cvrptui.methods.ruin_recreate.fleets.kernels.state import (
    RELOAD,
    SPARE_PLACES,
    UNSERVED,
    Indices,
    Pressure,
    Record,
    RegionModel,
    Workspace,
)


@inlined
def count_vehicle(work: Workspace, route: Record, sign: int) -> None:
    if route.stops > 0:
        work.used[route.vehicle] += sign
        work.tally[0].routes += sign


@inlined
def has_spare(model: RegionModel, work: Workspace, vehicle_type: int) -> bool:
    return bool(work.used[vehicle_type] < model.vehicles[vehicle_type].available)


@inlined
def shortfall(model: RegionModel, work: Workspace) -> int:
    return int(max(model.min_routes - work.tally[0].routes, 0))


@inlined
def can_take_over(model: RegionModel, work: Workspace, vehicle_type: int, length: int) -> bool:
    """Whether the type has the skills for the sequence of this length."""
    if model.has_skills:
        for index in range(length):
            if not model.may_serve[vehicle_type, work.sequence[index]]:
                return False
    return True


@inlined
def new_route(work: Workspace) -> int:
    """An empty route in the next free slot."""
    tally = work.tally[0]
    route = work.routes[tally.slots]
    route.stops = route.first = route.last = route.is_touched = 0
    route.cost = route.overload = route.lateness = route.excess = route.length = 0.0
    route.overload_price, route.lateness_price = work.prices[0], work.prices[1]
    route.excess_price = work.prices[2]
    tally.slots += 1
    return int(tally.slots - 1)


@inlined
def append_places(work: Workspace, length: int, first: int, end: int) -> int:
    """Add the nodes of these places to a sequence of this length. Returns its new length."""
    for index in range(first, end):
        work.sequence[np.uint32(length + index - first)] = work.places[np.uint32(index)].node
    return length + max(end - first, 0)


@inlined
def lay_out(model: RegionModel, work: Workspace, route: Record, length: int) -> None:
    """Copy the sequence to the route's places. Any depot in it is a reload, and empty trips are dropped."""
    places, vehicle = work.places, model.vehicles[route.vehicle]
    places[route.first].node = vehicle.depot
    last, stops, is_trip_empty = route.first + 1, 0, True
    for index in range(np.uint32(length)):
        node = work.sequence[index]
        is_customer = node >= model.first_customer
        places[np.uint32(last)].node = node if is_customer else vehicle.depot
        last += is_customer or not is_trip_empty
        stops += is_customer
        is_trip_empty = not is_customer
    last -= is_trip_empty and stops > 0
    places[last].node = vehicle.end
    route.last, route.stops, route.trips = last, stops, last - route.first - stops
    measure_route(model, work, route)


@inlined
def rewrite(
    model: RegionModel, pressure: Pressure, work: Workspace, slot: int, vehicle_type: int, length: int
) -> None:
    """Give a route this type, and the sequence of this length as its stops."""
    tally, route = work.tally[0], work.routes[slot]
    if not route.is_touched:
        work.touched[tally.touched] = slot
        work.untouched[tally.touched] = route
        tally.touched += 1
        route.is_touched, route.room = True, 0
    if route.first + length + 2 > route.room:
        route.first = tally.free_place
        route.room = tally.free_place = route.first + length + 2 + SPARE_PLACES
    tally.change -= penalised_cost(pressure, route) + pressure.shortfall_price * shortfall(model, work)
    count_vehicle(work, route, -1)
    route.vehicle = vehicle_type
    lay_out(model, work, route, length)
    count_vehicle(work, route, 1)
    tally.change += penalised_cost(pressure, route) + pressure.shortfall_price * shortfall(model, work)


@inlined
def undo_move(work: Workspace, slots: int, free_place: int) -> None:
    """The arguments are the tally's figures from before the move."""
    tally = work.tally[0]
    for index in range(tally.touched):
        slot = work.touched[index]
        count_vehicle(work, work.routes[slot], -1)
        work.routes[slot] = work.untouched[index]
        count_vehicle(work, work.routes[slot], 1)
    tally.slots, tally.free_place = slots, free_place
    tally.touched, tally.removed, tally.change = 0, 0, 0.0


@inlined
def locate_customers(work: Workspace, slot: int) -> None:
    route = work.routes[slot]
    for index in range(np.uint32(route.first + 1), np.uint32(route.last)):
        node = np.uint32(work.places[index].node)
        work.route_of[node], work.place_of[node] = slot, index


@inlined
def count_if_unserved(model: RegionModel, work: Workspace, customer: int, sign: int) -> None:
    if work.route_of[customer] == UNSERVED and model.stops[customer].prize < math.inf:
        work.tally[0].cost += sign * model.stops[customer].prize


@inlined
def list_if_left_out(model: RegionModel, work: Workspace, customer: int) -> None:
    tally = work.tally[0]
    if work.route_of[customer] == UNSERVED and model.stops[customer].prize == math.inf:
        work.left_out[tally.left_out] = customer
        tally.left_out += 1


@inlined
def keep_move(model: RegionModel, work: Workspace) -> None:
    tally, taken_up = work.tally[0], UNSERVED - 1  # a mark, until the customer's new route is known
    for index in range(tally.removed):
        count_if_unserved(model, work, work.removed[index], -1)
        work.route_of[work.removed[index]] = taken_up
    listed, tally.left_out = tally.left_out, 0
    for index in range(listed):
        list_if_left_out(model, work, work.left_out[index])
    for index in range(tally.touched):
        route, old = work.routes[work.touched[index]], work.untouched[index]
        tally.cost += route.cost - old.cost
        tally.broken_routes += int(is_broken(route)) - int(is_broken(old))
        route.is_touched = False
        locate_customers(work, work.touched[index])
    for index in range(tally.removed):
        customer = work.removed[index]
        work.route_of[customer] = max(work.route_of[customer], UNSERVED)
        count_if_unserved(model, work, customer, 1)
        list_if_left_out(model, work, customer)
    drop_empty_routes(work)
    tally.touched, tally.removed, tally.change = 0, 0, 0.0


@inlined
def drop_empty_routes(work: Workspace) -> None:
    tally = work.tally[0]
    slot = tally.slots - 1
    while tally.slots > tally.routes:
        if work.routes[slot].stops == 0:
            tally.slots -= 1
            work.routes[slot] = work.routes[tally.slots]
            locate_customers(work, slot)
        slot -= 1


@inlined
def write_tour(model: RegionModel, work: Workspace, tour: Indices) -> int:
    """Returns its length."""
    length = 0
    for slot in range(work.tally[0].slots):
        route = work.routes[slot]
        for index in range(np.uint32(route.first), np.uint32(route.last)):
            node = work.places[index].node
            tour[np.uint32(length + index - route.first)] = node if node >= model.first_customer else RELOAD
        tour[length] = -1 - route.vehicle
        length += route.last - route.first
    return length


@inlined
def read_tour(model: RegionModel, work: Workspace) -> None:
    """Lay all routes out afresh, without gaps. Each slot keeps its prices."""
    tally, index = work.tally[0], 0
    tally.slots = tally.routes = tally.broken_routes = tally.left_out = tally.free_place = 0
    tally.cost = 0.0
    for vehicle_type in range(len(work.used)):
        work.used[vehicle_type] = 0
    for node in range(len(work.route_of)):
        work.route_of[node] = UNSERVED
    while index < tally.tour_length:
        route, length = work.routes[tally.slots], 0
        route.vehicle, route.first, route.is_touched = -1 - work.tour[index], tally.free_place, False
        index += 1
        while index < tally.tour_length and work.tour[index] >= 0:
            work.sequence[length] = work.tour[index]
            index, length = index + 1, length + 1
        lay_out(model, work, route, length)
        count_vehicle(work, route, 1)
        locate_customers(work, tally.slots)
        tally.slots += route.stops > 0
        tally.free_place = route.last + 1
        tally.cost += route.cost
        tally.broken_routes += is_broken(route)
    for customer in range(model.first_customer, len(work.route_of)):
        count_if_unserved(model, work, customer, 1)
        list_if_left_out(model, work, customer)
