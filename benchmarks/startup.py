"""How long `--help` takes, and how much a warm `solve` adds to its search."""

import json
import subprocess
import sys
import time
from statistics import median


def timed(*arguments: str) -> tuple[float, str]:
    began = time.perf_counter()
    output = subprocess.check_output([sys.executable, "-m", "cvrptui", *arguments], text=True)
    return time.perf_counter() - began, output


def overhead(solver: str) -> float:
    seconds, output = timed("solve", "E-n51-k5", "--solver", solver, "--seconds", "0.2", "--json")
    return seconds - json.loads(output)["seconds"]


print(f"--help: {median(timed('--help')[0] for _ in range(7)):.2f} s (target 0.3)")
for solver in ("ruin-recreate", "binary-cws-mcs"):
    overhead(solver)  # compiles, if need be
    print(f"warm solve with {solver} adds {median(overhead(solver) for _ in range(3)):.2f} s (target 2)")
