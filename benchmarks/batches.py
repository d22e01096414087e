"""The batch runner's overhead and memory at scale, and its gain from a second worker."""

import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import polars as pl


def run(grid: str, workers: int) -> tuple[float, float, pl.DataFrame]:
    """Wall seconds, the peak memory in MB of the largest process, and the search time of each run."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "grid.toml").write_text(grid)
        command = [sys.executable, "-m", "cvrptui", "batch", "grid.toml", "--out", "out", "--quiet"]
        began = time.perf_counter()
        process = subprocess.Popen([*command, "--workers", str(workers)], cwd=folder)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
        assert status == 0
        return (
            seconds,
            usage.ru_maxrss / 1e3,
            pl.read_parquet(Path(folder, "out", "results.parquet"), columns=["seconds"]),
        )


def tiny(runs: int) -> str:
    return f'instances = ["E-n13-k4"]\nseeds = {runs}\n[[solver]]\nuse = "cws"'


run(tiny(1), 1)  # compiles, if need be
for runs in (10_000, 100_000):
    seconds, megabytes, results = run(tiny(runs), workers=1)
    overhead = 1000 * (seconds - results["seconds"].sum()) / runs
    print(f"{runs:,} tiny runs: {overhead:.2f} ms of overhead a run (target 5), peak {megabytes:.0f} MB")

WORK = 'instances = ["E-n76-k10"]\nseeds = {}\n[[solver]]\nuse = "binary-cws-mcs"\nrollouts = 500'
run(WORK.format(1), 1)
one, two = (run(WORK.format(240), workers)[0] for workers in (1, 2))
print(f"240 runs: {one:.1f} s on one worker, {two:.1f} s on two: {one / two:.2f}x (target 1.8)")
with ThreadPoolExecutor() as pool:
    apart = max(seconds for seconds, _, _ in pool.map(run, [WORK.format(120)] * 2, [1, 1]))
print(f"As two unrelated batches, which is what the machine allows: {apart:.1f} s, {one / apart:.2f}x")
