"""Runs the default solver under every route rule, as a whole and by regions, for the bounds checks."""

from dataclasses import replace
from unittest.mock import patch

from methods.ruin_recreate.tiny_problems import random_tiny_problem

from cvrptui.methods.base import Task
from cvrptui.methods.clock import Budget
from cvrptui.methods.ruin_recreate import METHOD
from cvrptui.methods.ruin_recreate.search import strategy
from cvrptui.methods.running import run_method


def run_odd_rule_cases(seeds=range(30)):
    for seed in seeds:
        # With 45 customers and regions of 20, some stretches are contracted.
        tiny = random_tiny_problem(seed, most_customers=45 if seed % 2 else 7)
        problem = replace(tiny, max_distance=tiny.max_distance and 2 * tiny.max_distance).as_problem()
        for whole_up_to in (0, strategy.WHOLE_UP_TO):
            with patch.object(strategy, "WHOLE_UP_TO", whole_up_to):
                task = Task(problem, seed, Budget(iterations=2000))
                attempt = run_method(METHOD, METHOD.params(region=20), task)
            assert attempt.status != "failed", attempt.log
            assert attempt.note is None, (seed, attempt.note)
