"""Tuning: the race on made-up results, and then whole tunings on real workers."""

import random
import threading
import tomllib
from pathlib import Path

import pytest
from made_up_batches import TEN, above_bks, ended, made_up

import cvrptui
from cvrptui.api.tuning import plan_tuning
from cvrptui.experiment.recording import make_row
from cvrptui.experiment.storage.batch import Batch
from cvrptui.experiment.tuning.race import Race
from cvrptui.report.render.page import render_page
from cvrptui.report.tuning_page import judge_winner, tuning_page

MINE = "def solve(problem, seconds, seed, x=0.9, y=0.5, kind='a'): ..."
# It prints the optimum of the tiny instances, a worse solution, or nothing.
PROGRAM = r"""case $1 in
good) printf 'Route #1: 1 2\nRoute #2: 3 4\n' ;;
crash) exit 3 ;;
*) printf 'Route #1: 1 3\nRoute #2: 2 4\n' ;;
esac"""


@pytest.fixture(autouse=True)
def workspace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text(MINE)
    Path("mine.sh").write_text(PROGRAM)


def planned(solver, **keys):
    grid = {"instances": TEN[:6], "test_instances": TEN[6:], "seconds": 1, "trials": 20} | keys
    return plan_tuning(grid | {"solver": {"use": "mine:solve"} | solver}, None, Path(), None)


def run_race(plan, outcome, workers=1):
    """The race, and its rows. Runs end in a random order."""
    race, running, rows, rng = Race(plan.tuning, plan.training.plan, {}), [], {}, random.Random(1)
    while race.most_runs_left or running:
        while len(running) < workers and (run := race.next_run(workers)):
            running.append(run)
        if running:
            run = running.pop(rng.randrange(len(running)))
            rows[run.key] = make_row(run, outcome(run), run.budget)
            race.record(run, rows[run.key])
    return race, rows


def bowl(run):
    """Best at x = 0.3. Nothing else matters."""
    return above_bks(run, 50 * abs(run.solver.all_params["x"] - 0.3) + random.Random(run.key).random() / 10)


@pytest.mark.parametrize(("workers", "seeds"), [(1, 1), (7, 2)])
def test_the_race_finds_the_best_and_drops_losers_early(workers, seeds):
    plan = planned({"x": {"from": 0, "to": 1}, "y": {"from": 0, "to": 1}}, seeds=seeds)
    race, rows = run_race(plan, bowl, workers)
    assert race.trials[0].settings == {"x": 0.9, "y": 0.5}
    assert race.winner.settings["x"] == pytest.approx(0.3, abs=0.06)
    assert len(race.trials) == 20
    assert len(rows) < 0.9 * 20 * 6 * seeds
    assert {run.key for run in race.plan.runs()} == set(rows)  # a dropped run is not left as missing
    shares = race.sampler.weigh_settings()
    assert shares["x"] > shares["y"]
    resumed = Race(plan.tuning, race.plan, rows)
    assert (resumed.most_runs_left, resumed.winner.settings) == (0, race.winner.settings)


def test_one_failure_outweighs_any_gap_and_no_choice_is_tried_twice():
    def outcome(run):
        if run.solver.params["kind"] == "b" and run.instance.name == TEN[0]:
            return ended(run, status="failed")
        return above_bks(run, {"a": 900, "b": 0, "c": 500}[run.solver.params["kind"]])

    race, _ = run_race(planned({"kind": ["a", "b", "c"]}), outcome)
    assert (len(race.trials), race.winner.settings) == (3, {"kind": "c"})


def test_settings_that_clash_with_each_other_are_skipped():
    solver = {"use": "binary-cws-mcs", "skip_min": {"from": 45, "to": 70}, "skip_max": {"from": 30, "to": 60}}
    race, _ = run_race(planned(solver, trials=8), lambda run: above_bks(run, 1))
    assert [trial.settings["skip_min"] <= trial.settings["skip_max"] for trial in race.trials] == [True] * 8


def test_a_winner_of_the_training_that_does_not_win_the_test_is_called_chance(tmp_path):
    plan = planned({"x": {"from": 0, "to": 1}}, trials=4)
    race, _ = run_race(plan, bowl)

    def outcome(run):
        return above_bks(run, 2 if run.solver.label == "defaults" else 1 + TEN.index(run.instance.name) / 5)

    solvers = [{"use": "cws", "label": label} for label in ("defaults", "tuned")]
    test = made_up(tmp_path / "test", outcome, instances=TEN, solver=solvers)
    text = render_page(tuning_page(plan.tuning, race, race.winner.settings, test, plan.caveats), "text", 999)
    assert "1.90%, against 2.00% for defaults. The lead could be chance" in text
    assert "The test has 4 instances, and needs 6 to rule out chance." in text
    assert judge_winner(test) == "not shown"


