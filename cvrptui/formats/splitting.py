"""--split-orders: an order that no vehicle holds becomes several stops at the same place."""

import math
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from itertools import chain, pairwise, repeat

import numpy as np

from cvrptui.formats.draft import Draft
from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.errors import InputError
from cvrptui.problem.options import ProblemOptions
from cvrptui.problem.text import counted, format_amount, list_briefly
from cvrptui.problem.vehicles import VehicleType

_MOST_PARTS = 100  # beyond this, a unit is more likely wrong than an order so large


def split_orders(draft: Draft, options: ProblemOptions) -> None:
    """The parts fill the largest vehicles that may serve the stop, and the last part has the rest."""
    assert draft.capacity is not None
    default = (draft.capacity, *draft.further_capacities)
    fleet = draft.vehicle_types or [VehicleType(count=None)]
    trips = options.get("trips", draft.trips)
    loads = _loads(draft)
    smallest = np.min([kind.capacities or default for kind in fleet], axis=0)
    parts = {}
    for node in np.flatnonzero((loads > smallest).any(axis=(1, 2))).tolist():
        rooms = [
            (
                kind.capacities or default,
                (kind.count or math.inf) * (kind.trips or (math.inf if trips == "unlimited" else trips)),
            )
            for kind in fleet
            if _may_serve(draft, kind, node)
        ]
        if node not in draft.depots and len(found := _split(draft, node, loads[node], rooms)) > 1:
            parts[node] = found
    if parts:
        names = list_briefly(f"{draft.node_name(node)} into {len(found)}" for node, found in parts.items())
        draft.warnings.append(
            f"{draft.source}: split {counted(len(parts), 'order')} that no vehicle holds: {names}."
        )
        _replace_by_parts(draft, loads, parts)


def _loads(draft: Draft) -> FloatArray:
    """For each node, a row of deliveries and a row of pickups, with a column for each kind of load."""
    deliveries = np.column_stack(
        [draft.demands, *([] if draft.further_demands is None else [draft.further_demands])]
    )
    pickups = np.zeros_like(deliveries)
    if draft.pickups is not None:
        given = draft.pickups.reshape(len(pickups), -1)
        pickups[:, : given.shape[1]] = given
    return np.stack([deliveries, pickups], axis=1)


def _may_serve(draft: Draft, kind: VehicleType, node: int) -> bool:
    has_skills = not draft.needs or set(draft.needs[node]) <= set(kind.skills)
    return has_skills and (not draft.required_vehicles or draft.required_vehicles[node] in ("", kind.name))


def _split(
    draft: Draft, node: int, load: FloatArray, rooms: list[tuple[tuple[float, ...], float]]
) -> FloatArray:
    """The load of each part. `rooms` has each type's capacities, and how many loads its vehicles can take.

    An amount is divided no finer than it is written, so whole pallets stay whole.
    """
    amounts = [Fraction(format_amount(amount)) for amount in load.ravel().tolist()]
    steps = [
        Fraction(10) ** min(int(Decimal(format_amount(a)).as_tuple().exponent), 0)
        for a in load.ravel().tolist()
    ]

    def share_held(capacities: tuple[float, ...]) -> Fraction:
        limits = (Fraction(format_amount(min(each, 2.0**53))) for each in capacities * 2)
        fitting = zip(limits, amounts, steps, strict=True)
        return min(
            (limit // step * step / amount for limit, amount, step in fitting if amount > 0),
            default=Fraction(1),
        )

    shares = sorted(((share_held(capacities), count) for capacities, count in rooms), reverse=True)
    if not shares or shares[0][0] == 0:
        return load[None]  # splitting cannot help, and the problem is refused for what would
    ends = [Fraction(0)]
    for share in _one_for_each_load(shares):
        if ends[-1] == 1:
            break
        if len(ends) > _MOST_PARTS:
            raise InputError(
                f"{draft.place(node)}: {draft.node_name(node)} would be split into more than {_MOST_PARTS} "
                "parts. Are its amount and the capacity in the same unit?"
            )
        ends.append(min(ends[-1] + share, Fraction(1)))
    totals = [
        [amount * end // step * step for amount, step in zip(amounts, steps, strict=True)] for end in ends
    ]
    pieces = [[float(b - a) for a, b in zip(*pair, strict=True)] for pair in pairwise(totals)]
    return np.reshape(pieces, (-1, *load.shape))


def _one_for_each_load(shares: list[tuple[Fraction, float]]) -> Iterator[Fraction]:
    """When all vehicles are taken, it goes on with the largest, and the fleet is found too small later."""
    each = (repeat(share, int(min(count, _MOST_PARTS))) for share, count in shares if share)
    return chain(*each, repeat(shares[0][0]))


def _replace_by_parts(draft: Draft, loads: FloatArray, parts: dict[int, FloatArray]) -> None:
    """The first part takes the order's place, and the others go last. Each has the whole service time."""
    nodes = len(loads)
    further = [node for node, found in parts.items() for _ in found[1:]]
    names = draft.names or draft.ids or [str(node + 1) for node in range(nodes)]
    names = [name or (draft.ids[node] if draft.ids else "") for node, name in enumerate(names)]
    draft.repeat_nodes(further)
    draft.names = names = names + [names[node] for node in further]
    loads, spare = np.concatenate([loads, loads[further]]), iter(range(nodes, nodes + len(further)))
    for node, found in parts.items():
        places = [node, *(next(spare) for _ in found[1:])]
        if draft.prizes is not None:
            draft.prizes[places] /= len(places)
        loads[places] = found
        for number, place in enumerate(places, start=1):
            names[place] = f"{names[place] or draft.place(node)} (part {number})"
    draft.demands = loads[:, 0, 0]
    if draft.further_demands is not None:
        draft.further_demands = loads[:, 0, 1:]
    if draft.pickups is not None:
        draft.pickups = loads[:, 1] if draft.pickups.ndim > 1 else loads[:, 1, 0]
