"""How long `--help` takes, and how much a first and a later `solve` add to their search."""

import json
import os
import subprocess
import sys
import time
from statistics import median
from tempfile import TemporaryDirectory

CASES = {
    "ruin-recreate": ["ruin-recreate"],
    "a real fleet": ["ruin-recreate", "--trips", "2", "--fleet", "3"],  # it has kernels of its own
    "binary-cws-mcs": ["binary-cws-mcs"],
}


def timed(*arguments: str) -> tuple[float, str]:
    began = time.perf_counter()
    output = subprocess.check_output([sys.executable, "-m", "cvrptui", *arguments], text=True)
    return time.perf_counter() - began, output


def overhead(solver: str, *options: str) -> float:
    seconds, output = timed("solve", "E-n51-k5", "--solver", solver, "--seconds", "0.2", "--json", *options)
    return seconds - json.loads(output)["seconds"]


print(f"--help: {median(timed('--help')[0] for _ in range(7)):.2f} s (target 0.3)")
for label, arguments in CASES.items():
    with TemporaryDirectory() as empty_cache:
        os.environ["CVRPTUI_CACHE"] = empty_cache
        print(f"first solve with {label} adds {overhead(*arguments):.1f} s")
        warm = median(overhead(*arguments) for _ in range(3))
        print(f"warm solve with {label} adds {warm:.2f} s (target 2)")
