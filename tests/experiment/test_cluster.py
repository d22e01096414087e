"""Against a real scheduler and real workers, all on loopback."""

import json
import os
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack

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
from cvrptui.experiment.storage.status import read_status

pytest.importorskip("distributed")


class Cluster:
    def __init__(self, folder, stack):
        self._folder, self._stack = folder, stack
        contact = folder / "scheduler.json"
        # Without stealing, runs that are all sent to one worker stay there, and the tests see it.
        no_stealing = {"DASK_DISTRIBUTED__SCHEDULER__WORK_STEALING": "False"}
        self.scheduler = self._start(
            "scheduler", "--port", "0", "--no-dashboard", "--scheduler-file", contact, **no_stealing
        )
        wait_for(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        self.address = json.loads(contact.read_text())["address"]

    def add_worker(self, **environment):
        log = self._folder / f"{len(list(self._folder.glob('*.log')))}.log"
        worker = self._start(
            "worker", self.address, "--nthreads", "1", "--no-nanny", "--no-dashboard", log=log, **environment
        )
        wait_for(lambda: "Registered to" in log.read_text())
        return worker

    def _start(self, *arguments, log=None, **environment):
        output = self._stack.enter_context((log or self._folder / "scheduler.txt").open("w"))
        command = [
            sys.executable,
            "-m",
            "dask",
            *arguments,
            "--host",
            "127.0.0.1",
            "--dashboard-address",
            "127.0.0.1:0",
        ]
        process = subprocess.Popen(
            command, cwd=self._folder, stdout=output, stderr=output, env=os.environ | environment
        )
        self._stack.enter_context(process)
        self._stack.callback(process.kill)
        return process


@pytest.fixture
def cluster(tmp_path_factory):
    with ExitStack() as stack:
        yield Cluster(tmp_path_factory.mktemp("cluster"), stack)


def test_it_streams_survives_a_lost_worker_and_gives_the_local_results(cli, cluster, tmp_path):
    doomed, _ = cluster.add_worker(), cluster.add_worker()
    (tmp_path / "stops.csv").write_text("name,x,y,demand\ndepot,0,0,0\na,3,4,1\nb,6,8,1\n")
    slow = {"use": "binary-cws-mcs", "rollouts": 3000, "instances": ["E-n76-k10"], "seeds": 2}
    grid = write_grid(
        tmp_path, instances=["E-n76-k10", {"use": "stops.csv", "capacity": 2}], solver=[slow, QUICK]
    )
    assert cli("batch", grid, "--out", "local").returncode == 0
    with started(tmp_path, "batch", grid, "--out", "far", "--cluster", cluster.address) as batch:
        live = wait_for_solutions(tmp_path / "far", count=2)
        assert all(run.details.routes for run in live)
        (orphan,) = workers_of(doomed.pid)
        doomed.kill()
        assert batch.wait(120) == 0
    assert is_gone(orphan)
    assert outcomes(load_results(tmp_path / "far")) == outcomes(load_results(tmp_path / "local"))


def test_runs_on_one_instance_spread_over_the_workers(cluster, tmp_path):
    workers = [cluster.add_worker(), cluster.add_worker()]
    grid = write_grid(tmp_path, seeds=2, solver=[ENDLESS])
    with started(tmp_path, "batch", grid, "--out", "out", "--cluster", cluster.address):
        wait_for_solutions(tmp_path / "out", count=2)
        assert [len(workers_of(worker.pid)) for worker in workers] == [1, 1]


def test_a_stop_frees_the_worker_and_a_lost_scheduler_is_named(cluster, tmp_path):
    cluster.add_worker()
    grid = write_grid(tmp_path, solver=[ENDLESS])
    arguments = ["batch", grid, "--out", "out", "--cluster", cluster.address]
    with started(tmp_path, *arguments) as batch:
        wait_for_solutions(tmp_path / "out")
        batch.send_signal(signal.SIGTERM)
        assert batch.wait(60) == 143
    assert load_results(tmp_path / "out").select("status", "vehicles").rows() == [("cancelled", 4)]
    with started(tmp_path, *arguments) as batch:
        wait_for_solutions(tmp_path / "out")  # so the only worker had let go of the first run
        cluster.scheduler.kill()
        assert batch.wait(120) == 2
        assert "Lost the scheduler" in batch.stderr.read()
    assert read_status(tmp_path / "out").state == "unfinished"


def test_another_version_on_a_worker_is_refused(cli, cluster, tmp_path):
    (tmp_path / "sitecustomize.py").write_text("import cvrptui\ncvrptui.__version__ = '0.0.1'\n")
    cluster.add_worker(PYTHONPATH=str(tmp_path))
    refused = cli("batch", write_grid(tmp_path), "--cluster", cluster.address)
    assert (refused.returncode, "has cvrptui 0.0.1" in refused.stderr) == (2, True)
    assert not (tmp_path / "runs").exists()


def test_an_unreachable_scheduler_is_a_clear_error(cli, tmp_path):
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, but not listening
        refused = cli("batch", write_grid(tmp_path), "--cluster", f"tcp://127.0.0.1:{ours.getsockname()[1]}")
    assert (refused.returncode, "Cannot reach a Dask scheduler" in refused.stderr) == (2, True)
