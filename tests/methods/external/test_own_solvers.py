"""Programs and Python functions, as real processes."""

import os
import tomllib
from pathlib import Path

import numpy as np
import psutil
import pytest
from batches import is_gone, wait_for
from rule_problems import BINDING, four_customers

import cvrptui
from cvrptui.experiment.plan.solvers import list_solvers
from cvrptui.formats.reading import read_instance
from cvrptui.methods.attempt import LOG_CHARACTERS
from cvrptui.methods.base import Task
from cvrptui.methods.clock import Budget, Clock
from cvrptui.methods.external import command
from cvrptui.methods.external.function import installed_solvers
from cvrptui.methods.registry import find_method, method_names
from cvrptui.methods.running import run_method
from cvrptui.problem.conventions import Fleet
from cvrptui.problem.problem import Problem

ROOT = Path(__file__).parents[3]
LINE = cvrptui.Instance([0, 1, 1, 1], 2, [[0, 0], [1, 0], [2, 0], [3, 0]])
APART = "Route #1: 1\nRoute #2: 2\nRoute #3: 3\nCost 12\n"
BEST = "Route #1: 1\nRoute #2: 2 3\nCost 8\n"
# Python that uses this much processor time, and Python that waits until it is killed.
BURN = "import time\nend = time.thread_time() + {}\nwhile time.thread_time() < end: pass\n"
BLOCK = "import signal\nsignal.pause()\n"


def attempt_of(
    name, seconds=30.0, problem=None, cancelled=lambda: False, on_slice=lambda attempt: None, **settings
):
    method, task = find_method(name), Task(problem or Problem(LINE), 7, Budget(seconds))
    return run_method(method, method.params(**settings), task, cancelled=cancelled, on_slice=on_slice)


def shell(script, *arguments, **options):
    return attempt_of("command", argv=["sh", "-c", script, "sh", *arguments], **options)


def function(tmp_path, source, **options):
    (tmp_path / "mine.py").write_text(source)
    return attempt_of("mine:solve", folder=str(tmp_path), **options)


def has_ended(pid_file):
    try:
        process = psutil.Process(int(pid_file.read_text()))
    except psutil.NoSuchProcess:
        return True
    return wait_for(lambda: is_gone(process))


@pytest.fixture
def skip_time(monkeypatch):
    """Runs' clocks stand at 0 until the test moves them on, so no deadline depends on the machine's load."""
    now = [0.0]
    monkeypatch.setattr(Clock, "elapsed", property(lambda clock: now[-1]))
    return now.append


def test_each_solution_is_timed_and_the_rest_is_logged(tmp_path, skip_time):
    os.mkfifo(tmp_path / "go")
    go = os.open(tmp_path / "go", os.O_RDWR)

    def release_after_the_first(attempt):
        if attempt.best and attempt.seconds == 0:
            skip_time(3.0)
            os.write(go, b"\n")

    script = 'echo hello; echo oh >&2; printf "$1"; read line < go; printf "$2"'
    attempt = shell(script, APART, BEST, folder=str(tmp_path), on_slice=release_after_the_first)
    os.close(go)
    assert (attempt.status, attempt.note, [point.cost for point in attempt.trace]) == ("ok", None, [12, 8])
    assert [point.seconds for point in attempt.trace] == [0, 3]
    assert sorted(attempt.log.split()) == ["hello", "oh"]


@pytest.mark.parametrize("destination", ["/dev/stdout", "{solution}"])
@pytest.mark.parametrize(
    "text", ["Route #1: 0 1 0\nRoute #2: 0 2 3 0\nCost 8", '{"routes": [[1], [2, 3]], "cost": 8}']
)
def test_a_program_may_write_what_a_solution_file_may_hold(text, destination):
    attempt = shell('echo "$1" > "$2"', text, destination)
    assert (attempt.status, attempt.routes, attempt.note) == ("ok", [[1], [2, 3]], None)


def test_a_program_may_write_lkhs_tour_file():
    attempt = shell('echo "$1" > "$2"', "TOUR_SECTION\n1\n2\n5\n3\n4\n-1\nEOF", "{solution}")
    assert (attempt.status, attempt.routes) == ("ok", [[1], [2, 3]])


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


