"""A solution as a table of stops in driving order, from which the exports and `Result.stops` are made."""

import math
from collections.abc import Iterable, Iterator
from decimal import Decimal
from itertools import accumulate, pairwise

import polars as pl

from cvrptui.problem.arrays import Routes
from cvrptui.problem.checker.legs import leg_measure
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem
from cvrptui.problem.text import format_amount
from cvrptui.sketch.layout import latitudes_and_longitudes
from cvrptui.sketch.paths import driven_paths, stop_name

_DECIMALS = 6  # of distances and times


def stops_frame(problem: Problem, routes: Routes) -> pl.DataFrame:
    """A row for each stop, from the depot on and back to it unless routes are open.

    The columns are `route` (from 1), `stop` (0 at the start), `customer` (0 for the depot), `name`,
    `demand`, `load`, `leg` and `distance`; the coordinates, if any; `service` and `time` where there are
    service times; and last the user's other columns, as text. `load`, `distance` and `time` are the route's
    totals on leaving that stop. `leg` is null where there is no road.
    """
    instance = problem.instance
    paths = [path for path in driven_paths(instance, routes) if path]
    nodes = [node for path in paths for node in path]
    measure = leg_measure(instance, problem.rounding)
    legs = [[0.0, *(measure(a, b) for a, b in pairwise(path))] for path in paths]
    columns = [
        pl.Series("route", [number for number, path in enumerate(paths, start=1) for _ in path], pl.Int64),
        pl.Series("stop", [order for path in paths for order in range(len(path))], pl.Int64),
        pl.Series("customer", nodes, pl.Int64),
        _text_column("name", (stop_name(instance, node) for node in nodes)),
        pl.Series("demand", instance.demands[nodes]),
        pl.Series("load", [load for path in paths for load in _loads_so_far(instance, path)], pl.Float64),
        _length_column("leg", legs),
        _length_column("distance", map(_totals_so_far, legs)),
        *_coordinate_columns(instance, nodes),
    ]
    if instance.service.any():
        durations = ((instance.service[path] + leg).tolist() for path, leg in zip(paths, legs, strict=True))
        columns.append(pl.Series("service", instance.service[nodes]))
        columns.append(_length_column("time", map(_totals_so_far, durations)))
    headers = _distinct_headers(instance.extra_columns, taken=[column.name for column in columns])
    for header, cells in zip(headers, instance.extra_columns.values(), strict=True):
        columns.append(_text_column(header, (cells[node] for node in nodes)))
    return pl.DataFrame({column.name: column for column in columns})


def _loads_so_far(instance: Instance, path: list[int]) -> Iterator[float]:
    """What `Instance.load_of` gives for each beginning of the path, without adding it up anew each time."""
    for total in accumulate(map(Decimal, instance.demands[path].tolist())):
        yield float(format_amount(float(total)))


def _totals_so_far(lengths: list[float]) -> Iterator[float]:
    """A leg without a road adds nothing, as in the checker's lengths."""
    return accumulate(length if math.isfinite(length) else 0.0 for length in lengths)


def _length_column(header: str, by_route: Iterable[Iterable[float]]) -> pl.Series:
    lengths = (float(length) for route in by_route for length in route)
    return pl.Series(header, [round(x, _DECIMALS) if math.isfinite(x) else None for x in lengths], pl.Float64)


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
