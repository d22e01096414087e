"""Continuing a batch after its files, its solvers' code, the catalogue or cvrptui itself have changed.

The runs are made up, so that no worker is needed. Real batches are continued in test_run_batch.py.
"""

import shutil
from dataclasses import replace

import pytest
import tomli_w
from batches import MATRIX, STOPS, change_settings, stored_batch
from made_up_batches import above_bks, labelled, made_up
from pydantic import Field

from cvrptui import InputError
from cvrptui.api.batches import plan_batch
from cvrptui.experiment.execute.workload import remaining_runs
from cvrptui.experiment.plan import instances
from cvrptui.experiment.storage.batch import snapshot_path
from cvrptui.experiment.storage.history import describe_batch
from cvrptui.experiment.storage.snapshot import pack_instance
from cvrptui.library import reference


@pytest.fixture(autouse=True)
def in_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "stops.csv").write_text(STOPS)
    (tmp_path / "roads.csv").write_text(MATRIX)


def grid(**keys):
    return {"instances": ["stops.csv"], "capacity": 2, "seeds": 2, **keys}


def half_done(folder, keys):
    """A batch in which only the runs with seed 1 have ended."""
    return stored_batch(folder / "out", keys, lambda run: "ok" if run.seed == 1 else None)


def continued(batch, keys=None):
    """The plan and the runs that are left, by the given grid or else by the batch's own."""
    prepared = plan_batch(keys or batch.folder / "grid.toml", batch.folder.parent, batch.folder)
    return prepared, remaining_runs(prepared.plan, batch.folder)


def tuned(**settings):
    return grid(solver=[{"use": "binary-cws-mcs", **settings}])


def test_a_release_with_a_new_setting_and_a_tuned_default_continues(tmp_path, monkeypatch):
    batch = half_done(tmp_path, tuned(rollouts=7))
    change_settings(monkeypatch, skip_max=(int, 33), patience=(int, 4))
    for keys in (tuned(rollouts=7), None, tuned(rollouts=7)):  # in turn, as each start rewrites the plan
        prepared, (run,) = continued(batch, keys)
        assert (run.seed, run.solver.params["skip_max"], run.solver.params["patience"]) == (2, 40, 4)
        assert any("the default is now 33" in text for text in prepared.warnings) == bool(keys)
        batch = stored_batch(batch.folder, keys or batch.folder / "grid.toml", lambda run: None)
    assert '"patience"' not in next(iter(batch.rows.values())).params


@pytest.mark.parametrize(
    ("settings", "named"),
    [
        ({"rollouts": 8}, "rollouts was 7 and is now 8"),
        ({}, "rollouts was 7 and is now"),
        ({"rollouts": 7, "skip_max": 33}, "skip_max was 40 and is now 33"),
        ({"rollouts": 7, "patience": 5}, "patience was not set and is now 5"),
        ({"rollouts": 7, "iterations": 9}, "iterations was not set and is now 9"),
    ],
)
def test_the_users_own_change_is_still_refused_after_such_a_release(tmp_path, monkeypatch, settings, named):
    batch = half_done(tmp_path, tuned(rollouts=7))
    change_settings(monkeypatch, skip_max=(int, 33), patience=(int, 4))
    with pytest.raises(InputError, match=named) as refusal:
        continued(batch, tuned(**settings))
    assert ("skip_max" in str(refusal.value)) <= ("skip_max" in settings)


def test_solvers_stay_apart_when_the_new_default_is_the_others_value(tmp_path, monkeypatch):
    keys = grid(solver=[{"use": "binary-cws-mcs"}, {"use": "binary-cws-mcs", "skip_max": 33}])
    batch = half_done(tmp_path, keys)
    change_settings(monkeypatch, skip_max=(int, 33))
    prepared, _ = continued(batch, keys)
    assert prepared.plan.solvers == batch.plan.solvers


def test_an_old_default_that_is_no_longer_valid_gives_way(tmp_path, monkeypatch):
    batch = half_done(tmp_path, tuned())
    change_settings(monkeypatch, skip_max=(int, Field(33, le=35)))
    prepared, (run,) = continued(batch, tuned())
    assert run.solver.params["skip_max"] == 33
    assert "no longer valid" in prepared.warnings[0]


def test_solvers_that_differ_only_in_label_keep_their_own_runs(tmp_path):
    first, second = ({"use": "cws", "label": label} for label in "ab")
    batch = half_done(tmp_path, grid(solver=[first]))
    _, runs = continued(batch, grid(solver=[second, first]))
    assert [(run.solver.label, run.seed) for run in runs] == [("b", 1), ("b", 2), ("a", 2)]


