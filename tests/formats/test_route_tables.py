"""A plan comes back as a table: our own, edited by hand, or a firm's."""

import json
from pathlib import Path

import openpyxl
import polars as pl
import pytest
from fleet_day import COST, PROBLEM, SOLUTION, TRUCK, VAN, fleet_day

import cvrptui
from cvrptui.report.export import export_solution
from cvrptui.report.stops import stops_frame

DAY = PROBLEM.instance
SHOPS = cvrptui.Instance(
    [0, 1, 1, 1, 1],
    3,
    [(0, 0), (0, 3), (4, 3), (4, 0), (-4, 0)],
    labels=["Depot", "=Mill", "Café", "Kiosk", "Kiosk"],
    extra_columns={"Order no": ["", "701", "702", "703", "704"]},
)


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def checked(instance, text):
    Path("plan.csv").write_text(text, encoding="utf-8")
    return cvrptui.check(instance, "plan.csv")


def names(audit):
    return {route["route"]: [stop["name"] for stop in route["stops"]] for route in audit.plan}


def with_cells(frame, name, **cells):
    is_row = pl.col("name") == name
    return frame.with_columns(pl.when(is_row).then(pl.lit(v)).otherwise(k).alias(k) for k, v in cells.items())


@pytest.mark.parametrize("file", ["plan.csv", "plan.xlsx"])
def test_our_own_table_comes_back_with_its_vehicles_and_trips(file):
    export_solution(file, PROBLEM, SOLUTION)
    audit = cvrptui.check(DAY, file)
    assert (audit.cost, audit.violations, audit.warnings) == (COST, [], [])
    assert [(route["vehicle"], route["trips"]) for route in audit.plan] == [("Van", 2), ("Truck", 1)]


@pytest.mark.parametrize("file", ["plan.csv", "plan.xlsx"])
def test_namesakes_and_names_like_formulas_come_back(file):
    export_solution(file, cvrptui.draw(SHOPS).problem, [[4], [1, 2, 3]])
    assert cvrptui.check(SHOPS, file).routes == [[4], [1, 2, 3]]


def test_our_own_table_is_not_taken_for_a_list_of_stops():
    export_solution("plan.xlsx", PROBLEM, SOLUTION)
    with pytest.raises(cvrptui.InputError, match="is a solution, not an instance"):
        cvrptui.read_instance("plan.xlsx", capacity=9)


def test_a_results_frame_comes_back_also_without_names():
    nameless = cvrptui.Instance(SHOPS.demands, 3, SHOPS.coordinates)
    result = cvrptui.solve(nameless, "cws")
    assert cvrptui.check(nameless, result.stops).routes == result.routes


def test_a_stop_moved_in_the_workbook_shows_what_breaks_by_name_and_time():
    export_solution("plan.xlsx", PROBLEM, SOLUTION)
    workbook = openpyxl.load_workbook("plan.xlsx")
    route, _, _, stop, *_ = next(row for row in workbook["Stops"].rows if row[5].value == "Mill")
    route.value, stop.value = 2, 9
    workbook.save("plan.xlsx")
    audit = cvrptui.check(DAY, "plan.xlsx")
    assert names(audit)[2] == ["South", "Harbour", "Mill", "North"]
    assert audit.violations == ["route 2 is ready at 'Mill' at 09:47:07 but the latest is 08:30"]


def test_a_moved_stop_takes_the_place_that_it_claims():
    audit = cvrptui.check(DAY, with_cells(stops_frame(PROBLEM, SOLUTION), "Harbour", route=1, stop=2))
    assert names(audit) == {1: ["North", "Mill", "Harbour", "School", "North", "Clinic", "North"]}


def test_an_edit_that_has_no_effect_is_warned_about():
    frame = stops_frame(PROBLEM, SOLUTION)
    with pytest.warns(UserWarning, match="row 2: this stop goes with route 1, and so with 'Van'"):
        cvrptui.check(DAY, with_cells(frame, "Mill", vehicle="Truck"))
    with pytest.warns(UserWarning, match="follows the column 'stop', not the order of its rows"):
        assert cvrptui.check(DAY, frame.reverse()).cost == COST


@pytest.mark.parametrize(
    "text",
    [
        "Route,Stop\n7,=mill\n7,CAFE\n7,Kiosk\n12,Kiosk\n",
        "Monday\n\nTour;Pos;Kunde\nTour 7;2;Café\nTour 7;1;=Mill\nTour 7;3;Kiosk\nTour 12;1;Kiosk\n",
        "Order\tVan\n701\tV07\n702\tV07\n704\tV12\n703\tV07\n",
    ],
)
def test_a_firms_table_keeps_its_route_numbers(text):
    audit = checked(SHOPS, text)
    assert (audit.routes, list(names(audit)), audit.cost) == ([[1, 2, 3], [4]], [7, 12], 22)


def test_routes_that_are_called_by_names_are_numbered_aloud():
    with pytest.warns(UserWarning, match="'Anna' is route 1 and 'Ben' is route 2"):
        checked(SHOPS, "Driver,Customer\nAnna,Café\nBen,Kiosk\n")


def test_routes_without_a_vehicle_get_one_that_suits_them():
    day = fleet_day(("North", "South", "Clinic", "Harbour"), vehicle_types=[VAN, TRUCK])
    with pytest.warns(UserWarning, match="name no vehicle"):
        audit = checked(day, "route,stop\n1,Harbour\n2,Clinic\n")
    assert ([route["vehicle"] for route in audit.plan], audit.violations) == (["Truck", "Van"], [])


def test_a_stop_that_is_unknown_repeated_or_without_a_route_is_named():
    audit = checked(SHOPS, "route,stop\n1,Café\n1,Pub\n2,Café\n,=Mill\n2,Kiosk\n2,Kiosk\n")
    assert all(
        word in json.dumps(audit.violations) for word in ("'Pub'", "visited 2 times", "missing ('=Mill')")
    )


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("route,stop\n1,Pub\n", "plan.csv:1: no column names a stop of instance, such as '=Mill'"),
        ("day,stop\nMonday,Café\n", "A table needs a column 'route' or 'vehicle'"),
        ("route,seq,name\n1,first,Café\n", "plan.csv:2: the place in 'seq'"),
        ("route,stop\n,Café\n", "no row has both a route and a stop"),
    ],
)
def test_a_table_that_is_no_plan_is_refused_with_the_cause(text, fault):
    with pytest.raises(cvrptui.InputError, match=fault):
        checked(SHOPS, text)
