"""Iterations a second for each of the papers' methods, in CPU time.

Run with `python benchmarks/methods.py`.
"""

import time

import cvrptui
from cvrptui.methods.base import Task
from cvrptui.methods.clock import Budget
from cvrptui.methods.registry import find_method
from cvrptui.methods.running import run_method
from cvrptui.problem.problem import Problem

INSTANCES = ["A-n38-k5", "A-n80-k10", "M-n200-k17"]

# A method, what one iteration is, how many to time, and its settings. Tree walks are timed whole.
CASES = [
    ("cws", "solution", None, {}),
    ("nni", "solution", 50_000, {}),
    ("mcs-nni", "rollout", None, {"rollouts": 20}),
    ("binary-cws", "rollout", 30_000, {}),
    ("binary-cws-mcs", "rollout", None, {"rollouts": 300}),
    ("binary-mcs-cws", "rollout", None, {"rollouts": 300, "restarts": False}),
    ("algacea", "solution", 4000, {}),
    ("sr-gcws", "solution", 5000, {}),
    ("population-sa", "trial", None, {}),
    ("sa", "move", None, {"cooling": 0.05, "moves": 5000}),
    ("ga", "generation", 3000, {"initial": "random"}),
]


def speed(name, problem, iterations, settings):
    """With building the matrix and checking each improvement, as in a real run."""
    method = find_method(name)
    params = method.params(**settings)
    run_method(method, params, Task(problem, budget=Budget(iterations=2)))
    began = time.process_time()
    attempt = run_method(method, params, Task(problem, budget=Budget(iterations=iterations)))
    seconds = time.process_time() - began
    if attempt.status != "ok":
        raise SystemExit(f"{name} on {problem.instance.name}: {attempt.status}: {attempt.error}")
    return attempt.iterations / seconds


def main():
    problems = [Problem(cvrptui.read_instance(name), "round") for name in INSTANCES]
    print(f"{'Iterations a second':28}" + "".join(f"{name:>12}" for name in INSTANCES))
    for name, unit, iterations, settings in CASES:
        speeds = [speed(name, problem, iterations, settings) for problem in problems]
        print(f"{name:16}{unit:12}" + "".join(f"{rate:12,.0f}" for rate in speeds), flush=True)


if __name__ == "__main__":
    main()
