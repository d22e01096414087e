"""Programs and Python functions, as real processes."""

import tomllib
from pathlib import Path

import psutil
import pytest
from batches import is_gone, wait_for
from cvrptui.experiment.table.solvers import list_solvers

import cvrptui
from cvrptui.methods.attempt import LOG_CHARACTERS
from cvrptui.methods.base import Task
from cvrptui.methods.clock import Budget
from cvrptui.methods.external.function import installed_solvers
from cvrptui.methods.registry import find_method, method_names
from cvrptui.methods.running import run_method
from cvrptui.problem.conventions import Fleet
from cvrptui.problem.formats.solution import Solution, SolutionStream
from cvrptui.problem.problem import Problem

ROOT = Path(__file__).parents[2]
LINE = cvrptui.Instance([0, 1, 1, 1], 2, [[0, 0], [1, 0], [2, 0], [3, 0]])
APART = "Route #1: 1\nRoute #2: 2\nRoute #3: 3\nCost 12\n"
BEST = "Route #1: 1\nRoute #2: 2 3\nCost 8\n"


def attempt_of(name, seconds=30.0, problem=None, cancelled=lambda: False, **settings):
    method, task = find_method(name), Task(problem or Problem(LINE), 7, Budget(seconds))
    return run_method(method, method.params(**settings), task, cancelled=cancelled)


def shell(script, *arguments, **options):
    return attempt_of("command", argv=["sh", "-c", script, "sh", *arguments], **options)


def function(tmp_path, source, **options):
    (tmp_path / "mine.py").write_text(source)
    return attempt_of("mine:solve", folder=str(tmp_path), **options)


def has_ended(pid_file):
    pid = int(pid_file.read_text())
    return wait_for(lambda: not psutil.pid_exists(pid) or is_gone(psutil.Process(pid)), 5)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (BEST, [([[1], [2, 3]], 8)]),
        ("route 1:1 2\nnoise\nROUTE #2 :\t3 \nRoute #3:\nCost: 1.05e1", [([[1, 2], [3]], 10.5)]),
        ("Route #1: 1 2 3\nRoute #1: 3 2 1", [([[1, 2, 3]], None), ([[3, 2, 1]], None)]),
        ("Cost 5\nRoute #1: one\nRoute #1: 1.5\nRoute #1: " + "9" * 5000, []),
    ],
)
def test_solutions_are_picked_from_output(text, expected):
    assert SolutionStream(3).feed(text.splitlines(), last=True) == [Solution(*each) for each in expected]


def test_each_solution_is_timed_and_the_rest_is_logged():
    attempt = shell('echo hello; echo oh >&2; printf "$1"; sleep 0.3; printf "$2"', APART, BEST)
    assert (attempt.status, attempt.note, [point.cost for point in attempt.trace]) == ("ok", None, [12, 8])
    assert attempt.trace[0].seconds < attempt.trace[1].seconds >= 0.3
    assert sorted(attempt.log.split()) == ["hello", "oh"]


def test_a_false_cost_is_replaced_and_noted():
    attempt = shell('printf "$1"', BEST.replace("8", "5"))
    assert (attempt.status, attempt.best.cost, attempt.note) == (
        "ok",
        8,
        "the solver stated 5 for a cost of 8",
    )


@pytest.mark.parametrize(
    ("script", "status", "error"),
    [
        ("echo 'Route #1: 1 2 3'", "infeasible", "route 1 carries 3"),
        ("echo 'Route #1: 1'", "infeasible", "customer 2 is missing"),
        ("echo no licence >&2; exit 3", "failed", "sh exited with code 3: no licence"),
        ("kill -9 $$", "failed", "died"),
        ("true", "failed", "without a solution"),
    ],
)
def test_bad_endings(script, status, error):
    attempt = shell(script)
    assert (attempt.status, error in attempt.error) == (status, True)


def test_a_solution_file_and_arguments_that_no_shell_sees():
    script = 'printf "$1" > "$2"; shift 2; echo "$@"; cat "$1"'
    arguments = ["{instance}", "{seconds}", "{seed}", "{vehicles}", "{alpha}", "{{alpha}}", "$(date) *"]
    attempt = shell(
        script, BEST, "{solution}", *arguments, alpha="{seed}", problem=Problem(LINE, "ceil", Fleet(2))
    )
    assert attempt.best.cost == 8
    for part in (".vrp 30 7 2 {seed} {alpha} $(date) *", "CEIL_2D", "VEHICLES : 2"):
        assert part in attempt.log


def test_a_program_that_overruns_is_ended_with_its_children_and_keeps_its_best(tmp_path):
    child = "import os, time; os.setsid(); time.sleep(99)"
    script = 'trap "" TERM; "$2" -c "$3" & echo $! > pid; printf "$1Route #1: 1\n"; sleep 99'
    attempt = shell(script, APART, "{python}", child, seconds=0.2, folder=str(tmp_path))
    assert (attempt.status, attempt.best.cost, attempt.note) == ("ok", 12, None)
    assert has_ended(tmp_path / "pid")


