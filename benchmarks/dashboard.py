"""Times the dashboard in a 200 × 50 terminal: its start, its answers to keys, and its cost when idle."""

import os
import pty
import re
import select
import shutil
import statistics
import subprocess
import sys
import tempfile
import termios
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from cvrptui.experiment.execute.launching import launch
from cvrptui.experiment.plan.grid import parse_grid
from cvrptui.experiment.plan.planning import prepare
from cvrptui.experiment.recording import make_row
from cvrptui.experiment.results import RunDetails
from cvrptui.experiment.storage.batch import Batch
from cvrptui.experiment.storage.manifest import Start
from cvrptui.experiment.storage.store import open_store
from cvrptui.library.generating import generate
from cvrptui.methods.attempt import Attempt
from cvrptui.methods.base import Task
from cvrptui.methods.clock import Budget
from cvrptui.methods.precompiling import precompile
from cvrptui.methods.registry import find_method
from cvrptui.methods.running import run_method
from cvrptui.sketch import sketch_routes

CURSOR = r"48;2;45;68;112m[^\x1b]*"  # the highlighted row's background, up to the text in it
Steps = list[
    tuple[str, str]
]  # a key, and a pattern that appears in the output only once that key is answered


class Terminal:
    def __init__(self, line: int, process: subprocess.Popen[bytes]) -> None:
        self.line, self.process = line, psutil.Process(process.pid)

    def read(self, seconds: float, until: str | None = None) -> bytes:
        output, deadline = b"", time.perf_counter() + seconds
        while select.select([self.line], [], [], max(deadline - time.perf_counter(), 0))[0]:
            output += os.read(self.line, 1 << 16)
            if until and re.search(until.encode(), output):
                return output
        assert until is None, f"the dashboard never showed {until!r}"
        return output

    def press(self, key: str, answer: str) -> float:
        """Milliseconds from the key to its answer."""
        self.read(0.12)
        began = time.perf_counter()
        os.write(self.line, key.encode())
        self.read(30, answer)
        return 1000 * (time.perf_counter() - began)

    def report(self, title: str, steps: Steps) -> None:
        times = [self.press(*step) for step in steps]
        slowest = steps[times.index(max(times))][0]
        print(
            f"{title}: {len(times)} keys, median {statistics.median(times):.0f} ms, "
            f"slowest {max(times):.0f} ms for {slowest!r} (target 100)"
        )

    def report_idle(self, title: str, seconds: float = 5) -> None:
        self.read(2)
        before = sum(self.process.cpu_times()[:2])
        sent = len(self.read(seconds))
        share = (sum(self.process.cpu_times()[:2]) - before) / seconds
        print(f"Idle, {title}: {sent} bytes sent (target 0), {share:.1%} of a core (target 2%)")


@contextmanager
def dashboard(workspace: Path) -> Iterator[Terminal]:
    line, far_end = pty.openpty()
    termios.tcsetwinsize(far_end, (50, 200))
    terminal = {
        "TERM": "xterm-256color",
        "COLORTERM": "truecolor",
        "LC_ALL": "C.UTF-8",
        "CVRPTUI_THEME": "dark",
        # An installed package has its bytecode cached, so the first start here leaves that for the others.
        "PYTHONPYCACHEPREFIX": str(workspace / "bytecode"),
    }
    unset = ("NO_COLOR", "COLUMNS", "LINES", "PYTHONDONTWRITEBYTECODE")
    environment = {key: value for key, value in os.environ.items() if key not in unset}
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), far_end)
    command = [sys.executable, "-m", "cvrptui", "--workspace", str(workspace)]
    with subprocess.Popen(command, env=environment | terminal, **streams) as process:
        try:
            yield Terminal(line, process)
        finally:
            process.kill()
            os.close(line)
            os.close(far_end)


def store_batch(folder: Path, attempt: Attempt, **grid_keys: Any) -> None:
    """One real run's outcome stands for every run, since only the number of runs matters here."""
    grid = {"instances": ["E-n51-k5"], "solver": [{"use": "sr-gcws"}], **grid_keys}
    prepared = prepare(parse_grid(grid), folder, folder, title=folder.name)
    with open_store(folder, prepared, Start(workers=1, software={}, machine={})) as store:
        for run in prepared.plan.runs():
            store.add(run, make_row(run, attempt, run.budget), RunDetails.of(attempt))


def solve_once(workspace: Path) -> Attempt:
    problem = prepare(
        parse_grid({"instances": "E-n51-k5", "solver": {"use": "cws"}}), workspace, workspace
    ).problems["E-n51-k5"]
    method = find_method("sr-gcws")
    return run_method(method, method.params(pool=1), Task(problem, budget=Budget(iterations=200)))


def batch_tour_keys(first_seed: int) -> Steps:
    """Keys that go down a batch's runs, into one of them, through the tabs, and to the help."""
    return [
        *(("j", rf"{CURSOR} {seed}\x1b") for seed in range(first_seed + 1, first_seed + 16)),
        ("\r", "Details"),
        ("v", "Rounding|Routes"),
        ("2", "By solver"),
        ("?", "Scroll"),
        ("?", "Speed"),
        ("s", "Status▴"),
        ("S", "Status▾"),
        ("/", "Keep"),
        ("7", "/7"),
        ("\r", "Help"),
        ("v", "Mean gap"),
    ]


