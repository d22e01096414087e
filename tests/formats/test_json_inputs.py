"""OR-Tools' data model, VROOM's input, LoggiBUD and GeoJSON."""

import json
import re

import pytest
from samples import parsed

from cvrptui.problem.errors import InputError

MATRIX = [[0, 1, 2], [10, 0, 12], [20, 21, 0]]
ORTOOLS = {"distance_matrix": MATRIX, "demands": [4, 0, 5], "vehicle_capacities": [9, 9], "depot": 1}
VEHICLE = {"id": 1, "start_index": 1, "end_index": 1, "capacity": [9]}
JOB = {"id": 7, "location_index": 0, "delivery": [4]}
DELIVERY = {"id": "a", "point": {"lng": -47.9, "lat": -15.8}, "size": 4}
LOGGIBUD = {"origin": {"lng": -47.8, "lat": -15.7}, "vehicle_capacity": 9, "deliveries": [DELIVERY]}


def read(document, **options):
    return parsed(json.dumps(document), "f.json", **options)


def vroom(both=None, second=None, job=None, **top):
    """Two vehicles and two jobs, with changes to both vehicles, to the second, and to the first job."""
    vehicle = VEHICLE | (both or {})
    jobs = [JOB | (job or {}), {"id": 8, "location_index": 2, "delivery": [5]}]
    matrices = {"car": {"durations": MATRIX}}
    return {"vehicles": [vehicle, vehicle | (second or {})], "jobs": jobs, "matrices": matrices} | top


def geojson(*geometries, **top):
    features = [
        {"type": "Feature", "properties": {"demand": demand, "x": 0, "y": 0}, "geometry": geometry}
        for demand, geometry in enumerate(geometries)
    ]
    return {"type": "FeatureCollection", "features": features} | top


@pytest.mark.parametrize(
    "document",
    [
        ORTOOLS,
        ORTOOLS | {"depot": None, "starts": [1, 1], "ends": [1, 1], "time_windows": []},
        {"DistanceMatrix": MATRIX, "Demands": [4, 0, 5], "VehicleCapacity": 9, "NumVehicles": 2, "Depot": 1},
        vroom(),
        vroom(job={"delivery": ["4"], "location_index": "0"}),
        vroom(matrices=None, matrix=MATRIX),
        vroom(both={"skills": [1, 2]}, job={"skills": [2], "delivery": None, "amount": [4], "pickup": [0]}),
        vroom(both={"capacity": [9, 50]}, job={"delivery": [4, 0]}),
        vroom(both={"profile": "bike"}, matrices={"car": {}, "bike": {"distances": [], "durations": MATRIX}}),
    ],
    ids=range(9),
)
def test_forms_of_one_instance(document):
    instance = read(document)
    assert instance.matrix.tolist() == [[0, 10, 12], [1, 0, 2], [21, 20, 0]]
    assert (instance.demands.tolist(), instance.capacity, instance.vehicles) == ([0, 4, 5], 9, 2)
    assert not instance.open_routes


@pytest.mark.parametrize(
    ("document", "rules"),
    [
        (
            ORTOOLS | {"vehicle_max_distance": 80, "fixed_costs": [3, 3]},
            {"max_distance": 80, "vehicle_cost": 3},
        ),
        (vroom(both={"end_index": None, "max_tasks": 1}), {"open_routes": True, "max_stops": 1}),
        (vroom(both={"costs": {"fixed": 50, "per_hour": 7200}}), {"vehicle_cost": 25}),
        (
            vroom(both={"max_travel_time": 80}, job={"service": 9}),
            {"max_distance": 80, "service_times": None},
        ),
    ],
    ids=range(4),
)
def test_route_rules_are_taken_over(document, rules):
    instance = read(document)
    assert {rule: getattr(instance, rule) for rule in rules} == rules


def test_places_are_longitude_first():
    start, end = [-47.8, -15.7], [-47.9, -15.8]
    vehicles = [{"start": start, "end": start, "capacity": [9]}]
    for document in (
        LOGGIBUD,
        {"vehicles": vehicles, "jobs": [{"location": end, "delivery": [1]}]},
        geojson({"type": "Point", "coordinates": [*start, 99]}, {"type": "MultiPoint", "coordinates": [end]}),
        [{"lng": x, "lat": y, "demand": n} for n, (x, y) in enumerate([start, end])],
    ):
        instance = read(document, capacity=9)
        assert (instance.metric, instance.coordinates.tolist()) == ("great-circle", [start[::-1], end[::-1]])