@pytest.mark.parametrize("labels", [("a", "renamed"), ("b", "a")])
def test_a_solver_with_a_new_label_stays_in_the_history(tmp_path, labels):
    def solvers(first, second):
        return [{"use": "cws", "label": first}, *labelled(second)]

    gaps = {"cws": 8, "ruin-recreate": 2}
    batch = made_up(
        tmp_path / "b", lambda run: above_bks(run, gaps[run.solver.method]), solver=solvers(*"ab")
    )
    keys = {"instances": ["E-n22-k4"], "seconds": 10, "seeds": [1], "solver": solvers(*labels)}
    batch = stored_batch(batch.folder, keys, lambda run: "failed")  # no run is left to fail
    listed = describe_batch(batch.folder).status
    assert (listed.mean_gap, listed.counted, listed.bad) == (pytest.approx(5), 2, 0)
    assert [row.solver for row in batch.rows.values()] == list(labels)


OWN_SOLVERS = [{"use": "mine:solve"}, {"use": "command", "argv": ["{python}", "mine.py", "{instance}"]}]


@pytest.mark.parametrize("solver", OWN_SOLVERS)
def test_an_edited_solver_is_refused_by_the_name_of_its_file(tmp_path, solver):
    source, keys = tmp_path / "mine.py", grid(solver=[solver])
    source.write_text("def solve(problem, seconds, seed): return [[1], [2], [3]]\n")
    batch, original = half_done(tmp_path, keys), source.read_text()
    source.write_text(original.replace("[1], [2]", "[1, 2]"))
    for each in (keys, None):
        with pytest.raises(InputError, match=r"another version of .*mine\.py"):
            continued(batch, each)
    source.write_text(original)
    assert len(continued(batch, keys)[1]) == 1


def test_a_solver_whose_runs_all_failed_may_be_fixed(tmp_path):
    keys = grid(solver=OWN_SOLVERS[:1])
    (tmp_path / "mine.py").write_text("def solve(problem, seconds, seed): raise NotImplementedError\n")
    batch = stored_batch(tmp_path / "out", keys, lambda run: "failed")
    (tmp_path / "mine.py").write_text("def solve(problem, seconds, seed): return [[1], [2], [3]]\n")
    assert len(continued(batch, keys)[1]) == 2


def test_a_whole_project_may_move(tmp_path):
    (tmp_path / "here").mkdir()
    for name in ("stops.csv", "roads.csv"):
        shutil.move(name, "here")
    (tmp_path / "here/mine.py").write_text("def solve(problem, seconds, seed): return [[1], [2], [3]]\n")
    (tmp_path / "here/grid.toml").write_text(tomli_w.dumps(grid(matrix="roads.csv", solver=OWN_SOLVERS[:1])))
    half_done(tmp_path / "here", tmp_path / "here/grid.toml")
    there = (tmp_path / "here").rename(tmp_path / "there")
    (run,) = remaining_runs(plan_batch(there / "grid.toml", there, there / "out").plan, there / "out")
    assert (run.instance.use, run.solver.params["folder"]) == (str(there / "stops.csv"), str(there))


@pytest.mark.parametrize("moved", [["stops.csv"], ["roads.csv"], ["stops.csv", "roads.csv"]])
def test_the_copy_stands_in_for_a_file_that_has_moved(tmp_path, moved):
    keys = grid(matrix="roads.csv", max_stops=2)
    batch = half_done(tmp_path, keys)
    for name in moved:
        (tmp_path / name).rename(tmp_path / f"{name}.old")
    for each in (None, keys):
        prepared, runs = continued(batch, each)
        assert [run.seed for run in runs] == [2]
        assert prepared.problems["stops"].instance.fingerprint == batch.plan.instances[0].fingerprint
        assert f"{moved[0]} is gone" in prepared.warnings[-1]


def test_a_moved_batch_folder_continues_and_can_be_repeated_elsewhere(tmp_path):
    old = half_done(tmp_path, grid())
    (tmp_path / "stops.csv").unlink()
    folder = old.folder.rename(tmp_path / "archive")
    assert len(remaining_runs(plan_batch(folder / "grid.toml", tmp_path, folder).plan, folder)) == 1
    assert plan_batch(folder / "grid.toml", tmp_path, tmp_path / "new").plan.instances == old.plan.instances


