"""A plan that starts from another keeps its numbers and vehicles, and says what has changed."""

import json
from dataclasses import replace
from pathlib import Path

import openpyxl
import polars as pl
import pytest
from commands import run_command

import cvrptui
from cvrptui import InputError, Instance, VehicleType
from cvrptui.experiment.execute import single
from cvrptui.methods.base import Progress
from cvrptui.methods.running import run_method
from cvrptui.problem.changes import moved_stops
from cvrptui.problem.solution import Route, Solution

pytestmark = pytest.mark.filterwarnings("ignore:the start solution was changed")

# Two stops lie in each of three directions from the depot, 1 and 2 away.
PLACES = {
    "Depot": (0, 0),
    "N1": (0, 1),
    "N2": (0, 2),
    "E1": (1, 0),
    "E2": (2, 0),
    "W1": (-1, 0),
    "W2": (-2, 0),
}
NORTH, EAST, WEST = [1, 2], [3, 4], [5, 6]
VANS = [VehicleType(name=name) for name in ("Ada", "Bo", "Cy")]


def day(names=tuple(PLACES), capacity=4, **rules):
    return Instance([0] + [1] * (len(names) - 1), capacity, [PLACES[n] for n in names], labels=names, **rules)


def driven(*routes):
    return Solution([Route(vehicle, [stops]) for vehicle, stops in routes])


@pytest.fixture
def offering(monkeypatch, tmp_path):
    """Makes the solver offer these solutions in turn."""
    monkeypatch.chdir(tmp_path)

    def offer(*solutions):
        def search(task, params):
            yield from (Progress(1, solution) for solution in solutions)

        def run(method, *arguments, **keywords):
            return run_method(replace(method, search=search), *arguments, **keywords)

        monkeypatch.setattr(single, "run_method", run)

    return offer


def vehicles(result):
    return {route["route"]: route["vehicle"] for route in result.plan}


def test_routes_are_paired_so_that_the_fewest_stops_have_moved():
    # The largest overlap alone would pair the first two routes, and leave four stops moved.
    start, solution = driven((0, [1, 2, 3, 4, 5]), (0, [6, 7])), driven((0, [1, 2, 3, 6, 7]), (0, [4, 5, 8]))
    assert moved_stops(start, solution) == [1, 2, 3]
    assert moved_stops(driven((0, [1, 2])), driven((1, [1, 2]))) == [1, 2]


def test_a_route_keeps_its_number_and_the_changes_are_listed(offering):
    offering([[4], [1, 2, 3], [5]])
    today = day(("Depot", "N1", "N2", "E1", "E2", "W1"))
    result = cvrptui.solve(today, start=[["N1", "N2", "W2"], ["E1", "E2"]])
    assert result.routes == [[1, 2, 3], [4], [5]]
    assert result.changes == {
        "added": [{"name": "W1", "from_route": None, "to_route": 3}],
        "dropped": [{"name": "W2", "from_route": 1, "to_route": None}],
        "moved": [{"name": "E1", "from_route": 2, "to_route": 1}],
    }
    assert result.saving is None


@pytest.mark.parametrize("file", ["plan.sol", "plan.json", "plan.csv", "plan.xlsx"])
def test_the_gap_that_a_route_leaves_stays_in_every_file(file, offering):
    offering([WEST, [*NORTH, *EAST]])
    result = cvrptui.solve(day(), start=[[1, 2, 3], [4], WEST])
    result.save(file)
    assert result.routes == [[*NORTH, *EAST], WEST]
    assert list(vehicles(cvrptui.check(day(), file))) == list(vehicles(result)) == [1, 3]
    assert not any(cvrptui.solve(day(), start=file).changes.values())


def test_like_vans_get_their_own_routes_back(offering):
    offering(driven((1, NORTH), (2, EAST), (0, WEST)))
    result = cvrptui.solve(day(vehicle_types=VANS), start=[NORTH, EAST, WEST])
    assert (result.routes, vehicles(result)) == ([NORTH, EAST, WEST], {1: "Ada", 2: "Bo", 3: "Cy"})


def test_a_van_does_not_get_back_a_route_that_it_cannot_drive(offering):
    offering(driven((1, [*NORTH, *EAST]), (0, WEST)))
    fleet = [replace(VANS[0], capacities=(3,)), VANS[1]]
    result = cvrptui.solve(day(vehicle_types=fleet), start=[[1, 2, 3], [4, *WEST]])
    assert cvrptui.check(day(vehicle_types=fleet), result).violations == []


