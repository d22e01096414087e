"""Tables of vehicles, in the forms in which people keep them."""

import json
import math

import pandas as pd
import polars as pl
import pytest
import xlsxwriter

import cvrptui
from cvrptui import InputError, VehicleType
from cvrptui.cli.display.summary import problem_facts
from cvrptui.experiment.plan.grid import parse_grid
from cvrptui.experiment.plan.planning import prepare
from cvrptui.library.reference import apply_conventions, problem_warnings

STOPS = "name,x,y,demand,m3,needs\nDepot,0,0,,,\nA,3,4,1,2,Tail lift\nB,6,8,2,1,\nYard,9,9,0,,"
VANS = [
    {"name": "Small", "count": 2, "capacity": 7, "cost per km": 0.5, "skills": "cold, tail lift"},
    {"name": "Large", "count": 1, "capacity": 16, "cost per km": 1.25, "skills": ""},
]
TYPES = (
    VehicleType(name="Small", count=2, capacities=(7,), cost_per_distance=0.5, skills=("cold", "tail lift")),
    VehicleType(name="Large", capacities=(16,), cost_per_distance=1.25),
)


@pytest.fixture
def read(tmp_path):
    def read_with(vehicles, stops=STOPS, **options):
        (tmp_path / "stops.csv").write_text(stops)
        if isinstance(vehicles, str):
            (tmp_path / "vans.csv").write_text(vehicles, encoding="utf-8")
            vehicles = tmp_path / "vans.csv"
        return cvrptui.read_instance(tmp_path / "stops.csv", vehicles=vehicles, **options)

    return read_with


def test_every_form_gives_the_same_vehicles(read, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "vans.xlsx") as book:
        book.add_worksheet("Notes").write_row(0, 0, ["Ask", "Anna"])
        pl.DataFrame(VANS).write_excel(book, "Sheet2", position="B3")
    pl.DataFrame(VANS).write_parquet(tmp_path / "vans.parquet")
    untidy = (
        "Our fleet\n\nVehicle;Number of vehicles;Capacity (kg);Cost/km;Equipment\n"
        "Small;2;7 kg;0,50 €;Cold, Tail lift\nLarge;;16 kg;1,25 €;-\nTotal;3;;;\n"
    )
    files = [tmp_path / "vans.xlsx", tmp_path / "vans.parquet", json.dumps(VANS), untidy]
    for vehicles in [*files, VANS, pl.DataFrame(VANS), pd.DataFrame(VANS).set_index("name")]:
        instance = read(vehicles)
        assert (instance.vehicle_types, instance.needs[1]) == (TYPES, ("tail lift",))


def test_times_and_limits(read):
    text = "capacity,start,end,max hours,max stops,trips,count\n"
    text += "5,7:30,4 pm,1.5,3,unlimited,unlimited\n5,,12:00,,,,"
    first, second = read(text, speed=30, shift="6:00-18:00").vehicle_types
    assert (first.shift, first.max_duration, first.max_stops) == ((450, 960), 90, 3)
    assert (first.trips, first.count, second.shift, second.name) == (math.inf, None, (360, 720), "2")


def test_a_row_of_units_is_no_vehicle(read):
    (kind,) = read("name,capacity,max duration\n,kg,h\nVan,,2", capacity=5, speed=30).vehicle_types
    assert kind.max_duration == 120


def test_a_shared_header_is_a_further_capacity_and_the_flag_fills_empty_cells(read):
    instance = read("capacity,Max m3\n5,\n,4", capacity={"demand": 9, "m3": 3})
    assert [kind.capacities for kind in instance.vehicle_types] == [(5, 3), (9, 4)]


def test_the_rows_that_vehicles_name_are_depots_even_of_an_instance(read, tmp_path):
    instance = read("capacity,depot,end\n5,yard,anywhere\n5,,Yard")
    assert (instance.depot_count, instance.labels) == (2, ("Depot", "Yard", "A", "B"))
    assert [(kind.depot, kind.end) for kind in instance.vehicle_types] == [(1, "anywhere"), (0, 1)]
    later = cvrptui.read_instance(read(None, capacity=5), vehicles=tmp_path / "vans.csv")
    assert (later.fingerprint, later.labels) == (instance.fingerprint, instance.labels)


