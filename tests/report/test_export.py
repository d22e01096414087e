import csv
import json
import re
from dataclasses import replace
from itertools import pairwise
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest
import vrplib
from hypothesis import given
from hypothesis import strategies as st
from samples import INPUTS, parsed

from cvrptui.formats.reading import read_instance
from cvrptui.formats.solution import read_solution
from cvrptui.problem.errors import InputError
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem
from cvrptui.report import export
from cvrptui.report.export import SUFFIXES, check_export, export_solution, workbook
from cvrptui.report.export.geojson import cut_at_date_line
from cvrptui.report.render.route_map import route_map_svg
from cvrptui.report.stops import stops_frame

LIST = 'name,x,y,demand\n=1+1,3,0,0.1\nDepot,0,0,0\n"Café, <b>",3,4,0.2\n@home,0,-4,0.3'
PROBLEM, ROUTES = Problem(parsed(LIST, "<shops>.csv", capacity=0.3)), [[1, 2], [3]]


def exported(path, problem=PROBLEM, routes=ROUTES, record=None):
    export_solution(path, problem, routes, record)
    return path


def changed(**fields):
    return Problem(replace(PROBLEM.instance, **fields))


def on_the_globe(places, **fields):
    return Problem(Instance(np.zeros(len(places)), 1, places, metric="great-circle", **fields))


def sheet_rows(path, name):
    return list(openpyxl.load_workbook(path)[name].values)


def test_open_routes_end_at_their_last_customer():
    stops = stops_frame(changed(open_routes=True), ROUTES)
    assert stops.select("route", "customer", "distance").rows() == [
        (1, 0, 0),
        (1, 1, 3),
        (1, 2, 7),
        (2, 0, 0),
        (2, 3, 4),
    ]


def test_the_time_so_far_includes_each_stops_service():
    stops = stops_frame(changed(service_times=[0, 10, 20, 5], max_distance=50), ROUTES)
    assert stops["time"].to_list() == [0, 13, 37, 42, 0, 9, 13]


@given(
    st.lists(st.sampled_from([0.1, 1 / 3, float(np.float32(0.7)), 2, 1e6 + 0.01]), min_size=1, max_size=30)
)
def test_the_load_so_far_is_the_instances(demands):
    instance = Instance([0, *demands], 1e8, np.zeros((len(demands) + 1, 2)), open_routes=True)
    route = list(range(1, len(demands) + 1))
    loads = stops_frame(Problem(instance), [route])["load"].to_list()
    assert loads == [instance.load_of(route[:stop]) for stop in range(len(route) + 1)]


def test_the_users_columns_follow_ours_and_are_kept_apart(tmp_path):
    headers = ["Route", "route", "=zip", "*"]
    problem = changed(extra_columns={header: ["", "01067", "=A1", "c"] for header in headers})
    lines = exported(tmp_path / "a.csv", problem).read_text("utf-8-sig").splitlines()
    assert lines[0].endswith(",x,y,Route (input),route (input 2),'=zip,*")
    assert [line.rpartition(",")[2] for line in lines[1:5]] == ["", "01067", "'=A1", ""]


ONE_WAY = Problem(Instance([0, 1, 1], 2, matrix=[[0, 1, np.inf], [np.inf, 0, 2], [4, np.inf, 0]]))


def test_a_leg_without_a_road_has_no_length():
    assert stops_frame(ONE_WAY, [[1], [2]]).select("leg", "distance").rows()[:3] == [
        (0, 0),
        (1, 1),
        (None, 1),
    ]


@pytest.mark.parametrize("suffix", [suffix for suffix in SUFFIXES if suffix != ".pdf"])
@pytest.mark.parametrize("routes", [[[2, 1, 9], [], [-1]], []], ids=["infeasible", "empty"])
def test_any_routes_can_be_saved_in_any_format(suffix, routes, tmp_path):
    places = {"coordinates": [[0, 0], [1, 1], [2, 0]], "metric": "great-circle"}
    problem = Problem(replace(ONE_WAY.instance, **places, labels=["a", "\ud800", "\x1b"]))
    content = exported(tmp_path / f"a{suffix}", problem, routes).read_bytes()
    assert content
    assert suffix in (".png", ".xlsx") or not re.search(rb"\b(inf|Infinity|nan|NaN)\b", content)


