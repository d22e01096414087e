"""How a batch on a data set scales: its start, its overhead for each run, its folder and its memory.

Each set has random instances of 100 customers, as the standard sets of learned solvers do, and is solved by
`cws` on one worker. The overhead is all the wall time that is not search, from starting the command until it
has printed its tables. Give other sizes as arguments, as in `python benchmarks/data_sets.py 1000`.
"""

import os
import pickle
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import polars as pl

CUSTOMERS, CAPACITY = 100, 50.0
MOST_PICKLED = 10_000  # a larger set is written only as an .npz file


def write_set(path: Path, count: int) -> None:
    rng = np.random.default_rng(1)
    depots, places = rng.random((count, 2)), rng.random((count, CUSTOMERS, 2))
    demands, capacities = rng.integers(1, 10, (count, CUSTOMERS)), np.full(count, CAPACITY)
    if path.suffix == ".npz":
        np.savez(path, depot=depots, locs=places, demand=demands, capacity=capacities)
    else:
        parts = (part.tolist() for part in (depots, places, demands, capacities))
        path.write_bytes(pickle.dumps(list(zip(*parts, strict=True))))


def measure(count: int, suffix: str) -> str:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        out, printed = folder / "out", folder / "printed.txt"
        # In a process of its own, because a child's peak memory starts from its parent's.
        subprocess.run([sys.executable, __file__, "--write", folder / f"set{suffix}", str(count)], check=True)
        (folder / "grid.toml").write_text(f'instances = ["set{suffix}"]\n[[solver]]\nuse = "cws"')
        command = [sys.executable, "-m", "cvrptui", "batch", "grid.toml", "--out", "out", "--workers", "1"]
        began = time.perf_counter()
        with printed.open("w") as output:
            process = subprocess.Popen(command, cwd=folder, stdout=output, stderr=output)
        while not (out / "status.json").exists():  # it is written just before the first run is handed out
            assert process.poll() is None, printed.read_text()
            time.sleep(0.01)
        started = time.perf_counter() - began
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
        assert status == 0, printed.read_text()
        searches = pl.read_parquet(out / "results.parquet", columns=["seconds"])["seconds"]
        assert len(searches) == count
        files = [path for path in out.rglob("*") if path.is_file()]
        return (
            f"{count:,} instances in a {suffix} file: the first run starts after {started:.1f} s, "
            f"overhead {1000 * (seconds - searches.sum()) / count:.2f} ms a run, {seconds:.0f} s in all, "
            f"peak {usage.ru_maxrss / 1e3:.0f} MB, {len(files)} files of "
            f"{sum(path.stat().st_size for path in files) / 1e6:.0f} MB, "
            f"{len(printed.read_text().splitlines())} lines printed"
        )


if sys.argv[1:2] == ["--write"]:
    write_set(Path(sys.argv[2]), int(sys.argv[3]))
else:
    measure(2, ".npz")  # compiles, if need be
    print("Targets for 10,000 instances: a start within 3 s, and under 1 ms of overhead a run.")
    for size in map(int, sys.argv[1:] or (10_000, 100_000)):
        for form in (".npz", ".pkl") if size <= MOST_PICKLED else (".npz",):
            print(measure(size, form), flush=True)
