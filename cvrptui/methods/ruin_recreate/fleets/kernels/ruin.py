"""The ruin step: adjacent string removal (Christiaens and Vanden Berghe, 2020), and changes of vehicle."""

import numpy as np

from cvrptui.methods.compiling import inlined
from cvrptui.methods.ruin_recreate.fleets.kernels.editing import (
    append_places,
    can_take_over,
    has_spare,
    rewrite,
)
from cvrptui.methods.ruin_recreate.fleets.kernels.state import (
    MOST_REMOVED,
    UNSERVED,
    FleetMoves,
    Pressure,
    Record,
    RegionModel,
    Workspace,
)
from cvrptui.methods.ruin_recreate.kernels.rng import Rng, randint, uniform

_RELOADS_KEPT = 0.7  # the share of the strings that leave a reload in their middle
_EMPTIED_UP_TO = 3  # times the longest string
_NEARBY = 5  # neighbours
_RETYPED = 0.6  # of the routes in a move that tries other vehicles
_NEXT_TYPE = 0.6  # of those, which take the type before or after theirs, as it is mostly the next in size


@inlined
def take_up(work: Workspace, customer: int) -> None:
    """List a customer among those that the move will try to insert."""
    tally = work.tally[0]
    work.removed[tally.removed] = customer
    tally.removed += 1
    if work.route_of[customer] == UNSERVED:
        tally.change -= work.absence_price[customer]


@inlined
def take_up_one_left_out(work: Workspace, rng: Rng) -> None:
    """Room for it may turn up on any route that passes."""
    tally = work.tally[0]
    customer = work.left_out[randint(rng, 0, tally.left_out - 1)]
    for index in range(tally.removed):
        if work.removed[index] == customer:
            return
    take_up(work, customer)


@inlined
def cut_string(model: RegionModel, work: Workspace, rng: Rng, route: Record, place: int, length: int) -> int:
    """Make the sequence the route without a string of this length around a place. Returns what is left.

    Half of the strings are split strings, which preserve some consecutive stops in their middle.
    """
    size, preserved = route.last - route.first - 1, 0
    if 1 < length < size and uniform(rng) < 0.5:
        preserved = 1 + int(uniform(rng) ** 2 * (size - length))
    span = length + preserved
    first = randint(rng, max(route.first + 1, place - span + 1), min(place, route.last - span))
    first_preserved = first + randint(rng, 1, length - 1)
    keeps_reloads = uniform(rng) < _RELOADS_KEPT
    kept = append_places(work, 0, route.first + 1, first)
    for index in range(first, first + span):
        node = work.places[np.uint32(index)].node
        is_customer = node >= model.first_customer
        if first_preserved <= index < first_preserved + preserved or (keeps_reloads and not is_customer):
            work.sequence[kept] = node
            kept += 1
        elif is_customer:
            take_up(work, node)
    return append_places(work, kept, first + span, route.last)


@inlined
def is_overbooked(model: RegionModel, work: Workspace, vehicle_type: int) -> bool:
    return bool(work.used[vehicle_type] > model.vehicles[vehicle_type].available)


@inlined
def other_vehicle(model: RegionModel, work: Workspace, rng: Rng, own_type: int, freed_type: int) -> int:
    """A route whose vehicle has just been taken by another gets that one's in exchange."""
    last_type = len(model.vehicles) - 1
    if is_overbooked(model, work, own_type):
        return freed_type
    if uniform(rng) > _RETYPED:
        return own_type
    if uniform(rng) < _NEXT_TYPE:
        return min(max(own_type + 2 * randint(rng, 0, 1) - 1, 0), last_type)
    return randint(rng, 0, last_type)


@inlined
def type_nearby(model: RegionModel, work: Workspace, rng: Rng, seed: int, own_type: int) -> int:
    """The type of a route that the move may ruin next, so that the two can exchange their vehicles."""
    neighbours = model.neighbours[seed]
    slot = work.route_of[neighbours[randint(rng, 0, min(len(neighbours) - 1, _NEARBY))]]
    return own_type if slot == UNSERVED or work.routes[slot].is_touched else int(work.routes[slot].vehicle)


@inlined
def ruin(
    model: RegionModel, moves: FleetMoves, pressure: Pressure, work: Workspace, rng: Rng, seed: int
) -> bool:
    """Remove one string from each of a few routes near the seed, and take up unserved customers there.

    Returns whether there are vehicles for the routes that are left.
    """
    tally, freed_type, unserved_to_try = work.tally[0], 0, randint(rng, 1, moves.most_unserved)
    longest_string = min(moves.longest_string, len(work.route_of) / max(tally.routes, 1))
    strings = 1 + int(uniform(rng) * (4 * moves.mean_removed / (1 + longest_string) - 1))
    retypes = len(model.vehicles) > 1 and uniform(rng) < moves.retyping_share
    for customer in model.neighbours[seed]:
        slot, room = work.route_of[customer], MOST_REMOVED - 1 - tally.removed
        if tally.touched == strings or room == 0:
            break
        if slot == UNSERVED and unserved_to_try > 0:
            take_up(work, customer)
            unserved_to_try -= 1
        if slot == UNSERVED or work.routes[slot].is_touched:
            continue
        route = work.routes[slot]
        size, vehicle_type = route.last - route.first - 1, route.vehicle
        length = 1 + int(uniform(rng) * min(size, longest_string))
        is_short = size <= _EMPTIED_UP_TO * moves.longest_string
        if tally.touched == 0 and is_short and uniform(rng) < moves.emptying_share:
            length = size
        kept = cut_string(model, work, rng, route, work.place_of[customer], min(length, room))
        if retypes:
            wanted = other_vehicle(model, work, rng, vehicle_type, freed_type)
            if wanted != vehicle_type and not has_spare(model, work, wanted):
                wanted = type_nearby(model, work, rng, seed, vehicle_type)
            if wanted != vehicle_type and can_take_over(model, work, wanted, kept):
                freed_type, vehicle_type = vehicle_type, wanted
        rewrite(model, pressure, work, slot, vehicle_type, kept)
    if tally.left_out:
        take_up_one_left_out(work, rng)
    fits = True
    for index in range(tally.touched):
        fits &= not is_overbooked(model, work, work.routes[work.touched[index]].vehicle)
    return fits
