"""A solution as GeoJSON (RFC 7946): a line for each route, then the depot, then a point for each stop."""

import json
import math
from typing import Any

import numpy as np

from cvrptui.problem.arrays import Routes
from cvrptui.problem.checker import check
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem
from cvrptui.report.stops import stops_frame
from cvrptui.sketch.layout import latitudes_and_longitudes
from cvrptui.sketch.paths import driven_paths, stop_name

Position = list[float]  # longitude, latitude
Feature = dict[str, Any]


def format_geojson(problem: Problem, routes: Routes) -> str:
    instance = problem.instance
    positions = _positions(instance)
    depot = _feature("Point", positions[0], {"customer": 0, "name": stop_name(instance, 0), "depot": True})
    stops = [
        _feature("Point", positions[stop["customer"]], stop)
        for stop in stops_frame(problem, routes).drop("latitude", "longitude").iter_rows(named=True)
        if stop["customer"] != 0
    ]
    features = [*_route_features(problem, routes, positions), depot, *stops]
    return json.dumps({"type": "FeatureCollection", "features": features}) + "\n"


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


def _route_features(problem: Problem, routes: Routes, positions: list[Position]) -> list[Feature]:
    verdict = check(problem, routes)
    features: list[Feature] = []
    paths = driven_paths(problem.instance, routes)
    for path, load, length in zip(paths, verdict.loads, verdict.lengths, strict=True):
        if not path:
            continue
        properties = {
            "route": len(features) + 1,
            "stops": len(path) - path.count(0),
            "load": load,
            "distance": length,
            "cost": length + problem.instance.vehicle_cost,
        }
        parts = cut_at_date_line([positions[node] for node in path])
        if len(parts) == 1:
            features.append(_feature("LineString", parts[0], properties))
        else:
            features.append(_feature("MultiLineString", parts, properties))
    return features


def _feature(kind: str, coordinates: object, properties: dict[str, Any]) -> Feature:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
