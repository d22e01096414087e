"""Different seeds are different runs. AILS-II takes none, and is random on every run."""

import io
import json

import pytest
from rule_problems import BINDING, optimum

import cvrptui
from cvrptui.methods.base import Params, Task
from cvrptui.methods.clock import Budget
from cvrptui.methods.external.child_process import Reporter
from cvrptui.methods.peers import hgs, ortools, pyvrp
from cvrptui.methods.peers.seeds import order_nodes
from cvrptui.problem.checker import check
from cvrptui.problem.problem import Problem

PROBLEM = Problem(cvrptui.read_instance("E-n76-k10"), "round")


def last_routes(peer, task, params):
    messages = io.StringIO()
    peer._solve(task, params, Reporter(messages))
    *_, best = (m["best"] for m in map(json.loads, messages.getvalue().splitlines()) if "best" in m)
    return best


def test_no_two_seeds_give_hgs_the_same_generator(monkeypatch):
    def stop(**settings):
        raise InterruptedError(settings["seed"])

    monkeypatch.setattr("hygese.AlgorithmParameters", stop)
    states = []
    for seed in (1, 2, 0, 2**31 - 1, 2**31, 2**31 + 1, 2**32 + 2):
        with pytest.raises(InterruptedError) as stopped:
            hgs._solve(Task(PROBLEM, seed), Params(), Reporter(io.StringIO()))
        states.append(stopped.value.args[0] % (2**31 - 1) or 1)  # as minstd_rand seeds itself
    assert states[:2] == [1, 2]
    assert len(set(states)) == len(states)


def test_seeds_beyond_the_range_of_pyvrp_are_runs_of_their_own():
    tasks = [Task(PROBLEM, seed, Budget(iterations=3)) for seed in (0, 1, 2**32, 2**32 + 1)]
    assert len({str(last_routes(pyvrp, task, Params())) for task in tasks}) == len(tasks)


def test_seeds_change_the_first_moves_of_ortools():
    from ortools.constraint_solver import pywrapcp

    def after_ten_moves(seed):
        model = ortools.PlainRouting(PROBLEM, order_nodes(Task(PROBLEM, seed))).model
        settings = pywrapcp.DefaultRoutingSearchParameters()
        settings.solution_limit = 10
        return model.SolveWithParameters(settings).ObjectiveValue()

    assert len({after_ten_moves(seed) for seed in (0, 1, 2)}) == 3
    assert after_ten_moves(2) == after_ten_moves(2)


@pytest.mark.parametrize("rule", ["service_times", "open_routes"])
def test_shuffled_customers_keep_their_own_data_in_ortools(rule):
    problem = BINDING[rule]
    verdict = check(problem, last_routes(ortools, Task(problem, 7, Budget(0.3)), ortools.OrToolsParams()))
    assert (verdict.status, verdict.cost) == ("ok", pytest.approx(optimum(problem)))
