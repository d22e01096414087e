"""Runs the default solver for a test, and insists on a valid solution."""

from cvrptui.methods.base import Task
from cvrptui.methods.clock import Budget
from cvrptui.methods.ruin_recreate import METHOD
from cvrptui.methods.running import run_method


def solve(problem, iterations, threads=1, seconds=None, seed=1, **settings):
    task = Task(problem, seed, Budget(seconds, iterations), threads=threads)
    attempt = run_method(METHOD, METHOD.params(**settings), task)
    assert (attempt.status, attempt.note) == ("ok", None), attempt.log or attempt.error
    return attempt
