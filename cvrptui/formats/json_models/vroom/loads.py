"""VROOM's amounts. Each is a list with an entry for each kind of load, such as [weight, volume]."""

import numpy as np

from cvrptui.formats.draft import Draft
from cvrptui.formats.json_models import fields
from cvrptui.formats.json_models.vroom.entries import VroomEntry
from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.errors import InputError
from cvrptui.problem.options import ProblemOptions


def read_loads(
    nodes: list[VroomEntry], vehicles: list[VroomEntry], draft: Draft, options: ProblemOptions
) -> list[tuple[float, ...]]:
    """Give the draft the kinds of load that some job has, and return each vehicle's capacities for those."""
    deliveries, pickups = [node.delivery for node in nodes], [node.numbers("pickup") for node in nodes]
    amounts = (*deliveries, *pickups)
    kinds = sorted({kind for amount in amounts for kind, value in enumerate(amount) if value}) or [0]
    capacities = [_capacities(vehicle, kinds) for vehicle in vehicles]
    for vehicle, own in zip(vehicles, capacities, strict=True):
        if len(own) < len(kinds) and (any(capacities) or len(kinds) > 1):
            raise InputError(
                f'{vehicle.place}: "capacity" must have an entry for each of the jobs\' amounts.'
            )
    if capacities[0]:
        draft.capacity = capacities[0][0]
    if draft.lines[-1] and not any(amounts):
        fields.do_without_demands(draft, options, 'no job has a "delivery"')
    table = _table(deliveries, kinds)
    draft.demands = np.array(table[:, 0])
    if len(kinds) > 1:
        draft.further_demands = table[:, 1:]
    if any(map(any, pickups)):
        draft.pickups = _table(pickups, kinds)
    return capacities


def _capacities(vehicle: VroomEntry, kinds: list[int]) -> tuple[float, ...]:
    stated = vehicle.numbers("capacity")
    return tuple(stated[kind] for kind in kinds if kind < len(stated))


def _table(amounts: list[list[float]], kinds: list[int]) -> FloatArray:
    return np.array([[amount[kind] if kind < len(amount) else 0.0 for kind in kinds] for amount in amounts])
