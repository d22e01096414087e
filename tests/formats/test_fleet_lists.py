"""The rules in a customer list, and travel times: what they give, and when they take effect."""

import datetime as dt
import math
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xlsxwriter
from samples import OWN_DATA

import cvrptui
from cvrptui import InputError
from cvrptui.library.reference import apply_conventions, problem_warnings

FLEETS = OWN_DATA.with_name("fleets")
NO_WINDOW = [0, math.inf]


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(name, text):
    Path(name).write_text(text, encoding="utf-8")
    return name


def listed(headers, first, second, **options):
    """A depot and the stops A and B, with these further cells."""
    depot = "," * headers.count(",")
    text = f"name,x,y,demand,{headers}\nDepot,0,0,0,{depot}\nA,3,4,1,{first}\nB,6,8,2,{second}"
    return cvrptui.read_instance(saved("f.csv", text), **{"capacity": 10} | options)


@pytest.mark.parametrize(
    ("headers", "first", "second"),
    [
        ("earliest,latest", "8,9:30", ",-"),
        ("Ready time,Due date", "480,570", ","),
        ("tw_start (s),tw_end (s)", "28800,34200", ","),
        ("earliest,latest", "3/2/2026 8:00,3/2/2026 9:30 AM", ","),
        ("Von,Bis", "8:00,9:30", ","),
        ("Opening hours,deadline", "8:00-18:00,9.30", "all day,"),
        ("Delivery window", "8-9:30 am", ""),
    ],
)
def test_windows_under_their_usual_headers(headers, first, second):
    instance = listed(headers, first, second, speed=30)
    assert (instance.time_windows.tolist(), instance.warnings) == ([NO_WINDOW, [480, 570], NO_WINDOW], ())


@pytest.mark.parametrize(
    ("header", "cell", "option", "field", "flag"),
    [
        ("deadline", "9:00", {"speed": 30}, "time_windows", "--speed"),
        ("release", "9:00", {"speed": 30}, "release_times", "--speed"),
        ("prize", "7", {"allow_unserved": True}, "prizes", "--allow-unserved"),
        ("prize", "7", {"columns": {"prize": "prize"}}, "prizes", "--column"),
        ("needs", "cold", {"vehicles": [{"skills": "cold"}]}, "needs", "--vehicles"),
        ("vehicle", "van", {"vehicles": [{"name": "Van"}]}, "required_vehicles", "--vehicles"),
        ("pickup weight", "3", {"columns": {"pickup": "pickup weight"}}, "pickups", "--column"),
    ],
)
def test_a_column_that_may_be_a_note_counts_only_beside_its_option(header, cell, option, field, flag):
    plain, ruled = listed(header, cell, ""), listed(header, cell, "", **option)
    assert plain.fingerprint == listed("note", "", "").fingerprint
    (warning,) = plain.warnings
    assert flag in warning
    assert (len(getattr(ruled, field)), ruled.warnings) == (3, ())
    later = cvrptui.read_instance(plain, **option)
    assert (later.fingerprint, later.warnings) == (ruled.fingerprint, ())


@pytest.mark.parametrize(
    ("headers", "first", "second", "message"),
    [
        ("window,window 2", "8:00-9:00,11:00-12:00", ",", "of 'A', and several windows"),
        ("window", "", "10:00", r"f.csv:4: '10:00', the 'window' of 'B', is no period"),
        ("latest", "2026-03-02", "", "is a date"),
        ("pickup", "B", "", "paired pickups"),
        ("pickup address", "Mill", "", "paired pickups"),
        ("type,order", "pickup,7", "delivery,7", "paired pickups"),
        ("break", "12:00-12:30", "", "breaks are not supported"),
        ("service", "a while", "5", "'a while'"),
        ("pickup", "-1", "", "f.csv:3: the pickup is negative"),
    ],
)
def test_refusals(headers, first, second, message):
    with pytest.raises(InputError, match=message):
        listed(headers, first, second, speed=30)


def test_a_row_of_the_type_pickup_gives_its_amount_back():
    instance = listed("type", "delivery", "Pickup")
    assert (instance.demands.tolist(), instance.pickup_amounts.ravel().tolist()) == ([0, 1, 0], [0, 0, 2])