def test_a_flood_without_a_solution_is_a_timeout_with_a_bounded_log():
    attempt = attempt_of("command", 0.01, argv=["yes"])
    assert (attempt.status, len(attempt.log) <= LOG_CHARACTERS) == ("timeout", True)


def test_a_child_that_outlives_the_program_holds_nothing_up(tmp_path):
    assert shell('sleep 99 & echo $! > pid; printf "$1"', BEST, folder=str(tmp_path)).status == "ok"
    assert has_ended(tmp_path / "pid")


@pytest.mark.parametrize(
    ("solver", "settings", "message"),
    [
        ("command", {"argv": ["sh", "{instanse}"]}, "Did you mean 'instance'"),
        ("command", {"argv": ["sh"], "alfa": 1}, "'alfa' is not used"),
        ("command", {"argv": ["./absent"]}, "there is no program"),
        ("command", {"argv": ["sh -c true"]}, "No shell is used"),
        ("absent_module:solve", {}, "there is no module absent_module"),
        ("lib/mine.py:solve", {}, "is not module:function"),
    ],
)
def test_mistakes_are_refused_before_a_run(solver, settings, message):
    with pytest.raises(cvrptui.InputError, match=message):
        cvrptui.solve(LINE, solver, **settings)


def test_a_function_gets_its_settings_and_imports_off_the_clock(tmp_path):
    source = """
import time, numpy
time.sleep(0.7)
def solve(problem, seconds, seed, word):
    print(problem.instance.customers, seconds, seed, word)
    return [numpy.array([1]), (2, 3)]
"""
    attempt = function(tmp_path, source, seconds=0.5, word="hi")
    assert (attempt.status, attempt.best.cost, attempt.log) == ("ok", 8, "3 0.5 7 hi\n")
    assert attempt.seconds < 0.7


@pytest.mark.parametrize(
    ("body", "error"),
    [("1 / 0", "ZeroDivisionError"), ("yield [1, 2, 3]", "a list of routes"), ("os._exit(4)", "code 4")],
)
def test_a_function_that_fails_keeps_its_best(tmp_path, body, error):
    attempt = function(tmp_path, f"import os\ndef solve(*_):\n    yield [[1], [2, 3]]\n    {body}")
    assert (attempt.status, attempt.best.cost, error in attempt.error) == ("failed", 8, True)


def test_a_function_that_blocks_can_be_cancelled(tmp_path):
    source = "import os, time\ndef solve(*_):\n    open('p', 'w').write(str(os.getpid()))\n"
    source += "    os.rename('p', 'pid')\n    time.sleep(99)"
    assert function(tmp_path, source, cancelled=(tmp_path / "pid").exists).status == "cancelled"
    assert has_ended(tmp_path / "pid")


def test_listing_and_planning_run_no_code(tmp_path, cli):
    (tmp_path / "solvers" / "mine").mkdir(parents=True)
    (tmp_path / "solvers" / "mine" / "__init__.py").write_text("open('ran', 'w')")
    (tmp_path / "solvers" / "f.toml").write_text('use = "mine.inner:solve"')
    (tmp_path / "solvers" / "c.toml").write_text('use = "command"\nargv = ["touch", "ran"]')
    (tmp_path / "grid.toml").write_text('instances = ["E-n22-k4"]\nsolver = [{use = "f"}, {use = "c"}]')
    assert "mine.inner:solve" in cli("solvers").stdout
    assert cli("batch", "grid.toml", "--dry-run").returncode == 0
    assert not list(tmp_path.rglob("ran"))


@pytest.mark.parametrize("name", ["example-program", "example-function", "example-plugin"])
def test_the_examples_work(name, monkeypatch):
    monkeypatch.chdir(ROOT)
    result = cvrptui.solve("E-n22-k4", name, seconds=0.1, fleet="free")
    assert (result.status, result.note) == ("ok", None)


def test_an_entry_point_is_listed_last_and_runs(tmp_path, monkeypatch, request):
    project = tomllib.loads((ROOT / "examples/plugin/pyproject.toml").read_text())["project"]
    ((group, entries),) = project["entry-points"].items()
    (info := tmp_path / "cvrptui_sweep-0.1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Name: cvrptui-sweep\nVersion: 0.1.0")
    (info / "entry_points.txt").write_text(f"[{group}]\nsweep = {entries['sweep']}\ncws = other:solve")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "examples/plugin"))
    installed_solvers.cache_clear()
    request.addfinalizer(installed_solvers.cache_clear)
    assert method_names().index("sweep") > method_names().index("command")
    summaries = {listing.name: listing.summary for listing in list_solvers(tmp_path)}
    assert "cvrptui-sweep" in summaries["sweep"]
    assert "cvrptui-sweep" not in summaries["cws"]
    assert attempt_of("sweep").status == "ok"
