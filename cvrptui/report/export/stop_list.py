"""A solution as CSV, with a row for each stop."""

import csv
from io import StringIO

from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Solution
from cvrptui.problem.text import format_amount
from cvrptui.report.render.escaping import for_csv
from cvrptui.report.stops import stops_frame


def format_csv(problem: Problem, solution: Solution) -> str:
    stops, buffer = stops_frame(problem, solution), StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(map(for_csv, stops.columns))
    writer.writerows(map(_format_cell, row) for row in stops.iter_rows())
    text = buffer.getvalue()
    # Without a byte order mark, Excel garbles names that are not ASCII.
    return text if text.isascii() else "\ufeff" + text


def _format_cell(value: str | float | None) -> str:
    if value is None:
        return ""
    return for_csv(value) if isinstance(value, str) else format_amount(value)
