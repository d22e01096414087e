"""The keywords of a TSPLIB file that say when and how its customers are served.

But for SERVICE_TIME, they are the additions of PyVRP's VRPLIB dialect.
"""

import numpy as np

from cvrptui.formats.draft import Draft
from cvrptui.formats.tsplib.outline import Outline
from cvrptui.formats.tsplib.sections import NodeRows, read_node_rows
from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.errors import InputError
from cvrptui.problem.text import quoted

NO_DEADLINE = 2**31 - 1  # a window that ends this late stands for one without an end


def read_customer_rules(file: Outline, draft: Draft) -> None:
    _read_service_times(file, draft)
    if (windows := _values(file, draft, "TIME_WINDOW_SECTION", "earliest time", "latest time")) is not None:
        windows[windows[:, 1] >= NO_DEADLINE, 1] = np.inf
        draft.time_windows, draft.time_is_distance = windows, True
    if (releases := _values(file, draft, "RELEASE_TIME_SECTION", "release time")) is not None:
        draft.release_times, draft.time_is_distance = releases[:, 0], True
    if (pickups := _values(file, draft, "BACKHAUL_SECTION", "pickup")) is not None:
        draft.pickups = pickups[:, 0]
    if (prizes := _values(file, draft, "PRIZE_SECTION", "prize")) is not None and prizes.any():
        draft.prizes = np.where(prizes[:, 0] > 0, prizes[:, 0], np.inf)


def _values(file: Outline, draft: Draft, key: str, *columns: str) -> FloatArray | None:
    """A row for each node, in the draft's order. Only a depot may lack one, and is then free of the rule."""
    if key not in file.parts:
        return None
    assert draft.ids is not None
    section, depots = _section(file, draft, key, *columns), draft.depots
    rows = [section.row_of.get(node, -1) for node in draft.ids]
    for node in (node for node, row in enumerate(rows) if row < 0 and node not in depots):
        raise InputError(f"{file.place(key)}: {key} has no row for node {draft.ids[node]}. Add the row.")
    for row in np.flatnonzero(section.values[:, 0] > section.values[:, -1]).tolist():
        late = list(section.row_of)[row]
        raise InputError(
            f"{file.source}:{section.lines[row]}: the time window of node {late} ends before it begins."
        )
    return np.vstack([section.values, [0, np.inf][: len(columns)]])[rows]


def _section(file: Outline, draft: Draft, key: str, *columns: str) -> NodeRows:
    section, nodes = read_node_rows(file.source, file.parts[key], columns), set(draft.ids or ())
    negative_rows = set(np.nonzero(section.values < 0)[0].tolist())
    for node, row in section.row_of.items():
        if node not in nodes or row in negative_rows:
            fault = "no node has that id" if node not in nodes else "it is negative"
            what = "a time window" if len(columns) > 1 else f"a {columns[0]}"
            raise InputError(f"{file.source}:{section.lines[row]}: {quoted(node)} has {what}, but {fault}.")
    return section


def _read_service_times(file: Outline, draft: Draft) -> None:
    draft.service_time = file.amount("SERVICE_TIME", zero_allowed=True) or 0.0
    if "SERVICE_TIME_SECTION" not in file.parts:
        return
    assert draft.ids is not None
    section = _section(file, draft, "SERVICE_TIME_SECTION", "service time")
    time_of = dict(zip(section.row_of, section.values[:, 0].tolist(), strict=True))
    times = np.array([time_of.get(node, draft.service_time) for node in draft.ids])
    if any(time_of.get(draft.ids[depot]) for depot in draft.depots):
        draft.warnings.append(f"{file.place(section.key)}: a depot's service time is ignored.")
    if len(distinct := np.unique(np.delete(times, draft.depots))) <= 1:
        draft.service_time = float(distinct.max(initial=0))
    else:
        times[draft.depots] = draft.service_time = 0
        draft.service_times = times
