"""A problem's options as keys of a grid and of its instances."""

import shlex
import tomllib

import numpy as np
import pytest
import tomli_w
from batches import STOPS
from town import write_list

from cvrptui import InputError, Instance
from cvrptui.experiment.execute.launching import repeat_command
from cvrptui.experiment.plan.grid import parse_grid
from cvrptui.experiment.plan.planning import prepare
from cvrptui.experiment.plan.writing import as_grid
from cvrptui.experiment.storage.snapshot import pack_instance, unpack_instance
from cvrptui.problem.options import OPTIONS, parse_options

MOST_OPTIONS = {
    "capacity": 2.5,
    "matrix": "roads.csv",
    "columns": {"name": "Kunde Nr.", "x": "Ost", "y": "Nord"},
    "depot": "Lager",
    "demand": 1,
    "sheet": "Week 12",
    "open_routes": True,
    "vehicle_cost": 0.5,
    "max_distance": 90,
    "service_time": 2,
    "max_stops": 2,
    "times": "minutes.csv",
    "vehicles": "vans.csv",
    "minimise": "time",
    "shift": "08:00-17:00",
    "max_duration": 300,
    "trips": 2,
    "reload_time": 20,
    "pickups_last": True,
    "allow_unserved": True,
    "fleet": "exactly 2",
    "rounding": "ceil",
    "bks": 15,
}
# The rest, which need a list with latitudes and no matrix.
ROAD_OPTIONS = {
    "capacity": 2,
    "places": "places.csv",
    "roads": "town.osm",
    "profile": "truck",
    "split_orders": True,
    "skip_bad_rows": True,
    "rounding": "exact",
}


@pytest.fixture
def plan(tmp_path):
    (tmp_path / "stops.csv").write_text(STOPS)
    return lambda **keys: prepare(parse_grid(keys), tmp_path, tmp_path).plan


@pytest.fixture
def workbook(tmp_path):
    import xlsxwriter

    with xlsxwriter.Workbook(tmp_path / "weeks.xlsx") as book:
        for name, rows in (
            ("Week 11", [("a", 1, 1), ("Lager", 0, 0)]),
            ("Week 12", [("a", 3, 4), ("Lager", 0, 0), ("b", 6, 8)]),
        ):
            sheet = book.add_worksheet(name)
            for number, row in enumerate([("Kunde Nr.", "Ost", "Nord"), *rows]):
                sheet.write_row(number, 0, row)
    (tmp_path / "roads.csv").write_text(",Lager,a,b\nLager,0,5,9\na,5,0,inf\nb,9,4,0\n")
    (tmp_path / "minutes.csv").write_text(",Lager,a,b\nLager,0,7,12\na,7,0,inf\nb,12,6,0\n")
    (tmp_path / "vans.csv").write_text("name,count\nVan,2\n")
    return "weeks.xlsx"


@pytest.fixture
def orders(tmp_path, town):
    (tmp_path / "town.osm").symlink_to(town)
    stop = write_list(tmp_path / "places.csv").read_text().splitlines()[2].split(",")[0]
    (tmp_path / "orders.csv").write_text(f"Customer,Quantity\n{stop},3\nNobody,1\n")
    return "orders.csv"


def test_every_option_is_a_key_of_a_grid_and_of_an_instance(plan, workbook):
    assert MOST_OPTIONS.keys() | ROAD_OPTIONS.keys() == OPTIONS.keys() - {"speed"}  # which excludes `times`
    of_grid = plan(instances=[workbook], **MOST_OPTIONS)
    assert of_grid == plan(instances=[{"use": workbook, **MOST_OPTIONS}])
    (instance,) = of_grid.instances
    assert (instance.customers, str(instance.fleet), instance.reference.bks) == (2, "exactly 2", 15)


def test_so_are_the_options_for_orders_on_roads(plan, orders):
    of_grid = plan(instances=[orders], **ROAD_OPTIONS)
    assert of_grid == plan(instances=[{"use": orders, **ROAD_OPTIONS}])
    assert of_grid.instances[0].customers == 2  # one order is split in two, and the other is skipped