@pytest.mark.parametrize(
    ("edited", "removed", "named"),
    [
        ("stops.csv", None, r"the data of stops has changed in \S*stops\.csv"),
        ("roads.csv", None, r"the data of stops has changed in \S*roads\.csv"),
        ("stops.csv", "roads.csv", "another file of stops has changed"),
        ("roads.csv", "stops.csv", "another file of stops has changed"),
    ],
)
def test_a_changed_original_is_noticed(tmp_path, edited, removed, named):
    batch = half_done(tmp_path, grid(matrix="roads.csv"))
    (tmp_path / edited).write_text((tmp_path / edited).read_text().replace(",1\n", ",2\n", 1))
    if removed:
        (tmp_path / removed).unlink()
    with pytest.raises(InputError, match=named):
        continued(batch)


def test_the_copy_does_not_stand_in_under_other_rules_or_when_damaged(tmp_path):
    batch = half_done(tmp_path, grid(max_stops=2))
    (tmp_path / "stops.csv").unlink()
    with pytest.raises(InputError, match=r"stops\.csv is gone.*max_stops was 2 and is now 1"):
        continued(batch, grid(max_stops=1))
    next((batch.folder / "instances").iterdir()).write_bytes(b"")
    with pytest.raises(InputError, match=r"stops\.csv is gone.*missing or damaged"):
        continued(batch)


def test_an_unchanged_file_that_a_later_release_reads_differently_continues(tmp_path, monkeypatch):
    batch, load = half_done(tmp_path, grid()), instances.load_instance
    monkeypatch.setattr(instances, "load_instance", lambda *given: replace(load(*given), max_stops=1))
    prepared, runs = continued(batch, grid())
    assert (len(runs), prepared.problems["stops"].instance.max_stops) == (1, None)
    assert "reads its file differently" in prepared.warnings[0]


def test_a_batch_that_took_the_largest_integer_for_a_distance_keeps_doing_so(tmp_path):
    (tmp_path / "roads.csv").write_text(MATRIX.replace("a,5,0,5", "a,5,0,2147483647"))
    batch = half_done(tmp_path, grid(matrix="roads.csv"))
    literal = batch.problem(batch.plan.instances[0]).instance
    vars(literal)["matrix"] = literal.matrix.clip(max=2147483647)
    snapshot_path(batch.folder, batch.plan.instances[0]).write_bytes(pack_instance(literal))
    # cws would refuse a matrix with missing roads.
    prepared, _ = continued(
        batch, grid(matrix="roads.csv", solver=[{"use": "ruin-recreate"}, {"use": "cws"}])
    )
    assert prepared.problems["stops"].instance.matrix[1, 2] == 2147483647


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"open_routes": True}, "open_routes was not set and is now true"),
        ({"vehicle_cost": 5}, "vehicle_cost was not set and is now 5"),
        ({"max_stops": 1}, "max_stops was 2 and is now 1"),
        ({"max_distance": 99, "service_time": 1}, "max_distance was not set and is now 99, service_time"),
        ({"capacity": 3}, "capacity was 2 and is now 3"),
        ({"fleet": "fewest"}, "the fleet of stops was free and is now fewest"),
        ({"bks": 30}, "bks was not set and is now 30"),
    ],
)
def test_a_changed_option_is_named(tmp_path, change, named):
    batch = half_done(tmp_path, grid(max_stops=2))
    with pytest.raises(InputError, match=named):
        continued(batch, grid(max_stops=2) | change)


def test_an_instance_keeps_its_name_when_the_grid_gains_it_under_other_rules(tmp_path):
    entries = [{"use": "stops.csv", "max_stops": stops} for stops in (2, 1)]
    batch = half_done(tmp_path, grid(instances=entries[:1]))
    _, runs = continued(batch, grid(instances=entries))
    assert [run.instance.name for run in runs] == ["stops", "stops max_stops=1", "stops max_stops=1"]


def test_a_batch_keeps_its_best_known_cost_when_the_catalogue_improves(tmp_path, monkeypatch):
    keys = {"instances": ["E-n22-k4"], "seeds": 2, "solver": [{"use": "cws"}]}
    batch, find = half_done(tmp_path, keys), reference.entries_with_same_data
    monkeypatch.setattr(
        reference, "entries_with_same_data", lambda instance: [replace(e, bks=370) for e in find(instance)]
    )
    assert plan_batch(keys, tmp_path, None).plan.instances[0].reference.bks == 370
    for each in (keys, None):
        prepared, (run,) = continued(batch, each)
        assert run.instance.reference.bks == 375
        assert "(375). A new batch would have 370" in prepared.warnings[0]


def test_a_solution_file_that_appears_gives_no_gaps_to_only_some_runs(tmp_path):
    batch = half_done(tmp_path, grid())
    (tmp_path / "stops.sol").write_text("Route #1: 1 2\nRoute #2: 3\n")
    assert plan_batch(grid(), tmp_path, None).plan.instances[0].reference
    _, (run,) = continued(batch, grid())
    assert run.instance.reference is None
