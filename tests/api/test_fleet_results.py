"""What `solve` and `check` do with a real fleet's routes. The solver is scripted, to give known ones."""

import json
import pickle
from dataclasses import replace
from pathlib import Path

import pytest
from commands import run_command
from fleet_day import COST, SOLUTION, STOPS, TRUCK, VAN, fleet_day

import cvrptui
from cvrptui.api import solutions, solving
from cvrptui.experiment.execute import single
from cvrptui.methods.base import Progress
from cvrptui.methods.rules import ALL_RULES
from cvrptui.methods.running import run_method
from cvrptui.problem.solution import Route, Solution

DAY = fleet_day()


@pytest.fixture(autouse=True)
def tasks(monkeypatch, tmp_path):
    """The tasks that the solver was given. It answers each with its start, or else with SOLUTION."""
    received = []

    def search(task, params):
        received.append(task)
        yield Progress(1, task.start_solution or SOLUTION)

    def run(method, *arguments, **keywords):
        return run_method(replace(method, search=search, rules=ALL_RULES), *arguments, **keywords)

    monkeypatch.setattr(single, "run_method", run)
    monkeypatch.setattr(single, "require_fit", lambda *_: None)
    monkeypatch.chdir(tmp_path)
    return received


@pytest.fixture
def command(monkeypatch):
    Path("monday").touch()
    for module in (solving, solutions):
        monkeypatch.setattr(module, "as_instance", lambda *_: DAY)
    return lambda name, *arguments: run_command(name, "monday", *arguments)


def test_a_result_has_its_plan_and_the_stops_left_out_also_in_another_process():
    result = pickle.loads(pickle.dumps(cvrptui.solve(DAY)))
    assert (result.routes, result.cost) == ([[2, 3, 4], [5]], COST)
    assert [(route["vehicle"], route["trips"]) for route in result.plan] == [("Van", 2), ("Truck", 1)]
    assert [(stop["name"], stop["reason"]) for stop in result.unserved] == [
        ("Quarry", "too heavy"),
        ("Kiosk", "not worth its prize"),
    ]


def test_solve_prints_a_line_for_each_route_and_each_stop_left_out(command):
    done = command("solve", "--ascii")
    lines = [" ".join(line.split()) for line in done.stdout.splitlines()]
    assert "1 Van North 08:00 11:50 3 2 9 2 160 170" in lines
    assert "Route #2 (Truck): South 08:00 > Harbour 08:30 > North 09:25" in lines
    assert "- Quarry: too heavy (it needs 99 kg but a vehicle holds 20)" in lines
    assert (done.returncode, "'Quarry'" in done.stderr, "cvrptui bound" in done.stderr) == (0, True, True)


@pytest.mark.parametrize("saved", ["a.sol", "a.json", "printed.json"])
def test_saved_routes_come_back_with_their_vehicles_and_trips(saved, command, tasks):
    done = command("solve", "--json", "--out", "a.sol", "--out", "a.json")
    assert "Quarry: too heavy" in done.stderr
    Path("printed.json").write_text(done.stdout)
    checked = command("check", saved, "--json")
    assert (checked.returncode, json.loads(checked.stdout)["cost"]) == (0, COST)
    assert "start solution" not in command("solve", "--start", saved).stderr
    assert (tasks[-1].start, tasks[-1].start_solution) == (None, SOLUTION)


def test_a_result_is_matched_to_another_day_by_the_names_of_stops_and_vehicles(tasks):
    tomorrow = fleet_day(("North", "South", "Harbour", "Clinic", "School"), vehicle_types=[TRUCK, VAN])
    with pytest.warns(UserWarning, match="Dropped 1 stop that the instance does not have: 'Mill'"):
        result = cvrptui.solve(tomorrow, start=cvrptui.solve(DAY))
    assert tasks[-1].start_solution == Solution([Route(1, [[4], [3]]), Route(0, [[2]])])
    assert "'Mill'" in result.warnings[-1]


def test_the_route_of_a_vehicle_that_is_gone_is_named(tasks):
    yesterday, today = cvrptui.solve(DAY), fleet_day(vehicle_types=[VAN])
    assert (
        "route 2 is driven by 'Truck', which is not in the fleet"
        in cvrptui.check(today, yesterday).violations
    )
    with pytest.warns(UserWarning, match="not in the fleet: 'Truck'"):
        cvrptui.solve(today, start=yesterday)
    assert tasks[-1].start_solution == Solution(SOLUTION.routes[:1])


def test_a_start_loses_its_unknown_and_repeated_stops_but_is_not_mended(tasks):
    with pytest.warns(
        UserWarning, match="does not have: 77. Kept only the first visit to 1 customer: 'Mill'"
    ):
        cvrptui.solve(DAY, start=[[2, 5, 0, 77], [2], [3]])
    assert tasks[-1].start_solution == Solution([Route(0, [[2, 5]]), Route(1, [[3]])])


def test_check_names_the_stops_and_knows_a_depots_name_as_a_reload():
    audit = cvrptui.check(
        fleet_day(allow_unserved=False, names=tuple(STOPS)[:5]), [["School", "North", "Mill"]]
    )
    assert audit.violations == [
        "customer 4 is missing ('Clinic')",
        "route 1 is ready at 'Mill' at 11:35 but the latest is 08:30",
    ]
    assert [(stop["name"], stop["reason"]) for stop in audit.unserved] == [("Clinic", "on no route")]


def test_a_sol_file_may_skip_the_numbers_of_unused_vehicles(command):
    Path("a.sol").write_text(f"Route #3: 5\nRoute #1: 2 3 0 4\nCost {COST}")
    done = command("check", "a.sol")
    assert (done.returncode, "3 Truck South" in " ".join(done.stdout.split())) == (0, True)
    assert "Quarry" in cvrptui.draw(DAY, "a.sol").svg
    with pytest.raises(cvrptui.InputError, match="numbered from 2 to 7"):
        cvrptui.draw(DAY, [[1]])


@pytest.mark.parametrize(
    ("stated", "scale"),
    [(28284.27, 1), (282843, 10), (28284272, 1000), (282.84, 0.01), (2828427, None), (28290000, None)],
)
def test_a_fleet_benchmark_may_state_its_cost_at_another_scale(stated, scale):
    Path("a.sol").write_text(f"Route #1: 1\nCost: {stated}")
    data = ([0, 1], 1, [(0, 0), (10_000, 10_000)])
    audit = cvrptui.check(cvrptui.Instance(*data, time_is_distance=True), "a.sol")
    assert (audit.stated_scale, not audit.violations) == (scale, scale is not None)
    assert (not cvrptui.check(cvrptui.Instance(*data), "a.sol").violations) == (scale == 1)


def test_a_plan_that_leaves_out_every_stop_comes_back():
    kiosk = fleet_day(("North", "South", "Kiosk"))
    result = cvrptui.solve(kiosk, start=[[]])
    result.save("a.sol")
    audit = cvrptui.check(kiosk, "a.sol")
    assert (result.plan, audit.cost, audit.violations) == ([], 3, [])


def test_a_bound_is_refused_before_the_search(command, tasks):
    done = command("solve", "--bound", 1, "--allow-unserved", "--fleet", "fewest")
    assert (done.returncode, "no lower bound" in done.stderr, tasks) == (2, True, [])