@pytest.mark.parametrize(("file", "options"), [("workbook", MOST_OPTIONS), ("orders", ROAD_OPTIONS)])
def test_every_option_survives_in_the_batchs_grid_and_in_the_command_that_repeats_a_run(
    plan, file, options, request
):
    first = plan(instances=[request.getfixturevalue(file)], **options)
    assert plan(**tomllib.loads(tomli_w.dumps(as_grid(first)))).instances == first.instances
    words = shlex.split(repeat_command(next(first.runs())))
    typed = {
        key: [words[place + 1] for place, word in enumerate(words) if word == option.flag]
        for key, option in OPTIONS.items()
        if key in options and options[key] is not True
    }
    switches = {key: "true" for key, value in options.items() if value is True}
    assert {OPTIONS[key].flag for key in switches} <= set(words)
    assert parse_options(typed | switches) == first.instances[0].options


def test_a_snapshot_keeps_missing_roads_service_times_and_the_users_columns():
    matrix = [[0, 1, np.inf], [1, 0, 2], [3, 2, 0]]
    rules = {"service_times": [0, 1, 2], "max_distance": 9, "max_stops": 2, "open_routes": True}
    instance = Instance([0, 1, 1], 2, matrix=matrix, extra_columns={"Tür": ["", "=1", "b"]}, **rules)
    copy = unpack_instance(pack_instance(instance))
    assert (copy.fingerprint, copy.extra_columns) == (instance.fingerprint, {"Tür": ("", "=1", "b")})
    assert (copy.matrix[0, 2], copy.service.tolist()) == (np.inf, [0, 1, 2])


def test_an_instances_own_option_replaces_the_grids(plan):
    made = plan(instances=["E-n22-k4", {"use": "E-n23-k3", "open_routes": False}], open_routes=True)
    assert [instance.reference is None for instance in made.instances] == [True, False]


def test_one_file_under_several_rules_gets_a_name_for_each(plan):
    rules = [
        {},
        {"open_routes": True},
        {"max_stops": 1},
        {"max_stops": 2, "name": "pairs"},
        {"fleet": "free"},
    ]
    made = plan(instances=[{"use": "stops.csv", **each} for each in rules], capacity=3)
    assert made.order == ["stops", "stops open_routes=true", "stops max_stops=1", "pairs"]
    assert len({run.key for run in made.runs()}) == 4


@pytest.mark.parametrize(
    "keys",
    [
        {"instances": ["E-n22-k4", "E-n23-k3"], "bks": 400},
        {"instances": [{"use": "E-n2*", "bks": 400}]},
        {"instances": ["E-n22-k4", {"use": "E-n22-k4", "open_routes": True}], "bks": 400},
    ],
)
def test_one_best_known_cost_for_several_instances_is_refused(plan, keys):
    with pytest.raises(InputError, match="bks is the best-known cost of one instance"):
        plan(**keys)


def test_an_option_is_no_key_of_a_solvers_table(plan):
    with pytest.raises(InputError, match=r"max_stops describes the problem.*above the first \[\[solver\]\]"):
        plan(instances=["E-n22-k4"], solver=[{"use": "cws", "max_stops": 3}])
    own = {"use": "command", "argv": ["echo", "{max_stops}"], "max_stops": 3}
    made = plan(instances=["E-n22-k4"], solver=[own])
    assert (made.solvers[0].params["max_stops"], made.instances[0].options) == (3, {})
    assert "--set max_stops=3" in repeat_command(next(made.runs()))


def test_a_table_among_a_solvers_settings_is_repeated_on_one_line(plan):
    own = {"use": "command", "argv": ["echo", "{weights}"], "weights": {"a b": [1, 2], "c": "d"}}
    words = shlex.split(repeat_command(next(plan(instances=["E-n22-k4"], solver=[own]).runs())))
    assert tomllib.loads(next(word for word in words if word.startswith("weights="))) == {
        "weights": own["weights"]
    }


@pytest.mark.parametrize("key", ["option", "options"])
def test_a_mistyped_key_is_not_pointed_to_an_internal_field(plan, key):
    for keys in ({"instances": ["E-n22-k4"], key: {}}, {"instances": [{"use": "E-n22-k4", key: {}}]}):
        with pytest.raises(InputError, match=f"unknown key '{key}'") as refusal:
            plan(**keys)
        assert "options" not in str(refusal.value).partition(f"'{key}'")[2]
