"""Against a real scheduler and real workers, all on loopback."""

import json
import os
import signal
import socket
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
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
    write_set,
)

from cvrptui import InputError, load_results, run_batch, solve, tune
from cvrptui.api.batches import plan_batch, run_planned
from cvrptui.experiment.storage.batch import Batch
from cvrptui.experiment.storage.manifest import describe_machine
from cvrptui.experiment.storage.status import read_status

dask, distributed = pytest.importorskip("dask"), pytest.importorskip("distributed")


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


def older_release(folder):
    """The environment of a worker whose cvrptui has another version."""
    (folder / "sitecustomize.py").write_text("import cvrptui\ncvrptui.__version__ = '0.0.1'\n")
    return {"PYTHONPATH": os.pathsep.join([str(folder), *sys.path])}


def test_it_streams_survives_a_lost_worker_and_gives_the_local_results(command, cluster, tmp_path):
    doomed, _ = cluster.add_worker(), cluster.add_worker()
    (tmp_path / "stops.csv").write_text("name,x,y,demand\ndepot,0,0,0\na,3,4,1\nb,6,8,1\n")
    slow = {"use": "binary-cws-mcs", "rollouts": 3000, "instances": ["E-n76-k10"], "seeds": 2}
    grid = write_grid(
        tmp_path, instances=["E-n76-k10", {"use": "stops.csv", "capacity": 2}], solver=[slow, QUICK]
    )
    assert command("batch", grid, "--out", "local").returncode == 0
    with started(tmp_path, "batch", grid, "--out", "far", "--cluster", cluster.address) as batch:
        live = wait_for_solutions(tmp_path / "far", count=2)
        assert all(run.details.routes for run in live)
        (orphan,) = workers_of(doomed.pid)
        doomed.kill()
        assert batch.wait(120) == 0
    assert is_gone(orphan)
    assert outcomes(load_results(tmp_path / "far")) == outcomes(load_results(tmp_path / "local"))

    # A data set and its bounds travel over the connection too.
    data_set = write_set(tmp_path / "set.npz", 3)
    grid = {"instances": [data_set], "solver": [{"use": "cws"}], "bound_seconds": 1}
    prepared = plan_batch(grid, tmp_path, None)
    expected = [solve(f"{data_set}#{index}", "cws").cost for index in range(3)]
    data_set.unlink()
    outcome = run_planned(prepared, tmp_path, cluster=cluster.address)
    assert outcome.ok
    assert outcome.results["cost"].to_list() == expected
    assert all(0 < bound <= cost for bound, cost in outcome.results.select("lower_bound", "cost").rows())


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
    cluster.add_worker(**older_release(tmp_path))
    refused = cli("batch", write_grid(tmp_path), "--cluster", cluster.address)
    assert (refused.returncode, "has cvrptui 0.0.1" in refused.stderr) == (2, True)
    assert not (tmp_path / "runs").exists()


def test_a_late_worker_is_checked_and_recorded(cluster, tmp_path):
    grid = write_grid(tmp_path, seeds=2, solver=[ENDLESS])
    with started(tmp_path, "batch", grid, "--out", "out", "--cluster", cluster.address) as batch:
        assert "has no workers" in batch.stderr.readline()
        fit = cluster.add_worker()
        wait_for_solutions(tmp_path / "out")
        start = Batch(tmp_path / "out").manifest.starts[0]
        assert (start.workers, start.machine) == (1, describe_machine())
        unfit = cluster.add_worker(**older_release(tmp_path))
        while "has cvrptui 0.0.1" not in batch.stderr.readline():
            assert batch.poll() is None
        assert (workers_of(unfit.pid), Batch(tmp_path / "out").rows) == ([], {})
        fit.kill()
        assert batch.wait(120) == 2  # with only the unfit worker left, there is nothing to wait for


def test_an_adaptive_cluster_grows_from_no_workers_over_tls(tmp_path):
    security = distributed.Security.temporary()
    files = {
        "ca-file": security.tls_ca_file,
        "cert": security.tls_client_cert,
        "key": security.tls_client_key,
    }
    for name, content in files.items():
        (tmp_path / name).write_text(content)
    certificates = {
        f"distributed.comm.tls.{'' if name == 'ca-file' else 'client.'}{name}": str(tmp_path / name)
        for name in files
    }
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tls"}
    workers = {"n_workers": 0, "threads_per_worker": 1, "processes": True}
    grid, stop = {"instances": "E-n22-k4", "seeds": 6, "solver": ENDLESS}, threading.Event()
    with distributed.LocalCluster(security=security, **loopback, **workers) as adaptive:
        adaptive.adapt(minimum=0, maximum=2, interval="100ms", target_duration="1s")
        arguments = {"out": tmp_path / "out", "cluster": adaptive.scheduler_address, "stop": stop}
        with pytest.raises(InputError, match="DASK_DISTRIBUTED__COMM__TLS__CLIENT__CERT"):
            run_batch(grid, **arguments)
        with dask.config.set(certificates), ThreadPoolExecutor() as pool, warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*has no workers")
            running = pool.submit(run_batch, grid, **arguments)
            try:
                wait_for_solutions(tmp_path / "out", count=2)
            finally:
                stop.set()
    assert running.result().results.select("status", "vehicles").rows() == [("cancelled", 4)] * 2
    assert Batch(tmp_path / "out").manifest.starts[0].workers == 2


def test_an_unreachable_scheduler_is_a_clear_error(cli, tmp_path):
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, but not listening
        refused = cli("batch", write_grid(tmp_path), "--cluster", f"tcp://127.0.0.1:{ours.getsockname()[1]}")
    assert (refused.returncode, "Cannot reach a Dask scheduler" in refused.stderr) == (2, True)


def test_a_tuning_runs_its_trials_and_its_test_on_the_cluster(cluster, tmp_path):
    cluster.add_worker()
    solver = {"use": "binary-cws", "skip_max": {"from": 10, "to": 60}}
    grid = {"instances": ["E-n22-k4"], "test_instances": ["E-n23-k3"], "fleet": "free", "solver": solver}
    outcome = tune(grid | {"trials": 3, "test_seeds": 6}, out=tmp_path / "t", cluster=cluster.address)
    trials, test = Batch(outcome.folder), Batch(outcome.test.folder)
    assert [row.status for row in trials.rows.values()] == ["ok"] * 3
    assert {batch.manifest.starts[0].cluster for batch in (trials, test)} == {cluster.address}
