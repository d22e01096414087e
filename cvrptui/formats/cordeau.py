"""Reading Cordeau's text format, for several depots, sites that only some vehicles serve, and windows.

The first line holds the type of the problem, the vehicles in each group, the customers and the groups, which
are depots or kinds of vehicle. A line for each group holds its longest duration and its capacity. Each node's
row has its number, x, y, service time, demand, visits, a count of patterns, those patterns, and any window.
A pattern has a bit for each group that it allows, the first group's being the highest.
"""

import re

import numpy as np

from cvrptui.formats.draft import Draft
from cvrptui.formats.listed_fleet import set_fleet, with_allowed_stops
from cvrptui.formats.number_rows import WordedRow, check_windows, count_in, number_table, worded_rows
from cvrptui.problem.errors import InputError
from cvrptui.problem.options import ProblemOptions
from cvrptui.problem.text import quoted
from cvrptui.problem.vehicles import VehicleType

# The types 0 to 3 are a plain, a periodic, a multi-depot and a site-dependent problem. 4 to 7 add windows.
_PERIODIC, _DEPOTS, _SITES, _WINDOWS = 1, 2, 3, 4
_PAIR = r"[\d.]++[ \t]++[\d.]++[ \t]*+\n\s*+"
_START = re.compile(rf"\s*+[0-7](?:[ \t]++\d++){{3}}[ \t]*+\n\s*+(?:{_PAIR})+\d++(?:[ \t]++\S++){{6}}")
_COLUMNS = ("number", "x", "y", "service time", "demand", "number of visits", "number of patterns")
_WINDOW_COLUMNS = ("earliest time", "latest time")


def is_cordeau(text: str) -> bool:
    return _START.match(text[:8192]) is not None


def read_cordeau(text: str, source: str, options: ProblemOptions) -> Draft:
    top, *rows = worded_rows(text, source)
    names = ("type", "number of vehicles", "number of customers", "number of depots or kinds of vehicle")
    kind, *sizes = number_table([top], names, source)[0].tolist()
    vehicles, customers, groups = (
        count_in(top, *pair, source) for pair in zip(sizes, names[1:], strict=True)
    )
    has_windows, family = divmod(int(kind), _WINDOWS)
    if family == _PERIODIC:
        raise InputError(f"{source}:{top.line}: type {kind:g} plans several days, which is not supported.")
    depots = groups if family == _DEPOTS else 1
    if len(rows) != groups + customers + depots:
        raise InputError(
            f"{source}:{top.line}: the first line calls for {groups + customers + depots} more rows, for the "
            f"vehicles, the customers and the depots, but the file has {len(rows)}."
        )
    nodes = rows[groups:]
    draft = _read_nodes(nodes, source, bool(has_windows), first_depot=customers if family == _DEPOTS else 0)
    draft.further_depots = list(range(draft.depot + 1, draft.depot + depots))
    draft.origins = dict.fromkeys(("vehicles", "max_distance"), f"{source}:{top.line}")
    # Without windows nobody waits, so the duration is the length with the service times.
    limits = number_table(rows[:groups], ("longest duration", "capacity"), source).tolist()
    kinds = [
        VehicleType(
            count=vehicles,
            capacities=(capacity,),
            depot=draft.depot + group % depots,
            max_duration=longest if longest and has_windows else None,
            max_distance=longest if longest and not has_windows else None,
        )
        for group, (longest, capacity) in enumerate(limits)
    ]
    if family == _SITES:
        kinds = with_allowed_stops(draft, kinds, _allowed_nodes(nodes, groups, source))
    set_fleet(draft, kinds)
    return draft


def _read_nodes(nodes: list[WordedRow], source: str, has_windows: bool, first_depot: int) -> Draft:
    without_patterns = [
        WordedRow(
            row.line, row.words[: len(_COLUMNS)] + row.words[len(_COLUMNS) + len(_patterns(row, source)) :]
        )
        for row in nodes
    ]
    table = number_table(without_patterns, _COLUMNS + _WINDOW_COLUMNS * has_windows, source)
    for node in np.flatnonzero(table[:, 5] > 1).tolist():
        raise InputError(f"{source}:{nodes[node].line}: several visits to one customer are not supported.")
    return Draft(
        source,
        np.array(table[:, 4]),
        [line for line, _ in nodes],
        first_depot,
        ids=[words[0] for _, words in nodes],
        coordinates=table[:, 1:3],
        service_times=table[:, 3] if table[:, 3].any() else None,
        time_is_distance=has_windows,
        time_windows=check_windows(nodes, table[:, 7:], source) if has_windows else None,
    )


def _patterns(row: WordedRow, source: str) -> list[int]:
    count, *rest = row.words[len(_COLUMNS) - 1 :] or [""]
    if _is_whole(count) and int(count) <= len(rest) and all(map(_is_whole, rest[: int(count)])):
        return list(map(int, rest[: int(count)]))
    raise InputError(
        f"{source}:{row.line}: a row in Cordeau's format holds the {', '.join(_COLUMNS)}, and those "
        f"patterns, but this is {quoted(' '.join(row.words))}."
    )


def _is_whole(word: str) -> bool:
    return word.isdecimal() and len(word) < 100


def _allowed_nodes(nodes: list[WordedRow], groups: int, source: str) -> list[set[int]]:
    patterns = [_patterns(row, source) for row in nodes]
    bits = [1 << (groups - 1 - group) for group in range(groups)]
    return [{node for node, own in enumerate(patterns) if any(bit & each for each in own)} for bit in bits]