def test_each_pickup_counts_against_the_capacity_that_it_names():
    instance = listed("m3,pickup m3", "0.5,", "1,3", capacity={"demand": 9, "m3": 4})
    assert (instance.load_names, instance.further_capacities) == (("demand", "m3"), (4,))
    assert instance.pickup_amounts.tolist() == [[0, 0], [0, 0], [0, 3]]
    later = cvrptui.read_instance(listed("m3", "0.5", "1"), capacity={"m3": 4})
    assert (later.capacity, later.delivery_amounts.tolist()) == (10, [[0, 0], [1, 0.5], [2, 1]])


def test_a_depot_that_is_added_has_no_rules():
    options = {"depot": "1,1", "speed": 5, "allow_unserved": True, "vehicles": [{"skills": "cold"}]}
    instance = listed("latest,prize,needs", "9:00,4,cold", ",,", **options)
    assert (instance.window(0), instance.window(2)) == ((0, math.inf), (0, 540))
    assert (instance.prize(2), instance.needs) == (4, ((), (), ("cold",), ()))


@pytest.mark.parametrize("option", [{"allow_unserved": True}, {"columns": {"prize": "worth"}}])
def test_an_order_that_may_be_left_out_may_be_too_heavy(option):
    assert listed("worth", "", "5", capacity=1, **option).demands[2] == 2


def test_a_workbooks_and_a_frames_own_times():
    with xlsxwriter.Workbook("day.xlsx") as book:
        sheet, clock, span = (
            book.add_worksheet(),
            *(book.add_format({"num_format": f}) for f in ("hh:mm", "[h]:mm")),
        )
        sheet.write_row(0, 0, ["x", "y", "demand", "earliest", "latest", "service"])
        sheet.write_row(1, 0, [0, 0, 0])
        sheet.write_row(2, 0, [1, 1, 1])
        sheet.write(2, 3, dt.time(8, 20), clock)
        sheet.write_row(2, 4, [26 / 24, 10 / 1440], span)
    columns = {"x": [0, 1], "y": [0, 1], "demand": [0, 1], "earliest": [None, dt.time(8, 20)]}
    columns |= {"latest": [None, dt.timedelta(hours=26)], "service": [None, dt.timedelta(minutes=10)]}
    for source in ("day.xlsx", pl.DataFrame(columns), pd.DataFrame(columns)):
        instance = cvrptui.read_instance(source, capacity=5, speed=30)
        assert (instance.window(1), instance.service[1]) == ((500, 1560), 10)


@pytest.mark.parametrize(
    "text",
    [
        "0,30,60\n30,0,30\n60,30,0",
        "hours,Depot,A,B\nB,1,0.5,0\nA,0.5,0,0.5\nDepot,0,0.5,1",
        ";Depot;A;B\nDepot;0;0:30;1:00\nA;30 min;0;0:30\nB;1 h;0:30;0",
        "from,to,km,seconds\nDepot,A,5,1800\nA,B,5,1800\nDepot,B,10,3600",
        '{"durations": [[0,1800,3600],[1800,0,1800],[3600,1800,0]], "distances": [[0,1,1],[1,0,1],[1,1,0]],'
        '"code": "Ok"}',
    ],
)
def test_travel_times_and_service_times_become_minutes(text):
    instance = listed("service (s)", "120", "", times=saved("t.txt", text))
    assert instance.times.tolist() == [[0, 30, 60], [30, 0, 30], [60, 30, 0]]
    assert (instance.matrix, instance.service.tolist()) == (None, [0, 2, 0])
    later = cvrptui.read_instance(listed("service (s)", "120", ""), times="t.txt")
    assert later.fingerprint == instance.fingerprint


def test_naming_the_times_of_a_matrix_leaves_the_distances():
    options = {"capacity": 12, "matrix": FLEETS / "osrm.json"}
    both = cvrptui.read_instance(FLEETS / "windows.csv", **options, columns={"time": "durations"})
    assert (both.matrix[0, 1], both.times[0, 1], both.service[1]) == (13300, 20, 10)
    with pytest.raises(InputError, match="no travel times"):
        cvrptui.read_instance(
            FLEETS / "windows.csv", matrix=FLEETS / "km.csv", capacity=12, columns={"time": "t"}
        )


def test_another_capacity_leaves_an_instances_limit_unquestioned():
    instance = cvrptui.read_instance(FLEETS / "stops.csv", capacity=12, max_distance=50)
    assert cvrptui.read_instance(instance, capacity=20).warnings == ()


