"""Pricing the places at which one customer could be inserted. Each takes constant time."""

import math
from typing import NamedTuple

import numpy as np

from cvrptui.methods.compiling import inlined
from cvrptui.methods.ruin_recreate.fleets.kernels.editing import has_spare
from cvrptui.methods.ruin_recreate.fleets.kernels.measuring import (
    change_cost_of,
    cost_of,
    excess_of,
    imbalance_of,
    overload_of,
    penalised_cost,
    penalty_of,
)
from cvrptui.methods.ruin_recreate.fleets.kernels.segments import (
    TimeSegment,
    at_customer,
    at_depot,
    at_end,
    join,
    lateness_of,
    read,
)
from cvrptui.methods.ruin_recreate.fleets.kernels.state import Pressure, Record, RegionModel, Workspace
from cvrptui.methods.ruin_recreate.kernels.rng import Rng, uniform

NOWHERE, NEW_ROUTE = -1, -2
_BLINK_RATE = 0.01  # the share of the places that are overlooked, so that the search is not always greedy


class Insertion(NamedTuple):
    price: float
    slot: int  # of a route, or NOWHERE, or NEW_ROUTE
    place: int  # that the customer follows; for a new route, its vehicle type
    is_own_trip: bool


@inlined
def repriced(insertion: Insertion, added: float) -> Insertion:
    return Insertion(insertion.price + added, insertion.slot, insertion.place, insertion.is_own_trip)


@inlined
def added_overload(
    model: RegionModel, work: Workspace, route: Record, customer: int, trip: int, place: int
) -> float:
    """For an insertion after a place of this trip. With the place -1, the least for any of them."""
    added = 0.0
    for kind in range(np.uint32(len(model.load_weights))):
        peak = work.to_deliver[np.uint32(trip), kind]
        new_peak = peak + model.deliveries[np.uint32(customer), kind]
        if model.has_pickups:
            peak, last = work.peak_after[trip, kind], work.places[trip].trip_end - 1
            on_the_way = work.peak_before[max(place, trip), kind] + model.deliveries[customer, kind]
            onward = work.peak_after[last if place < 0 else place, kind] + model.pickups[customer, kind]
            new_peak = max(peak, max(on_the_way, onward))
        added += overload_of(model, route.vehicle, kind, new_peak) - overload_of(
            model, route.vehicle, kind, peak
        )
    return added


@inlined
def overload_alone(model: RegionModel, vehicle_type: int, customer: int) -> float:
    overload = 0.0
    for kind in range(len(model.load_weights)):
        load = max(model.deliveries[customer, kind], model.pickups[customer, kind])
        overload += overload_of(model, vehicle_type, kind, load)
    return overload


@inlined
def segment_up_to(
    model: RegionModel, work: Workspace, route: Record, place: int, release: float
) -> TimeSegment:
    """The route as far as a place, if the trip there also had to wait for this release."""
    places, trip = work.places, work.places[place].trip
    if not model.has_releases or release <= places[trip].release:
        return read(work.before, place)
    segment = at_depot(model, model.vehicles[route.vehicle], release, trip > route.first)
    if trip > route.first:
        segment = join(read(work.before, trip - 1), places[trip - 1].leg_time, segment)
    return join(segment, places[trip].leg_time, read(work.within_trip, place)) if place > trip else segment


@inlined
def timing_with(
    model: RegionModel, work: Workspace, route: Record, customer: int, index: int
) -> tuple[TimeSegment, float]:
    """The whole route with the customer after this place, and the driving time that this adds."""
    place, pace = work.places[np.uint32(index)], model.vehicles[route.vehicle].pace
    there = model.time[np.uint32(place.node), np.uint32(customer)] * pace
    onward = model.time[np.uint32(customer), np.uint32(work.places[np.uint32(index + 1)].node)] * pace
    before = segment_up_to(model, work, route, index, model.stops[customer].release)
    timing = join(join(before, there, at_customer(model, customer)), onward, read(work.after, index + 1))
    return timing, there + onward - place.leg_time


