"""One declaration of each option serves flags, grid keys and Python keywords."""

import numpy as np
import pytest
from typer.testing import CliRunner

from cvrptui.cli.app import app
from cvrptui.experiment.plan.grid import parse_grid
from cvrptui.problem.errors import InputError
from cvrptui.problem.options import OPTIONS, as_flags, check_options, parse_options

EXAMPLES = {
    "capacity": 0.1,
    "matrix": "roads.csv",
    "columns": {"demand": "Boxes = kg", "lat": "Breite"},
    "depot": "52.5,13.4",
    "demand": 0,
    "places": "addresses.csv",
    "skip_bad_rows": True,
    "split_orders": True,
    "sheet": "Monday",
    "open_routes": True,
    "vehicle_cost": 200,
    "max_distance": 90.5,
    "service_time": 10,
    "max_stops": 3,
    "times": "minutes.csv",
    "roads": "http://localhost:5000",
    "profile": "truck",
    "vehicles": "vans.csv",
    "minimise": "time",
    "shift": "08:00-17:00",
    "max_duration": 300,
    "trips": 2,
    "reload_time": 20,
    "pickups_last": True,
    "allow_unserved": True,
    "speed": 30,
    "fleet": "exactly 7",
    "rounding": "exact",
    "bks": 547,
}


def test_every_option_reads_back_from_its_text():
    typed = {key: option.kind.format(check_options(EXAMPLES)[key]) for key, option in OPTIONS.items()}
    assert parse_options(typed) == EXAMPLES


@pytest.mark.parametrize("command", ["solve", "check"])
def test_every_option_is_a_flag(command):
    text = CliRunner().invoke(app, [command, "--help"]).output
    assert [option.flag for option in OPTIONS.values() if f"{option.flag} " not in text] == []


def test_every_option_is_a_key_of_a_grid_and_of_one_instance():
    grid = parse_grid({**EXAMPLES, "instances": [{"use": "a.csv", **EXAMPLES}]})
    assert grid.options == grid.instances[0].options == EXAMPLES


def test_options_as_a_command_line():
    options = {"open_routes": False, "columns": {"x": "E", "y": "N"}, "capacity": 10.0}
    assert as_flags(options) == ["--no-open", "--column", "x=E", "--column", "y=N", "--capacity", "10"]


def test_values_are_put_in_a_standard_form():
    given = {
        "depot": (52.5, 13),
        "fleet": "At most 4",
        "columns": {"LAT": "B"},
        "max_stops": np.int64(3),
        "bks": None,
    }
    assert check_options(given) == {"depot": "52.5,13", "fleet": 4, "columns": {"lat": "B"}, "max_stops": 3}


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("capacity", 0),
        ("capacity", "10"),
        ("capacity", True),
        ("max_distance", float("nan")),
        ("vehicle_cost", -1),
        ("max_stops", 2.5),
        ("open_routes", "yes"),
        ("fleet", "exactly 0"),
        ("fleet", [3]),
        ("rounding", "nearest"),
        ("depot", (1, 2, 3)),
        ("columns", {"weight": "kg"}),
        ("columns", "demand=kg"),
        ("matrix", 3),
    ],
)
def test_a_wrong_value_is_refused_by_its_key(key, value):
    with pytest.raises(InputError, match=f"^week.toml: {key}"):
        check_options({key: value}, "week.toml")


def test_a_wrong_flag_is_refused_by_its_flag():
    with pytest.raises(InputError, match=r"^--column must be ROLE=HEADER"):
        parse_options({"columns": ["Boxes"]}, as_flags=True)