def test_times_alone_stand_for_the_distances():
    stops = saved("f.csv", "name,demand\nDepot,0\nA,1")
    instance = cvrptui.read_instance(stops, capacity=1, times=np.array([[0, 7], [9, 0]]))
    assert instance.matrix.tolist() == instance.times.tolist() == [[0, 7], [9, 0]]


@pytest.mark.filterwarnings("ignore:.*now the longest duration")
@pytest.mark.parametrize("option", [{"shift": "0-1000"}, {"max_duration": 500}, {"speed": 60}])
def test_a_benchmarks_limit_keeps_counting_its_service_times(option):
    text = "CAPACITY: 9\nDISTANCE: 25\nSERVICE_TIME: 4\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n"
    file = saved("f.vrp", text + "1 0 0\n2 3 4\n3 6 8\nDEMAND_SECTION\n1 0\n2 1\n3 1\n")
    for source in (file, cvrptui.read_instance(file)):
        assert cvrptui.check(source, [[1], [2]], **option).feasible
        assert not cvrptui.check(source, [[1, 2]], **option).feasible  # 20 long, with 8 of service


@pytest.mark.parametrize(
    ("options", "warning"),
    [
        ({"reload_time": 5}, "--reload-time has no effect without --trips"),
        ({"reload_time": 5, "trips": 2}, "--reload-time has no effect without travel times"),
        ({"trips": 2}, "--trips has no effect"),
        ({"pickups_last": True}, "--pickups-last has no effect"),
        ({"speed": 999, "shift": "8-17"}, "write 8 as 8:00"),
        ({"vehicles": [{"capacity": 5}]}, "--capacity has no effect"),
        ({"vehicles": [{"speed factor": 2}]}, "speed factor has no effect"),
        ({"vehicles": [{"max stops": 2}], "max_stops": 1}, "--max-stops has no effect"),
        ({"vehicles": [{"cost per km": 2}], "minimise": "time", "speed": 9}, "--minimise has no effect"),
        ({"columns": {"needs": "note"}}, "--vehicles"),
        ({"columns": {"time": "minutes"}}, "--column time has no effect"),
    ],
)
def test_an_option_without_effect_is_warned_of(options, warning):
    problem, _ = apply_conventions(listed("note", "cold", "", **options))
    assert warning in " ".join(problem_warnings(problem))


@pytest.mark.parametrize(("window", "shift"), [("8-12", "8:00-17:00"), ("", "8-17")])
def test_a_refusal_says_that_bare_hours_are_minutes(window, shift):
    with pytest.raises(InputError, match=r"no vehicle can serve .* so they are minutes\. .* write 8 as 8:00"):
        apply_conventions(listed("window", window, "", speed=30, shift=shift))


def test_one_vehicle_that_works_for_only_minutes_is_warned_of():
    vehicles = saved("v.csv", "name,capacity,max duration\nA,9,1:00\nB,9,8")
    problem, _ = apply_conventions(listed("note", "", "", speed=30, vehicles=vehicles))
    assert any("durations are plain numbers" in warning for warning in problem_warnings(problem))


def test_a_gap_among_travel_times_is_called_one():
    times = [[0, 1, 2], [1, 0, None], [2, 3, 0]]
    from_arrays = cvrptui.Instance(demands=[0, 1, 1], capacity=2, matrix=np.ones((3, 3)), times=times)
    for instance in (from_arrays, listed("note", "", "", times=pd.DataFrame(times))):
        assert any("no travel time is given for 1 leg" in warning for warning in instance.warnings)


@pytest.mark.parametrize(
    ("cell", "latest"), [("9.30", 570), ("noon", 720), ("any", math.inf), ("-", math.inf)]
)
def test_one_clear_time_of_day_makes_a_column_of_deadlines(cell, latest):
    assert listed("Deliver by", cell, "8:30", speed=30).time_windows[1:, 1].tolist() == [latest, 510]
    assert listed("Deliver by", cell, "8:30").time_windows is None


@pytest.mark.parametrize(
    ("options", "remedy"),
    [
        ({"capacity": 2}, "Add a vehicle, let vehicles reload with --trips"),
        ({"max_stops": 1}, "raise --max-stops, or"),
    ],
)
def test_a_small_fleet_is_offered_only_what_would_help(options, remedy):
    with pytest.raises(InputError, match=remedy):
        apply_conventions(listed("pickup", "1", "1", **options), {"fleet": 1})
