"""Quantities of different units are converted, refused or warned about."""

import json

import pytest
from samples import parsed

from cvrptui.formats import units
from cvrptui.formats.revising import revise_instance
from cvrptui.library.loading import apply_rules
from cvrptui.problem.errors import InputError

LEGS = [[0, 1, 2], [1, 0, 3], [2, 3, 0]]
ORTOOLS = {"distance_matrix": LEGS, "time_matrix": LEGS, "demands": [0, 1, 1], "vehicle_capacity": 9}


def vroom(job=None, **vehicle):
    jobs = [{"location_index": 1, "delivery": [1]} | (job or {}), {"location_index": 2, "delivery": [1]}]
    vehicles = [{"start_index": 0, "end_index": 0, "capacity": [9]} | vehicle]
    return {"vehicles": vehicles, "jobs": jobs, "matrices": {"car": {"durations": LEGS}}}


def read(document, **options):
    text = document if isinstance(document, str) else json.dumps(document)
    return apply_rules(parsed(text, "f", capacity=9, **options), options)


def stops(service="service minutes", axes="lat,lon"):
    return f"name,{axes},demand,{service}\nDepot,48,11,0,0\nA,48,12,1,30\nB,49,11,1,6"


@pytest.mark.parametrize(
    ("title", "measure"),
    [
        ("distanceMeters", units.METRES),
        ("Fahrzeit (Min.)", units.MINUTES),
        ("Total_Miles", units.MILES),
        ("time_matrix", units.SOME_TIME),
        ("time (m)", units.SOME_TIME),
        ("km and minutes", units.UNKNOWN),
        ("Today's matrix", units.UNKNOWN),
    ],
)
def test_what_a_title_says(title, measure):
    assert units.measure_named(title) == measure


def test_vrooms_limits_and_costs_are_converted():
    instance = read(vroom(max_travel_time=600, costs={"fixed": 120}), matrix={"minutes": LEGS})
    assert (instance.max_distance, instance.vehicle_cost, instance.warnings) == (10, 2, ())
    by_distance = vroom(max_distance=9000, costs={"fixed": 50, "per_hour": 0, "per_km": 10})
    instance = read(by_distance, matrix={"km": LEGS})
    assert (instance.max_distance, instance.vehicle_cost) == (9, 5)
    assert revise_instance(read(vroom(max_travel_time=600)), {"matrix": {"minutes": LEGS}}).max_distance == 10


@pytest.mark.parametrize(
    ("document", "options", "key"),
    [
        (vroom(max_travel_time=600), {"matrix": {"distances": LEGS}}, "max_travel_time"),
        (vroom(costs={"fixed": 9}), {"matrix": {"km": LEGS}}, "costs.fixed"),
        (vroom(max_distance=600), {"matrix": {"durations": LEGS}}, "max_distance"),
        (ORTOOLS | {"fixed_cost": 9}, {"matrix": {"durations": LEGS}}, "fixed_cost"),
    ],
)
def test_a_rule_of_another_kind_is_refused_unless_an_option_replaces_it(document, options, key):
    with pytest.raises(InputError, match=f"{key} is not supported here"):
        read(document, **options)
    assert read(document, max_distance=7, vehicle_cost=1, **options).max_distance == 7


@pytest.mark.parametrize(
    ("document", "options", "warning"),
    [
        (vroom(max_travel_time=600), {"matrix": LEGS}, "in seconds and the legs are in an unstated unit"),
        (vroom(costs={"per_hour": 0, "per_km": 1}), {}, "per_km asks for the least distance"),
        (vroom({"service": 9}), {"matrix": {"km": LEGS}}, "the service times are ignored"),
        (vroom({"setup": 9, "location_index": 2}), {}, "setup is counted for every job"),
        (ORTOOLS | {"max_distance": 9}, {"matrix": {"km": LEGS}}, "taken to be the same"),
        (ORTOOLS | {"service_time": 2}, {"max_distance": 99}, "added to legs in a unit of distance"),
        (stops(), {"max_distance": 999}, "in minutes, are added to legs in kilometres"),
        (stops("note"), {"max_distance": 999, "service_time": 5}, "are added to legs in kilometres"),
        (stops(axes="x,y"), {"max_distance": 999}, "in minutes, are added to legs in a unit of distance"),
        (stops(), {"max_distance": 999, "matrix": LEGS}, "legs whose unit is not stated"),
        (stops("service"), {"max_distance": 999, "matrix": {"seconds": LEGS}}, "taken to be seconds"),
    ],
    ids=range(11),
)
def test_warnings(document, options, warning):
    assert warning in " ".join(read(document, **options).warnings)


def test_a_limit_that_is_given_after_reading_is_warned_about_once():
    instance = apply_rules(apply_rules(read(stops()), {"max_distance": 999}), {"max_distance": 998})
    assert ["kilometres" in warning for warning in instance.warnings] == [True]


@pytest.mark.parametrize(
    "table",
    [
        "from,to,hours\nDepot,A,1\nDepot,B,2\nA,B,3",
        "from,to,time\nDepot,A,1 h\nDepot,B,2 h\nA,B,3 h",
        "hours,Depot,A,B\nDepot,0,1,2\nA,1,0,3\nB,2,3,0",
        "Driving time in hours\n0,1,2\n1,0,3\n2,3,0",
    ],
)
def test_service_times_are_converted_to_the_unit_of_a_table(tmp_path, table):
    (tmp_path / "m.csv").write_text(table)
    instance = read(stops(), matrix=tmp_path / "m.csv", max_distance=8)
    assert instance.service_times.tolist() == pytest.approx([0, 0.5, 0.1])


def test_units_that_agree_or_are_all_unstated_need_no_warning():
    assert read(stops(), matrix={"minutes": LEGS}, max_distance=99).warnings == ()
    assert read(stops("service", "x,y"), max_distance=99).warnings == ()
