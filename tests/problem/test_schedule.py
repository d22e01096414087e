"""The checker's schedule and violations, on a street that can be worked by hand.

The nodes lie on a line, 10 km apart, and a vehicle covers 1 km in a minute.
"""

import math
from dataclasses import replace

import pytest

from cvrptui import InputError, Instance, VehicleType
from cvrptui.experiment.storage.snapshot import pack_instance, unpack_instance
from cvrptui.library.reference import apply_conventions
from cvrptui.problem.checker import check
from cvrptui.problem.problem import Problem
from cvrptui.problem.reach import reasons_unserved
from cvrptui.problem.solution import Route, Solution

INF = math.inf
ANY_TIME = [0, INF]


def street(demands=(0, 2, 3, 4), capacity=9, **rules):
    places = [(10 * node, 0) for node in range(len(demands))]
    return Instance(demands, capacity, places, labels="DABC"[: len(demands)], **({"speed": 60} | rules))


def schedule_of(instance, *trips):
    return check(Problem(instance), Solution([Route(0, list(trips))])).schedules[0]


def test_a_vehicle_leaves_as_late_as_shortens_its_route():
    windows = [ANY_TIME, [480, 490], [540, 600], ANY_TIME]
    schedule = schedule_of(street(time_windows=windows, service_time=5), [1, 2, 3])
    assert [tuple(timing) for timing in schedule.timings] == [
        (480, 480, 480),
        (490, 490, 495),
        (505, 540, 545),
        (555, 555, 560),
        (590, 590, 590),
    ]
    assert (schedule.duration, schedule.driving_time) == (110, 60)


def test_without_waiting_a_vehicle_leaves_when_its_shift_begins():
    assert schedule_of(street(shift=(480, 1020)), [1, 2, 3]).timings[0].departure == 480


def test_reloading_begins_when_the_orders_of_the_trip_are_released():
    windows = [ANY_TIME, [0, 10], ANY_TIME, ANY_TIME]
    instance = street(trips=2, reload_time=15, release_times=[0, 0, 50, 70], time_windows=windows)
    schedule = schedule_of(instance, [1], [2, 3])
    assert schedule.path == [0, 1, 0, 2, 3, 0]
    assert tuple(schedule.timings[2]) == (20, 70, 85)
    assert [(visit.trip, *visit.on_board) for visit in schedule.visits] == [
        (1, 2),
        (1, 0),
        (2, 7),
        (2, 4),
        (2, 0),
        (2, 0),
    ]


def test_a_route_costs_its_vehicles_rates():
    rates = {"fixed_cost": 100, "cost_per_distance": 0.5, "cost_per_hour": 30, "cost_per_driving_hour": 6}
    instance = street(service_time=10, vehicle_types=[VehicleType(end="anywhere", speed_factor=0.5, **rates)])
    assert schedule_of(instance, [1, 2, 3]).cost == 100 + 15 + 45 + 6
    assert schedule_of(street(speed=30, minimise="time"), [1, 2, 3]).cost == 120


def test_a_stop_that_is_left_out_costs_its_prize():
    verdict = check(Problem(street(prizes=[INF, INF, INF, 7])), [[1, 2]])
    assert (verdict.status, verdict.cost, verdict.unserved, verdict.left_out) == ("ok", 47, [3], 0)
    verdict = check(Problem(street(allow_unserved=True)), [[1, 2]])
    assert (verdict.status, verdict.cost, verdict.left_out) == ("ok", 40, 1)


@pytest.mark.parametrize(
    ("rules", "kind", "message"),
    [
        ({"time_windows": [ANY_TIME] * 3 + [[0, 25]]}, "time_window", "'C' at 00:30 but the latest is 00:25"),
        ({"time_windows": [[0, 59]] + [ANY_TIME] * 3}, "time_window", "'D' at 01:00 but the latest is 00:59"),
        ({"shift": (480, 530)}, "shift", "ends at 09:00 but the shift ends at 08:50"),
        ({"max_duration": 59}, "max_duration", "takes 60 min but the limit is 59 min"),
        ({"max_distance": 59}, "max_distance", "is 60 long but the limit is 59"),
        ({"pickups": [0, 3, 0, 0]}, "capacity", "carries 10 after 'A' but a vehicle holds 9"),
        ({"pickups": [0, 1, 0, 0], "pickups_last": True}, "pickups_last", "delivers to 'B' after a pickup"),
        ({"needs": ["", "", ["cold"], ""]}, "skills", "serves 'B', which needs 'cold'"),
        ({"required_vehicles": ["", "Van", "", ""]}, "skills", "serves 'A', which needs the vehicle 'Van'"),
        (
            {
                "further_demands": [[0], [1], [1], [1]],
                "further_capacities": [2.5],
                "load_names": ["kg", "m3"],
            },
            "capacity",
            "carries 3 m3 but a vehicle holds 2.5",
        ),
    ],
)
def test_each_broken_rule_is_a_typed_violation(rules, kind, message):
    (violation,) = check(Problem(street(**rules)), [[1, 2, 3]]).violations
    assert (violation.kind, violation.route) == (kind, 1)
    assert message in violation.message


