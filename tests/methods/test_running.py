"""The driver, with scripted methods on an instance whose costs can be worked out by hand."""

import time

import pytest
from rule_problems import four_customers

from cvrptui.methods.base import Method, Params, Progress, Task
from cvrptui.methods.clock import Budget, Clock
from cvrptui.methods.registry import reports_only_at_end
from cvrptui.methods.running import effective_budget, run_method
from cvrptui.problem.conventions import Fleet
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem

LINE = Instance([0, 1, 1, 1], 2, [[0, 0], [1, 0], [2, 0], [3, 0]])
APART, PAIRED, BEST, OVERLOADED = (
    [[1], [2], [3]],
    [[1, 2], [3]],
    [[1], [2, 3]],
    [[1, 2, 3]],
)  # 12, 10, 8 and 6


def scripted(*steps):
    def search(task, params):
        for step in steps:
            if isinstance(step, Exception):
                raise step
            yield step

    return Method("scripted", "", Params, search)


def run(*steps, budget=None, fleet=None, **hooks):
    task = Task(Problem(LINE, fleet=fleet or Fleet()), budget=budget or Budget())
    return run_method(scripted(*steps), Params(), task, **hooks)


def test_only_improvements_are_traced_at_the_checkers_cost():
    attempt = run(Progress(1, APART), Progress(2, BEST, claimed_cost=1), Progress(3, PAIRED))
    assert [(point.iterations, point.cost) for point in attempt.trace] == [(1, 12), (2, 8)]
    assert (attempt.status, attempt.routes, attempt.iterations) == ("ok", BEST, 3)
    assert attempt.note == "the solver stated 1 for a cost of 8"


def test_a_valid_solution_beats_a_cheaper_one_that_breaks_a_rule():
    steps = [Progress(1, OVERLOADED), Progress(2, BEST), Progress(3, APART), Progress(4, OVERLOADED)]
    attempt = run(*steps, fleet=Fleet(3, exact=True))
    assert [point.status for point in attempt.trace] == ["infeasible", "fleet_missed", "ok"]
    assert (attempt.status, attempt.routes) == ("ok", APART)


def test_an_infeasible_end_is_explained():
    attempt = run(Progress(1, OVERLOADED))
    assert (attempt.status, attempt.error) == ("infeasible", "route 1 carries 3 but a vehicle holds 2")


def test_a_fault_keeps_the_best_so_far_even_if_it_was_put_off():
    attempt = run(Progress(1, lambda: APART), Progress(2, lambda: BEST), ZeroDivisionError("oops"))
    assert (attempt.status, attempt.error, attempt.routes) == ("failed", "ZeroDivisionError: oops", BEST)


@pytest.mark.parametrize(
    ("options", "status", "routes"),
    [
        ({"budget": Budget(iterations=2)}, "ok", APART),
        ({"budget": Budget(seconds=1e-9)}, "timeout", None),
        ({"cancelled": lambda: True}, "cancelled", None),
    ],
)
def test_the_caller_decides_when_to_stop(options, status, routes):
    attempt = run(Progress(1), Progress(2, APART), Progress(3, BEST), **options)
    assert (attempt.status, attempt.routes) == (status, routes)


@pytest.mark.parametrize(("customers", "seconds"), [(3, 1), (250, 25), (30_000, 60)])
def test_the_default_budget(customers, seconds):
    assert effective_budget(scripted(), Params(), Budget(), customers) == Budget(seconds)


def test_pauses_nest_and_do_not_count(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(time, "perf_counter", lambda: now[0])
    clock = Clock()
    now[0] += 1
    with clock.paused():
        with clock.paused():
            now[0] += 10
        now[0] += 10
    now[0] += 2
    assert clock.elapsed == 3


def test_fewer_routes_beat_a_lower_cost_when_the_fleet_is_fewest():
    split, joined = [[1], [2], [3, 4]], [[1, 3], [2, 4]]
    for steps in ([split, joined], [joined, split]):
        method = scripted(*(Progress(1, routes) for routes in steps))
        assert run_method(method, Params(), Task(four_customers(Fleet(fewest=True)))).routes == joined
        assert run_method(method, Params(), Task(four_customers())).routes == split


def test_an_equal_cost_with_more_routes_is_no_tie_when_the_fleet_is_fewest():
    at_the_depot = Problem(Instance([0, 1, 1, 1], 2, [[0, 0]] * 4), fleet=Fleet(fewest=True))
    method = scripted(Progress(1, BEST), Progress(2, APART))
    assert run_method(method, Params(), Task(at_the_depot)).routes == BEST


@pytest.mark.parametrize(("fleet", "vehicles"), [(Fleet(1), 2), (Fleet(1, exact=True, conventional=True), 3)])
def test_the_nearer_miss_of_a_users_fleet_is_kept(fleet, vehicles):
    method = scripted(Progress(1, [[1, 3], [2, 4]]), Progress(2, [[1], [2], [3, 4]]))
    attempt = run_method(method, Params(), Task(four_customers(fleet)))
    assert (attempt.status, attempt.best.vehicles) == ("fleet_missed", vehicles)


@pytest.mark.parametrize(
    ("method", "trace_points", "polished", "expected"),
    [
        ("hgs", 1, False, True),
        ("ails", 2, True, True),
        ("command", 1, False, True),
        ("mine:solve", 2, True, True),
        ("mine:solve", 2, False, False),
        ("pyvrp", 1, False, False),
        ("cws", 1, False, False),
    ],
)
def test_which_runs_hide_their_progress(method, trace_points, polished, expected):
    assert reports_only_at_end(method, trace_points, polished) == expected
