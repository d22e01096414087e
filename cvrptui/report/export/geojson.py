"""A solution as GeoJSON (RFC 7946): a line for each route, then a point for each depot and each stop."""

import json
import math
from typing import Any

import numpy as np

from cvrptui.problem.checker import Verdict, check
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Solution
from cvrptui.report.plan import PlannedRoute, is_real_fleet, plan_of, unserved_of
from cvrptui.report.stops import stops_frame
from cvrptui.roads.network import CREDIT
from cvrptui.roads.paths import join_legs, road_paths
from cvrptui.sketch.layout import latitudes_and_longitudes

Position = list[float]  # longitude, latitude
Feature = dict[str, Any]


def format_geojson(problem: Problem, solution: Solution) -> str:
    instance, verdict = problem.instance, check(problem, solution)
    positions = _positions(instance)
    visits = stops_frame(problem, solution).drop("latitude", "longitude").iter_rows(named=True)
    points: list[dict[str, Any]] = [
        *(
            {"customer": node, "name": instance.stop_name(node), "depot": True}
            for node, *_ in instance.depots
        ),
        *(visit for visit in visits if visit["customer"] >= instance.depot_count),
    ]
    if is_real_fleet(problem):
        points += ({**stop, "unserved": True} for stop in unserved_of(problem, verdict))
    features = _route_features(problem, verdict, positions)
    features += (_feature("Point", positions[point["customer"]], point) for point in points)
    credit = {"attribution": CREDIT} if road_paths(instance) else {}
    return json.dumps({"type": "FeatureCollection", **credit, "features": features}) + "\n"


def cut_at_date_line(line: list[Position]) -> list[list[Position]]:
    """The parts of a line on either side of the date line. A map would draw an uncut leg round the globe."""
    parts = [[line[0]]]
    for longitude, latitude in line[1:]:
        last_longitude, last_latitude = parts[-1][-1]
        date_line = math.copysign(180, last_longitude)  # as it is written on the side that we come from
        if abs(longitude) == 180:
            longitude = date_line
        if abs(longitude - last_longitude) > 180:
            share = (date_line - last_longitude) / (longitude + 2 * date_line - last_longitude)
            crossing = last_latitude + share * (latitude - last_latitude)
            if last_longitude != date_line:
                parts[-1].append([date_line, crossing])
            parts.append([[-date_line, crossing]])
        parts[-1].append([longitude, latitude])
    return [part for part in parts if len(part) > 1]


def _positions(instance: Instance) -> list[Position]:
    degrees = latitudes_and_longitudes(instance)
    assert degrees is not None
    latitude, longitude = degrees.T
    # Some lists count longitudes from 0 to 360.
    longitude = np.where(np.abs(longitude) > 180, ((longitude + 180) % 360 - 180).round(9), longitude)
    positions: list[Position] = np.column_stack([longitude, latitude]).tolist()
    return positions


def _route_lines(
    instance: Instance, paths: list[list[int]], positions: list[Position]
) -> list[list[Position]]:
    if (roads := road_paths(instance)) is None:
        return [[positions[node] for node in path] for path in paths]
    return [join_legs(legs)[:, ::-1].tolist() if legs else [] for legs in roads.trace(paths)]


def _route_features(problem: Problem, verdict: Verdict, positions: list[Position]) -> list[Feature]:
    features, with_vehicles = list[Feature](), is_real_fleet(problem)
    driven = verdict.driven
    lines = _route_lines(problem.instance, [schedule.path for schedule in driven.values()], positions)
    for route, line in zip(plan_of(problem.instance, verdict), lines, strict=True):
        schedule = driven[route["route"]]
        properties = {
            "route": route["route"],
            "stops": len(schedule.customers),
            "load": schedule.load,
            "distance": schedule.distance,
            "cost": schedule.cost,
            **(_vehicle_properties(route) if with_vehicles else {}),
        }
        parts = cut_at_date_line(line)
        if len(parts) == 1:
            features.append(_feature("LineString", parts[0], properties))
        else:
            features.append(_feature("MultiLineString", parts, properties))
    return features


def _vehicle_properties(route: PlannedRoute) -> dict[str, Any]:
    properties: dict[str, Any] = {
        "vehicle": route["vehicle"],
        "trips": route["trips"],
        "loads": route["loads"],
    }
    if route["duration"] is None:
        return properties
    first, *_, last = route["stops"]
    leaves, ends = (
        stop["clock"]["departure"] if "clock" in stop else stop["departure"] for stop in (first, last)
    )
    return properties | {
        "leaves": leaves,
        "ends": ends,
        "duration": route["duration"],
        "waiting": route["waiting"],
    }


def _feature(kind: str, coordinates: object, properties: dict[str, Any]) -> Feature:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