def told(tmp_path, problem, *placeholders, **options):
    """What a program is given: its arguments, and the instance as read back from its file."""
    script = 'cp "$1" given.vrp; shift; echo "$@"'
    attempt = shell(script, "{instance}", *placeholders, problem=problem, folder=str(tmp_path), **options)
    return attempt.log.split(), read_instance(tmp_path / "given.vrp")


@pytest.mark.parametrize(
    ("problem", "seconds", "expected"),
    [
        (Problem(LINE, "exact"), 30, ["0", "30"]),
        (Problem(LINE, "round"), 10.2, ["1", "11"]),
        (Problem(cvrptui.Instance([0, 1], 1, matrix=[[0, 4], [4, 0]]), "round"), 20.0, ["2", "20"]),
    ],
)
def test_the_dimacs_command_line(tmp_path, problem, seconds, expected):
    assert told(tmp_path, problem, "{distance_type}", "{whole_seconds}", seconds=seconds)[0] == expected


def test_distances_that_dimacs_has_no_type_for_are_given_as_a_matrix(tmp_path, monkeypatch):
    problem = Problem(cvrptui.Instance([0, 1], 1, [[0, 0], [1, 1]]), "ceil")
    arguments, given = told(tmp_path, problem, "{distance_type}")
    assert (arguments, given.matrix.tolist()) == (["2"], [[0, 2], [2, 0]])
    monkeypatch.setattr(command, "MAX_MATRIX_NODES", 1)
    params = command.CommandParams(argv=["sh", "{distance_type}"])
    assert "only as a matrix" in command.METHOD.reason_to_refuse(problem, params)


def test_a_users_setting_wins_over_a_placeholder_of_its_name(tmp_path):
    settings = {"distance_type": "mine", "whole_seconds": 99, "max_stops": 5}
    arguments, given = told(
        tmp_path, Problem(LINE, "ceil"), *(f"{{{name}}}" for name in settings), **settings
    )
    assert (arguments, given.matrix) == (["mine", "99", "5"], None)


def test_a_program_is_told_the_rules(tmp_path):
    placeholders = "{min_vehicles} {fewest_vehicles} {open_routes} {vehicle_cost} {max_distance} {max_stops}"
    assert told(tmp_path, four_customers(), placeholders)[0] == ["0", "0", "0", "0", "0", "4"]
    problem = four_customers(
        Fleet(3, exact=True),
        matrix=BINDING["missing_roads"].instance.matrix,
        open_routes=True,
        vehicle_cost=2.5,
        max_distance=300,
        service_times=[0, 1, 2, 3, 4],
        max_stops=2,
    )
    arguments, given = told(tmp_path, problem, placeholders)
    assert arguments == ["3", "0", "1", "2.5", "300", "2"]
    assert (given.fingerprint, given.vehicles, given.matrix[3, 4]) == (
        problem.instance.fingerprint,
        3,
        np.inf,
    )
    assert '--fleet "exactly 3"' in (tmp_path / "given.vrp").read_text()


@pytest.mark.parametrize("ending", ["wait for it", "leave it behind", "be cancelled"])
def test_processor_time_covers_a_programs_children(tmp_path, ending):
    os.mkfifo(tmp_path / "done")
    child = BURN.format(0.2) + "open('done', 'w').close()\n" + ("" if ending == "wait for it" else BLOCK)
    last_step = "true" if ending == "leave it behind" else "wait"
    script = f'"$1" -S -c "$2" & cat done; touch burnt; {last_step}'
    cancelled = (tmp_path / "burnt").exists if ending == "be cancelled" else lambda: False
    attempt = shell(script, "{python}", child, folder=str(tmp_path), cancelled=cancelled)
    assert 0.18 <= attempt.cpu_seconds < 0.38  # the child is counted, and only once


@pytest.mark.parametrize("is_cancelled", [False, True])
def test_processor_time_covers_a_functions_threads_and_children_but_not_its_import(tmp_path, is_cancelled):
    source = f"""{BURN.format(0.3)}
import signal, subprocess, sys, threading
def solve(*_):
    thread = threading.Thread(target=exec, args=[{BURN.format(0.1)!r}, dict()])
    thread.start()
    thread.join()
    child = [sys.executable, "-S", "-c", {BURN.format(0.1) + "print(flush=True);" + BLOCK!r}]
    subprocess.Popen(child, stdout=subprocess.PIPE).stdout.readline()
    if {is_cancelled}:
        open("burnt", "w")
        signal.pause()
    return [[1], [2, 3]]
"""
    attempt = function(tmp_path, source, cancelled=(tmp_path / "burnt").exists)
    assert 0.16 <= attempt.cpu_seconds < 0.45


