"""The VRPLIB dialect, read and written, and Solomon's and Cordeau's text formats."""

import math
import re
from dataclasses import replace
from random import Random

import pytest
from samples import CLEAN, INPUTS, edited, parsed
from tiny_fleets.problems import random_fleet_problem, random_solution

from cvrptui.formats.tsplib.fleet_writer import unstatable_rules
from cvrptui.formats.tsplib.writer import format_instance
from cvrptui.library.reference import apply_conventions
from cvrptui.methods.rules import is_plain
from cvrptui.problem.checker import check
from cvrptui.problem.conventions import Fleet
from cvrptui.problem.errors import InputError
from cvrptui.problem.problem import Problem
from cvrptui.problem.vehicles import VehicleType

FILES = INPUTS.with_name("fleet-formats")
SOLOMON, CORDEAU_DEPOTS, CORDEAU_SITES = (
    (FILES / f"{name}.txt").read_text() for name in ("solomon", "cordeau-depots", "cordeau-sites")
)


def with_sections(text=CLEAN, **sections):
    """Each section is a list of its rows, without their numbers."""
    lines = [
        line
        for key, rows in sections.items()
        for line in (f"{key}_SECTION", *(f"{number} {row}" for number, row in enumerate(rows, start=1)))
    ]
    return edited("\nDEPOT_SECTION", "\n".join(["", *lines, "DEPOT_SECTION"]), text)


NO_CAPACITY = edited("CAPACITY : 10\n", "")
TWO_DEPOTS = edited("2 4\n", "2 0\n", edited("SECTION\n1\n-1", "SECTION\n1\n2\n-1"))
WINDOWS = ["0 900"] * 8


def test_neighbours_that_are_alike_become_one_type_and_keep_their_order():
    instance = parsed(with_sections(NO_CAPACITY, CAPACITY=[9, 9, 20, 9], VEHICLES_FIXED_COST=[5] * 4))
    kinds = [(kind.count, *kind.capacities) for kind in instance.vehicle_types]
    assert (kinds, instance.vehicle_cost) == ([(2, 9), (1, 20), (1, 9)], 5)
    assert check(Problem(instance), [[1], [2, 7], [3, 4, 5, 6]]).status == "ok"
    assert check(Problem(instance), [[1], [3, 4, 5, 6], [2, 7]]).status == "infeasible"


def test_allowed_clients_become_skills():
    instance = parsed(with_sections(VEHICLES_ALLOWED_CLIENTS=["2 3 4", "2 3 4", "4 5 6 7 8"]))
    assert instance.may_serve.astype(int).tolist() == [[1, 1, 1, 1, 0, 0, 0, 0], [1, 0, 0, 1, 1, 1, 1, 1]]
    assert instance.needs[1:5] == (("vehicle 1 to 2",), ("vehicle 1 to 2",), (), ("vehicle 3",))


def test_vehicles_of_one_kind_are_only_a_limit():
    instance = parsed(with_sections(TIME_WINDOW=WINDOWS, VEHICLES_RELOAD_DEPOT=[1, 1]))
    assert (instance.vehicle_types, instance.vehicles, instance.trips) == ((), 2, math.inf)


def test_depots_need_not_come_first():
    text = edited("3 3\n", "3 0\n", edited("SECTION\n1\n-1", "SECTION\n1\n3\n-1"))
    instance = parsed(with_sections(text, VEHICLES_DEPOT=[3, 1]))
    assert (instance.labels[:3], [kind.depot for kind in instance.vehicle_types]) == (("1", "3", "2"), [1, 0])


def test_a_limit_on_the_distance_stands_beside_one_on_the_duration():
    instance = parsed(
        edited("CAPACITY", "DISTANCE: 90\nVEHICLES_MAX_DISTANCE: 80\nSERVICE_TIME: 1\nCAPACITY")
    )
    assert (instance.max_distance, instance.max_duration, instance.time_is_distance) == (80, 90, True)


@pytest.mark.parametrize("file", sorted(FILES.iterdir()), ids=lambda file: file.name)
def test_the_fuzzers_samples_are_problems_with_real_fleets(file):
    assert not is_plain(apply_conventions(parsed(file.read_bytes()))[0])


def test_solomon():
    instance = parsed(SOLOMON.replace("\n", "\r\n"))
    assert (instance.stated_name, instance.vehicles, instance.capacity) == ("TINY", 2, 12)
    assert instance.time_windows.tolist() == [[0, 400], [150, 190], [20, 60]]
    assert (instance.service.tolist(), instance.coordinates[1, 1]) == ([0, 10, 15], -68)
    assert parsed(SOLOMON.partition("CUSTOMER")[2], capacity=12).fingerprint == instance.fingerprint


def test_cordeau():
    depots, sites = parsed(CORDEAU_DEPOTS), parsed(CORDEAU_SITES)
    assert [(v.available, v.depot, v.max_duration) for v in depots.vehicle_of_type] == [
        (2, (0, 0, 999), 300),
        (2, (1, 0, 500), 250),
    ]
    assert (depots.labels, depots.service.tolist()) == (("3", "4", "1", "2"), [0, 0, 7, 3])
    assert sites.may_serve.tolist() == [[True, True, True], [True, False, True]]
    assert [kind.capacities for kind in sites.vehicle_types] == [(10,), (20,)]


