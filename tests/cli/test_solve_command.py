import json
import signal
import subprocess
import sys

import pytest
from batches import started, wait_for


def test_it_shows_the_result_the_gap_and_a_sketch(cli):
    done = cli("solve", "E-n22-k4", "--iterations", 20_000)
    assert done.returncode == 0
    assert "375 with 4 vehicles" in done.stdout
    assert "0.00% to the optimum, 375" in done.stdout
    assert any("\u2801" <= character <= "\u28ff" for character in done.stdout)
    assert cli("solve", "E-n13-k4", "--solver", "cws", "--ascii").stdout.isascii()


def test_a_free_fleet_that_beats_the_optimum_is_no_record(command):
    result = json.loads(
        command("solve", "E-n30-k3", "--fleet", "free", "--iterations", 20_000, "--json").stdout
    )
    assert (result["status"], result["cost"], result["vehicles"]) == ("ok", 503, 4)
    assert (result["comparable"], result["hit"], result["record"]) == (False, False, False)


@pytest.mark.parametrize(("fleet", "code"), [("auto", 0), ("3", 1)])
def test_a_missed_fleet_is_said_and_fails_where_the_limit_is_the_users(command, fleet, code):
    done = command("solve", "E-n30-k3", "--solver", "cws", "--fleet", fleet, "--json")
    assert (done.returncode, json.loads(done.stdout)["status"]) == (code, "fleet_missed")
    assert "4 routes" in done.stderr


def test_a_saved_solution_is_a_warm_start(command):
    saved = json.loads(
        command("solve", "A-n80-k10", "--iterations", 50_000, "--out", "a.sol", "--json").stdout
    )
    warm = json.loads(command("solve", "A-n80-k10", "--iterations", 1, "--start", "a.sol", "--json").stdout)
    assert warm["cost"] <= saved["cost"]
    repaired = command("solve", "A-n32-k5", "--iterations", 1000, "--fleet", "free", "--start", "a.sol")
    assert (repaired.returncode, "the start solution" in repaired.stderr) == (0, True)


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (["E-n22-k44"], "E-n22-k4"),
        (["E-n22-k4", "--solver", "ruin"], "ruin-recreate"),
        (["E-n22-k4", "--solver", "binary-cws", "--set", "prng=lemer"], "lehmer"),
        (["E-n22-k4", "--set", "prng"], "KEY=VALUE"),
        (["E-n22-k4", "--seconds", "nan"], "seconds"),
        (["E-n22-k4", "--out", "routes.xyz"], ".sol"),
    ],
)
def test_bad_input_exits_with_2(command, arguments, named):
    done = command("solve", *arguments)
    assert (done.returncode, done.stdout, named in done.stderr) == (2, "", True)


def test_out_does_not_overwrite_the_input(command, tmp_path):
    text = "name,x,y,demand\ndepot,0,0,0\na,3,4,1\n"
    (tmp_path / "stops.csv").write_text(text)
    assert command("solve", "stops.csv", "--capacity", 1, "--out", "stops.csv").returncode == 2
    assert (tmp_path / "stops.csv").read_text() == text


def test_ctrl_c_keeps_the_best_so_far(tmp_path):
    (tmp_path / "patient.py").write_text(
        "import pathlib\n"
        "def solve(problem, seconds, seed):\n"
        "    while True:\n"
        "        yield [[c] for c in range(1, 13)]\n"
        "        pathlib.Path('searching').touch()\n"
    )
    arguments = ["E-n13-k4", "--solver", "patient:solve", "--seconds", 200, "--json", "--out", "best.sol"]
    with started(tmp_path, "solve", *arguments) as solving:
        wait_for((tmp_path / "searching").exists)
        solving.send_signal(signal.SIGINT)
        result = json.loads(solving.communicate(timeout=60)[0])
    assert (solving.returncode, result["status"], result["cost"]) == (130, "cancelled", 672)
    assert (tmp_path / "best.sol").exists()


def test_help_loads_nothing_heavy_and_planning_loads_no_numba():
    def loaded(code):
        script = f"import sys; {code}; print(*sys.modules)"
        return set(subprocess.check_output([sys.executable, "-c", script], text=True).split())

    assert not loaded("import cvrptui.cli.app") & {"numpy", "polars", "pydantic", "textual"}
    listing = "from cvrptui.experiment.plan.solvers import *; list_solvers(Path())"
    assert not loaded(listing) & {"numba", "polars", "textual"}