def time_first_screen(workspace: Path) -> None:
    times = []
    for _ in range(3):
        began = time.perf_counter()
        with dashboard(workspace) as terminal:
            terminal.read(30, r"(?s)A-n33-k5.*Savings|Savings.*A-n33-k5")
            times.append(time.perf_counter() - began)
    print(f"First screen, with its lists filled: median {statistics.median(times):.2f} s of 3 (target 1)")


def time_while_solving(workspace: Path) -> None:
    grid = {"instances": ["X-n101-k25"], "seeds": 40, "seconds": 60, "solver": [{"use": "sr-gcws"}]}
    batch = Batch(launch(grid, workspace))
    try:
        while not any(run.row.cost for run in batch.status().live):
            time.sleep(0.1)
        with dashboard(workspace) as terminal:
            terminal.read(30, "Savings")
            terminal.read(1.5)
            names = ["A-n33-k5", "A-n33-k6", "A-n34-k5", "A-n36-k5", "A-n37-k5"]
            steps = [("j", CURSOR + name) for name in names] + [
                (" ", "1 selected"),
                ("2", "Opening|By solver"),
            ]
            terminal.report("Launch, all cores solving", steps)
            terminal.read(1)
            terminal.report("Live, all cores solving", batch_tour_keys(first_seed=1))
    finally:
        batch.cancel()
        while batch.status().state == "running":
            time.sleep(0.1)


def time_large_batch(workspace: Path, attempt: Attempt) -> None:
    store_batch(workspace / "runs" / "large", attempt, seeds=10_000)
    with dashboard(workspace) as terminal:
        terminal.read(30, "Savings")
        terminal.read(1.5)
        print(f"Opening 10,000 runs, in the background: {terminal.press('2', 'Speed'):.0f} ms")
        terminal.report(
            "10,000 runs open",
            [("G", CURSOR + "10000"), ("g", rf"{CURSOR} 1\x1b"), *batch_tour_keys(first_seed=1)],
        )
        terminal.report_idle("10,000 runs open")


def time_data_set(workspace: Path, attempt: Attempt) -> None:
    """Its instances have 50 customers, as the one that `attempt` has solved does."""
    file = workspace / "instances" / "set.npz"
    file.parent.mkdir(exist_ok=True)
    rng, shape = np.random.default_rng(1), (10_000, 50)
    demands, capacities = rng.integers(1, 10, shape), np.full(shape[0], 40)
    np.savez(
        file,
        depot=rng.random((shape[0], 2)),
        locs=rng.random((*shape, 2)),
        demand=demands,
        capacity=capacities,
    )
    solvers = [{"use": "cws"}, {"use": "sr-gcws"}]
    store_batch(workspace / "runs" / "set", attempt, instances=[str(file)], solver=solvers)
    with dashboard(workspace) as terminal:
        terminal.read(30, "Savings")
        terminal.read(1.5)
        terminal.press("g", "10,000×50")
        print(f"Listing a set of 10,000, in the background: {terminal.press(chr(13), 'set#9'):.0f} ms")
        moves = [("j", f"{CURSOR}set#{index}") for index in range(1, 6)]
        rest = [("G", CURSOR + "set#9999"), (" ", "1 selected"), ("/", "Keep"), ("7", "/7"), ("\r", "Help")]
        terminal.report("A set of 10,000 open in Launch", [*moves, *rest])
        print(f"Opening its batch of 20,000 runs, in the background: {terminal.press('2', 'set ▸'):.0f} ms")
        print(f"Opening the set in it, in the background: {terminal.press(chr(13), 'set#9'):.0f} ms")
        moves = [("j", f"set#{index} ") for index in range(1, 6)]
        rest = [("G", "set#9999"), ("s", "Instance▴"), ("/", "Keep"), ("7", "/7"), ("\r", "Help")]
        terminal.report("A set of 10,000 open in a batch", [*moves, *rest])
    file.unlink()


def time_long_history(workspace: Path, attempt: Attempt) -> None:
    for number in range(500):
        store_batch(workspace / "runs" / f"batch-{number:03}", attempt)
    time_first_screen(workspace)
    with dashboard(workspace) as terminal:
        terminal.read(30, "Savings")
        terminal.read(1.5)
        moves = [("j", f"{CURSOR}batch-{number}") for number in range(498, 483, -1)]
        rest = [("G", CURSOR + "batch-000"), ("s", "Started▴"), ("/", "Keep"), ("4", "/4"), ("\r", "Help")]
        terminal.report(
            "500 batches", [("3", "batch-499"), *moves, *rest, ("1", "Solvers"), ("3", "Batches")]
        )
        terminal.report_idle("500 batches")


def time_large_sketch() -> None:
    """Routes in random order are the worst case, since every leg crosses the map."""
    instance = generate(30_000)
    routes = np.arange(1, 30_001).reshape(-1, 100).tolist()
    began = time.perf_counter()
    sketch_routes(instance, routes, 200, 50)
    print(f"A sketch of 30,000 customers: {time.perf_counter() - began:.2f} s (target 0.3)")


def main() -> None:
    time_large_sketch()
    with tempfile.TemporaryDirectory() as folder:
        workspace = Path(folder)
        attempt = solve_once(workspace)
        precompile(on_compile=lambda: None)
        with dashboard(workspace) as terminal:
            terminal.read(30, "Savings")
            terminal.read(3)
        time_while_solving(workspace)
        for scenario in (time_large_batch, time_data_set, time_long_history):
            shutil.rmtree(workspace / "runs")
            scenario(workspace, attempt)


if __name__ == "__main__":
    main()
