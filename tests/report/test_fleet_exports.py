import csv
import json
from datetime import timedelta
from xml.etree import ElementTree

import openpyxl
import pytest
from fleet_day import COST, PROBLEM, SOLUTION, fleet_day

from cvrptui import Instance
from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Solution
from cvrptui.report.export import SUFFIXES, export_solution
from cvrptui.report.render.route_map import route_map_svg
from cvrptui.report.stops import stops_frame
from cvrptui.sketch import sketch_routes

ON_THE_GLOBE = Problem(fleet_day(metric="great-circle", speed=6000))


def exported(path, problem=PROBLEM, solution=SOLUTION):
    export_solution(path, problem, solution)
    return path


def test_the_table_of_stops_has_vehicles_trips_clock_times_and_each_load(tmp_path):
    rows = list(csv.DictReader(exported(tmp_path / "a.csv").read_text().splitlines()))
    times = ("latest", "arrival", "waiting", "start", "departure")
    columns = ("vehicle", "trip", "name", *times, "on_board_kg", "on_board_m3", "Phone")
    assert ["|".join(map(row.get, columns)) for row in rows] == [
        "Van|1|North||08:00|0|08:00|08:00|9|1.5|05",
        "Van|1|Mill|08:30|08:30|0|08:30|08:35|5|0.5|04",
        "Van|1|School|11:00|09:15|45|10:00|10:05|0|0|06",
        "Van|2|North||10:55|0|10:55|11:05|6|2|05",
        "Van|2|Clinic||11:25|0|11:25|11:30|0|0|06",
        "Van|2|North||11:50|0|11:50|11:50|0|0|05",
        "Truck|1|South||08:00|0|08:00|08:00|12|1|05",
        "Truck|1|Harbour||08:30|0|08:30|08:35|0|0|07",
        "Truck|1|North||09:25|0|09:25|09:25|0|0|05",
    ]


def test_a_benchmarks_times_stay_numbers_and_pickups_ride_along():
    instance = Instance([0, 3, 0], 5, [(0, 0), (3, 0), (3, 4)], time_is_distance=True, pickups=[0, 1, 2])
    stops = stops_frame(Problem(instance), [[1, 2]])
    assert stops.select("arrival", "pickup", "on_board").rows() == [
        (0, 0, 3),
        (3, 1, 1),
        (7, 2, 3),
        (12, 0, 0),
    ]


def test_the_workbook_has_times_to_calculate_with_and_the_stops_left_out(tmp_path):
    book = openpyxl.load_workbook(exported(tmp_path / "a.xlsx"))
    header, van, truck = list(book["Summary"].values)[-3:]
    assert dict(zip(header, van, strict=True)) == {
        "Route": 1,
        "Vehicle": "Van",
        "Trips": 2,
        "Stops": 3,
        "Most kg": 9,
        "Most m3": 2,
        "Leaves": timedelta(hours=8),
        "Ends": timedelta(hours=11, minutes=50),
        "Duration, min": 230,
        "Waiting, min": 45,
        "Distance": 160,
        "Cost": 170,
    }
    assert truck[-2:] == (80, 160)
    header, _, mill, *_ = book["Stops"].values
    assert mill[header.index("departure")] == timedelta(hours=8, minutes=35)
    assert [(row[1], row[2], row[-1]) for row in book["Left out"].values] == [
        ("name", "reason", "Phone"),
        ("Quarry", "too heavy", "06"),
        ("Kiosk", "not worth its prize", "05"),
    ]


def test_the_json_has_the_plan(tmp_path):
    saved = json.loads(exported(tmp_path / "a.json").read_text())
    van, truck = saved["plan"]
    assert (saved["routes"], saved["cost"]) == ([[2, 3, 4], [5]], COST)
    assert [truck[key] for key in ("vehicle", "distance", "duration", "cost")] == ["Truck", 80, 85, 160]
    school = van["stops"][2]
    assert (school["arrival"], school["waiting"], school["clock"]["start"]) == (555, 45, "10:00")
    assert van["stops"][3]["loads"] == {"kg": 6, "m3": 2}


def test_a_sol_file_has_route_k_for_vehicle_k(tmp_path):
    lines = exported(tmp_path / "a.sol").read_text().splitlines()
    assert lines == ["Route #1: 2 3 0 4", "Route #2:", "Route #3: 5", f"Cost {COST}"]


def test_geojson_has_each_vehicles_cost_every_depot_and_the_stops_left_out(tmp_path):
    van, truck, *points = json.loads(exported(tmp_path / "a.geojson", ON_THE_GLOBE).read_text())["features"]
    assert truck["geometry"]["coordinates"] == [[0, 0], [0, -30], [40, 0]]
    assert truck["properties"]["cost"] == 2 * truck["properties"]["distance"]
    assert [van["properties"][key] for key in ("vehicle", "trips", "stops")] == ["Van", 2, 3]
    named = {point["properties"]["name"]: point["properties"] for point in points}
    assert [name for name in named if named[name].get("depot")] == ["North", "South"]
    assert (named["Clinic"]["trip"], named["Quarry"]["reason"]) == (2, "too heavy")


def test_maps_mark_every_depot_and_the_stops_left_out():
    svg = ElementTree.fromstring(route_map_svg(PROBLEM, SOLUTION))
    assert [element.get("class") for element in svg.iter() if element.get("class")] == [
        *["left-out"] * 2,
        *["depot"] * 2,
    ]
    assert {"North", "South", "Quarry", "Kiosk"} < set(svg.itertext())
    sketch = sketch_routes(PROBLEM.instance, SOLUTION, 60, 20, ascii_only=True).plain
    assert [sketch.count(mark) for mark in "@*ab"] == [2, 2, 3, 1]


@pytest.mark.parametrize("suffix", [suffix for suffix in SUFFIXES if suffix != ".pdf"])
def test_a_plan_without_routes_can_be_saved(suffix, tmp_path):
    assert exported(tmp_path / f"a{suffix}", ON_THE_GLOBE, Solution([])).stat().st_size
