"""Runs each compiled method on odd problems, and prints its name. A test starts it with bounds checks."""

from itertools import product

import numpy as np
from methods.ruin_recreate.odd_rule_cases import run_odd_rule_cases
from small_problems import NOT_OURS, PAPER_METHODS, random_problem, run

from cvrptui.methods.registry import method_names
from cvrptui.problem.conventions import Fleet
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem

VARIANTS = {
    "cws": [{"version": "sequential"}, {"oriented": True, "polish": "2-opt"}],
    "binary-cws-mcs": [{"draws": "every", "prng": "icg"}],
    "sr-gcws": [{"cache": False, "pool": 0, "prng": "eicg"}],
    "ga": [{"initial": "random"}],
}


def odd_problems():
    for customers, spread, demand in product([0, 1, 2, 7], [0, 100], [0, 3, 10]):
        points = spread * np.random.default_rng(customers).random((customers + 1, 2))
        instance = Instance([0] + [demand] * customers, 10, points)
        yield Problem(instance, "round")
        yield Problem(instance, "exact", Fleet(max(customers, 1), exact=customers > 0))
    for seed, (asymmetric, limited, tight) in enumerate(product([False, True], repeat=3)):
        yield random_problem(seed, 14, asymmetric, limited, tight, fleet="least")


if __name__ == "__main__":
    for name in method_names():
        if name not in NOT_OURS:
            for variant, problem in product([{}, *VARIANTS.get(name, [])], odd_problems()):
                assert run(name, problem, 200, **PAPER_METHODS.get(name, {}), **variant).note is None
            print(name)
    run_odd_rule_cases()
