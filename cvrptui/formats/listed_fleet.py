"""The fleet of a file that lists its vehicles one by one. Their order is kept, so route k stays vehicle k."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import accumulate, groupby

from cvrptui.formats.draft import Draft
from cvrptui.problem.vehicles import ANYWHERE, VehicleType

_SHARED_LIMITS = ("shift", "max_duration", "max_distance", "max_stops", "trips")


def set_fleet(
    draft: Draft, kinds: Sequence[VehicleType], *, from_any_depot: bool = False, own_fixed_costs: bool = False
) -> None:
    """What all vehicles share becomes the draft's own rule, which an option can then replace.

    If that leaves nothing to say about them, they are just a limit on the fleet. With `own_fixed_costs`,
    they keep those even so, since the draft's is in the unit of its legs.
    """
    kinds = _without_shared_rules(draft, _merged(kinds), own_fixed_costs)
    first = kinds[0]
    is_ordinary = first == VehicleType(name=first.name, count=first.count, depot=draft.depot)
    if len(kinds) == 1 and is_ordinary and (from_any_depot or len(draft.depots) == 1):
        draft.vehicles = first.count
    else:
        draft.vehicle_types = kinds


def with_allowed_stops(
    draft: Draft, kinds: Sequence[VehicleType], allowed: Sequence[Collection[int]]
) -> list[VehicleType]:
    """Each kind may serve only its `allowed` nodes. The stops that the same kinds may serve share a skill."""
    names, depots, skills = _numbers_of_vehicles(kinds), draft.depots, [set[str]() for _ in kinds]
    draft.needs = [()] * len(draft.demands)
    for node in range(len(draft.demands)):
        rows = [row for row, nodes in enumerate(allowed) if node in nodes]
        if len(rows) < len(kinds) and node not in depots:
            skill = "vehicle " + " or ".join(names[row] for row in rows) if rows else "an allowed vehicle"
            draft.needs[node] = (skill,)
            for row in rows:
                skills[row].add(skill)
    if not any(draft.needs):
        draft.needs = []
    return [replace(kind, skills=tuple(own)) for kind, own in zip(kinds, skills, strict=True)]


def _numbers_of_vehicles(kinds: Sequence[VehicleType]) -> list[str]:
    """For each kind, which vehicles of the file it stands for: "3", or "4 to 7"."""
    counts = [kind.count or 1 for kind in kinds]
    return [
        _span(str(last - count + 1), str(last))
        for count, last in zip(counts, accumulate(counts), strict=True)
    ]


def _span(first: str, last: str) -> str:
    return first if first == last else f"{first} to {last}"


def _merged(kinds: Sequence[VehicleType]) -> list[VehicleType]:
    merged = []
    for _, group in groupby(kinds, lambda kind: vars(kind) | {"name": "", "count": 1}):
        first, *others = group
        if others:
            count = sum(kind.count or 0 for kind in (first, *others))
            first = replace(first, name=_span(first.name, others[-1].name), count=count)
        merged.append(first)
    return merged


def _without_shared_rules(draft: Draft, kinds: list[VehicleType], own_fixed_costs: bool) -> list[VehicleType]:
    first, blank = kinds[0], VehicleType()
    shared = {key for key in vars(blank) if all(vars(kind)[key] == vars(first)[key] for kind in kinds)}
    if own_fixed_costs:
        shared.discard("fixed_cost")
    moved = shared & {"capacities", "fixed_cost", *_SHARED_LIMITS}
    if first.capacities:
        largest = map(max, zip(*(kind.capacities for kind in kinds), strict=True))
        draft.capacity, *draft.further_capacities = largest
    if "fixed_cost" in shared:
        draft.vehicle_cost = first.fixed_cost
    if "end" in shared and first.end == ANYWHERE:
        draft.open_routes = True
        moved.add("end")
    for key in moved.intersection(_SHARED_LIMITS):
        if (limit := getattr(first, key)) is not None:
            setattr(draft, key, limit)
    return [replace(kind, **{key: getattr(blank, key) for key in moved}) for kind in kinds]
