"""The times of OR-Tools' data model. They have one unit, which is shown as minutes, as in its examples."""

import math
import re
from dataclasses import replace

import numpy as np

from cvrptui.formats.draft import Draft
from cvrptui.formats.json_models import fields
from cvrptui.formats.json_models.ortools.data_model import (
    TIME_MATRICES,
    DataModel,
    node_list,
    node_values,
    read_matrix,
)
from cvrptui.problem.errors import InputError
from cvrptui.problem.options import ProblemOptions
from cvrptui.problem.vehicles import MINUTES_PER_HOUR, VehicleType

_SERVICE_TIMES = ("servicetimes", "servicetime")
_HORIZONS = ("vehiclemaxtime",)
_ABOUT_TIME = re.compile("time|speed|wait|duration|horizon|shift")


def read_times(
    model: DataModel, kinds: list[VehicleType], legs: str | None, draft: Draft, options: ProblemOptions
) -> list[VehicleType]:
    """`legs` is the key of the draft's matrix. Returns the vehicles, whose ends may have moved."""
    nodes = len(draft.demands)
    if (key := model.take("timewindows")) and model.document[key]:
        windows = enumerate(node_list(model, key, nodes))
        draft.time_windows = np.array(
            [fields.period(each, f"{model.place(key)}[{n}]") for n, each in windows]
        )
    if (key := model.take(*_HORIZONS)) and (horizon := fields.limit(model.document[key], model.place(key))):
        draft.shift = 0.0, horizon
    has_rules = draft.time_windows is not None or draft.shift or fields.asks_about_time(options)
    is_timed = has_rules or draft.minimise == "time"
    # A limit on distance does not count time, so beside one the service times may stay unused.
    if (is_timed or not any(kind.max_distance for kind in kinds)) and (key := model.take(*_SERVICE_TIMES)):
        draft.service_times = node_values(model, key, nodes)
        if not isinstance(model.document[key], list | dict):
            draft.service_times[draft.depots] = 0
        elif is_timed and draft.service_times[draft.depots].any():
            raise InputError(f"{model.place(key)}: a service time at a depot is not supported. Set it to 0.")
    if not is_timed:
        return kinds
    if key := model.take("timeperdemandunit"):
        unloading = np.maximum(draft.demands, 0) * fields.number(model.document[key], model.place(key))
        draft.service_times = unloading if draft.service_times is None else unloading + draft.service_times
    _read_travel_times(model, legs, draft)
    for key in model.unused_keys() if has_rules else ():
        if _ABOUT_TIME.search(fields.plain_key(key)):
            raise fields.unsupported(model.source, "further rules on time", key)
    return _with_open_ends(kinds, draft)


def _read_travel_times(model: DataModel, legs: str | None, draft: Draft) -> None:
    key = model.take(*TIME_MATRICES)
    if key and key == legs:
        draft.time_is_distance = True
    elif key:
        labels, draft.times = model.labels, read_matrix(model, key)
        if len(draft.times) != len(draft.demands) or (labels and labels != model.labels):
            raise InputError(
                f"{model.place(key)} must have the same {len(draft.demands)} nodes, in the same order."
            )
    elif key := model.take("vehiclespeed"):
        draft.speed = fields.number(model.document[key], model.place(key)) * MINUTES_PER_HOUR


def _with_open_ends(kinds: list[VehicleType], draft: Draft) -> list[VehicleType]:
    """A depot's window bounds only the departure. Where it could bind a return, that goes to a copy."""
    if draft.time_windows is None:
        return kinds
    ends = [kind.end if isinstance(kind.end, int) else kind.depot for kind in kinds]
    starts, last_return = {kind.depot for kind in kinds}, _last_return(draft)
    closing = [
        end for end in dict.fromkeys(ends) if end in starts and draft.time_windows[end, 1] < last_return
    ]
    if not closing:
        return kinds
    copy_of = {depot: len(draft.demands) + number for number, depot in enumerate(closing)}
    _append_copies(draft, closing)
    draft.time_windows[-len(closing) :] = 0, math.inf
    draft.warnings.append(
        f"{draft.source}: as in OR-Tools' guide, a depot's time window bounds only the departure, so routes "
        "end at a copy of the depot. vehicle_max_time or --shift bounds the return."
    )
    return [replace(kind, end=copy_of.get(end, kind.end)) for kind, end in zip(kinds, ends, strict=True)]


def _append_copies(draft: Draft, depots: list[int]) -> None:
    nodes = len(draft.demands)
    rows = draft.matrix_rows = [*range(nodes), *depots]
    draft.further_depots += range(nodes, len(rows))
    draft.lines += [0] * len(depots)
    for key in ("demands", "coordinates", "service_times", "time_windows", "prizes"):
        if (values := getattr(draft, key)) is not None:
            setattr(draft, key, values[rows])
    for key in ("matrix", "times"):
        if (legs := getattr(draft, key)) is not None:
            setattr(draft, key, legs[np.ix_(rows, rows)])
    for labels in filter(None, (draft.ids, draft.names)):
        labels += [f"{labels[depot]} (return)" for depot in depots]


def _last_return(draft: Draft) -> float:
    """No vehicle needs to be back later than this."""
    times = draft.matrix if draft.time_is_distance else draft.times
    if times is None or draft.time_windows is None:
        return math.inf
    service = 0.0 if draft.service_times is None else draft.service_times.sum()
    driving = times.max(axis=1, where=np.isfinite(times), initial=0).sum()
    return float(draft.time_windows[:, 0].max() + driving + service)
