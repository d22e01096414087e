import csv
import json
from xml.etree import ElementTree

import pytest
import vrplib
from samples import INPUTS, parsed

from cvrptui.problem.errors import InputError
from cvrptui.problem.formats.reading import read_instance
from cvrptui.problem.formats.solution import read_solution
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem
from cvrptui.report import export
from cvrptui.report.export import check_export, export_solution

LIST = 'name,x,y,demand\n=1+1,3,0,0.1\nDepot,0,0,0\n"Café, <b>",3,4,0.2\n@home,0,-4,0.3'
PROBLEM, ROUTES = Problem(parsed(LIST, "<shops>.csv", capacity=0.3)), [[1, 2], [3]]


def exported(path, problem=PROBLEM, routes=ROUTES, record=None):
    export_solution(path, problem, routes, record)
    return path


def test_sol(tmp_path):
    assert vrplib.read_solution(exported(tmp_path / "a.SOL")) == {"routes": ROUTES, "cost": 20}


def test_json_has_the_records_fields_and_the_checkers_cost(tmp_path):
    path = exported(tmp_path / "a.json", record={"seed": 4, "cost": 1})
    saved = json.loads(path.read_text())
    assert (saved["seed"], saved["cost"], saved["loads"]) == (4, 20, [0.3, 0.3])
    assert saved["names"] == [["=1+1", "Café, <b>"], ["@home"]]
    assert read_solution(path) == (ROUTES, 20)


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
        ("a.xlsx", "must end in"),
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