@inlined
def is_missing(model: RegionModel, leg: float) -> int:
    return 1 if leg >= model.no_road else 0


@inlined
def price_change(
    model: RegionModel,
    pressure: Pressure,
    route: Record,
    detour: float,
    driving: float,
    timing: TimeSegment,
    overload: float,
    missing_roads: int,
) -> float:
    """What a route's penalised cost rises by with one more stop. All but its `timing` are additions."""
    vehicle, distance = model.vehicles[route.vehicle], route.distance + detour
    excess = excess_of(model, vehicle, distance, route.stops + 1, route.missing_roads + missing_roads)
    penalty = penalty_of(pressure, route, route.overload + overload, lateness_of(vehicle, timing), excess)
    penalty += imbalance_of(pressure, timing.duration if model.balances_time else distance)
    cost = cost_of(vehicle, distance, route.driving + driving, timing.duration) + route.change_costs
    return float(cost + penalty - penalised_cost(pressure, route))


@inlined
def places_in_time(
    model: RegionModel, work: Workspace, customer: int, first: int, end: int, warp: float
) -> tuple[int, int]:
    """Narrow a range of places to those after which the customer adds at most this warp, by bisection."""
    stop, opens, closes, width = model.stops[np.uint32(customer)], first, first, end - first
    ready, due = stop.earliest + stop.service - warp, stop.latest + warp
    while width > 1:
        half = width >> 1
        opens += half * (read(work.after, opens + half).latest < ready)
        before = read(work.before, closes + half)
        closes += half * (before.earliest + before.duration - before.warp <= due)
        width -= half
    return opens, closes + 1


@inlined
def scan_trip(
    model: RegionModel,
    pressure: Pressure,
    work: Workspace,
    rng: Rng,
    slot: int,
    trip: int,
    customer: int,
    best: Insertion,
) -> Insertion:
    places, route = work.places, work.routes[slot]
    vehicle = model.vehicles[route.vehicle]
    overload = added_overload(model, work, route, customer, trip, -1)
    least = penalty_of(pressure, route, route.overload + overload, 0.0, 0.0)  # that any place here adds
    least -= penalty_of(pressure, route, route.overload, 0.0, 0.0)
    if least >= best.price and route.missing_roads == 0:
        return best
    first, end = trip, places[trip].trip_end
    if model.is_timed and route.missing_roads == 0:
        affordable_warp = (best.price - least) / route.lateness_price
        first, end = places_in_time(model, work, customer, first, end, affordable_warp)
    legs_there, legs_onward = model.distance_to[customer], model.distance[customer]
    for index in range(first, end):
        place = places[np.uint32(index)]
        there = legs_there[np.uint32(place.node)]
        onward = legs_onward[np.uint32(places[np.uint32(index + 1)].node)]
        detour = there + onward - place.leg
        if least + vehicle.per_distance * detour >= best.price:
            continue
        timing, driving = TimeSegment(0.0, 0.0, 0.0, 0.0), 0.0
        if model.is_timed:
            timing, driving = timing_with(model, work, route, customer, index)
        if model.has_pickups:
            overload = added_overload(model, work, route, customer, trip, index)
        missing_roads = is_missing(model, there) + is_missing(model, onward) - is_missing(model, place.leg)
        price = price_change(model, pressure, route, detour, driving, timing, overload, missing_roads)
        if price < best.price and uniform(rng) > _BLINK_RATE:
            best = Insertion(price, slot, index, False)
    return best