REFUSED = [
    (with_sections(TIME_WINDOW=WINDOWS[:7]), ":24: TIME_WINDOW_SECTION has no row for node 8"),
    (with_sections(TIME_WINDOW=[*WINDOWS[:7], "9 8"]), ":32: the time window of node 8 ends before"),
    (with_sections(PRIZE=[0] * 7 + [-1]), ":32: '8' has a prize, but it is negative"),
    (with_sections(VEHICLES_DEPOT=[1, 2]), ":26: no depot has the id '2'"),
    (with_sections(VEHICLES_ALLOWED_CLIENTS=["2 9"]), ":25: no node has the id '9'"),
    (with_sections(VEHICLES_FIXED_COST=[1, 2], VEHICLES_DEPOT=[1]), "lists 1 vehicle, but there are 2"),
    (with_sections(TWO_DEPOTS, VEHICLES_RELOAD_DEPOT=["1 2"]), "reloading at another depot"),
    (with_sections(PICKUP_AND_DELIVERY=[0]), ":24: paired pickups and deliveries are not supported"),
    (with_sections(MUTUALLY_EXCLUSIVE_GROUP=["2 3"]), ":24: groups of which one customer is served"),
    (with_sections("DISTANCE: 9\nSERVICE_TIME: 1\n" + CLEAN, TIME_WINDOW=WINDOWS), ":1: beside time windows"),
    (edited("CVRP", "SDVRP"), "no VEHICLES_ALLOWED_CLIENTS_SECTION"),
    (edited(" 190 ", " ", SOLOMON), ":11: this row should hold 7 numbers"),
    (edited(" 190 ", " 100 ", SOLOMON), ":11: the time window ends before it begins"),
    (edited(" 190 ", " noon ", SOLOMON), ":11: the due date is 'noon'"),
    (edited("6 2 2", "5 2 2", CORDEAU_DEPOTS), ":1: type 5 plans several days"),
    (edited("6 2 2", "6 2 3", CORDEAU_DEPOTS), ":1: the first line calls for 7 more rows"),
    (edited("3 6 1 2", "3 6 2 2", CORDEAU_DEPOTS), ":5: several visits"),
]


@pytest.mark.parametrize(("text", "message"), REFUSED, ids=[message for _, message in REFUSED])
def test_refusals(text, message):
    with pytest.raises(InputError, match=r"^f\.vrp.*" + re.escape(message)):
        parsed(text)


def as_a_file_can_state_it(instance):
    plain = {"shift": None, "cost_per_hour": 0, "cost_per_driving_hour": 0, "speed_factor": 1, "end": None}
    return replace(
        instance,
        vehicle_types=[replace(kind, **plain) for kind in instance.vehicle_types],
        time_is_distance=instance.has_travel_times,
        times=None,
        speed=None,
        minimise="distance",
        shift=None,
        reload_time=0,
        allow_unserved=False,
        prizes=None if instance.prizes is None else instance.prizes + 1,
    )


def test_a_written_file_judges_solutions_as_its_instance_does():
    random, statuses = Random(1), []
    for seed in range(250):
        problem = random_fleet_problem(seed)
        if problem.instance.further_capacities:
            continue
        instance = as_a_file_can_state_it(problem.instance)
        copy = parsed(format_instance(instance))
        for _ in range(4):
            solution = random_solution(Problem(instance), random)
            one = check(Problem(instance), solution)
            if not any(violation.kind in ("fleet", "trips") for violation in one.violations):
                other = check(Problem(copy, fleet=Fleet(copy.vehicles)), solution.by_vehicle(instance))
                assert (other.status, other.cost) == (one.status, pytest.approx(one.cost)), seed
                statuses.append(one.status)
    assert min(statuses.count("ok"), statuses.count("infeasible")) > 50


@pytest.mark.parametrize(
    "text",
    [
        SOLOMON,
        with_sections(NO_CAPACITY, CAPACITY=[9, 20], VEHICLES_UNIT_DISTANCE_COST=[1, 2]),
        with_sections(TWO_DEPOTS, VEHICLES_DEPOT=[2, 1], RELEASE_TIME=range(8), PRIZE=range(8)),
        with_sections(edited("CVRP", "VRPB"), BACKHAUL=range(8), VEHICLES_RELOAD_DEPOT=[1, 1]),
    ],
    ids=range(4),
)
def test_a_written_file_keeps_the_fingerprint(text):
    assert parsed(format_instance(parsed(text))).fingerprint == parsed(text).fingerprint


@pytest.mark.parametrize(
    ("rules", "name"),
    [
        ({"speed": 30, "max_duration": 90}, "travel times apart from the distances"),
        ({"time_is_distance": True, "shift": (0, 90)}, "shifts"),
        ({"speed": 30, "minimise": "time"}, "costs by time"),
        ({"allow_unserved": True}, "required stops that may be left out"),
        ({"further_demands": [[0]] * 8, "further_capacities": [1]}, "several capacities"),
        (
            {"vehicle_types": [VehicleType(), VehicleType(end="anywhere")]},
            "routes that end away from their depot",
        ),
        ({"vehicle_types": [VehicleType(count=3)] * 2, "vehicles": 4}, "a limit on a fleet of several kinds"),
    ],
)
def test_the_writer_names_what_it_cannot_state(rules, name):
    instance = replace(parsed(CLEAN), **rules)
    assert unstatable_rules(instance) == [name]
    with pytest.raises(InputError, match=f"cannot state {name}"):
        format_instance(instance)
