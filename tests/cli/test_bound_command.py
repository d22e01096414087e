"""`bound`, `solve --bound` and their Python forms. Most tests script the search, to reach every outcome."""

import json
import shlex
import signal
from pathlib import Path

import openpyxl
import pytest
from commands import run_command

import cvrptui
from cvrptui.bounds import search
from cvrptui.bounds.certificate import BoundReport, LowerBound
from cvrptui.problem.checker import check

RECTANGLE = "name,x,y,demand\nDepot,0,0,0\nMill,300,0,4\nSchool,300,400,5\nClinic,0,400,6\n"
SHOPS = ("shops.csv", "--capacity", 10)
BEST, EACH_ALONE = [[1, 2], [3]], [[1], [2], [3]]  # they cost 2000 and 2400
FIELDS = ("lower_bound", "certified_gap", "optimal")


@pytest.fixture(autouse=True)
def shops(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("shops.csv").write_text(RECTANGLE)
    Path("alone.py").write_text(f"def solve(problem, seconds, seed):\n    return {EACH_ALONE}\n")


@pytest.fixture
def script(monkeypatch):
    """Have the search report these (bound, routes), a second apart. Returns the arguments that it gets."""

    def script(*steps, infeasible=False, ctrl_c_after=None):
        received = {}

        def compute_bound(problem, seconds, *, on_progress, cancelled, **others):
            received.update(others, problem=problem, seconds=seconds)
            for number, (bound, routes) in enumerate(steps, start=1):
                cost = routes and check(problem, routes).cost
                on_progress(report := BoundReport(bound, routes, cost, number, "pricing", infeasible))
                if number == ctrl_c_after:
                    signal.raise_signal(signal.SIGINT)
                if cancelled():
                    break
            return report

        monkeypatch.setattr(search, "compute_bound", compute_bound)
        return received

    return script


def test_the_real_search_encloses_the_optimum():
    result = json.loads(run_command("bound", *SHOPS, "--seconds", 0.3, "--json").stdout)
    assert 0 < result["lower_bound"] <= result["cost"] == 2000
    assert result["certified_gap"] == pytest.approx(100 * (2000 / result["lower_bound"] - 1), abs=1e-6)
    assert cvrptui.check("shops.csv", result["routes"], capacity=10).cost == 2000


def test_the_solution_and_the_bound_close_in(script):
    script((LowerBound(1200), EACH_ALONE), (LowerBound(1600), BEST), (LowerBound(2000), BEST))
    done = run_command("bound", *SHOPS)
    assert [line.split()[1:4] for line in done.stderr.splitlines()[1:]] == [
        ["2400", "1200", "100.00%"],
        ["2000", "1600", "25.00%"],
        ["2000", "2000", "0.00%"],
    ]
    assert (done.returncode, "certified optimal\n" in done.stdout) == (0, True)
    assert "Route #1: Mill > School" in done.stdout


def test_all_four_ways_give_the_same_fields(script):
    script((LowerBound(1600), BEST))
    results = [
        json.loads(run_command("bound", *SHOPS, "--json").stdout),
        json.loads(run_command("solve", *SHOPS, "--solver", "cws", "--bound", 1, "--json").stdout),
        cvrptui.bound("shops.csv", capacity=10).as_json(),
        cvrptui.solve("shops.csv", "cws", capacity=10, bound=1).as_json(),
    ]
    assert [[result[key] for key in ("cost", *FIELDS)] for result in results] == [[2000, 1600, 25, False]] * 4


def test_the_options_and_the_start_reach_the_search(script):
    received = script((LowerBound(1), BEST))
    Path("a.sol").write_text("Route #1: 1\nRoute #2: 2\nRoute #3: 3\n")
    run_command("bound", *SHOPS, "--open", "--start", "a.sol", "--seconds", 7, "--seed", 3)
    assert (received["seconds"], received["seed"], received["start"]) == (7, 3, EACH_ALONE)
    assert received["problem"].instance.open_routes


def test_solve_certifies_the_solvers_own_routes_and_tells_of_better_ones(script):
    script((LowerBound(2000), BEST))
    done = run_command("solve", *SHOPS, "--solver", "alone:solve", "--bound", 1)
    assert "2400 with 3 vehicles" in done.stdout
    assert "at most 20.00% above the optimum" in done.stdout
    assert "better ones: 2000 with 2 vehicles, which is optimal" in done.stderr


def test_without_a_best_known_cost_solve_gives_a_command_that_works(script):
    received = script((LowerBound(1), BEST))
    advice = run_command("solve", *SHOPS, "--solver", "cws", "--open", "--out", "my routes.sol").stderr
    assert run_command(*shlex.split(advice.split("For a certified gap: cvrptui")[1])).returncode == 0
    assert received["problem"].instance.open_routes
    assert received["start"]
    assert "certified" not in run_command("solve", "E-n13-k4", "--solver", "cws").stderr


@pytest.mark.parametrize(
    ("bound", "said"),
    [
        (LowerBound(1600, 1, 2), "25.00% above the lowest cost with 2 routes, but fewer may be possible"),
        (LowerBound(1600, 2, 2), "25.00% above the lowest cost with 2 routes, which is the fewest"),
        (LowerBound(2000, 2, 2), "optimal: the fewest routes, and the lowest cost with so few"),
    ],
)
def test_with_the_fewest_routes_first_it_says_what_is_bounded(script, bound, said):
    script((bound, BEST))
    printed = run_command("bound", *SHOPS, "--fleet", "fewest").stdout
    assert f"none with at most 2 costs less than {1600 if bound.cost == 1600 else 'this one'}" in printed
    assert said in printed


def test_ctrl_c_keeps_the_best_of_both(script):
    script((LowerBound(1600), EACH_ALONE), (LowerBound(2000), BEST), ctrl_c_after=1)
    done = run_command("bound", *SHOPS, "--json", "--out", "best.sol")
    result = json.loads(done.stdout)
    assert (done.returncode, result["status"], result["certified_gap"]) == (130, "cancelled", 50)
    assert "Cost 2400" in Path("best.sol").read_text()
    with pytest.warns(UserWarning, match="stopped"):
        assert cvrptui.bound("shops.csv", capacity=10).lower_bound == 1600
    with pytest.warns(UserWarning, match="stopped"):
        assert cvrptui.solve("shops.csv", "cws", capacity=10, bound=1).certified_gap == 25


@pytest.mark.parametrize(("infeasible", "said"), [(True, "it is proven"), (False, "one may exist")])
def test_no_solution_is_a_failure_that_says_what_is_known(script, infeasible, said):
    script((LowerBound(1600), None), infeasible=infeasible)
    done = run_command("bound", *SHOPS, "--out", "best.sol")
    assert (done.returncode, said in done.stderr, Path("best.sol").exists()) == (1, True, False)


def test_a_false_bound_is_our_fault_and_loses_no_routes(script):
    script((LowerBound(2001), EACH_ALONE))
    done = run_command("solve", *SHOPS, "--solver", "cws", "--bound", 1, "--out", "best.sol")
    assert (done.returncode, "FALSE BOUND" in done.stderr, "fault in cvrptui" in done.stderr) == (
        1,
        True,
        True,
    )
    assert "certified" not in done.stdout
    assert "Cost 2000" in Path("best.sol").read_text()
    script((LowerBound(2001), BEST))
    with pytest.raises(cvrptui.FalseBoundError):
        cvrptui.bound("shops.csv", capacity=10)


def test_a_workbook_promises_no_more_than_was_proven(script):
    script((LowerBound(1999.999), BEST))
    run_command("bound", *SHOPS, "--out", "best.xlsx")
    summary = {row[0]: row[1] for row in openpyxl.load_workbook("best.xlsx")["Summary"].values}
    assert [summary[name] for name in ("Lower bound", "Certified gap, %")] == [1999.99, 0.01]


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (["bound", "--seconds", 0], "seconds"),
        (["bound", "--out", "shops.csv"], "overwrite"),
        (["bound", "--start", "none.sol"], "none.sol"),
        (["solve", "--bound", "nan"], "--bound"),
    ],
)
def test_bad_input_is_refused_before_the_search(script, arguments, named):
    received = script()
    done = run_command(*arguments, *SHOPS)
    assert (done.returncode, named in done.stderr, received) == (2, True, {})


@pytest.mark.parametrize("command", [("bound",), ("solve", "--solver", "cws", "--bound", 1)])
def test_warnings_are_in_the_json_and_the_workbook_and_every_file_is_written(command, script):
    script((LowerBound(1), [[1]]))
    Path("due.csv").write_text("name,x,y,demand,deadline\nDepot,0,0,0,\nMill,300,0,4,9:00\n")
    files = ("--out", "a.xlsx", "--out", "a.json", "--out", "a.sol")
    done = run_command(command[0], "due.csv", *command[1:], "--capacity", 10, "--json", *files)
    [warning] = json.loads(done.stdout)["warnings"]
    assert ("deadline" in warning, warning in done.stderr) == (True, True)
    assert json.loads(Path("a.json").read_text())["warnings"] == [warning]
    assert ("Warning", warning) in [row[:2] for row in openpyxl.load_workbook("a.xlsx")["Summary"].values]
    checked = run_command("check", "due.csv", "a.sol", "--capacity", 10, "--json")
    assert json.loads(checked.stdout)["warnings"] == [warning]
