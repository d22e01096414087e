"""A solution as an Excel workbook: a summary, and a sheet of stops in driving order."""

from collections.abc import Iterator, Mapping, Sequence
from io import BytesIO
from typing import Any

import polars as pl
import xlsxwriter

from cvrptui.bounds.certificate import format_certified_gap, format_lower_bound
from cvrptui.problem.arrays import Routes
from cvrptui.problem.checker import Verdict, check
from cvrptui.problem.problem import Problem
from cvrptui.problem.text import counted, printable
from cvrptui.report.export.sheets import Number, Sheet, Value, Workbook, as_numbers_if_plain
from cvrptui.report.stops import stops_frame

_STOPS_PER_SHEET = 1_048_575  # Excel's limit, less the header
_MOST_VIOLATIONS_LISTED = 20


def format_workbook(problem: Problem, routes: Routes, record: Mapping[str, Any]) -> bytes:
    stops, content = stops_frame(problem, routes), BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        _add_summary(workbook, problem, check(problem, routes), stops, record)
        _add_stops(workbook, problem, stops)
    return content.getvalue()


def _add_summary(
    workbook: Workbook, problem: Problem, verdict: Verdict, stops: pl.DataFrame, record: Mapping[str, Any]
) -> None:
    sheet = Sheet(workbook, "Summary")
    for label, value in [*_result_facts(problem, verdict), *_rule_facts(problem), *_run_facts(record)]:
        if value is not None:
            sheet.add_row([label, value], align="left")
    # A route's last row holds its totals.
    last_rows = stops.unique("route", keep="last", maintain_order=True)
    totals = {
        "Route": last_rows["route"].to_list(),
        "Stops": (last_rows["stop"] - (0 if problem.instance.open_routes else 1)).to_list(),
        "Load": last_rows["load"].to_list(),
        "Distance": _with_few_decimals(last_rows["distance"].to_list()),
    }
    if problem.instance.service.any():
        totals["Time"] = _with_few_decimals(last_rows["time"].to_list())
    sheet.add_row()
    sheet.add_header(list(totals))
    for row in zip(*totals.values(), strict=True):
        sheet.add_row(row, align="left")
    sheet.fit_columns()


def _result_facts(problem: Problem, verdict: Verdict) -> Iterator[tuple[str, Value]]:
    cost, distance = _with_few_decimals([verdict.cost, verdict.distance])
    yield "Instance", printable(problem.instance.name)
    yield "Status", verdict.status
    for violation in verdict.messages[:_MOST_VIOLATIONS_LISTED]:
        yield "Violation", violation
    if len(verdict.violations) > _MOST_VIOLATIONS_LISTED:
        yield "Further violations", len(verdict.violations) - _MOST_VIOLATIONS_LISTED
    yield "Cost", cost
    yield "Distance", distance
    yield "Routes", verdict.vehicles
    yield "Customers", problem.instance.customers


def _rule_facts(problem: Problem) -> Iterator[tuple[str, Value]]:
    """A rule that is not in force has the value None."""
    instance = problem.instance
    in_kilometres = instance.matrix is None and instance.metric in ("great-circle", "geo")
    yield "Unit of distance", "km, as the crow flies" if in_kilometres else None
    yield "Capacity", instance.capacity
    yield "Fleet", str(problem.fleet)
    yield "Rounding", problem.rounding
    yield "Route rules", ", ".join(problem.describe_rules()) or None


def _run_facts(record: Mapping[str, Any]) -> Iterator[tuple[str, Value]]:
    gap, seconds, seed = record.get("gap"), record.get("seconds"), record.get("seed")
    yield "Best-known cost", record.get("bks")
    yield "Gap, %", Number(gap, 2) if gap is not None and record.get("comparable") else None
    yield from _bound_facts(record)
    yield "Solver", record.get("solver")
    yield "Seed", None if seed is None else str(seed)  # it may have more digits than a spreadsheet keeps
    yield "Seconds", None if seconds is None else Number(seconds, 1)


def _bound_facts(record: Mapping[str, Any]) -> Iterator[tuple[str, Value]]:
    """The figures are rounded as in the terminal, so that they promise no more than was proven."""
    bound, gap = record.get("lower_bound"), record.get("certified_gap")
    if bound is None:
        return
    yield "Lower bound", float(format_lower_bound(bound))
    most_routes = record.get("bound", record).get("max_routes")
    yield "The bound holds for", None if most_routes is None else f"at most {counted(most_routes, 'route')}"
    yield "Certified gap, %", None if gap is None else Number(float(format_certified_gap(gap)[:-1]), 2)
    yield "Proven optimal", "yes" if record.get("optimal") else "no"


def _add_stops(workbook: Workbook, problem: Problem, stops: pl.DataFrame) -> None:
    """Rows that do not fit on the sheet "Stops" go on to "Stops 2", and so on."""
    first_of_the_users = stops.width - len(problem.instance.extra_columns)
    columns: list[Sequence[Value]] = []
    for place, column in enumerate(stops.get_columns()):
        if place >= first_of_the_users:
            columns.append(as_numbers_if_plain(column.to_list()))
        elif column.name in ("leg", "distance", "time"):
            columns.append(_with_few_decimals(column.to_list()))
        else:
            columns.append(column.to_list())
    rows, starts_route = list(zip(*columns, strict=True)), (stops["stop"] == 0).to_list()
    for number, first in enumerate(range(0, max(len(rows), 1), _STOPS_PER_SHEET), start=1):
        sheet = Sheet(workbook, "Stops" if number == 1 else f"Stops {number}")
        sheet.add_header(stops.columns)
        for place in range(first, min(first + _STOPS_PER_SHEET, len(rows))):
            sheet.add_row(rows[place], top=1 if starts_route[place] else 0)  # a line between routes
        sheet.keep_header_in_view()
        sheet.fit_columns()


def _with_few_decimals(lengths: Sequence[float | None]) -> list[Value]:
    """Whole lengths are shown without decimals, and others with two, or with four if all are small."""
    known = [length for length in lengths if length is not None]
    if all(length == round(length) for length in known):
        return list(lengths)
    decimals = 2 if max(known) >= 1 else 4
    return [None if length is None else Number(length, decimals) for length in lengths]