def test_with_travel_times_the_length_limit_leaves_service_out():
    assert check(Problem(street(max_distance=60, service_time=5)), [[1, 2, 3]]).status == "ok"
    assert check(Problem(street(max_distance=60, service_time=5, speed=None)), [[1, 2, 3]]).faults


def test_route_k_is_driven_by_vehicle_k():
    instance = street(vehicle_types=[VehicleType(count=2), VehicleType(name="Truck", trips=2)])
    solution = Solution.of(instance, [[1], [], [2, 0, 3]])
    assert solution.without_empty_routes() == Solution([Route(0, [[1]]), Route(1, [[2], [3]])])
    assert solution.by_vehicle(instance) == [[1], [], [2, 0, 3]]
    assert Solution.from_json(solution.as_json()) == solution
    verdict = check(Problem(instance), [[1], [], [2], [3]])
    assert (verdict.status, verdict.messages) == (
        "fleet_missed",
        ["'Truck' drives 2 routes, but the fleet has 1 such vehicle"],
    )


def test_rules_with_the_same_numbers_have_different_fingerprints():
    numbers = [0, 1, 2, 3]
    instances = [street(), *(street(**{rule: numbers}) for rule in ("release_times", "prizes", "pickups"))]
    assert len({instance.fingerprint for instance in instances}) == len(instances)


def test_a_stored_instance_keeps_every_rule():
    van = VehicleType(name="Van", skills=["cold"], trips=INF, shift=(480, INF), end="anywhere")
    instance = street(vehicle_types=[van], needs=["", "cold", "", ""], prizes=[INF, INF, 1, 2], shift=(1, 2))
    stored = unpack_instance(pack_instance(instance))
    assert (stored.fingerprint, stored.vehicle_types, stored.needs) == (
        instance.fingerprint,
        (van,),
        instance.needs,
    )


@pytest.mark.parametrize(
    ("rules", "reason", "detail"),
    [
        (
            {"vehicle_types": [VehicleType(capacities=[3], count=5)]},
            "too heavy",
            "needs 4 but a vehicle holds 3",
        ),
        ({"time_windows": [ANY_TIME] * 3 + [[0, 25]]}, "too late", "can be there at 00:30"),
        ({"shift": (480, 530)}, "too late", "would be done at 09:00"),
        ({"max_duration": 50}, "too far", "takes 60 min"),
        ({"needs": ["", "", "", "cold"]}, "no vehicle with the skill", "needs 'cold'"),
    ],
)
def test_a_stop_out_of_reach_is_named_before_the_search_or_gets_its_reason(rules, reason, detail):
    instance = street(**rules)
    with pytest.raises(InputError, match=f"no vehicle can serve 'C'.*{detail}.*--allow-unserved"):
        apply_conventions(instance)
    problem, _ = apply_conventions(replace(instance, allow_unserved=True))
    assert [each.reason for each in reasons_unserved(problem, [2, 3])] == ["no room left", reason]


def test_a_fleet_that_is_too_small_is_offered_trips():
    vans = [VehicleType(capacities=[4], count=2)]
    with pytest.raises(InputError, match=r"deliveries of 9 do not fit in the fleet's 2 vehicles.*--trips"):
        apply_conventions(street(vehicle_types=vans))
    assert apply_conventions(street(vehicle_types=vans, trips=2))[0].instance.trips == 2


def test_a_detour_that_rounding_makes_shorter_is_no_cause_to_refuse():
    instance = Instance([0, 1, 1], 5, [(0, 0), (1.4, 0), (2.8, 0)], rounding="round", max_distance=5)
    assert check(apply_conventions(instance)[0], [[1, 2]]).cost == 5
    with pytest.raises(InputError, match="takes 4, but the route length limit is 3"):
        apply_conventions(replace(instance, max_distance=3))
