import hashlib
import struct

import numpy as np
import pytest

from cvrptui.problem.checker import check
from cvrptui.problem.conventions import Fleet
from cvrptui.problem.errors import InputError
from cvrptui.problem.feasibility import refuse_impossible
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem


def at_one_place(demands, capacity):
    return Instance([0, *demands], capacity, np.zeros((len(demands) + 1, 2)))


@pytest.mark.parametrize(
    ("demands", "capacity", "fits"),
    [
        ([0.1, 0.2], 0.3, True),
        ([0.1] * 30, 3, True),
        ([0.1, 0.2000001], 0.3, False),
        ([2**40, 2**40], 2**41, True),
        ([2**52, 2**51 + 1], 2**52 + 2**51, False),
        ([1 / 3, 2 / 3, 5000], 5001, True),  # as a spreadsheet's formulas give them
        ([1 / 3, 2 / 3, 5000.001], 5001, False),
    ],
)
def test_demands_add_exactly(demands, capacity, fits):
    instance = at_one_place(demands, capacity)
    assert (check(Problem(instance), [range(1, len(demands) + 1)]).status == "ok") == fits
    assert instance.fewest_vehicles == (1 if fits else 2)


def test_the_fingerprint_is_the_catalogues():
    instance = Instance([0, 2], 5, [[-0.0, 1], [3, 4]], max_distance=70, service_time=8)
    assert (
        instance.fingerprint
        == hashlib.sha256(struct.pack("<9d", 5, 70, 8, 0, 2, 0, 1, 3, 4)).hexdigest()[:16]
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"demands": [1, 1]}, "its demand must be 0"),
        ({"demands": [0, -1]}, "negative demand"),
        ({"demands": [0, 6]}, "needs 6 but a vehicle holds 5"),
        ({"demands": [0, 1, 1]}, "shape"),
        ({"capacity": float("nan")}, "capacity"),
        ({"coordinates": [[0, 0], [np.inf, 0]]}, "finite"),
        ({"coordinates": None}, "coordinates or a distance matrix"),
        ({"matrix": [[0, -1], [1, 0]]}, "negative distance"),
        ({"capacity": "large"}, "the capacity must be a number"),
        ({"capacity": None}, "the capacity must be a number"),
        ({"demands": [0, 10**400]}, "array of numbers"),
        ({"matrix": [[0, np.nan], [1, 0]]}, "not NaN"),
        ({"matrix": [[0, 1], [1]]}, "array of numbers, but its rows differ in length"),
        ({"demands": [0, "ten"]}, "array of numbers, but it holds 'ten'"),
        ({"vehicles": 2.5}, "whole number"),
        ({"open_routes": "no"}, "True or False"),
        ({"labels": 7}, "list of texts"),
        ({"extra_columns": ["a"]}, "dictionary"),
        ({"distance_matrix": [[0]]}, "distance_matrix"),
        ({"rounding": 1}, "unknown rounding"),
        ({"metric": "euclidian"}, "Did you mean 'euclidean'"),
    ],
)
def test_bad_arrays(options, message):
    with pytest.raises(InputError, match=message):
        Instance(**{"demands": [0, 1], "capacity": 5, "coordinates": [[0, 0], [1, 1]]} | options)


@pytest.mark.parametrize(
    ("demands", "needed"), [([5, 5, 5, 5, 1], 3), ([6, 6, 6], 3), ([4, 4, 4, 4, 4, 0], 3), ([5, 5, 5, 5], 2)]
)
def test_the_fleet_that_orders_need(demands, needed):
    instance = at_one_place(demands, 10)
    refuse_impossible(Problem(instance, fleet=Fleet(needed)))
    with pytest.raises(InputError, match=f"at least {needed} vehicles"):
        refuse_impossible(Problem(instance, fleet=Fleet(needed - 1)))


@pytest.mark.parametrize(
    ("geometry", "shortest"),
    [
        ({"coordinates": [[0, 0], [1, 0], [3, 4]]}, 11),
        ({"matrix": [[0, 1, 99], [1, 0, 2], [3, 99, 0]]}, 8),  # the way to node 3 is by node 2
    ],
)
def test_a_customer_beyond_the_limit(geometry, shortest):
    def limited(limit):
        return Problem(Instance([0, 1, 1], 5, max_distance=limit, service_time=1, **geometry))

    refuse_impossible(limited(shortest))
    with pytest.raises(
        InputError, match=f"node 3: a trip there and back takes {shortest} with its service time"
    ):
        refuse_impossible(limited(shortest - 0.5))


@pytest.mark.parametrize("half", [np.tril, np.triu])
def test_a_triangle_filled_with_zeros_holds_both_ways(half):
    full = np.array([[0, 3, 6], [3, 0, 5], [6, 5, 0]])
    instance = Instance([0, 1, 1], 5, matrix=half(full))
    assert instance.matrix.tolist() == full.tolist()
    assert "triangle" in instance.warnings[0]


def test_free_ways_back_to_the_depot_are_no_triangle():
    matrix = [[0, 3, 6], [0, 0, 5], [0, 5, 0]]
    assert Instance([0, 1, 1], 5, matrix=matrix).matrix.tolist() == matrix


@pytest.mark.parametrize("no_road", [None, np.inf, 2**31 - 1, 2**63 - 1])
def test_missing_roads(no_road):
    instance = Instance([0, 1, 1], 5, matrix=[[no_road, 3, 6], [3, 0, no_road], [6, 5, 0]])
    assert instance.matrix.tolist() == [[0, 3, 6], [3, 0, np.inf], [6, 5, 0]]