def test_a_workbook_has_the_stops_with_numbers_as_numbers(tmp_path):
    path = exported(tmp_path / "a.xlsx")
    stops = stops_frame(PROBLEM, ROUTES)
    assert sheet_rows(path, "Stops") == [tuple(stops.columns), *stops.rows()]
    sheet = openpyxl.load_workbook(path)["Stops"]
    assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("A2", "A1:J8")
    assert sheet.column_dimensions["D"].width > len("Café, <b>")


@pytest.mark.parametrize("open_routes", [False, True])
def test_a_workbooks_summary(open_routes, tmp_path):
    problem = changed(vehicle_cost=100, open_routes=open_routes)
    rows = sheet_rows(
        exported(tmp_path / "a.xlsx", problem, record={"solver": "=mine", "cost": 1}), "Summary"
    )
    facts, lengths = {row[0]: row[1] for row in rows}, (7, 4) if open_routes else (12, 8)
    assert (facts["Cost"], facts["Distance"], facts["Solver"]) == (200 + sum(lengths), sum(lengths), "=mine")
    assert rows[-3:] == [
        ("Route", "Stops", "Load", "Distance"),
        (1, 2, 0.3, lengths[0]),
        (2, 1, 0.3, lengths[1]),
    ]


@pytest.mark.parametrize(
    "text",
    ["=1+1", "{=A1}", "https://example.org", "007", "1e5", "2026-01-02", " a\nb ", "<r><t>a & b</t></r>"],
)
def test_text_stays_text_in_a_workbook(text, tmp_path):
    problem = changed(labels=[text] * 4, extra_columns={text: [text] * 4})
    sheet = openpyxl.load_workbook(exported(tmp_path / "a.xlsx", problem))["Stops"]
    for cell in (sheet["D2"], sheet["K1"], sheet["K2"]):
        assert (cell.value, cell.data_type, cell.hyperlink) == (text, "s", None)


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["12", "3.50", "-1"], [12, 3.5, -1]),
        (["1.250", "0.5", ""], [1.25, 0.5, None]),
        (["80331", "01067", "10115"], None),
        (["1", "2", "+4989"], None),
        (["1", "2", "4006381333931"], None),
        (["1.200", "800", "2.450"], None),
        (["1", "2", "n/a"], None),
    ],
)
def test_a_users_column_becomes_numbers_only_if_nothing_is_lost(cells, numbers, tmp_path):
    path = exported(tmp_path / "a.xlsx", changed(extra_columns={"mine": ["", *cells]}), [[1, 2, 3]])
    assert [row[-1] for row in sheet_rows(path, "Stops")[2:5]] == (numbers or cells)


def test_stops_that_do_not_fit_on_one_sheet_go_on_to_the_next(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "_STOPS_PER_SHEET", 4)
    path = exported(tmp_path / "a.xlsx")
    assert (
        sheet_rows(path, "Stops")[1:] + sheet_rows(path, "Stops 2")[1:] == stops_frame(PROBLEM, ROUTES).rows()
    )


def test_the_distance_is_shown_beside_the_cost(tmp_path):
    problem = changed(vehicle_cost=100)
    saved = json.loads(exported(tmp_path / "a.json", problem, record={"distance": 1}).read_text())
    assert (saved["cost"], saved["distance"]) == (220, 20)
    assert "cost 220, distance 20, 2 routes" in route_map_svg(problem, ROUTES)


def test_the_instances_own_file_is_never_replaced(tmp_path):
    (tmp_path / "shops.csv").write_text(LIST, encoding="utf-8")
    problem = Problem(read_instance(tmp_path / "shops.csv", capacity=0.3))
    with pytest.raises(InputError, match="would be lost"):
        exported(tmp_path / "shops.csv", problem)
    assert (tmp_path / "shops.csv").read_text(encoding="utf-8") == LIST


def test_sol(tmp_path):
    assert vrplib.read_solution(exported(tmp_path / "a.SOL")) == {"routes": ROUTES, "cost": 20}


def test_json_has_the_records_fields_and_the_checkers_cost(tmp_path):
    path = exported(tmp_path / "a.json", record={"seed": 4, "cost": 1})
    saved = json.loads(path.read_text())
    assert (saved["seed"], saved["cost"], saved["loads"]) == (4, 20, [0.3, 0.3])
    assert saved["names"] == [["=1+1", "Café, <b>"], ["@home"]]
    assert read_solution(path)[:2] == (ROUTES, 20)


