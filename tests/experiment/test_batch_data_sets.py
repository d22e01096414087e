import json
import tomllib
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from batches import stored_batch, write_set

import cvrptui
from cvrptui import InputError, run_batch
from cvrptui.api.batches import plan_batch
from cvrptui.experiment.execute.job import RunJob, pack_problem
from cvrptui.experiment.execute.local.pool import LocalPool
from cvrptui.experiment.execute.workload import remaining_runs
from cvrptui.experiment.plan.grid import InstanceTable
from cvrptui.experiment.plan.instances import plan_instance
from cvrptui.experiment.storage.batch import Batch
from cvrptui.library.loading import load_instance
from cvrptui.methods.clock import Budget
from cvrptui.problem.checker import check

CWS = [{"use": "cws"}]


@pytest.fixture(autouse=True)
def data_set(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write_set(tmp_path / "set.npz", 12, tour_lens=np.arange(12.0))


def plan(*instances, out=None, **keys):
    return plan_batch({"instances": instances, "solver": CWS, **keys}, Path(), out).plan


def names(*instances, **keys):
    return [instance.name for instance in plan(*instances, **keys).instances]


def test_a_file_is_all_its_instances_and_a_range_some():
    assert names("set.npz") == [f"set#{index}" for index in range(12)]
    assert names("set.npz#10-", "E-n13-k4", "set.npz#9-10") == ["set#10", "set#11", "E-n13-k4", "set#9"]
    assert names({"use": "set.npz#3", "name": "x"}) == ["x#3"]
    assert names("set.npz#3", {"use": "set.npz#3", "capacity": 20}) == ["set#3", "set capacity=20#3"]


@pytest.mark.parametrize(
    ("instances", "keys", "message"),
    [
        (["set.npz#5-12"], {}, "no instance 12"),
        (["set.npz#0-1"], {"bks": 3}, "would apply to 2"),
        (["set.npz"], {"max_stops": 2}, "cws cannot solve set#0"),
        (["set.npz"], {"seeds": 100_000}, "1,200,000 runs"),
        (["set.npz", {"use": "E-n13-k4", "name": "set"}], {}, "two different instances are named 'set'"),
    ],
)
def test_faults_are_found_before_anything_runs(instances, keys, message):
    with pytest.raises(InputError, match=message):
        plan(*instances, **keys)


@pytest.mark.parametrize("options", [{}, {"fleet": "free"}, {"rounding": "ceil"}, {"capacity": 25.0}])
def test_a_member_is_planned_as_it_would_be_alone(options, data_set):
    members = plan("set.npz", **options).instances
    for member in members:
        instance = load_instance(f"{data_set}#{member.index}", options)
        alone, _ = plan_instance(instance, InstanceTable(use=member.use, options=options))
        assert alone == member.model_copy(update={"data_set": None, "index": None, "file_digests": {}})
    assert any(member.reference for member in members) == (options.keys() <= {"fleet"})


def test_a_solver_may_run_on_a_whole_set_or_on_some_of_it():
    solvers = [{"use": "cws", "instances": ["set"]}, {"use": "nni", "instances": ["set#1?", "E*"]}]
    planned = plan("set.npz", "E-n13-k4", solver=solvers)
    assert [solver.instances for solver in planned.solvers] == [["set"], ["set#10", "set#11", "E-n13-k4"]]
    assert planned.run_count == len(list(planned.runs())) == 15


def test_a_set_is_solved_into_a_few_files_and_opens_without_its_own(data_set, tmp_path):
    grid = {"instances": ["set.npz#2-7", "set.npz#9"], "solver": [*CWS, {"use": "nni"}]}
    expected = cvrptui.solve("set.npz#9", "cws")
    outcome = run_batch(grid, out="out", workers=1)
    data_set.unlink()
    batch, results = Batch(outcome.folder), outcome.results
    assert outcome.ok
    assert results.filter(solver="cws").select(
        "instance", "data_set", "data_set_index", "bks", "set"
    ).rows() == [(f"set#{index}", "set", index, index, "file") for index in (2, 3, 4, 5, 6, 7, 9)]
    assert results.filter(instance="set#9", solver="cws")["routes"].to_list() == [expected.routes]
    for run, row in batch.ended_runs():
        problem = batch.problem(run.instance)
        assert check(problem, batch.details(row.run).routes).cost == row.cost
        assert problem.instance.fingerprint == row.fingerprint
    assert [len(list((batch.folder / name).iterdir())) for name in ("instances", "solutions")] == [1, 0]
    assert len(json.loads((batch.folder / "batch.json").read_text())["plan"]["instances"]) == 1
    entries = tomllib.loads((batch.folder / "grid.toml").read_text())["instances"]
    assert [entry["use"] for entry in entries] == ["../set.npz#2-7", "../set.npz#9"]


@pytest.mark.parametrize("options", [{}, {"capacity": 25}, {"bks": 2.5}])
def test_a_stored_plan_is_the_plan_and_continues_from_its_copy(options, data_set, tmp_path):
    grid = {"instances": [{"use": "set.npz#1", **options}, "E-n13-k4", "set.npz#4-6"], "solver": CWS}
    planned, out = plan_batch(grid, tmp_path, None).plan, tmp_path / "out"
    batch = stored_batch(out, grid, lambda run: None if run.instance.index == 6 else "ok")
    assert batch.plan.model_dump() == planned.model_dump()
    data_set.unlink()
    for source in (grid, out / "grid.toml"):
        prepared = plan_batch(source, tmp_path, out)
        assert [run.instance.name for run in remaining_runs(prepared.plan, out)] == ["set#6"]
        assert "set.npz is gone" in prepared.warnings[-1]
    assert stored_batch(out, grid, lambda run: "ok").status().state == "finished"
    again = plan_batch(out / "grid.toml", tmp_path, None).plan
    assert [run.key for run in again.runs()] == [run.key for run in planned.runs()]
    with pytest.raises(InputError, match="it lacks instance 0"):
        plan("set.npz", out=out)


def test_a_range_may_grow_but_its_data_may_not_change(data_set, tmp_path):
    out = stored_batch(
        tmp_path / "out", {"instances": ["set.npz#0-2"], "solver": CWS}, lambda run: "ok"
    ).folder
    write_set(data_set, 12, tour_lens=np.arange(12.0) + 1)
    prepared = plan_batch({"instances": ["set.npz"], "solver": CWS}, tmp_path, out)
    assert len(remaining_runs(prepared.plan, out)) == 9
    assert [instance.reference.bks for instance in prepared.plan.instances[1:4]] == [1, 2, 4]
    assert sum("keeps the best-known cost" in warning for warning in prepared.warnings) == 1
    write_set(data_set, 13)
    with pytest.raises(InputError, match=r"the data of set#0 has changed in \S+set.npz\."):
        remaining_runs(plan("set.npz", out=out), out)


def test_a_damaged_copy_is_named_and_replaced(tmp_path):
    grid = {"instances": ["set.npz"], "solver": CWS}
    batch = stored_batch(tmp_path / "out", grid, lambda run: "ok")
    [copy] = (batch.folder / "instances").iterdir()
    copy.write_bytes(copy.read_bytes()[:500])
    with pytest.raises(InputError, match="copy of set is missing or damaged"):
        batch.problem(batch.plan.instances[0])
    assert stored_batch(batch.folder, grid, None).problem(batch.plan.instances[0]).instance.customers == 8


def test_a_job_that_is_queued_behind_a_short_run_survives_that_run(tmp_path):
    prepared = plan_batch({"instances": ["set.npz"], "solver": CWS}, tmp_path, None)
    ended = {}

    def submit(key, method="sr-gcws"):
        name = f"set#{key}"
        settings = {"method": method, "params_json": "{}", "seed": 1, "threads": 1, "in_data_set": True}
        job = RunJob(key=key, title=name, instance_id=name, customers=8, budget=Budget(0.1), **settings)
        assert pool.has_room
        pool.submit(job, lambda: pack_problem(prepared.problems[name]))

    def finish():
        while pool.running:
            ended.update({running.job.key: running.attempt for running in pool.poll(0.05)})

    with closing(LocalPool(1)) as pool:
        submit("0")
        assert not pool.has_room
        finish()
        submit("1")
        submit("2")
        assert (list(pool.running), pool.has_room) == (["1"], False)
        pool.cancel("1")
        finish()
        submit("3")
        submit("4", "cws")
        pool._workers[0]._process.kill()
        finish()
    assert [attempt.status for attempt in ended.values()] == ["ok", "cancelled", "ok", "failed", "ok"]
    for key in "024":
        assert check(prepared.problems[f"set#{key}"], ended[key].routes).cost == ended[key].best.cost
