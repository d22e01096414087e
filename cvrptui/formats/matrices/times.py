"""Giving a draft the matrices that the options name: its distances, its travel times, or both."""

import os
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from cvrptui.formats.draft import Draft
from cvrptui.formats.matrices.reader import attach_matrix
from cvrptui.formats.units import HOURS, MINUTES, SECONDS, Measures, measure_named
from cvrptui.problem.errors import InputError, OptionNeededError
from cvrptui.problem.options import ProblemOptions, gives_time_matrix


def attach_legs(draft: Draft, options: ProblemOptions) -> None:
    if "time" in options.get("columns", {}) and not (gives_time_matrix(options) or draft.times is not None):
        draft.warn_once(f"{draft.source}: --column time has no effect without --matrix or --times.")
    if not gives_time_matrix(options):
        if "matrix" in options:
            attach_matrix(draft, options)
        return
    if "matrix" in options:
        _attach_measure(draft, options, "distance")
    _attach_times(draft, options)
    if draft.matrix is None and draft.coordinates is None:
        draft.matrix, draft.measures.legs = draft.times, MINUTES
        draft.warn_once(f"{draft.source}: no distances are known, so the minutes of driving stand for them.")


def _attach_measure(draft: Draft, options: ProblemOptions, role: str) -> None:
    """Among several measures, that which --column names for the role, or else the one of the role's kind."""
    name = options.get("columns", {}).get(role)
    try:
        attach_matrix(draft, options | {"columns": {"distance": name} if name else {}})
    except OptionNeededError as error:
        if error.role != "distance":
            raise
        if name is None:
            return _attach_measure(draft, options | {"columns": {role: role}}, role)
        choice = "the one to minimise with --column distance="
        message = str(error).replace(choice, f"the {role}s with --column {role}=")
        raise OptionNeededError(message, "columns", role) from None


def _attach_times(draft: Draft, options: ProblemOptions) -> None:
    given = options["times"] if "times" in options else options["matrix"]
    # The copy shares the list of warnings.
    timed = replace(draft, measures=Measures(), origins={}, matrix_holds_times=True)
    _attach_measure(timed, options | {"matrix": given}, "time")
    assert timed.matrix is not None
    source, unit = timed.origins["matrix"], timed.measures.legs
    is_only_measure = "times" not in options and np.array_equal(timed.matrix, np.asarray(draft.matrix))
    if unit.kind == "distance" or (is_only_measure and unit.kind != "time"):
        raise OptionNeededError(
            f"{source}: this has distances, but no travel times. Give those with --times, or use --speed.",
            "times",
        )
    if draft.has_travel_times and not draft.time_is_distance:
        draft.warn_once(f"{draft.source}: the times of {source} replace its own travel times.")
    hinted = measure_named(PurePath(given).stem) if isinstance(given, str | os.PathLike) else None
    if not unit.size and hinted in (SECONDS, HOURS):
        draft.warn_once(
            f"{source}: the times are taken to be minutes. If they are not, write their unit in the table's "
            "top left cell."
        )
    draft.times = timed.matrix if unit.size is None else timed.matrix * unit.size / 60
    draft.speed, draft.time_is_distance = None, False
    draft.origins["times"], draft.unused_columns = source, timed.unused_columns


def set_speed(draft: Draft, speed: float) -> None:
    if draft.measures.legs.kind == "time":
        raise InputError(
            f"{draft.source}: --speed needs distances, but the legs are in {draft.measures.legs.name}. If "
            "those come from --matrix, give the same file with --times."
        )
    if draft.times is not None:
        draft.warn_once(f"{draft.source}: --speed replaces its own travel times.")
    draft.speed, draft.times, draft.time_is_distance = speed, None, False
