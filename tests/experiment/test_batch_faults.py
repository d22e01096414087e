"""Real batches, with real signals and real limits."""

import ctypes
import os
import resource
import signal
import subprocess

import psutil
import pytest
from batches import (
    ENDLESS,
    QUICK,
    is_gone,
    outcomes,
    started,
    wait_for,
    wait_for_solutions,
    workers_of,
    write_grid,
)

from cvrptui import load_results
from cvrptui.experiment.storage.batch import Batch
from cvrptui.experiment.storage.status import read_status


def test_a_killed_batch_opens_leaves_no_worker_and_continues_to_the_same_results(command, tmp_path):
    def grid_of(seeds, *more):
        return write_grid(tmp_path, instances=["E-n51-k5"], solver=[{**QUICK, "seeds": seeds}, *more])

    assert command("batch", grid_of(40), "--out", "calm", "--workers", 1).returncode == 0
    out, stored = tmp_path / "rough", 0
    for seeds in (15, 30):
        # The endless run keeps the batch going until it is killed, however late that is.
        with started(tmp_path, "batch", grid_of(seeds, ENDLESS), "--out", out, "--workers", 2) as batch:
            while f"[{stored + 3}/" not in batch.stderr.readline():
                assert batch.poll() is None
            children = psutil.Process(batch.pid).children(recursive=True)
        wait_for(lambda children=children: all(map(is_gone, children)))
        before, stored = stored, load_results(out).height
        assert before < stored <= seeds
        assert Batch(out).status().state == "unfinished"
        with (out / "journal.log").open("ab") as journal:
            journal.write(b'12345678\t{"instance":"E-n5')  # as if the kill had come mid-write
    last = command("batch", grid_of(40), "--out", out)
    assert last.returncode == 0
    assert last.stderr.count("/40]") == 40 - stored
    assert outcomes(load_results(out)) == outcomes(load_results(tmp_path / "calm"))


def test_even_a_frozen_worker_does_not_outlive_its_batch(tmp_path):
    with started(tmp_path, "batch", write_grid(tmp_path, solver=[ENDLESS]), "--out", "out") as batch:
        wait_for_solutions(tmp_path / "out")
        (worker,) = workers_of(batch.pid)
        worker.suspend()
    wait_for(lambda: is_gone(worker))


@pytest.mark.parametrize(
    ("fault", "status", "cause"),
    [(signal.SIGSEGV, "failed", "signal 11"), (signal.SIGSTOP, "timeout", "hung")],
)
def test_a_broken_worker_costs_one_run_which_is_then_tried_again(tmp_path, fault, status, cause):
    # Without a time budget the run cannot end before the fault, and only its silence counts as a hang.
    grid = write_grid(tmp_path, hang_seconds=3, solver=[{"use": "sr-gcws", "iterations": 10**15}, QUICK])
    with started(tmp_path, "batch", grid, "--out", "out", "--workers", 1) as batch:
        wait_for_solutions(tmp_path / "out")
        workers_of(batch.pid)[0].send_signal(fault)
        assert batch.wait(120) == 1
    broken, sound = load_results(tmp_path / "out").iter_rows(named=True)
    assert (broken["status"], sound["status"]) == (status, "ok")
    assert cause in broken["error"]
    assert sorted(stop for route in broken["routes"] for stop in route) == list(range(1, 22))
    with started(tmp_path, "batch", grid, "--out", "out") as batch:
        assert "1 run on 1 worker (1 already done)" in batch.stderr.readline()
        assert [live.row.run for live in wait_for_solutions(tmp_path / "out")] == [broken["run"]]


def test_a_run_over_the_memory_limit_is_ended_with_its_best_so_far(tmp_path):
    os.mkfifo(tmp_path / "go")
    (tmp_path / "greedy.py").write_text(
        "import threading\n"
        "def solve(problem, seconds, seed):\n"
        "    yield [[c] for c in range(1, 22)]\n"
        "    open('go').read()\n"
        "    hoard = b'x' * 900_000_000\n"
        "    threading.Event().wait()\n"
    )
    grid = write_grid(tmp_path, memory_mb=800, solver=[{"use": "greedy:solve", "seconds": 200}, QUICK])
    with started(tmp_path, "batch", grid, "--out", "out", "--workers", 1) as batch:
        wait_for_solutions(tmp_path / "out")
        (tmp_path / "go").write_text("")
        assert batch.wait(120) == 1
    greedy, modest = load_results(tmp_path / "out").iter_rows(named=True)
    assert (greedy["status"], greedy["vehicles"], modest["status"]) == ("failed", 21, "ok")
    assert "memory_mb is 800" in greedy["error"]


