"""Time segments, by which two stretches of a route are joined in constant time (Vidal et al., 2013).

A vehicle that is too late is moved back in time to the end of the window, and that *warp* is penalised.
"""

from typing import NamedTuple, TypeVar

import numpy as np

from cvrptui.methods.compiling import inlined
from cvrptui.methods.ruin_recreate.fleets.kernels.state import Floats, Record, RegionModel

Number = TypeVar("Number", int, float)


class TimeSegment(NamedTuple):
    duration: float  # the least, with service and waiting
    warp: float  # the least
    earliest: float  # the range of starts at which both are that low
    latest: float


@inlined
def larger(one: Number, other: Number) -> Number:
    """One instruction, where numba's `max` also looks out for NaN."""
    return one if one > other else other


@inlined
def smaller(one: Number, other: Number) -> Number:
    return one if one < other else other


@inlined
def join(first: TimeSegment, travel: float, second: TimeSegment) -> TimeSegment:
    reached_after = first.duration - first.warp + travel
    waiting = larger(second.earliest - reached_after - first.latest, 0.0)
    warp = larger(first.earliest + reached_after - second.latest, 0.0)
    return TimeSegment(
        first.duration + second.duration + travel + waiting,
        first.warp + second.warp + warp,
        larger(second.earliest - reached_after, first.earliest) - waiting,
        smaller(second.latest - reached_after, first.latest) + warp,
    )


@inlined
def single_visit(service: float, earliest: float, latest: float) -> TimeSegment:
    return TimeSegment(service, larger(earliest - latest, 0.0), smaller(earliest, latest), latest)


@inlined
def at_customer(model: RegionModel, customer: int) -> TimeSegment:
    stop = model.stops[np.uint32(customer)]
    return TimeSegment(stop.service, 0.0, stop.earliest, stop.latest)


@inlined
def at_depot(model: RegionModel, vehicle: Record, release: float, is_reload: bool) -> TimeSegment:
    """The beginning of a trip."""
    loading = model.reload_time if is_reload else 0.0
    earliest = larger(vehicle.earliest_departure, release)
    return single_visit(loading, earliest, model.stops[vehicle.depot].latest - loading)


@inlined
def at_end(model: RegionModel, vehicle: Record) -> TimeSegment:
    return single_visit(0.0, model.stops[vehicle.end].earliest, vehicle.latest_end)


@inlined
def lateness_of(vehicle: Record, route: TimeSegment) -> float:
    return float(route.warp + larger(route.duration - vehicle.max_duration, 0.0))


@inlined
def read(segments: Floats, place: int) -> TimeSegment:
    row = segments[np.uint32(place)]
    return TimeSegment(row[0], row[1], row[2], row[3])


@inlined
def write(segments: Floats, place: int, segment: TimeSegment) -> None:
    row = segments[np.uint32(place)]
    row[0], row[1], row[2], row[3] = segment
