"""The rules of real fleets in VROOM's and OR-Tools' inputs."""

import json
import math
from random import Random

import pytest
from samples import parsed

from cvrptui.library.idle_rules import idle_rule_warnings
from cvrptui.library.loading import apply_rules
from cvrptui.problem.checker import check
from cvrptui.problem.conventions import Fleet
from cvrptui.problem.errors import InputError
from cvrptui.problem.problem import Problem

SECONDS = [[0, 600, 1200], [660, 0, 300], [1260, 360, 0]]
METRES = [[0, 5000, 9000], [5000, 0, 2000], [9000, 2000, 0]]
GUIDE = {"time_matrix": [[0, 6, 9], [6, 0, 8], [9, 8, 0]], "num_vehicles": 2, "depot": 0}


def read(document, **options):
    return apply_rules(parsed(json.dumps(document), "f.json", **options), options)


def judged(instance, *routes):
    return check(Problem(instance, fleet=Fleet(instance.vehicles)), routes)


def vroom(vehicles=({},), jobs=({}, {}), **matrices):
    return {
        "vehicles": [{"id": n, "start_index": 0, "end_index": 0} | own for n, own in enumerate(vehicles, 1)],
        "jobs": [{"id": n, "location_index": n} | own for n, own in enumerate(jobs, 1)],
        "matrices": {"car": {"durations": SECONDS} | matrices},
    }


def test_vrooms_cost_adds_the_fixed_cost_and_both_rates():
    vehicle = {"costs": {"fixed": 50, "per_hour": 360, "per_km": 10}, "speed_factor": 2}
    verdict = judged(read(vroom([vehicle], distances=METRES)), [1, 2])
    assert (verdict.distance, verdict.cost) == (16000, pytest.approx(50 + 1080 / 10 + 160))


def test_rates_and_limits_follow_the_unit_of_the_users_matrix():
    vehicles = [{"costs": {"per_hour": 0, "per_km": 10}, "max_distance": limit} for limit in (15000, 16000)]
    instance = read(vroom(vehicles), matrix={"km": [[leg / 1000 for leg in row] for row in METRES]})
    assert [judged(instance, *routes).status for routes in ([[1, 2]], [[], [1, 2]])] == ["infeasible", "ok"]
    assert judged(instance, [], [1, 2]).cost == pytest.approx(160)


def test_places_without_a_matrix_need_travel_times_only_for_rules_of_time():
    depot = {"start": [2.35, 48.85], "end": [2.35, 48.85]}
    document = {
        "vehicles": [depot | {"capacity": [size]} for size in (1, 2)],
        "jobs": [{"location": [2.36, 48.86], "delivery": [2]}],
    }
    verdict = judged(read(document), [], [1])
    assert verdict.cost == verdict.distance
    assert judged(read(document, speed=30), [], [1]).cost == pytest.approx(verdict.distance * 120)
    document["vehicles"][0]["costs"] = {"fixed": 9}
    with pytest.raises(InputError, match=r"need legs in seconds.*--speed"):
        read(document)


def test_a_setup_is_charged_once_for_jobs_at_one_place():
    jobs = [{"setup": 120, "service": 60}, {"setup": 120, "service": 60, "location_index": 1}]
    instance = read(vroom([{"time_window": [0, 9000]}], jobs))
    verdict = judged(instance, [1, 2])
    assert (verdict.cost, verdict.schedules[0].duration, instance.warnings) == (1260, 21 + 2 + 2, ())
    jobs[0]["time_windows"] = [[0, 700]]
    assert "setup is counted for every job" in read(vroom(jobs=jobs)).warnings[0]


def test_timestamps_become_times_of_day():
    eight = 1_700_035_200  # on 15 November 2023
    instance = read(
        vroom([{"time_window": [eight, eight + 3600]}], [{"time_windows": [[0, eight + 900]]}, {}])
    )
    assert (instance.shift, instance.window(1)) == ((480, 540), (0, 495))
    assert "2023-11-15" in instance.warnings[0]


def test_a_priority_outweighs_any_number_of_other_jobs():
    document = vroom(jobs=[{"priority": 1}, {}, {"location_index": 2}])
    instance = read(document, allow_unserved=True)
    costs = [judged(instance, route).cost for route in ([1, 2, 3], [1, 2], [1], [2, 3])]
    assert costs == sorted(costs)
    assert read(document).prizes is None