def test_a_list_needs_no_depot_of_its_own_if_every_vehicle_has_one(read):
    stops = "name,x,y,demand\nA,3,4,1\nDepot North,0,9,\nDepot South,0,0,\nDepot West,-5,0,"
    instance = read("capacity,depot\n5,Depot South\n5,Depot North", stops)
    assert (instance.customers, [kind.depot for kind in instance.vehicle_types]) == (1, [1, 0])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,capacity,break\nV,5,12:00", "vans.csv:1: breaks are not supported"),
        ("capacity,shift\n5,8:00-12:00 and 13:00-17:00", "vans.csv:2: .* breaks are not supported"),
        ("capacity,shift\n5,17:00-8:00", "vans.csv:2: .* ends before it begins"),
        ("capacity,depot\n5,Yrad", "vans.csv:2: .* Did you mean 'Yard'"),
        ("name,capacity\nV,5\nW,", "vans.csv:3: no capacity is given"),
        ("name,capacity\nV,5\nV,6", "vans.csv:3: another vehicle is called 'V'"),
        ("capacity,count\n5,1.5", "vans.csv:2: .*count"),
        ("capacity,fixed cost\n5,much", "vans.csv:2: 'fixed cost' is 'much'"),
        (STOPS, "no table of vehicles"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_what_matches_nothing_is_warned_of(read):
    stops = "x,y,demand,needs,vehicle\n0,0,0,,\n1,1,1,crane,\n2,2,1,,Blue"
    warnings = " ".join(read("name,capacity,colour,count\nRed,5,red,1\nOld,5,,0", stops).warnings)
    for expected in (
        "unknown: 'colour'",
        "the skill 'crane'",
        "is called 'Blue'",
        "vans.csv:3: the count is 0",
    ):
        assert expected in warnings


def test_a_whole_number_of_vehicles_is_a_fleet_limit(read):
    assert read(2, capacity=5).vehicles == 2
    assert parse_grid({"instances": ["E-n22-k4"], "vehicles": 4}).options == {"fleet": 4}
    with pytest.raises(InputError, match="Keep one"):
        cvrptui.solve("E-n22-k4", vehicles=4, fleet=5)


def test_a_grid_finds_its_tables_beside_it_and_notices_their_change(read, tmp_path):
    read("capacity,skills\n5,tail lift")
    grid = parse_grid({"instances": ["stops.csv"], "vehicles": "vans.csv"})
    (before,) = prepare(grid, tmp_path / "workspace", tmp_path).plan.instances
    read("capacity,skills\n6,tail lift")
    (after,) = prepare(grid, tmp_path / "workspace", tmp_path).plan.instances
    assert before.id != after.id
    assert [role for role, digest in before.file_digests.items() if after.file_digests[role] != digest] == [
        "vehicles"
    ]


def test_python_may_list_vehicle_types_in_place_of_a_table():
    stops = pl.DataFrame(
        {
            "name": ["A", "Depot", "B"],
            "x": [3, 0, 6],
            "y": [4, 0, 8],
            "demand": [4, 0, 9],
            "needs": ["Cold", "", ""],
        }
    )
    van = VehicleType(name="Van", capacities=(5,), skills=("cold",), fixed_cost=7)
    truck = VehicleType(name="Truck", capacities=(20,), end="anywhere")
    for given in (stops, cvrptui.read_instance(stops, capacity=9)):
        assert cvrptui.check(given, [[1], [2]], vehicles=[van, truck]).cost == 7 + 10 + 10
        assert cvrptui.check(given, [[], [1, 2]], vehicles=[van, truck]).status == "infeasible"
    with pytest.raises(InputError, match="there is no depot 1"):
        cvrptui.read_instance(stops, vehicles=[VehicleType(capacities=(20,), depot=1)])


@pytest.mark.parametrize(
    ("fleet", "text"), [("free", "at most 3"), (2, "at most 2"), ("fewest", "fewest, at most 3")]
)
def test_a_result_does_not_call_a_counted_fleet_free(fleet, text):
    instance = cvrptui.read_instance(pl.read_csv(STOPS.encode()).head(3), vehicles=VANS)
    problem, _ = apply_conventions(instance, {"fleet": fleet})
    assert problem_facts(problem)["instance"].endswith(f"fleet {text}")


def test_a_table_that_gives_its_vehicles_places_is_read_with_a_warning(tmp_path):
    (tmp_path / "vans.csv").write_text("name,capacity,lat,lon\nVan,20,48.1,11.5")
    instance = cvrptui.read_instance(pl.read_csv(STOPS.encode()).head(3), vehicles=tmp_path / "vans.csv")
    assert instance.vehicle_types[0].capacities == (20,)
    assert any("unknown: 'lat' and 'lon'" in warning for warning in instance.warnings)


@pytest.mark.parametrize("rule", ["max_duration", "max_distance", "max_stops", "trips"])
def test_an_option_that_every_vehicle_overrides_is_warned_of(rule):
    stops, vans = pl.read_csv(STOPS.encode()).head(3), [van | {rule: 90} for van in VANS]
    for options, is_idle in (({}, False), ({rule: 80}, True)):
        problem, _ = apply_conventions(cvrptui.read_instance(stops, vehicles=vans, speed=30, **options))
        warning = f"--{rule.replace('_', '-')} has no effect, since every vehicle states its own"
        assert (warning in " ".join(problem_warnings(problem))) == is_idle
