"""The rules of real fleets as arguments from Python: joined by label, or refused with the cause."""

from math import inf, nan

import numpy as np
import pandas as pd
import polars as pl
import pytest

from cvrptui.problem.checker import check
from cvrptui.problem.errors import InputError
from cvrptui.problem.feasibility import refuse_impossible
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Route, Solution

NAMES = ["depot", "Ash", "Birch"]
DEMANDS = [0, 1, 2]
POINTS = [[0, 0], [3, 4], [6, 8]]
RULES = {
    "time_windows": [[0, 99], [10, 20], [30, 40]],
    "release_times": [0, 5, 6],
    "further_demands": [[0], [7], [8]],
    "pickups": [[0, 0], [3, 1], [4, 2]],
    "prizes": [0, 11, inf],
    "needs": [[], ["crane"], ["crane", "fridge"]],
    "required_vehicles": ["", "van", "truck"],
    "times": [[0, 1, 2], [3, 0, 4], [5, 6, 0]],
}


def small(**arguments):
    return Instance(**{"demands": DEMANDS, "capacity": 9, "coordinates": POINTS} | arguments)


def in_pandas(key, order):
    if key in ("release_times", "prizes", "needs", "required_vehicles"):
        return pd.Series(RULES[key], NAMES).iloc[order]
    return pd.DataFrame(RULES[key], NAMES, NAMES if key == "times" else None).iloc[order]


def assert_has_the_rules(instance):
    assert instance.labels == tuple(NAMES)
    expected = small(further_capacities=[9], **RULES)
    for key in RULES:
        np.testing.assert_equal(getattr(instance, key), getattr(expected, key), key)


@pytest.mark.parametrize("demand_order", [[0, 1, 2], [1, 2, 0]])
def test_series_and_frames_are_joined_by_label(demand_order):
    instance = small(
        demands=pd.Series(DEMANDS, NAMES).iloc[demand_order],
        coordinates=pd.DataFrame(POINTS, NAMES),
        further_capacities=[9],
        **{key: in_pandas(key, [2, 0, 1]) for key in RULES},
    )
    assert_has_the_rules(instance)


def test_lists_follow_the_depot_to_the_front():
    order = [1, 2, 0]
    rules = {key: [values[node] for node in order] for key, values in RULES.items()}
    rules["times"] = [[row[node] for node in order] for row in rules["times"]]
    assert_has_the_rules(
        small(demands=pd.Series(DEMANDS, NAMES).iloc[order], further_capacities=[9], **rules)
    )


def test_polars_frames_are_joined_by_their_names():
    instance = small(
        demands=pl.DataFrame({"name": NAMES, "demand": DEMANDS}),
        prizes=pl.DataFrame({"name": NAMES, "prize": [0, 5, 6]}).reverse(),
        pickups=pl.DataFrame({"name": NAMES, "pickup": [0, 3, 4]}).reverse(),
        needs=pl.Series([None, ["crane"], []]),
    )
    assert instance.prizes.tolist() == [0, 5, 6]
    assert instance.pickup_amounts.tolist() == [[0], [3], [4]]
    assert instance.needs == ((), ("crane",), ())


def test_several_depots_keep_their_order():
    names = ["north", "depot", "Ash"]
    demands, points = pd.Series([0, 0, 1], names), pd.DataFrame(POINTS, names).iloc[::-1]
    assert small(demands=demands, coordinates=points, depot_count=2).labels == tuple(names)


@pytest.mark.parametrize("empty", [None, nan, pd.NA, ""])
def test_an_empty_cell_sets_no_rule(empty):
    instance = small(needs=[empty, "crane", empty], required_vehicles=[empty, empty, 2.0])
    assert (instance.needs, instance.required_vehicles) == (((), ("crane",), ()), ("", "", "2"))


def test_one_further_load_may_be_flat():
    instance = small(further_demands=[0, 7, 8], further_capacities=9)
    assert instance.delivery_amounts.tolist() == [[0, 0], [1, 7], [2, 8]]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"needs": dict.fromkeys(NAMES, "crane")}, "needs must be a list with an entry for each node"),
        ({"required_vehicles": "van"}, "required_vehicles must be a list with an entry for each node"),
        ({"required_vehicles": ["", ["van", "bike"], ""]}, "must hold single names"),
        ({"release_times": pd.Series(pd.to_timedelta([0, 5, 6], "min"))}, "Convert them to minutes"),
        ({"shift": "08"}, "must be two times in minutes"),
        ({"time_windows": [0, 10]}, r"must have the shape \(3, 2\)"),
        ({"vehicle_types": 3}, "must be a list of VehicleType"),
        ({"vehicle_types": [{"capacity": 3}]}, "no argument 'capacity'.*capacities"),
        ({"vehicle_types": [{"fixed_cost": None}]}, "fixed_cost must be a number"),
        ({"vehicle_types": [{"speed_factor": None}]}, "speed_factor must be a number"),
        ({"vehicle_types": [{"capacities": {"kg": 3}}]}, "capacities must be an array of numbers"),
        ({"vehicle_types": [{"end": "open"}]}, 'unless it is "anywhere"'),
        (
            {"demands": pd.Series(DEMANDS, NAMES), "prizes": pd.Series([0, 1], NAMES[:2])},
            "'Birch' has no row in the prizes",
        ),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(InputError, match=message):
        small(**arguments)


@pytest.mark.parametrize("vehicle_type", [-1, 1])
def test_a_route_of_an_unknown_type(vehicle_type):
    with pytest.raises(InputError, match="types are numbered from 0 to 0"):
        check(Problem(small()), Solution([Route(vehicle_type, [[1, 2]])]))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"demands": [0, 0, 0], "pickups": [0, 1, 1], "pickups_last": True}, "every stop is a pickup"),
        (
            {
                "speed": 60,
                "open_routes": True,
                "time_windows": [[0, 30], [0, inf], [0, inf]],
                "release_times": [0, 0, 31],
            },
            "could leave at 00:31, but the depot closes at 00:30",
        ),
    ],
)
def test_stops_that_no_route_can_begin_for(arguments, message):
    with pytest.raises(InputError, match=message):
        refuse_impossible(Problem(small(**arguments)))