def random_vroom_input(seed):
    random = Random(seed)

    def some(**choices):
        return {key: value for key, value in choices.items() if random.random() < 0.4}

    def window(span):
        return [start := random.randrange(4000), start + span]

    def amounts(most):
        return [random.randint(0, most), random.randint(0, most)]

    def matrix():
        return [[random.randint(300, 1500) * (a != b) for b in range(6)] for a in range(6)]

    by_distance, speed = random.random() < 0.4, some(speed_factor=random.choice([0.8, 2]))
    vehicles = [
        {"id": number, "start_index": random.randrange(2), "capacity": [4 + size for size in amounts(6)]}
        | {"costs": some(fixed=random.randrange(900), per_hour=1800) | {"per_km": 500 * by_distance}}
        | some(end_index=random.randrange(2), time_window=window(5000), skills=[1], max_tasks=2, **speed)
        | some(**{"max_distance" if by_distance else "max_travel_time": 2500})
        for number in range(3)
    ]
    jobs = [
        {"id": number, "location_index": 2 + number, "delivery": amounts(4), "pickup": amounts(2)}
        | some(service=300, setup=200, time_windows=[window(900)], skills=[1])
        for number in range(4)
    ]
    matrices = {"durations": matrix(), "distances": matrix()}
    return {"vehicles": vehicles, "jobs": jobs, "matrices": {"car": matrices}}


def test_vrooms_own_routes_are_valid_and_cost_what_it_says(tmp_path):
    vroom = pytest.importorskip("vroom")
    served = 0
    for seed in range(40):
        (tmp_path / "in.json").write_text(json.dumps(document := random_vroom_input(seed)))
        reply = vroom.Input.from_json(tmp_path / "in.json").solve(exploration_level=1, nb_threads=1).to_dict()
        instance, routes = read(document, allow_unserved=True), [[], [], []]
        for route in reply["routes"]:
            jobs = [step["id"] for step in route["steps"] if step["type"] == "job"]
            routes[route["vehicle"]] = [instance.depot_count + job for job in jobs]
            served += len(jobs)
        verdict = judged(instance, *routes)
        assert (verdict.messages, verdict.cost) == ([], pytest.approx(reply["summary"]["cost"], abs=1.5)), (
            seed
        )
    assert served > 80


def test_a_depots_window_in_ortools_bounds_only_the_departure():
    instance = read(GUIDE | {"time_windows": [[0, 5], [7, 12], [10, 15]]})
    assert (instance.labels, instance.window(1)) == (("0", "0 (return)", "1", "2"), (0, math.inf))
    assert (judged(instance, [2, 3]).cost, judged(instance, [2, 3]).status) == (23, "ok")
    assert judged(instance, [3, 2]).status == "infeasible"
    assert read(GUIDE | {"time_windows": [[0, 99], [7, 12], [10, 15]]}).depot_count == 1


def test_ortools_vehicles_have_their_own_ends_limits_and_costs():
    own = {"starts": [2, 0], "ends": [0, 0], "fixed_costs": [5, 7], "vehicle_max_distance": [7000, 9999]}
    instance = read({"distance_matrix": METRES, "demands": [0, 3, 0], "vehicle_capacities": [3, 4]} | own)
    assert (judged(instance, [2]).status, judged(instance, [2]).cost) == ("ok", 7005)
    assert judged(instance, [], [2]).status == "infeasible"


def test_ortools_times_may_come_from_a_speed_and_the_demands():
    times = {"vehicle_speed": 1000, "time_per_demand_unit": 2, "vehicle_max_time": 25, "penalty": 70}
    instance = read({"distance_matrix": METRES, "demands": [0, 3, 2], "vehicle_capacity": 9} | times)
    assert judged(instance, [1, 2]).messages == ["route 1 ends at 00:26 but the shift ends at 00:25"]
    assert judged(instance, [1]).cost == 10070


def test_vrooms_seconds_are_never_suspected_of_being_hours():
    instance = read(vroom(jobs=({"time_windows": [[0, 700]]}, {})))
    assert instance.time_windows[1, 1] == pytest.approx(700 / 60)
    assert idle_rule_warnings(Problem(instance)) == []
