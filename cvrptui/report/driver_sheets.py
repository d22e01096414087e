"""What a driver is told about one route. The page, the workbook and the GPX file all show this."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from cvrptui.formats.customers.rules.columns import COLUMN_READ
from cvrptui.formats.customers.rules.loads import DEMAND_COLUMN
from cvrptui.problem.checker import Verdict
from cvrptui.problem.checker.schedule import Amounts, Schedule, Visit
from cvrptui.problem.instance import Instance
from cvrptui.problem.text import counted, format_amount, format_clock, format_cost
from cvrptui.report.plan_text import unit_of_distance
from cvrptui.sketch.layout import latitudes_and_longitudes

_NO_UNIT = re.compile(
    "demand|quantit|qty|amount|load|order|deliver|menge|bedarf", re.IGNORECASE
)  # in a header


class SheetStop(NamedTuple):
    """A text that does not apply is empty."""

    mark: str  # its place in the route, or for a depot "Start", "Reload" or "End"
    name: str
    time: str  # at which its service begins, or the vehicle sets out
    window: str
    work: str  # what is loaded, delivered and collected
    notes: dict[str, str]  # the user's own columns
    position: tuple[float, float] | None  # latitude and longitude
    is_depot: bool

    @property
    def link(self) -> str:
        """This form of link opens the maps app of a phone, or else a web page, from where the driver is."""
        if self.position is None:
            return ""
        return "https://www.google.com/maps/dir/?api=1&destination={:.6f}%2C{:.6f}".format(*self.position)


class DriverSheet(NamedTuple):
    number: int
    title: str
    summary: str
    faults: list[str]  # the rules that this route breaks
    stops: list[SheetStop]


def driver_sheets(instance: Instance, verdict: Verdict) -> list[DriverSheet]:
    degrees = latitudes_and_longitudes(instance)
    positions = [] if degrees is None else [(lat, (lon + 180) % 360 - 180) for lat, lon in degrees.tolist()]
    return [
        DriverSheet(
            number,
            f"Route {number}: {schedule.vehicle.name}" if instance.vehicle_types else f"Route {number}",
            ", ".join(_summary(instance, schedule)),
            [violation.message for violation in verdict.violations if violation.route == number],
            [_stop(instance, schedule, place, positions) for place in range(len(schedule.path))],
        )
        for number, schedule in verdict.driven.items()
    ]


def note_headers(instance: Instance) -> list[str]:
    """The user's own columns, but for those whose rules and amounts a sheet shows anyway."""
    headers = (header for header in instance.extra_columns if header not in instance.load_names)
    return [header for header in headers if COLUMN_READ + header not in instance.origins]


def _summary(instance: Instance, schedule: Schedule) -> Iterator[str]:
    yield counted(len(schedule.customers), "stop")
    if len(schedule.trips) > 1:
        yield counted(len(schedule.trips), "trip")
    if instance.has_travel_times:
        leaves, ends = (_time(instance, schedule.timings[place].departure) for place in (0, -1))
        yield f"from {leaves} to {ends}"
    length, unit = format_cost(schedule.distance), unit_of_distance(instance)
    yield f"{length} {unit}" if unit else f"a distance of {length}"


def _stop(
    instance: Instance, schedule: Schedule, place: int, positions: list[tuple[float, float]]
) -> SheetStop:
    visit = schedule.visits[place]
    node, is_last = visit.node, place == len(schedule.path) - 1
    is_depot = node < instance.depot_count
    mark = str(place) if not is_depot else "End" if is_last else "Reload" if place else "Start"
    cells = (
        {}
        if is_depot
        else {header: instance.extra_columns[header][node] for header in note_headers(instance)}
    )
    return SheetStop(
        mark,
        instance.stop_name(node),
        _time(instance, visit.start) if instance.has_travel_times else "",
        "" if is_depot else _window(instance, node),
        _work(instance, visit),
        {header: cell for header, cell in cells.items() if cell},
        positions[node] if positions else None,
        is_depot,
    )


def _time(instance: Instance, minutes: float) -> str:
    """To the minute, as a clock would show it then."""
    return format_clock(math.floor(round(minutes, 6))) if instance.has_clock else format_cost(minutes)


def _window(instance: Instance, node: int) -> str:
    earliest, latest = instance.window(node)
    if latest == math.inf:
        return f"from {_time(instance, earliest)}" if earliest else ""
    return (
        f"{_time(instance, earliest)}–{_time(instance, latest)}"
        if earliest
        else f"by {_time(instance, latest)}"
    )


def _work(instance: Instance, visit: Visit) -> str:
    if visit.node < instance.depot_count:
        amounts = {"load": visit.on_board}
    else:
        delivered, collected = instance.delivery_amounts[visit.node], instance.pickup_amounts[visit.node]
        amounts = {"deliver": tuple(delivered), "collect": tuple(collected)}
    return "; ".join(f"{verb} {_amounts(instance, each)}" for verb, each in amounts.items() if any(each))


def _amounts(instance: Instance, amounts: Amounts) -> str:
    header = instance.origins.get(DEMAND_COLUMN, "")
    unit = "" if _NO_UNIT.search(header) or len(amounts) > 1 else header
    kinds = instance.load_names or [unit] * len(amounts)
    return ", ".join(
        f"{format_amount(each)} {kind}".strip() for each, kind in zip(amounts, kinds, strict=True)
    )