def test_projected_geojson_is_a_plane():
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::25833"}}
    instance = read(geojson({"type": "Point", "coordinates": [391000, 5820000]}, crs=crs), capacity=9)
    assert (instance.metric, instance.coordinates.tolist()) == ("euclidean", [[391000, 5820000]])


def test_keys_that_are_not_used_are_named():
    assert "'priority'" in read(vroom(job={"priority": 5})).warnings[0]
    assert "'time_matrix'" in read(ORTOOLS | {"time_matrix": MATRIX}).warnings[0]


REFUSED = [
    (ORTOOLS | {"pickups_deliveries": [[0, 2]]}, "paired pickups and deliveries are not supported"),
    (ORTOOLS | {"time_windows": [[0, 5], [0, 9], [[1, 2], [4, 5]]]}, "[2]: several time windows"),
    (ORTOOLS | {"time_windows": [[0, 5]] * 3, "vehicle_load_time": 5}, "Remove 'vehicle_load_time'"),
    (ORTOOLS | {"depot_capacity": 2}, "'depot_capacity' is not supported"),
    (ORTOOLS | {"starts": [0, 1]}, "starts contradicts depot"),
    (ORTOOLS | {"fixed_costs": [1, 2, 3]}, "fixed_costs has 3 entries for 2 vehicles"),
    (ORTOOLS | {"depot": 3}, "the depot is node 3"),
    (ORTOOLS | {"max_waiting": 30}, "'max_waiting' is not supported"),
    (ORTOOLS | {"demands": [0, 1]}, "demands has 2 entries, but there are 3 nodes"),
    (ORTOOLS | {"demands": [0, 0, "x"]}, "demands[2] must be a number"),
    (ORTOOLS | {"demands": None}, "--demand 1"),
    (vroom(job={"time_windows": [[0, 5], [8, 9]]}), "job 1: time_windows: several time windows"),
    (vroom(second={"time_window": [9, 5]}), "vehicle 2: time_window: the time window [9, 5] ends before"),
    (vroom(second={"breaks": [{"id": 1}]}), "breaks are not supported"),
    (vroom(shipments=[{"amount": [1]}]), "Remove 'shipments'"),
    (vroom(second={"profile": "bike"}), "a second profile is not supported"),
    (vroom(second={"start_index": None}), 'vehicle 2: routes without a "start"'),
    (vroom(second={"costs": {"per_task_hour": 5}}), "Remove 'per_task_hour'"),
    (vroom(second={"type": "a", "max_tasks": 1}, job={"service_per_type": {"a": 5}}), "'service_per_type'"),
    (vroom(job={"delivery": [4, 1]}), '"capacity" must have an entry for each'),
    (vroom(job={"location_index": 3}), "job 1: the index is 3"),
    (vroom(job={"delivery": [40]}), "job 1: node 7 has demand 40"),
    (vroom(both={"max_distance": 9000}), "max_distance is not supported here"),
    (vroom(both={"costs": {"per_km": 100}}), "need legs in metres, but the legs are in seconds"),
    (vroom(both={"costs": {"per_km": 1}, "max_travel_time": 9}, job={"service": 1}), "max_travel_time is"),
    (LOGGIBUD | {"deliveries": [DELIVERY | {"point": {"lat": 99, "lng": 0}}]}, "Are they swapped?"),
    (geojson({"type": "Polygon", "coordinates": []}), "feature 1: this is a 'Polygon'"),
    (geojson(None), "feature 1: there is no geometry"),
    ({"code": "Ok", "durations": MATRIX}, "Give it with --matrix"),
    ({"stops": []}, "Its keys are 'stops'"),
]


@pytest.mark.parametrize(("document", "message"), REFUSED, ids=[message for _, message in REFUSED])
def test_refusals(document, message):
    with pytest.raises(InputError, match=r"^f\.json.*" + re.escape(message)):
        read(document)


def test_broken_json_is_named_by_its_line():
    with pytest.raises(InputError, match=r"f\.json:2: this is not valid JSON"):
        parsed("{\n'depot': 0}", "f.json")