@inlined
def price_own_trip(
    model: RegionModel, pressure: Pressure, work: Workspace, route: Record, customer: int, boundary: int
) -> float:
    """For a new trip to the customer alone, just before a trip's first place or the route's end."""
    places, vehicle = work.places, model.vehicles[route.vehicle]
    depot, following = vehicle.depot, places[boundary].node
    there, onward = model.distance[depot, customer], model.distance[customer, following]
    time_there = model.time[depot, customer] * vehicle.pace
    time_onward = model.time[customer, following] * vehicle.pace
    detour, driving = there + onward, time_there + time_onward
    missing_roads = is_missing(model, there) + is_missing(model, onward)
    timing = at_depot(model, vehicle, model.stops[customer].release, boundary > route.first)
    if boundary > route.first:
        # The last trip now returns to the depot, which need not be where it ended.
        previous = places[boundary - 1]
        back = model.distance[previous.node, depot]
        time_back = model.time[previous.node, depot] * vehicle.pace
        detour, driving = detour + back - previous.leg, driving + time_back - previous.leg_time
        missing_roads += is_missing(model, back) - is_missing(model, previous.leg)
        timing, rest = join(read(work.before, boundary - 1), time_back, timing), read(work.after, boundary)
    else:
        reload = at_depot(model, vehicle, places[boundary].release, True)
        rest = join(reload, places[boundary].leg_time, read(work.after, boundary + 1))
    timing = join(join(timing, time_there, at_customer(model, customer)), time_onward, rest)
    if not model.is_timed:
        timing, driving = TimeSegment(0.0, 0.0, 0.0, 0.0), 0.0
    overload = overload_alone(model, route.vehicle, customer)
    return price_change(model, pressure, route, detour, driving, timing, overload, missing_roads)


@inlined
def scan_route(
    model: RegionModel,
    pressure: Pressure,
    work: Workspace,
    rng: Rng,
    slot: int,
    customer: int,
    best: Insertion,
    discount: float,
) -> Insertion:
    """`discount` is the share of a new trip's cost that is overlooked."""
    route = work.routes[slot]
    vehicle, trip = model.vehicles[route.vehicle], route.first
    if route.stops == 0 or not model.may_serve[route.vehicle, customer]:
        return best
    change_cost = change_cost_of(model, customer, route.vehicle)
    best = repriced(best, -change_cost)  # it is the same for every place of the route
    while trip < route.last:
        best = scan_trip(model, pressure, work, rng, slot, trip, customer, best)
        trip = work.places[trip].trip_end
    way_there = vehicle.per_distance * model.distance[vehicle.depot, customer]
    if route.trips < vehicle.trips and (1 - 2 * discount) * way_there < best.price:
        for boundary in range(np.int64(route.first), route.last + 1):
            if work.places[boundary].node < model.first_customer:
                price = (
                    price_own_trip(model, pressure, work, route, customer, boundary)
                    - 2 * discount * way_there
                )
                if price < best.price and uniform(rng) > _BLINK_RATE:
                    best = Insertion(price, slot, boundary, True)
    return repriced(best, change_cost)


@inlined
def price_new_route(
    model: RegionModel,
    pressure: Pressure,
    work: Workspace,
    customer: int,
    vehicle_type: int,
    limit: float,
    discount: float,
) -> float:
    """Infinite if it cannot be had for less than the limit. `discount` is as in `scan_route`."""
    vehicle = model.vehicles[vehicle_type]
    there, back = model.distance_to[customer, vehicle.depot], model.distance[customer, vehicle.end]
    cost = (1 - discount) * cost_of(vehicle, there + back, 0.0, 0.0)
    if cost >= limit or not (
        has_spare(model, work, vehicle_type) and model.may_serve[vehicle_type, customer]
    ):
        return math.inf
    lateness = 0.0
    if model.is_timed:
        time_there = model.time[vehicle.depot, customer] * vehicle.pace
        time_back = model.time[customer, vehicle.end] * vehicle.pace
        timing = at_depot(model, vehicle, model.stops[customer].release, False)
        timing = join(
            join(timing, time_there, at_customer(model, customer)), time_back, at_end(model, vehicle)
        )
        cost = (1 - discount) * cost_of(vehicle, there + back, time_there + time_back, timing.duration)
        lateness = lateness_of(vehicle, timing)
    excess = excess_of(model, vehicle, there + back, 1, is_missing(model, there) + is_missing(model, back))
    overload = overload_alone(model, vehicle_type, customer)
    penalty = work.prices[0] * overload + work.prices[1] * lateness + work.prices[2] * excess
    cost += change_cost_of(model, customer, vehicle_type)
    return float(cost + penalty + pressure.breach_price * (overload + lateness + excess > 0))