def test_ranges_are_whole_only_for_whole_settings_and_the_test_has_fresh_seeds():
    solver = {"x": {"from": 0, "to": 1}, "size": {"from": 1, "to": 9, "log": True}}
    plan = planned(solver, seeds=[3, 7], test_instances=TEN[5:])
    assert (plan.tuning.space["x"].is_whole, plan.tuning.first_settings["size"]) == (False, 3)
    assert plan.tuning.test_grid(plan.tuning.first_settings).grid.seeds == [8, 9, 10]
    assert plan.caveats[1] == "The training also uses B-n31-k5, so the test flatters the winner."


@pytest.mark.parametrize(
    ("solver", "keys", "message"),
    [
        ({"x": 1}, {}, "nothing to tune"),
        ({"x": {"from": 2, "to": 1}}, {}, "x: from must be less than to"),
        ({"x": {"from": 0, "to": 1, "log": True}}, {}, "from must be above 0"),
        ({"x": {"from": 0, "too": 1}}, {}, "unknown key 'too'"),
        ({"x": {"from": 0}}, {}, "to is missing"),
        ({"use": "binary-cws-mcs", "rollouts": {"from": 0, "to": 9}}, {}, "rollouts must be greater"),
        ({"x": [1, 2], "seconds": [1, 2]}, {}, "seconds cannot be tuned"),
        ({"x": [1, 2]}, {"trials": None}, "trials is missing"),
        ({"x": [1, 2]}, {"test_instances": ["nowhere.vrp"]}, "test_instances.*nowhere.vrp"),
    ],
)
def test_a_mistake_is_named_before_anything_runs(solver, keys, message):
    with pytest.raises(cvrptui.InputError, match=message):
        planned(solver, **keys)


def test_a_program_is_tuned_stopped_continued_tested_and_saved(command):
    for size in range(1, 9):
        rows = f"depot,0,0,0\na,{size},0,1\nb,{size},1,1\nc,-{size},0,1\nd,-{size},1,1"
        Path(f"{'train' if size < 3 else 'test'}{size}.csv").write_text(f"name,x,y,demand\n{rows}")
    Path("t.toml").write_text(
        'instances = ["train*.csv"]\ntest_instances = ["test*.csv"]\ncapacity = 2\ntrials = 9\n'
        'test_seeds = 1\nseconds = 5\n[[solver]]\nuse = "command"\nargv = ["sh", "mine.sh", "{mode}"]\n'
        'mode = ["poor", "crash", "good"]'
    )
    stop, watchers = threading.Event(), []

    def watch(row):
        watchers.append(Batch(Path("runs/t")))
        if row.status == "failed":
            stop.set()

    with pytest.warns(UserWarning, match="mode has no default, so poor stands in"):
        stopped = cvrptui.tune("t.toml", out="runs/t", workers=1, progress=watch, stop=stop)
    finished = {run.key: row for run, row in Batch(stopped.folder).finished_runs()}
    assert not stopped.completed
    assert "holds a tuning" in command("batch", "runs/t/grid.toml", "--out", "runs/t").stderr

    done = command("tune", "t.toml", "--out", "runs/t", "--save", "best", "--workers", 1)
    assert done.returncode == 0, done.stderr
    assert "A paired test on 6 instances shows that tuned is better" in " ".join(done.stdout.split())
    watchers[0].refresh()  # as the dashboard does
    assert (len(watchers[0].rows), watchers[0].status().state) == (6, "finished")
    assert finished.items() <= watchers[0].rows.items()
    assert set(cvrptui.load_results("t-test")["seed"]) == {2}
    assert "best looks better than it is" in " ".join(command("report", "t").stdout.split())
    saved = tomllib.loads(Path("solvers/best.toml").read_text())
    assert (saved["mode"], saved["folder"]) == ("good", "..")
    assert cvrptui.solve("train1.csv", "best", capacity=2, seconds=5).routes == [[1, 2], [3, 4]]

    Path("solvers/own.toml").write_text('use = "cws"')
    assert "no tuning wrote" in command("tune", "t.toml", "--save", "own").stderr
    Path("t.toml").write_text(Path("t.toml").read_text().replace('"crash", ', ""))
    assert "other settings to search" in command("tune", "t.toml", "--out", "runs/t").stderr


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_tuning_says_when_it_gained_nothing_or_has_no_winner():
    Path("four.csv").write_text("name,x,y,demand\ndepot,0,0,0\na,1,0,1\nb,1,1,1\nc,-1,0,1\nd,-1,1,1")
    solver = {"use": "command", "argv": ["sh", "mine.sh", "{mode}"], "mode": ["good", "crash"]}
    grid = {"instances": "four.csv", "test_instances": "four.csv", "trials": 2, "solver": solver}
    outcome = cvrptui.tune(grid | {"capacity": 2}, workers=1)
    assert "No trial beat the defaults" in outcome.text
    assert (outcome.verdict, set(outcome.test.results["solver"])) == ("not shown", {"defaults"})
    with pytest.raises(cvrptui.InputError, match=r"no winner\. The first was four, trial 1 mode=good"):
        cvrptui.tune(grid | {"capacity": 1}, workers=1)