def test_csv_lists_each_stop_and_holds_no_formula(tmp_path):
    rows = csv.reader(exported(tmp_path / "a.csv").read_text("utf-8-sig").splitlines())
    assert ["|".join(row) for row in rows] == [
        "route|stop|customer|name|demand|load|leg|distance|x|y",
        "1|0|0|Depot|0|0|0|0|0|0",
        "1|1|1|'=1+1|0.1|0.1|3|3|3|0",
        "1|2|2|Café, <b>|0.2|0.3|4|7|3|4",
        "1|3|0|Depot|0|0.3|5|12|0|0",
        "2|0|0|Depot|0|0|0|0|0|0",
        "2|1|3|'@home|0.3|0.3|4|4|0|-4",
        "2|2|0|Depot|0|0.3|4|8|0|0",
    ]


def test_geojson_puts_the_longitude_first(tmp_path):
    problem = Problem(read_instance(INPUTS / "customers-latlon.csv", capacity=30))
    path = exported(tmp_path / "a.geojson", problem, [[1], [2, 3, 4, 5, 6, 7]])
    line, _, *points = json.loads(path.read_text())["features"]
    assert line["geometry"] == {
        "type": "LineString",
        "coordinates": [[11.1, 48.1], [11.024, 48.162], [11.1, 48.1]],
    }
    assert [point["properties"]["name"] for point in points] == ["depot", *"1234567"]


def test_geojson_of_an_open_route_with_the_users_columns(tmp_path):
    problem = on_the_globe([[1, 2], [3, 350]], open_routes=True, extra_columns={"zip": ["", "01067"]})
    line, _, stop = json.loads(exported(tmp_path / "a.geojson", problem, [[1]]).read_text())["features"]
    assert line["geometry"]["coordinates"] == [[2, 1], [-10, 3]]
    assert (line["properties"]["stops"], stop["properties"]["zip"]) == (1, "01067")


def test_geojson_is_cut_at_the_date_line(tmp_path):
    problem = on_the_globe([[-16, 179], [-20, -177]])
    line, *_ = json.loads(exported(tmp_path / "a.geojson", problem, [[1]]).read_text())["features"]
    assert line["geometry"] == {
        "type": "MultiLineString",
        "coordinates": [
            [[179, -16], [180, -17]],
            [[-180, -17], [-177, -20], [-180, -17]],
            [[180, -17], [179, -16]],
        ],
    }


@given(st.lists(st.sampled_from([-180, -179, -100, 0, 95, 178, 180]), min_size=2, max_size=6))
def test_a_cut_line_takes_the_short_way_of_every_leg(longitudes):
    parts = cut_at_date_line([[longitude, place] for place, longitude in enumerate(longitudes)])
    drawn = sum(abs(a[0] - b[0]) for part in parts for a, b in pairwise(part))
    assert drawn == sum(min(abs(a - b), 360 - abs(a - b)) for a, b in pairwise(longitudes))
    assert min(map(len, parts)) >= 2


@pytest.mark.parametrize(("open_routes", "points"), [(False, 4), (True, 2)])
def test_a_map_draws_the_way_back_only_if_it_is_driven(open_routes, points):
    svg = ElementTree.fromstring(route_map_svg(changed(open_routes=open_routes), ROUTES))
    depot_legs = [element.get("d").split() for element in svg.iter() if element.get("opacity")]
    assert list(map(len, depot_legs)) == [points, points]


def test_tsplibs_minutes_become_degrees(tmp_path):
    problem = Problem(Instance([0], 1, [[10.30, -20.45]], metric="geo"))
    [depot] = json.loads(exported(tmp_path / "a.geojson", problem, []).read_text())["features"]
    assert depot["geometry"]["coordinates"] == [-20.75, 10.5]


def test_a_picture_has_the_name_as_text(tmp_path):
    assert (
        "<shops>: cost 20, 2 routes" in ElementTree.parse(exported(tmp_path / "a.svg")).getroot().itertext()
    )


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("a.xls", "must end in"),
        ("absent/a.sol", "no folder"),
        ("a.geojson", "latitudes"),
        ("a.png", "plot extra"),
        ("folder.sol", "is a folder"),
    ],
)
def test_refusals_come_before_the_search(name, message, tmp_path, monkeypatch):
    monkeypatch.setattr(export, "can_plot", lambda: False)
    (tmp_path / "folder.sol").mkdir()
    with pytest.raises(InputError, match=message):
        check_export(tmp_path / name, PROBLEM)
