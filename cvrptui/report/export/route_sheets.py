"""The sheets of a workbook that are printed for the drivers, one for each route."""

from cvrptui.problem.checker import Verdict
from cvrptui.problem.instance import Instance
from cvrptui.problem.text import printable
from cvrptui.report.driver_sheets import DriverSheet, driver_sheets
from cvrptui.report.export.sheets import Sheet, Workbook

_MOST_SHEETS = 250  # a workbook with more is slow to open, and is no day's work for drivers


def add_route_sheets(workbook: Workbook, instance: Instance, verdict: Verdict) -> None:
    if verdict.vehicles <= _MOST_SHEETS:
        for route in driver_sheets(instance, verdict):
            _add_route_sheet(workbook, instance, route)


def _add_route_sheet(workbook: Workbook, instance: Instance, route: DriverSheet) -> None:
    stops, sheet = route.stops, Sheet(workbook, f"Route {route.number}")
    sheet.add_title(printable(route.title), bold=True, font_size=14)
    sheet.add_title(printable(f"{instance.name}: {route.summary}"))
    for fault in route.faults:
        sheet.add_title(printable(f"This plan breaks a rule: {fault}."), bold=True, font_color="#B00000")
    columns = [
        ("No.", [stop.mark for stop in stops]),
        ("Time", [stop.time for stop in stops]),
        ("Name", [stop.name for stop in stops]),
        ("Window", [stop.window for stop in stops]),
        ("Amounts", [stop.work for stop in stops]),
        *((header, [stop.notes.get(header, "") for stop in stops]) for header in instance.extra_columns),
    ]
    headers, cells = zip(
        *((printable(header), cells) for header, cells in columns if any(cells)), strict=True
    )
    sheet.add_header(headers)
    sheet.print_rows_so_far_on_every_page()
    for row in zip(*cells, strict=True):
        sheet.add_row((printable(cell) or None for cell in row), bottom=4, valign="top", text_wrap=True)
    sheet.print_one_page_wide()
    sheet.fit_columns()