def test_a_program_that_overruns_is_ended_with_its_children_and_keeps_its_best(tmp_path, skip_time):
    child = f"import os\nos.setsid()\nopen('ready', 'w')\n{BLOCK}"
    script = 'trap "" TERM; "$2" -c "$3" & echo $! > pid; printf "$1Route #1: 1\n"; wait'

    def overrun_when_ready(attempt):
        if attempt.best and (tmp_path / "ready").exists():
            skip_time(31.6)

    attempt = shell(script, APART, "{python}", child, folder=str(tmp_path), on_slice=overrun_when_ready)
    assert "SIGKILL" in attempt.log
    assert (attempt.status, attempt.best.cost, attempt.note) == ("ok", 12, None)
    assert has_ended(tmp_path / "pid")


def test_a_flood_without_a_solution_is_a_timeout_with_a_bounded_log():
    attempt = attempt_of("command", 0.01, argv=["yes"])
    assert (attempt.status, len(attempt.log) <= LOG_CHARACTERS) == ("timeout", True)


def test_a_child_that_outlives_the_program_holds_nothing_up(tmp_path):
    script = '"$2" -c "$3" & echo $! > pid; printf "$1"'
    assert shell(script, BEST, "{python}", BLOCK, folder=str(tmp_path)).status == "ok"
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
import numpy
print("importing")
open("go").readline()
def solve(problem, seconds, seed, word):
    print(problem.instance.customers, seconds, seed, word)
    return [numpy.array([1]), (0, 2, 3, 0)]
"""
    os.mkfifo(tmp_path / "go")
    go, times_while_importing = os.open(tmp_path / "go", os.O_RDWR), []

    def release_after_three_slices(attempt):
        if "importing" in attempt.log and len(times_while_importing) < 3:
            times_while_importing.append(attempt.seconds)
            if len(times_while_importing) == 3:
                os.write(go, b"\n")

    attempt = function(tmp_path, source, word="hi", on_slice=release_after_three_slices)
    os.close(go)
    assert (attempt.status, attempt.best.cost, attempt.log) == ("ok", 8, "importing\n3 30.0 7 hi\n")
    assert len(set(times_while_importing)) == 1


@pytest.mark.parametrize(
    ("body", "error"),
    [("1 / 0", "ZeroDivisionError"), ("yield [1, 2, 3]", "a list of routes"), ("os._exit(4)", "code 4")],
)
def test_a_function_that_fails_keeps_its_best(tmp_path, body, error):
    attempt = function(tmp_path, f"import os\ndef solve(*_):\n    yield [[1], [2, 3]]\n    {body}")
    assert (attempt.status, attempt.best.cost, error in attempt.error) == ("failed", 8, True)


def test_a_function_that_blocks_can_be_cancelled(tmp_path):
    source = "import os, signal\ndef solve(*_):\n    open('p', 'w').write(str(os.getpid()))\n"
    source += "    os.rename('p', 'pid')\n    signal.pause()"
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
def test_the_examples_work(name, monkeypatch, skip_time):
    monkeypatch.chdir(ROOT)
    result = cvrptui.solve("E-n22-k4", name, seconds=0.1, fleet="free")
    assert (result.status, result.note) == ("ok", None)


@pytest.mark.parametrize("name", ["example-program", "example-function", "example-plugin"])
def test_the_examples_honour_a_rule_or_name_it(name, monkeypatch, skip_time):
    monkeypatch.chdir(ROOT)
    kept = cvrptui.solve("E-n22-k4", name, seconds=0.1, open_routes=True, vehicle_cost=7, max_stops=3)
    assert (kept.status, kept.note) == ("ok", None)
    refused = cvrptui.solve("E-n22-k4", name, seconds=0.1, fleet="exactly 6")
    assert (refused.status, "an exact number of routes" in refused.error) == ("failed", True)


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
    monkeypatch.syspath_prepend(ROOT / "examples/plugin")
    sweep = find_method("sweep")
    assert sweep.source_files(sweep.params()) == [(ROOT / "examples/plugin/cvrptui_sweep.py").resolve()]
