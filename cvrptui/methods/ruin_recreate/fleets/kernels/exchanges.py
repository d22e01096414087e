"""Moves that link a customer to a neighbour: 2-opt* between two routes, and 2-opt within one."""

from cvrptui.methods.compiling import inlined
from cvrptui.methods.ruin_recreate.fleets.kernels.editing import append_places, can_take_over, rewrite
from cvrptui.methods.ruin_recreate.fleets.kernels.measuring import overload_of, penalty_of
from cvrptui.methods.ruin_recreate.fleets.kernels.segments import join, lateness_of, read
from cvrptui.methods.ruin_recreate.fleets.kernels.state import (
    UNSERVED,
    FleetMoves,
    Pressure,
    Record,
    RegionModel,
    Workspace,
)
from cvrptui.methods.ruin_recreate.kernels.rng import Rng, randint


@inlined
def relinking_detour(model: RegionModel, work: Workspace, cut: int, other_cut: int, reverses: bool) -> float:
    """What the distance changes by if the legs after two places are cut, and their ends joined anew."""
    places = work.places
    one, other = places[other_cut].node, places[other_cut + 1].node
    if reverses:
        added = model.distance[places[cut].node, one] + model.distance[places[cut + 1].node, other]
    else:
        added = model.distance[places[cut].node, other] + model.distance[one, places[cut + 1].node]
    return float(added - places[cut].leg - places[other_cut].leg)


@inlined
def new_tail_penalty(
    model: RegionModel, pressure: Pressure, work: Workspace, route: Record, cut: int, other_cut: int
) -> float:
    """About what a route's penalty changes by, if it goes on after a place as another route does."""
    places, vehicle = work.places, model.vehicles[route.vehicle]
    kept = work.to_deliver[places[cut].trip, 0] - work.to_deliver[cut, 0]
    overload, lateness = overload_of(model, route.vehicle, 0, kept + work.to_deliver[other_cut, 0]), 0.0
    if model.is_timed:
        leg_time = model.time[places[cut].node, places[other_cut + 1].node] * vehicle.pace
        lateness = lateness_of(
            vehicle, join(read(work.before, cut), leg_time, read(work.after, other_cut + 1))
        )
    before = penalty_of(pressure, route, route.overload, route.lateness, 0.0)
    return penalty_of(pressure, route, overload, lateness, 0.0) - before


@inlined
def reverse_between(
    model: RegionModel, pressure: Pressure, work: Workspace, slot: int, cut: int, other_cut: int
) -> None:
    route, first, last = work.routes[slot], min(cut, other_cut) + 1, max(cut, other_cut)
    length = append_places(work, 0, route.first + 1, route.last)
    for index in range(first, last + 1):
        work.sequence[index - route.first - 1] = work.places[first + last - index].node
    rewrite(model, pressure, work, slot, route.vehicle, length)


@inlined
def swap_tails(
    model: RegionModel, pressure: Pressure, work: Workspace, slots: tuple[int, int], cuts: tuple[int, int]
) -> bool:
    """Returns whether both vehicles have the skills for it."""
    # The old places stay as they are until the move is kept, so the second route can still read them.
    ends = (work.routes[slots[0]].last, work.routes[slots[1]].last)
    for side in range(2):
        route = work.routes[slots[side]]
        length = append_places(work, 0, route.first + 1, cuts[side] + 1)
        length = append_places(work, length, cuts[1 - side] + 1, ends[1 - side])
        if not can_take_over(model, work, route.vehicle, length):
            return False
        rewrite(model, pressure, work, slots[side], route.vehicle, length)
    return True


@inlined
def try_exchange(
    model: RegionModel,
    moves: FleetMoves,
    pressure: Pressure,
    work: Workspace,
    rng: Rng,
    customer: int,
    threshold: float,
) -> bool:
    """Make the first move that looks as if it cost less than the threshold. Returns whether there was one."""
    slot, cut = work.route_of[customer], work.place_of[customer]
    if slot == UNSERVED:
        return False
    route, nearest = work.routes[slot], min(2 * moves.links, model.neighbours.shape[1] - 1)
    rate = model.vehicles[route.vehicle].per_distance
    for _ in range(min(moves.links, nearest)):
        neighbour = model.neighbours[customer, randint(rng, 1, nearest)]
        other_slot, place = work.route_of[neighbour], work.place_of[neighbour]
        if other_slot == slot:
            if abs(place - cut) > 1 and rate * relinking_detour(model, work, cut, place, True) < threshold:
                reverse_between(model, pressure, work, slot, cut, place)
                return True
        elif other_slot != UNSERVED:
            other_cut = place - 1
            change = rate * relinking_detour(model, work, cut, other_cut, False)
            if change < threshold:
                change += new_tail_penalty(model, pressure, work, route, cut, other_cut)
                change += new_tail_penalty(model, pressure, work, work.routes[other_slot], other_cut, cut)
            if change < threshold:
                return swap_tails(model, pressure, work, (slot, other_slot), (cut, other_cut))
    return False