def test_the_stops_of_a_van_that_is_gone_are_spread_over_the_others():
    yesterday = cvrptui.check(day(vehicle_types=VANS), [NORTH, EAST, WEST])
    table = pl.DataFrame(
        {"route": route["route"], "van": route["vehicle"], "stop": stop["name"]}
        for route in yesterday.plan
        for stop in route["stops"]
    )
    today = day(capacity=3, vehicle_types=VANS[1:])
    result = cvrptui.solve(today, start=table, change_cost=10, iterations=300)
    assert vehicles(result) == {2: "Bo", 3: "Cy"}
    assert sorted(stop["name"] for stop in result.changes["moved"]) == ["N1", "N2"]


@pytest.mark.parametrize(("change_cost", "moved"), [(0.1, 2), (5, 0)])
def test_the_best_plan_is_chosen_with_the_change_cost_which_its_cost_leaves_out(change_cost, moved, offering):
    start, cheaper = [[1, 4], [3, 2], WEST], [NORTH, EAST, WEST]
    offering(start, cheaper, start)
    result = cvrptui.solve(day(), start=start, change_cost=change_cost)
    assert len(result.changes["moved"]) == moved
    assert result.cost == cvrptui.check(day(), cheaper if moved else start).cost


def test_balance_puts_the_longest_route_before_the_cost(offering):
    even, as_long_but_dearer = [NORTH, EAST, WEST], [[1], [2], EAST, WEST]
    offering([[*NORTH, 4, 3], WEST], as_long_but_dearer, even, [[*NORTH, 4, 3], WEST])
    assert cvrptui.solve(day(), fleet=4, balance=True).routes == even
    assert len(cvrptui.solve(day(), fleet=4).routes) == 2


def test_a_locked_route_stays_as_it_is():
    result = cvrptui.solve(day(), start=[[1, 3], [2, 6, 4], [5]], lock=2, iterations=300)
    assert [stop["name"] for stop in result.plan[1]["stops"]] == ["Depot", "N2", "W2", "E2", "Depot"]


def test_solve_says_what_it_saves_and_what_has_changed(offering):
    offering([NORTH, EAST, WEST])
    Path("day.csv").write_text(
        "name,x,y,demand\n" + "".join(f"{n},{x},{y},{int(n != 'Depot')}\n" for n, (x, y) in PLACES.items())
    )
    Path("today.csv").write_text("route,stop\n1,N1\n1,N2\n2,E1\n2,E2\n2,W1\n3,W2\n")
    arguments = ("solve", "day.csv", "--capacity", "2", "--start", "today.csv")
    printed = run_command(*arguments, "--out", "plan.xlsx").stdout
    assert "saving    2 (14.3%) against the start, which costs 14 and breaks 1 rule\n" in printed
    assert "- moved from route 2 to route 3: W1\n" in printed
    assert list(openpyxl.load_workbook("plan.xlsx")["Changes"].values)[1] == ("W1", "moved", 2, 3)
    assert json.loads(run_command(*arguments, "--json").stdout)["saving"] == 2


@pytest.mark.parametrize(
    ("keywords", "fault"),
    [
        ({"solver": "sa", "balance": True, "fleet": 3}, "sa cannot honour --balance. Use ruin-recreate"),
        ({"balance": True}, "as in --vehicles 5"),
        ({"change_cost": 1}, "--change-cost refers to an earlier plan"),
        ({"change_cost": -1}, "from 0 up"),
        ({"start": [NORTH, EAST], "lock": 3}, "the start has no route '3'. It has 1 and 2"),
        ({"start": [[6], [1, 2, 3, 4, 5]], "lock": [2]}, "locked route breaks a rule: route 2 carries 5"),
        ({"start": [NORTH, EAST, [5]], "lock": [1, 2, 3], "fleet": 2}, "Route 3 cannot be locked"),
    ],
)
def test_what_cannot_be_honoured_is_refused(keywords, fault):
    with pytest.raises(InputError, match=fault):
        cvrptui.solve(day(), **keywords)


def test_the_route_of_a_van_that_is_gone_cannot_be_locked(offering):
    offering(driven((0, NORTH), (1, EAST), (2, WEST)))
    yesterday = cvrptui.solve(day(vehicle_types=VANS))
    with pytest.raises(InputError, match="Route 1 cannot be locked, because its vehicle 'Ada' is gone"):
        cvrptui.solve(day(vehicle_types=VANS[1:]), start=yesterday, lock="ada")


def test_a_users_solver_keeps_its_own_setting_of_the_same_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("balancing.py").write_text(
        "def solve(problem, seed, seconds, balance=0):\n    return [[1, 2, 3][:balance], [3, 4, 5, 6]]\n"
    )
    assert cvrptui.solve(day(), "balancing:solve", balance=2, seconds=5).status == "ok"
