"""Reading Solomon's text format for time windows, which Gehring and Homberger's instances have too.

After the name come the number and the capacity of the vehicles, and then a row for each node, the depot's
first. Each of the two tables has lines of headings.
"""

import re
from itertools import dropwhile

import numpy as np

from cvrptui.formats.draft import Draft
from cvrptui.formats.number_rows import WordedRow, check_windows, count_in, number_table, worded_rows
from cvrptui.formats.numbers import is_number
from cvrptui.problem.errors import InputError
from cvrptui.problem.options import ProblemOptions

_FLEET_HEADING = re.compile(r"^[ \t]*+NUMBER[ \t]++CAPACITY[ \t]*+$", re.IGNORECASE | re.MULTILINE)
_NODE_HEADING = re.compile(r"^[ \t]*+CUST NO\.[ \t]++XCOORD", re.IGNORECASE | re.MULTILINE)
_COLUMNS = ("number", "x", "y", "demand", "ready time", "due date", "service time")


def is_solomon(text: str) -> bool:
    return any(heading.search(text[:4096]) for heading in (_FLEET_HEADING, _NODE_HEADING))


def read_solomon(text: str, source: str, options: ProblemOptions) -> Draft:
    rows = worded_rows(text, source)
    nodes = _rows_below(_NODE_HEADING, text, rows)
    if not nodes:
        raise InputError(
            f"{source}: this is Solomon's format, but there are no rows below a heading 'CUST NO. XCOORD.'. "
            "Is the file cut short?"
        )
    table = number_table(nodes, _COLUMNS, source)
    first_line = " ".join(rows[0].words)
    draft = Draft(
        source,
        np.array(table[:, 3]),
        [line for line, _ in nodes],
        depot=0,
        ids=[words[0] for _, words in nodes],
        stated_name="" if is_solomon(first_line) or first_line.upper() == "VEHICLE" else first_line[:200],
        coordinates=table[:, 1:3],
        time_is_distance=True,
        time_windows=check_windows(nodes, table[:, 4:6], source),
        service_times=table[:, 6],
    )
    if table[0, 6]:
        draft.warnings.append(f"{draft.place(0)}: a depot's service time is ignored.")
    # Some copies lack the vehicles, and then need --capacity.
    for row in _rows_below(_FLEET_HEADING, text, rows)[:1]:
        count, draft.capacity = number_table([row], ("number of vehicles", "capacity"), source)[0].tolist()
        draft.vehicles = count_in(row, count, "number of vehicles", source)
        draft.origins["vehicles"] = f"{source}:{row.line}"
    return draft


def _rows_below(heading: re.Pattern[str], text: str, rows: list[WordedRow]) -> list[WordedRow]:
    """All from the first one after the heading that starts with a number."""
    found = heading.search(text[:4096])
    if found is None:
        return []
    heading_line = text.count("\n", 0, found.end()) + 1
    return list(dropwhile(lambda row: row.line <= heading_line or not is_number(row.words[0]), rows))
