"""A solution as a table of stops in driving order, from which the exports and `Result.stops` are made."""

from collections.abc import Iterable, Iterator

import polars as pl

from cvrptui.problem.arrays import Routes
from cvrptui.problem.checker import check
from cvrptui.problem.checker.schedule import Visit
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Solution
from cvrptui.report.plan import is_real_fleet, load_kinds, tidy, vehicle_name
from cvrptui.sketch.layout import latitudes_and_longitudes

TIMES_OF_DAY = ("earliest", "latest", "arrival", "start", "departure")  # the columns that hold them


def stops_frame(problem: Problem, routes: Solution | Routes, *, in_minutes: bool = False) -> pl.DataFrame:
    """A row for each visit of the checker's schedules, with the columns that docs/solutions.md describes.

    Times of day are text such as 08:30, unless they are asked for `in_minutes`.
    """
    instance, with_vehicles = problem.instance, is_real_fleet(problem)
    driven = check(problem, Solution.of(instance, routes).without_empty_routes()).driven
    used = driven.values()
    numbers = [number for number, schedule in driven.items() for _ in schedule.path]
    visits = [visit for schedule in used for visit in schedule.visits]
    nodes = [visit.node for visit in visits]
    columns = [pl.Series("route", numbers, pl.Int64)]
    if with_vehicles:
        columns.append(_text_column("vehicle", (vehicle_name(instance, driven[n], n) for n in numbers)))
        columns.append(pl.Series("trip", [visit.trip for visit in visits], pl.Int64))
    columns += [
        pl.Series("stop", [order for schedule in used for order in range(len(schedule.path))], pl.Int64),
        pl.Series("customer", nodes, pl.Int64),
        _text_column("name", (instance.stop_name(node) for node in nodes)),
        *(_time_columns(instance, visits, in_minutes) if instance.has_travel_times else ()),
        *_load_columns(instance, visits, with_vehicles),
        _figure_column("leg", (visit.leg for visit in visits)),
        _figure_column("distance", (visit.distance for visit in visits)),
        *_coordinate_columns(instance, nodes),
    ]
    if instance.service.any() and not instance.has_travel_times:
        columns.append(pl.Series("service", instance.service[nodes]))
        columns.append(_figure_column("time", (visit.departure for visit in visits)))
    columns += users_columns(instance, nodes, taken=[column.name for column in columns])
    return pl.DataFrame({column.name: column for column in columns})


def users_columns(instance: Instance, nodes: list[int], taken: list[str]) -> Iterator[pl.Series]:
    """The user's other columns, as text, under headers that differ from those `taken`."""
    headers = _distinct_headers(instance.extra_columns, taken)
    for header, cells in zip(headers, instance.extra_columns.values(), strict=True):
        yield _text_column(header, (cells[node] for node in nodes))


def _time_columns(instance: Instance, visits: list[Visit], in_minutes: bool) -> Iterator[pl.Series]:
    def times_of_day(header: str, times: Iterable[float | None]) -> pl.Series:
        column = _figure_column(header, times)
        if in_minutes or not instance.has_clock:
            return column
        return _text_column(header, ("" if time is None else instance.format_time(time) for time in column))

    if instance.time_windows is not None:
        windows = [instance.window(visit.node) for visit in visits]
        yield times_of_day("earliest", (earliest or None for earliest, _ in windows))
        yield times_of_day("latest", (latest for _, latest in windows))
    yield times_of_day("arrival", (visit.arrival for visit in visits))
    yield _figure_column("waiting", (visit.waiting for visit in visits))
    yield times_of_day("start", (visit.start for visit in visits))
    yield _figure_column("service", (visit.departure - visit.start for visit in visits))
    yield times_of_day("departure", (visit.departure for visit in visits))


def _load_columns(instance: Instance, visits: list[Visit], with_on_board: bool) -> Iterator[pl.Series]:
    kinds, nodes = load_kinds(instance), [visit.node for visit in visits]
    for kind, name in enumerate(kinds):
        ending = _valid_unicode(f"_{name}") if len(kinds) > 1 else ""
        yield pl.Series(f"demand{ending}", instance.delivery_amounts[nodes, kind])
        if instance.pickups is not None:
            yield pl.Series(f"pickup{ending}", instance.pickup_amounts[nodes, kind])
        yield pl.Series(f"load{ending}", [visit.delivered[kind] for visit in visits], pl.Float64)
        if with_on_board:
            yield pl.Series(f"on_board{ending}", [visit.on_board[kind] for visit in visits], pl.Float64)


def _figure_column(header: str, figures: Iterable[float | None]) -> pl.Series:
    return pl.Series(header, [None if figure is None else tidy(figure) for figure in figures], pl.Float64)


def _text_column(header: str, cells: Iterable[str]) -> pl.Series:
    return pl.Series(_valid_unicode(header), [_valid_unicode(cell) or None for cell in cells], pl.String)


def _valid_unicode(text: str) -> str:
    """JSON can hold half of a surrogate pair, which Polars refuses."""
    return text.encode(errors="backslashreplace").decode()


def _coordinate_columns(instance: Instance, nodes: list[int]) -> list[pl.Series]:
    degrees = latitudes_and_longitudes(instance)
    points = instance.coordinates if degrees is None else degrees
    if points is None:
        return []
    headers = ("x", "y", "z") if degrees is None else ("latitude", "longitude")
    return [pl.Series(header, values[nodes]) for header, values in zip(headers, points.T, strict=False)]


def _distinct_headers(headers: Iterable[str], taken: Iterable[str]) -> Iterator[str]:
    """The user's "Route" becomes "Route (input)". Letter case is ignored, as spreadsheets ignore it."""
    used = {header.casefold() for header in taken}
    for header in headers:
        distinct, attempt = header, 0
        while not distinct or distinct.casefold() in used:
            attempt += 1
            distinct = (f"{header} (input)" if attempt == 1 else f"{header} (input {attempt})").lstrip()
        used.add(distinct.casefold())
        yield distinct
