"""Saving one solution in the form that a file's extension asks for."""

import csv
import json
import os
from collections.abc import Iterator, Mapping
from io import StringIO
from pathlib import Path
from typing import Any

import numpy as np

from cvrptui.problem.arrays import Routes
from cvrptui.problem.checker import Verdict, check, leg_measure
from cvrptui.problem.errors import InputError
from cvrptui.problem.formats.atomic import write_atomically
from cvrptui.problem.formats.solution import format_solution
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem
from cvrptui.problem.text import counted, format_amount, format_cost
from cvrptui.report.render.escaping import for_csv
from cvrptui.report.render.plotting import PLOT_EXTRA, can_plot

SUFFIXES = (".sol", ".json", ".csv", ".geojson", ".svg", ".png", ".pdf")
_ON_THE_GLOBE = ("great-circle", "geo")

Record = Mapping[str, Any]


def check_export(path: str | os.PathLike[str], problem: Problem) -> None:
    """Refuse what `export_solution` would, so that no search is spent on it."""
    file, instance = Path(path), problem.instance
    suffix = file.suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError(
            f"{file}: the name must end in one of {', '.join(SUFFIXES)}, which picks the format."
        )
    if suffix == ".geojson" and (instance.metric not in _ON_THE_GLOBE or instance.coordinates is None):
        raise InputError(
            f"{file}: GeoJSON needs latitudes and longitudes, and {instance.name} has none. Use .svg or .csv."
        )
    if suffix in (".png", ".pdf") and not can_plot():
        raise InputError(f"{file}: {PLOT_EXTRA}, or use .svg.")
    try:
        fault = _place_fault(file)
    except OSError as error:
        fault = f"cannot be written: {error.strerror}."
    if fault:
        raise InputError(f"{file}: {fault}")


def export_solution(
    path: str | os.PathLike[str], problem: Problem, routes: Routes, record: Record | None = None
) -> None:
    """Every figure in the file is the checker's. JSON also gets the other fields of `record`."""
    check_export(path, problem)
    file, verdict = Path(path), check(problem, routes)
    match file.suffix.lower():
        case ".sol":
            write_atomically(file, format_solution(routes, verdict.cost))
        case ".json":
            write_atomically(file, _as_json(problem, routes, verdict, record or {}))
        case ".csv":
            write_atomically(file, _as_csv(problem, routes))
        case ".geojson":
            write_atomically(file, _as_geojson(problem, routes))
        case _:
            from cvrptui.report.render.route_map import save_route_map

            result = f"cost {format_cost(verdict.cost)}, {counted(verdict.vehicles, 'route')}"
            status = "" if verdict.status == "ok" else f" ({verdict.status})"
            save_route_map(file, problem, routes, f"{problem.instance.name}: {result}{status}")


def _place_fault(file: Path) -> str | None:
    if not file.parent.is_dir():
        return f"there is no folder {file.parent}. Make it first."
    if file.is_dir():
        return "this is a folder. Name a file."
    return None if os.access(file.parent, os.W_OK) else "its folder is read-only. Choose another."


def _as_json(problem: Problem, routes: Routes, verdict: Verdict, record: Record) -> str:
    instance = problem.instance
    setting = {
        "instance": instance.name,
        "customers": instance.customers,
        "rounding": problem.rounding,
        "fleet": str(problem.fleet),
        "status": verdict.status,
    }
    checked = {
        "cost": verdict.cost,
        "vehicles": verdict.vehicles,
        "routes": [list(map(int, route)) for route in routes],
        "loads": verdict.loads,
        "lengths": verdict.lengths,
    }
    if instance.labels:
        checked["names"] = [[_name(instance, stop) for stop in route] for route in routes]
    return json.dumps({**setting, **record, **checked}, default=str) + "\n"


def _as_csv(problem: Problem, routes: Routes) -> str:
    instance = problem.instance
    points = _degrees(instance) if instance.metric in _ON_THE_GLOBE else instance.coordinates
    axes = ("latitude", "longitude") if instance.metric in _ON_THE_GLOBE else ("x", "y", "z")
    places = [[]] * (instance.customers + 1) if points is None else points.tolist()
    text = StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(
        ["route", "stop", "customer", "name", "demand", "load", "leg", "distance", *axes[: len(places[0])]]
    )
    for stop in _stops(problem, routes):
        cells = (
            for_csv(value) if isinstance(value, str) else format_amount(value) for value in stop.values()
        )
        writer.writerow([*cells, *map(format_amount, places[stop["customer"]])])
    # Without the mark, Excel garbles names that are not ASCII.
    return ("" if text.getvalue().isascii() else "\ufeff") + text.getvalue()


def _as_geojson(problem: Problem, routes: Routes) -> str:
    instance, routes = problem.instance, _drivable(problem.instance, routes)
    positions = _degrees(instance)[:, ::-1].tolist()  # GeoJSON puts the longitude first
    verdict = check(problem, routes)

    def feature(kind: str, coordinates: object, properties: Record) -> Record:
        geometry = {"type": kind, "coordinates": coordinates}
        return {"type": "Feature", "geometry": geometry, "properties": properties}

    lines = [
        feature(
            "LineString",
            [positions[stop] for stop in (0, *route, 0)],
            {"route": n + 1, "stops": len(route), "load": verdict.loads[n], "distance": verdict.lengths[n]},
        )
        for n, route in enumerate(routes)
    ]
    depot = feature("Point", positions[0], {"customer": 0, "name": _name(instance, 0), "depot": True})
    stops = [feature("Point", positions[s["customer"]], s) for s in _stops(problem, routes) if s["customer"]]
    return json.dumps({"type": "FeatureCollection", "features": [*lines, depot, *stops]}) + "\n"


def _stops(problem: Problem, routes: Routes) -> Iterator[Record]:
    """From the depot and back to it. The load and the distance are the route's, up to that stop."""
    instance = problem.instance
    measure, units = leg_measure(instance, problem.rounding), instance.loads.demands.tolist()
    for number, route in enumerate(_drivable(instance, routes), start=1):
        load, distance, previous = 0, 0.0, 0
        for order, node in enumerate((0, *route, 0)):
            leg = measure(previous, node)
            load, distance, previous = load + units[node], distance + leg, node
            yield {
                "route": number,
                "stop": order,
                "customer": node,
                "name": _name(instance, node),
                "demand": instance.demands.item(node),
                "load": load / instance.loads.scale,
                "leg": round(leg, 6),
                "distance": round(distance, 6),
            }


def _drivable(instance: Instance, routes: Routes) -> Routes:
    """An infeasible solution may name customers that do not exist."""
    known = ([int(stop) for stop in route if 0 < stop <= instance.customers] for route in routes)
    return [route for route in known if route]


def _name(instance: Instance, node: int) -> str:
    """Without labels, a node goes by its id in the .vrp file."""
    return instance.labels[node] if instance.labels and 0 <= node <= instance.customers else str(node + 1)


def _degrees(instance: Instance) -> Any:
    points = instance.coordinates
    if points is None or instance.metric != "geo":
        return points
    # TSPLIB's GEO writes degrees and minutes as DDD.MM.
    return np.round(np.trunc(points) + (points - np.trunc(points)) * 100 / 60, 7)
