"""Working out a route's legs, loads, times and cost from its stops."""

import numpy as np

from cvrptui.methods.compiling import inlined
from cvrptui.methods.ruin_recreate.fleets.kernels.segments import (
    TimeSegment,
    at_customer,
    at_depot,
    at_end,
    join,
    larger,
    lateness_of,
    write,
)
from cvrptui.methods.ruin_recreate.fleets.kernels.state import (
    NO_HOME,
    Pressure,
    Record,
    RegionModel,
    Workspace,
)


@inlined
def penalty_of(pressure: Pressure, route: Record, overload: float, lateness: float, excess: float) -> float:
    penalty = route.overload_price * overload + route.lateness_price * lateness + route.excess_price * excess
    return float(penalty + pressure.breach_price * (overload + lateness + excess > 0))


@inlined
def imbalance_of(pressure: Pressure, length: float) -> float:
    beyond = larger(length - pressure.wanted_length, 0.0)
    return pressure.length_price * beyond * beyond


@inlined
def change_cost_of(model: RegionModel, customer: int, vehicle_type: int) -> float:
    home = model.stops[np.uint32(customer)].home
    return float(model.change_cost * ((home != NO_HOME) & (home != vehicle_type)))


@inlined
def penalised_cost(pressure: Pressure, route: Record) -> float:
    penalty = penalty_of(pressure, route, route.overload, route.lateness, route.excess)
    return float(route.cost + penalty + imbalance_of(pressure, route.length))


@inlined
def is_broken(route: Record) -> bool:
    return bool(route.overload + route.lateness + route.excess > 0)


@inlined
def cost_of(vehicle: Record, distance: float, driving: float, duration: float) -> float:
    by_time = vehicle.per_driving_minute * driving + vehicle.per_minute * duration
    return float(vehicle.fixed_cost + vehicle.per_distance * distance + by_time)


@inlined
def excess_of(model: RegionModel, vehicle: Record, distance: float, stops: int, missing_roads: int) -> float:
    too_far = larger(distance - vehicle.max_distance, 0.0) * model.excess_per_distance
    return float(too_far + larger(stops - vehicle.max_stops, 0) + missing_roads)


@inlined
def overload_of(model: RegionModel, vehicle_type: int, kind: int, load: int) -> float:
    return float(larger(load - model.capacities[vehicle_type, kind], 0) * model.load_weights[kind])


@inlined
def measure_legs(model: RegionModel, work: Workspace, route: Record) -> None:
    """Also marks where each trip begins and ends."""
    places, pace = work.places, model.vehicles[route.vehicle].pace
    distance, driving, missing_roads, trip = 0.0, 0.0, 0, route.first
    for index in range(np.uint32(route.first), np.uint32(route.last)):
        place, following = places[index], np.uint32(places[np.uint32(index + 1)].node)
        place.trip = trip
        place.leg = model.distance[np.uint32(place.node), following]
        distance += place.leg
        missing_roads += place.leg >= model.no_road
        if model.is_timed:
            place.leg_time = model.time[np.uint32(place.node), following] * pace
            driving += place.leg_time
        if following < model.first_customer:
            places[trip].trip_end = index + 1
            places[trip].release = 0.0
            trip = np.int32(index + 1)
    route.distance, route.driving, route.missing_roads = distance, driving, missing_roads


@inlined
def measure_trip_load(model: RegionModel, work: Workspace, first: int, end: int, kind: int) -> int:
    """Returns the highest load between these two places."""
    places, load = work.places, 0
    for index in range(end - 1, first - 1, -1):
        work.to_deliver[np.uint32(index), kind] = load
        load += model.deliveries[np.uint32(places[np.uint32(index)].node), kind]
    if not model.has_pickups:
        return load
    peak, picked_up = 0, 0
    for index in range(np.uint32(first), np.uint32(end)):
        picked_up += model.pickups[np.uint32(places[index].node), kind]
        work.peak_after[index, kind] = work.to_deliver[index, kind] + picked_up
        peak = larger(peak, work.peak_after[index, kind])
        work.peak_before[index, kind] = peak
    peak = 0
    for index in range(end - 1, first - 1, -1):
        peak = larger(peak, work.peak_after[np.uint32(index), kind])
        work.peak_after[np.uint32(index), kind] = peak
    return peak


@inlined
def measure_loads(model: RegionModel, work: Workspace, route: Record) -> None:
    route.overload, trip = 0.0, route.first
    while trip < route.last:
        end = work.places[trip].trip_end
        for kind in range(np.uint32(len(model.load_weights))):
            peak = measure_trip_load(model, work, trip, end, kind)
            route.overload += overload_of(model, route.vehicle, kind, peak)
        trip = end


@inlined
def measure_releases(model: RegionModel, work: Workspace, route: Record) -> None:
    places, so_far = work.places, at_customer(model, 0)
    for index in range(route.first + 1, route.last):
        place = places[index]
        if place.trip != index:
            places[place.trip].release = larger(places[place.trip].release, model.stops[place.node].release)
            visit = at_customer(model, place.node)
            so_far = visit if index == place.trip + 1 else join(so_far, places[index - 1].leg_time, visit)
            write(work.within_trip, index, so_far)


@inlined
def measure_times(model: RegionModel, work: Workspace, route: Record) -> None:
    """Both directions share one loop, so that the processor can work on them at once."""
    places, vehicle = work.places, model.vehicles[route.vehicle]
    before, after = at_depot(model, vehicle, places[route.first].release, False), at_end(model, vehicle)
    write(work.before, route.first, before)
    write(work.after, route.last, after)
    for step in range(1, route.last - route.first):
        forward, backward = route.first + step, route.last - step
        leg_time = places[np.uint32(forward - 1)].leg_time
        before = join(before, leg_time, visit_at(model, vehicle, places[np.uint32(forward)]))
        after = join(
            visit_at(model, vehicle, places[np.uint32(backward)]), places[np.uint32(backward)].leg_time, after
        )
        write(work.before, forward, before)
        write(work.after, backward, after)
    whole = join(before, places[route.last - 1].leg_time, at_end(model, vehicle))
    route.duration, route.lateness = whole.duration, lateness_of(vehicle, whole)


@inlined
def visit_at(model: RegionModel, vehicle: Record, place: Record) -> TimeSegment:
    if place.node < model.first_customer:
        return at_depot(model, vehicle, place.release, True)
    return at_customer(model, place.node)


@inlined
def measure_route(model: RegionModel, work: Workspace, route: Record) -> None:
    route.cost = route.overload = route.lateness = route.excess = route.duration = 0.0
    route.length = route.change_costs = 0.0
    route.missing_roads = 0
    if route.stops == 0:
        return
    vehicle = model.vehicles[route.vehicle]
    measure_legs(model, work, route)
    measure_loads(model, work, route)
    if model.has_releases:
        measure_releases(model, work, route)
    if model.is_timed:
        measure_times(model, work, route)
    if model.change_cost:
        for index in range(route.first + 1, route.last):
            route.change_costs += change_cost_of(model, work.places[index].node, route.vehicle)
    route.length = route.duration if model.balances_time else route.distance
    route.cost = cost_of(vehicle, route.distance, route.driving, route.duration) + route.change_costs
    route.excess = excess_of(model, vehicle, route.distance, route.stops, route.missing_roads)
    route.excess += larger(route.trips - vehicle.trips, 0)
