"""VROOM's time windows, service times and setups."""

import math
from collections import Counter

import numpy as np

from cvrptui.formats.draft import Draft
from cvrptui.formats.json_models import fields
from cvrptui.formats.json_models.vroom.entries import VroomEntry
from cvrptui.formats.units import SECONDS
from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.errors import InputError

Period = tuple[float, float]

SECONDS_PER_MINUTE = 60
_DAY = 86_400
_FIRST_TIMESTAMP = 365 * _DAY  # nobody counts so many seconds from the start of a plan


def read_windows(nodes: list[VroomEntry], vehicles: list[VroomEntry], draft: Draft) -> list[Period | None]:
    """Give the draft the jobs' windows, and return each vehicle's shift."""
    windows = [_job_window(node) for node in nodes]
    shifts = [
        fields.period(each.values.get("time_window"), f"{each.place}: time_window") for each in vehicles
    ]
    periods = np.array([*windows, *shifts])
    periods = np.maximum(periods - _first_midnight(periods, shifts, draft), 0) / SECONDS_PER_MINUTE
    if set(windows) != {(0, math.inf)}:
        draft.time_windows = periods[: len(nodes)]
    return [
        (start, end) if start or end < math.inf else None for start, end in periods[len(nodes) :].tolist()
    ]


def _job_window(job: VroomEntry) -> Period:
    place = f"{job.place}: time_windows"
    windows = fields.items(job.values.get("time_windows") or [None], place)
    if len(windows) > 1:
        raise InputError(f"{place}: several time windows at one stop are not supported. Keep one.")
    return fields.period(windows[0], place)


def _first_midnight(periods: FloatArray, shifts: list[Period], draft: Draft) -> float:
    """Timestamps become times of day."""
    first = periods[periods > 0].min(initial=math.inf)
    if not _FIRST_TIMESTAMP < first < math.inf:
        return 0.0
    days_before = 0 if all(start for start, _ in shifts) else 1  # for a vehicle that may leave at any time
    midnight = float(first // _DAY - days_before) * _DAY
    day = np.datetime64(int(midnight // _DAY), "D")
    draft.warnings.append(
        f"{draft.source}: its times are timestamps. They are shown as hours from {day} UTC."
    )
    return midnight


def task_seconds(nodes: list[VroomEntry], vehicles: list[VroomEntry], key: str) -> FloatArray:
    """Each node's "service" or "setup"."""
    types, seconds = {str(vehicle.values.get("type")) for vehicle in vehicles}, []
    for node in nodes:
        place, usual = f"{node.place}: {key}_per_type", sum(node.numbers(key))
        by_type = fields.record(node.values.get(f"{key}_per_type") or {}, place)
        own, *others = {fields.number(by_type.get(kind, usual), place) for kind in types} or {usual}
        if others:
            raise fields.unsupported(node.place, f"{key} times that depend on the vehicle", f"{key}_per_type")
        seconds.append(own)
    return np.array(seconds, dtype=float)


def fold_setups(nodes: list[VroomEntry], setups: FloatArray, draft: Draft, speed_factor: float) -> FloatArray:
    """Add a setup at a shared place to the travel times from all other places. Returns the other setups.

    A job with a window keeps its own, since the window bounds the start of the setup.
    """
    assert draft.times is not None
    _, sites, counts = np.unique([node.site for node in nodes], return_inverse=True, return_counts=True)
    is_folded = counts[sites] > 1
    if draft.time_windows is not None:
        is_folded &= (draft.time_windows == (0, math.inf)).all(axis=1)
    minutes = np.where(is_folded, setups, 0) * speed_factor / SECONDS_PER_MINUTE
    if minutes.any():
        draft.times = draft.times + minutes * (sites[:, None] != sites)
    return np.where(is_folded, 0, setups)


def give_task_times(nodes: list[VroomEntry], services: FloatArray, setups: FloatArray, draft: Draft) -> None:
    if not (services + setups).any():
        return
    draft.service_times, draft.measures.service_times = services + setups, SECONDS
    draft.service_needs_times = True
    visits = Counter(node.site for node in nodes)
    for node in [node for node in np.flatnonzero(setups).tolist() if visits[nodes[node].site] > 1][:1]:
        draft.warnings.append(
            f"{draft.place(node)}: setup is counted for every job, whereas VROOM counts it once for "
            "consecutive jobs at one place. A limit may therefore be reached sooner. Join such jobs into one."
        )
