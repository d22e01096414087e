"""Vehicles that a Python caller gives as a list of `VehicleType`, in place of a table."""

from dataclasses import replace
from itertools import zip_longest

from cvrptui.formats.draft import Draft
from cvrptui.formats.vehicles.capacities import set_capacities
from cvrptui.formats.vehicles.skills import match_requirements
from cvrptui.problem.errors import InputError
from cvrptui.problem.options import ProblemOptions
from cvrptui.problem.text import counted
from cvrptui.problem.vehicles import VehicleType


def attach_vehicle_types(draft: Draft, kinds: list[VehicleType], options: ProblemOptions) -> None:
    """Give the draft these vehicles, in place of any that it has. They number its depots from 0."""
    if draft.vehicle_types or draft.vehicles is not None:
        draft.warn_once(f"{draft.source}: vehicles replaces its own vehicles.")
    draft.vehicles, draft.vehicle_types = None, [_at_its_depots(kind, draft) for kind in kinds]
    if all(kind.capacities for kind in kinds):  # an instance always has a capacity, so it gets the largest
        by_load = zip_longest(*(kind.capacities for kind in kinds), fillvalue=0.0)
        draft.capacity, *draft.further_capacities = map(max, by_load)
    set_capacities(draft, options)
    match_requirements(draft)


def _at_its_depots(kind: VehicleType, draft: Draft) -> VehicleType:
    def position(depot: int) -> int:
        if not 0 <= depot < len(draft.depots):
            raise InputError(
                f"vehicles: there is no depot {depot}, since {draft.source} has "
                f"{counted(len(draft.depots), 'depot')}, numbered from 0. To make a stop a depot, give a "
                "table of vehicles that names it."
            )
        return draft.depots[depot]

    end = position(kind.end) if isinstance(kind.end, int) else kind.end
    return replace(kind, depot=position(kind.depot), end=end)
