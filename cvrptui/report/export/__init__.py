"""Saving one solution in the format that a file's suffix asks for.

Each format's module is imported only when it is used, since `solve` should not wait for Polars to load.
"""

import logging
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from cvrptui.formats.atomic import write_atomically
from cvrptui.formats.solution import format_solution
from cvrptui.library.reference import problem_warnings
from cvrptui.problem.arrays import Routes
from cvrptui.problem.checker import check
from cvrptui.problem.errors import InputError
from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Solution
from cvrptui.report.render.plotting import PLOT_EXTRA, can_plot
from cvrptui.sketch.layout import latitudes_and_longitudes

SUFFIXES = (".sol", ".json", ".csv", ".xlsx", ".html", ".gpx", ".geojson", ".svg", ".png", ".pdf")
_ON_THE_GLOBE = {".geojson": "GeoJSON", ".gpx": "GPX"}

_log = logging.getLogger(__name__)


def check_export(path: str | os.PathLike[str], problem: Problem) -> None:
    """Refuse what `export_solution` would, so that no search is spent on a result that cannot be saved."""
    file, instance = Path(path), problem.instance
    suffix = file.suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError(
            f"{file}: the name must end in one of {', '.join(SUFFIXES)}, which picks the format."
        )
    if suffix in _ON_THE_GLOBE and latitudes_and_longitudes(instance) is None:
        raise InputError(
            f"{file}: {_ON_THE_GLOBE[suffix]} needs latitudes and longitudes, and {instance.name} has none. "
            "Use .svg or .csv."
        )
    if suffix in (".png", ".pdf") and not can_plot():
        raise InputError(f"{file}: {PLOT_EXTRA}, or use .svg.")
    try:
        reason = _reason_not_to_write(file, instance.source_file)
    except OSError as error:
        reason = f"cannot be written: {error.strerror}."
    if reason:
        raise InputError(f"{file}: {reason}")


def export_solution(
    path: str | os.PathLike[str],
    problem: Problem,
    routes: Solution | Routes,
    record: Mapping[str, Any] | None = None,
) -> None:
    """Every cost, load and length in the file is the checker's.

    `record` holds the run's other fields, such as its solver and seed, for JSON and the workbook's summary.
    """
    check_export(path, problem)
    file, solution = Path(path), Solution.of(problem.instance, routes).without_empty_routes()
    _log.debug("writing %d routes to %s", len(solution.routes), file)
    if record is None or "warnings" not in record:
        record = {**(record or {}), "warnings": problem_warnings(problem)}
    write_atomically(file, _file_content(file.suffix.lower(), problem, solution, record))


def _file_content(
    suffix: str, problem: Problem, solution: Solution, record: Mapping[str, Any]
) -> str | bytes:
    match suffix:
        case ".sol":
            # Where vehicles differ, a route's number in this format is its vehicle's.
            numbers = solution.given_numbers if len(problem.instance.vehicle_of_type) == 1 else ()
            cost = check(problem, solution).cost
            return format_solution(solution.by_vehicle(problem.instance), cost, numbers)
        case ".json":
            from cvrptui.report.export.json_record import format_json

            return format_json(problem, solution, record)
        case ".csv":
            from cvrptui.report.export.stop_list import format_csv

            return format_csv(problem, solution)
        case ".xlsx":
            from cvrptui.report.export.workbook import format_workbook

            return format_workbook(problem, solution, record)
        case ".html":
            from cvrptui.report.export.driver_pages import format_driver_pages

            return format_driver_pages(problem, solution, record)
        case ".gpx":
            from cvrptui.report.export.gpx import format_gpx

            return format_gpx(problem, solution)
        case ".geojson":
            from cvrptui.report.export.geojson import format_geojson

            return format_geojson(problem, solution)
        case _:
            from cvrptui.report.render.route_map import route_map

            return route_map(problem, solution, title=None, format=suffix[1:])


def _reason_not_to_write(file: Path, instance_file: str) -> str | None:
    if not file.parent.is_dir():
        return f"there is no folder {file.parent}. Make it first."
    if file.is_dir():
        return "this is a folder. Name a file."
    if file.is_file() and Path(instance_file).is_file() and file.samefile(instance_file):
        return "the instance was read from this file, which would be lost. Choose another name."
    return None if os.access(file.parent, os.W_OK) else "its folder is read-only. Choose another."
