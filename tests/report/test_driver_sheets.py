"""What a driver is handed: a page, a sheet of the workbook, or a file for a navigation device."""

import json
import os
import re
import shutil
import subprocess
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest
from fleet_day import PROBLEM, SOLUTION

from cvrptui import InputError, Instance, read_instance
from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Route, Solution
from cvrptui.report.export import export_solution
from cvrptui.report.render.map_drawing import lay_out
from cvrptui.report.render.map_labels import arrowheads
from cvrptui.report.render.route_map import route_map_svg

AWKWARD = '=1+1 <b a="x">&\x1b'
TOWN = Problem(
    Instance(
        [0, 2, 3, 4],
        5,
        [(48.1, 11.5), (48.2, 11.6), (-0.5, 190.25), (48.0, 11.4)],
        metric="great-circle",
        labels=["Depot", AWKWARD, "Kiosk", "Mill"],
        extra_columns={"<i>": ["", AWKWARD, "ring twice", ""]},
    )
)
WITH_A_GAP = Solution.numbered({2: Route(0, [[1, 2]]), 7: Route(0, [[3]])})
GPX = {"": "http://www.topografix.com/GPX/1/1"}


def saved(path, problem=PROBLEM, solution=SOLUTION):
    export_solution(path, problem, solution)
    return path


def test_a_routes_sheet_in_the_workbook_has_its_day_and_prints_by_itself(tmp_path):
    sheet = openpyxl.load_workbook(saved(tmp_path / "a.xlsx"))["Route 1"]
    title, summary, *rows = sheet.values
    assert (title[0], summary[0]) == (
        "Route 1: Van",
        "monday: 3 stops, 2 trips, from 08:00 to 11:50, a distance of 160",
    )
    assert rows[:2] + rows[3:5] == [
        ("No.", "Time", "Name", "Window", "Amounts", "Phone"),
        ("Start", "08:00", "North", None, "load 9 kg, 1.5 m3", None),
        ("2", "10:00", "School", "10:00–11:00", "deliver 5 kg, 0.5 m3", "06"),
        ("Reload", "10:55", "North", None, "load 6 kg, 2 m3", None),
    ]
    assert (sheet.print_title_rows, sheet.sheet_properties.pageSetUpPr.fitToPage) == ("$1:$3", True)


@pytest.mark.parametrize(
    ("header", "unit", "length"),
    [
        ("km", "kilometres", "7 kilometres"),
        ("miles", "miles", "7 miles"),
        ("distance", None, "a distance of 7"),
        ("cost", None, "a distance of 7"),
    ],
)
def test_a_distance_has_the_unit_that_its_matrix_states(tmp_path, header, unit, length):
    (tmp_path / "stops.csv").write_text("name,demand\nDepot,0\nMill,1\n")
    (tmp_path / "legs.csv").write_text(f"from,to,{header}\nDepot,Mill,3\nMill,Depot,4\n")
    instance = read_instance(tmp_path / "stops.csv", capacity=5, matrix=tmp_path / "legs.csv")
    book = openpyxl.load_workbook(saved(tmp_path / "a.xlsx", Problem(instance), Solution([Route(0, [[1]])])))
    assert book["Route 1"]["A2"].value.endswith(f"1 stop, {length}")
    assert {row[0]: row[1] for row in book.worksheets[0].values}.get("Unit of distance") == unit


def test_the_pages_keep_text_as_text_and_only_link_to_navigation(tmp_path):
    page = saved(tmp_path / "a.html", TOWN, WITH_A_GAP).read_text(encoding="utf-8")
    assert re.findall("<h2>(.*)</h2>", page) == ["Route 2", "Route 7"]
    assert "&lt;b a=" in page
    assert not re.search("<b |<i>|\x1b|<script|src=|url\\(|@import", page)
    links = set(re.findall(r'href="([^#].*?)"', page))
    assert len(links) == 4
    assert "https://www.google.com/maps/dir/?api=1&amp;destination=-0.500000%2C-169.750000" in links


def test_a_broken_rule_stands_on_the_drivers_page(tmp_path):
    page = saved(tmp_path / "a.html", TOWN, [[1], [2, 3]]).read_text(encoding="utf-8")
    assert ["breaks a rule" in part for part in page.split("<h2>")[1:]] == [False, True]


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium")
def test_a_browser_prints_an_overview_and_a_page_for_each_route(tmp_path):
    flags = ["--headless", "--disable-gpu", "--no-first-run", "--disable-background-networking"]
    flags += ["--disable-component-update", f"--user-data-dir={tmp_path / 'profile'}"]
    flags += ["--no-sandbox"] if os.geteuid() == 0 else []  # Chromium has none for root
    page, printed = saved(tmp_path / "a.html"), tmp_path / "a.pdf"
    subprocess.run(["chromium", *flags, f"--print-to-pdf={printed}", page.as_uri()], timeout=120, check=True)
    assert len(re.findall(rb"/Type /Page\b", printed.read_bytes())) == 3


def test_gpx_has_each_routes_stops_in_order(tmp_path):
    first, second = ElementTree.parse(saved(tmp_path / "a.gpx", TOWN, WITH_A_GAP)).findall("rte", GPX)
    points = first.findall("rtept", GPX)
    assert [point.findtext("name", namespaces=GPX)[:6] for point in points] == [
        "Start ",
        "1 =1+1",
        "2 Kios",
        "End De",
    ]
    assert (float(points[2].get("lat")), float(points[2].get("lon"))) == (-0.5, -169.75)
    assert points[2].findtext("desc", namespaces=GPX) == "deliver 3; <i>: ring twice"
    assert second.findtext("number", namespaces=GPX) == "7"
    with pytest.raises(InputError, match="GPX needs latitudes and longitudes"):
        saved(tmp_path / "plane.gpx")


def test_geojson_keeps_the_routes_numbers(tmp_path):
    features = json.loads(saved(tmp_path / "a.geojson", TOWN, WITH_A_GAP).read_text())["features"]
    assert [(each["properties"]["route"], each["properties"]["stops"]) for each in features[:2]] == [
        (2, 2),
        (7, 1),
    ]


def test_a_map_has_a_legend_and_names_its_stops_in_order():
    texts = set(ElementTree.fromstring(route_map_svg(PROBLEM, SOLUTION)).itertext())
    assert {"1: Van, 3 stops", "2: Truck, 1 stop", "1 Mill", "2 School", "4 Clinic"} < texts


def test_an_arrow_points_the_way_that_its_leg_is_driven():
    assert arrowheads([[[100, 0], [0, 0]], [[0, 0], [5, 0]]], 10) == [[[55, -6], [45, 0], [55, 6]]]


def test_in_a_crowd_every_route_has_its_number_and_no_two_labels_overlap():
    instance = Instance([0] + [1] * 189, 9, np.random.default_rng(1).normal(size=(190, 2)))
    drawing = lay_out(instance, Solution.of(instance, np.arange(1, 190).reshape(21, 9)))
    assert [badge.text for badge in drawing.badges] == [str(number) for number in range(1, 22)]
    assert len(drawing.labels) > 100
    assert all(abs(a.x - b.x) > 6 or abs(a.y - b.y) > 10 for a, b in combinations(drawing.labels, 2))
