"""A solution as an Excel workbook: a summary, all stops in driving order, and a sheet for each route."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from io import BytesIO
from typing import Any

import polars as pl
import xlsxwriter

from cvrptui.bounds.certificate import format_certified_gap, format_lower_bound
from cvrptui.formats.row_faults import skipped_rows
from cvrptui.problem.checker import Verdict, check
from cvrptui.problem.checker.schedule import Schedule
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Solution
from cvrptui.problem.text import counted, printable
from cvrptui.report.changes import ChangedStop
from cvrptui.report.export.route_sheets import add_route_sheets
from cvrptui.report.export.sheets import Number, Sheet, TimeOfDay, Value, Workbook, as_numbers_if_plain
from cvrptui.report.plan import is_real_fleet, load_kinds, tidy, unserved_of, vehicle_name
from cvrptui.report.plan_text import unit_of_distance
from cvrptui.report.stops import TIMES_OF_DAY, stops_frame, users_columns

_STOPS_PER_SHEET = 1_048_575  # Excel's limit, less the header
_MOST_VIOLATIONS_LISTED = 20


def format_workbook(problem: Problem, solution: Solution, record: Mapping[str, Any]) -> bytes:
    verdict, content = check(problem, solution), BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        _add_summary(workbook, problem, verdict, record)
        _add_stops(workbook, problem.instance, stops_frame(problem, solution, in_minutes=True))
        if verdict.unserved and is_real_fleet(problem):
            _add_unserved(workbook, problem, verdict)
        if changes := record.get("changes"):
            _add_changes(workbook, changes)
        if skipped := skipped_rows(problem.instance.origins):
            rows = [
                [printable(text) for text in (row["place"], row["name"], row["reason"])] for row in skipped
            ]
            _add_table(workbook, "Skipped", ["row", "name", "reason"], rows)
        add_route_sheets(workbook, problem.instance, verdict)
    return content.getvalue()


def _add_summary(workbook: Workbook, problem: Problem, verdict: Verdict, record: Mapping[str, Any]) -> None:
    sheet = Sheet(workbook, "Summary")
    facts = [*_result_facts(problem, verdict, record["warnings"]), *_rule_facts(problem), *_run_facts(record)]
    for label, value in facts:
        if value is not None:
            sheet.add_fact(label, value)
    driven = verdict.driven
    totals = list((_fleet_totals if is_real_fleet(problem) else _plain_totals)(problem.instance, driven))
    sheet.add_row()
    sheet.add_header(["Route", *(header for header, _ in totals)])
    for row in zip(driven, *(cells for _, cells in totals), strict=True):
        sheet.add_row(row, align="left")
    sheet.print_one_page_wide()
    sheet.fit_columns()


def _plain_totals(instance: Instance, driven: dict[int, Schedule]) -> Iterator[tuple[str, Sequence[Value]]]:
    schedules = driven.values()
    yield "Stops", [len(each.customers) for each in schedules]
    yield "Load", [each.load for each in schedules]
    yield "Distance", _with_few_decimals([tidy(each.distance) for each in schedules])
    if instance.service.any():
        yield "Time", _with_few_decimals([tidy(each.duration) for each in schedules])


def _fleet_totals(instance: Instance, driven: dict[int, Schedule]) -> Iterator[tuple[str, Sequence[Value]]]:
    schedules = driven.values()
    names = (vehicle_name(instance, each, number) for number, each in driven.items())
    yield "Vehicle", list(map(printable, names))
    yield "Trips", [len(each.trips) for each in schedules]
    yield "Stops", [len(each.customers) for each in schedules]
    for kind, name in enumerate(load_kinds(instance)):
        yield f"Most {printable(name)}", [each.most_on_board[kind] for each in schedules]
    if instance.has_travel_times:
        unit = ", min" if instance.has_clock else ""
        yield "Leaves", _times(instance, [tidy(each.timings[0].departure) for each in schedules])
        yield "Ends", _times(instance, [tidy(each.timings[-1].departure) for each in schedules])
        yield f"Duration{unit}", _with_few_decimals([tidy(each.duration) for each in schedules])
        yield f"Waiting{unit}", _with_few_decimals([tidy(each.waiting) for each in schedules])
    yield "Distance", _with_few_decimals([tidy(each.distance) for each in schedules])
    yield "Cost", _with_few_decimals([tidy(each.cost) for each in schedules])


def _result_facts(problem: Problem, verdict: Verdict, warnings: list[str]) -> Iterator[tuple[str, Value]]:
    cost, distance = _with_few_decimals([verdict.cost, verdict.distance])
    yield "Instance", printable(problem.instance.name)
    yield "Status", verdict.status
    for warning in warnings:
        yield "Warning", printable(warning)
    for violation in verdict.messages[:_MOST_VIOLATIONS_LISTED]:
        yield "Violation", violation
    if len(verdict.violations) > _MOST_VIOLATIONS_LISTED:
        yield "Further violations", len(verdict.violations) - _MOST_VIOLATIONS_LISTED
    yield "Cost", cost
    yield "Distance", distance
    yield "Routes", verdict.vehicles
    yield "Customers", problem.instance.customers
    yield "Left out", len(verdict.unserved) or None


def _rule_facts(problem: Problem) -> Iterator[tuple[str, Value]]:
    """A rule that is not in force has the value None."""
    instance = problem.instance
    yield "Unit of distance", unit_of_distance(instance)
    yield "Capacity", None if instance.vehicle_types or instance.further_capacities else instance.capacity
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
    most_left_out = record.get("bound", record).get("max_left_out")
    covered = None if most_routes is None else f"at most {counted(most_routes, 'route')}"
    if most_left_out is not None:
        covered = f"at most {counted(most_left_out, 'required stop')} left out"
    yield "The bound holds for", covered
    yield "Certified gap, %", None if gap is None else Number(float(format_certified_gap(gap)[:-1]), 2)
    yield "Proven optimal", "yes" if record.get("optimal") else "no"


def _add_stops(workbook: Workbook, instance: Instance, stops: pl.DataFrame) -> None:
    """Rows that do not fit on the sheet "Stops" go on to "Stops 2", and so on."""
    first_of_the_users = stops.width - len(instance.extra_columns)
    columns: list[Sequence[Value]] = []
    for place, column in enumerate(stops.get_columns()):
        if place >= first_of_the_users:
            columns.append(as_numbers_if_plain(column.to_list()))
        elif column.name in TIMES_OF_DAY:
            columns.append(_times(instance, column.to_list()))
        elif column.name in ("leg", "distance", "time", "waiting"):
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


def _add_unserved(workbook: Workbook, problem: Problem, verdict: Verdict) -> None:
    instance, unserved = problem.instance, unserved_of(problem, verdict)
    columns: dict[str, Sequence[Value]] = {
        "customer": verdict.unserved,
        "name": [printable(stop["name"]) for stop in unserved],
        "reason": [stop["reason"] for stop in unserved],
        "detail": [printable(stop["detail"]) for stop in unserved],
    }
    if instance.prizes is not None:
        columns["prize"] = [stop["prize"] for stop in unserved]
    for column in users_columns(instance, verdict.unserved, taken=list(columns)):
        columns[column.name] = as_numbers_if_plain(column.to_list())
    _add_table(workbook, "Left out", list(columns), zip(*columns.values(), strict=True))


def _add_changes(workbook: Workbook, changes: Mapping[str, list[ChangedStop]]) -> None:
    rows: list[list[Value]] = [
        [printable(stop["name"]), kind, stop["from_route"], stop["to_route"]]
        for kind, stops in changes.items()
        for stop in stops
    ]
    _add_table(workbook, "Changes", ["name", "change", "from route", "to route"], rows)


def _add_table(workbook: Workbook, name: str, headers: list[str], rows: Iterable[Iterable[Value]]) -> None:
    sheet = Sheet(workbook, name)
    sheet.add_header(headers)
    for row in rows:
        sheet.add_row(row)
    sheet.keep_header_in_view()
    sheet.fit_columns()


def _times(instance: Instance, times: Sequence[float | None]) -> list[Value]:
    if not instance.has_clock:
        return _with_few_decimals(times)
    return [None if minutes is None else TimeOfDay(minutes) for minutes in times]


def _with_few_decimals(lengths: Sequence[float | None]) -> list[Value]:
    """Whole lengths are shown without decimals, and others with two, or with four if all are small."""
    known = [length for length in lengths if length is not None]
    if all(length == round(length) for length in known):
        return list(lengths)
    decimals = 2 if max(known) >= 1 else 4
    return [None if length is None else Number(length, decimals) for length in lengths]