@pytest.mark.parametrize(("stop", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_stop_keeps_the_best_solutions_so_far(tmp_path, stop, code):
    grid = write_grid(tmp_path, seeds=5, solver=[ENDLESS])
    with started(tmp_path, "batch", grid, "--out", "out", "--workers", 2) as batch:
        wait_for_solutions(tmp_path / "out", count=2)
        batch.send_signal(stop)
        assert batch.wait(60) == code
        assert "To continue: cvrptui batch" in batch.stderr.read()
    results = load_results(tmp_path / "out")
    assert results["status"].to_list() == ["cancelled"] * 2
    assert results["cost"].min() >= 375
    assert len(list((tmp_path / "out" / "solutions").iterdir())) == 2


def test_a_folder_takes_one_batch_and_a_workspace_many(command, tmp_path):
    grid = write_grid(tmp_path, seeds=3, solver=[ENDLESS])
    with started(tmp_path, "batch", grid, "--out", "runs/held", "--workers", 1) as batch:
        (first,) = wait_for_solutions(tmp_path / "runs/held")
        second = command("batch", grid, "--out", "runs/held")
        assert (second.returncode, "Another batch is running" in second.stderr) == (2, True)
        assert command("batch", write_grid(tmp_path, "other.toml")).returncode == 0
        listing = command("runs").stdout
        assert "running" in listing
        assert "finished" in listing

        held = Batch(tmp_path / "runs/held")
        held.cancel(first.row.run)
        wait_for(lambda: [run for run in wait_for_solutions(held.folder) if run.row.seed == 2])
        held.cancel()
        assert batch.wait(60) == 130
    assert load_results(held.folder).select("seed", "status").rows() == [(1, "cancelled"), (2, "cancelled")]


def test_a_write_that_fails_midway_damages_nothing(cli, command, tmp_path):
    grid = write_grid(tmp_path, seeds=30)
    assert command("batch", grid, "--out", "whole").returncode == 0
    full = cli(
        "batch",
        grid,
        "--out",
        "out",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20_000,) * 2),
    )
    assert (full.returncode, "Cannot write to out: File too large" in full.stderr) == (2, True)
    assert 0 < load_results(tmp_path / "out").height < 30
    assert Batch(tmp_path / "out").damage is None
    assert command("batch", grid, "--out", "out").returncode == 0
    assert outcomes(load_results(tmp_path / "out")) == outcomes(load_results(tmp_path / "whole"))


def obey_permissions():
    if os.geteuid() == 0:
        drop_capability, override_permissions = 24, 1
        assert ctypes.CDLL(None).prctl(drop_capability, override_permissions) == 0


def test_a_read_only_folder_is_a_clear_error(cli, tmp_path):
    (tmp_path / "runs").mkdir(mode=0o555)
    for out in ([], ["--out", "runs"]):
        refused = cli("batch", write_grid(tmp_path), *out, preexec_fn=obey_permissions)
        assert (refused.returncode, "Permission denied" in refused.stderr) == (2, True)


def test_it_works_under_cron_with_its_pipe_closed(tmp_path):
    grid = write_grid(tmp_path, title="Köln", seeds=3)
    one_core = {min(os.sched_getaffinity(0))}
    options = {"env": {"LC_ALL": "C", "PYTHONUTF8": "0"}, "stdin": subprocess.DEVNULL}
    with started(
        tmp_path,
        "batch",
        grid,
        "--out",
        "out",
        preexec_fn=lambda: os.sched_setaffinity(0, one_core),
        **options,
    ) as batch:
        batch.stdout.close()
        batch.stderr.close()
        assert batch.wait(120) == 0
    assert read_status(tmp_path / "out").state == "finished"
    assert Batch(tmp_path / "out").manifest.starts[0].workers == 1
    assert (tmp_path / "out" / "bks_table.md").exists()
