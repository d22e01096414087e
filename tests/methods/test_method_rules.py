"""Every method honours a route rule, or refuses it by name."""

import re
from pathlib import Path

import pytest
from rule_problems import BINDING, WITH_FLEET_RULE, four_customers, optimum, random_problem_with_rules
from small_problems import NOT_OURS, PAPER_METHODS, run

import cvrptui
from cvrptui.bounds.rules import BOUNDED_RULES
from cvrptui.bounds.search import compute_bound
from cvrptui.methods.base import Method, Params
from cvrptui.methods.common.two_opt import polish
from cvrptui.methods.registry import find_method, method_names
from cvrptui.methods.rules import RULES, rules_of
from cvrptui.problem.checker import check
from cvrptui.problem.conventions import Fleet
from cvrptui.problem.problem import Problem

SILENT = Method("silent", "It says nothing of rules.", Params, lambda task, params: iter(()))


@pytest.mark.parametrize("rule", BINDING)
def test_each_rule_is_noticed_and_changes_the_optimum_of_its_problem(rule):
    assert rule in rules_of(BINDING[rule])
    assert optimum(BINDING[rule]) != optimum(four_customers())


@pytest.mark.parametrize(
    "problem",
    [
        four_customers(),
        four_customers(Fleet(3, exact=True, conventional=True)),
        four_customers(service_times=[0, 1, 2, 3, 4]),  # without a length limit they bound nothing
    ],
)
def test_what_is_no_rule(problem):
    assert rules_of(problem) == []


@pytest.mark.parametrize("rule", RULES)
def test_a_method_that_says_nothing_takes_only_the_classic_rules(rule):
    reason = SILENT.reason_to_refuse((BINDING | WITH_FLEET_RULE)[rule], Params())
    if rule in ("fleet_limit", "max_distance"):
        assert reason is None
    else:
        assert RULES[rule].description in reason


@pytest.mark.parametrize("rule", WITH_FLEET_RULE)
def test_a_bound_refuses_by_name_what_it_does_not_know(rule, monkeypatch):
    monkeypatch.setattr("cvrptui.bounds.rules.BOUNDED_RULES", BOUNDED_RULES - {rule})
    with pytest.raises(cvrptui.InputError, match=re.escape(RULES[rule].description)):
        compute_bound(WITH_FLEET_RULE[rule], 1)


def test_solve_refuses_before_it_runs_and_names_every_rule():
    with pytest.raises(cvrptui.InputError, match=r"cws.*--max-stops.*--fleet fewest.*ruin-recreate"):
        cvrptui.solve("E-n13-k4", "cws", max_stops=4, fleet="fewest")


@pytest.mark.parametrize("name", [name for name in method_names() if name not in NOT_OURS])
def test_random_rules_are_refused_by_name_or_kept(name):
    method, settings, solved = find_method(name), PAPER_METHODS.get(name, {}), 0
    for seed in range(60):
        problem = random_problem_with_rules(seed)
        if reason := method.reason_to_refuse(problem, method.params(**settings)):
            assert any(RULES[rule].description in reason for rule in rules_of(problem))
            continue
        attempt = run(name, problem, 300, polish="2-opt", **settings)
        verdict = check(problem, attempt.routes)
        assert (verdict.faults, attempt.note, attempt.best.cost) == ([], None, verdict.cost), seed
        # The papers' methods only prefer a solution within a fleet's limit.
        assert verdict.status == "ok" or "fleet_limit" in rules_of(problem), seed
        solved += 1
    assert solved >= 10


@pytest.mark.parametrize("name", ["binary-cws", "sr-gcws", "mcs-nni"])
@pytest.mark.parametrize("rule", ["open_routes", "vehicle_cost"])
def test_the_papers_methods_search_on_the_cost_under_the_rule(name, rule):
    assert run(name, BINDING[rule], 2000).best.cost == optimum(BINDING[rule])


@pytest.mark.parametrize("name", PAPER_METHODS)
def test_any_method_keeps_off_missing_roads_between_customers(name):
    matrix = four_customers().matrix()
    matrix[1, 2:] = matrix[2:, 1] = 2**31 - 1
    problem = four_customers(capacity=20, matrix=matrix)
    assert find_method(name).reason_to_refuse(problem, find_method(name).params()) is None
    assert [1] in run(name, problem, 300, **PAPER_METHODS[name]).routes


def test_the_polish_turns_an_open_route_to_end_far_from_the_depot():
    line = cvrptui.Instance([0, 1, 1, 1], 3, [[0, 0], [1, 0], [2, 0], [9, 0]], open_routes=True)
    assert polish(Problem(line), [[3, 2, 1]]) == [[1, 2, 3]]


def test_the_polish_takes_no_missing_road_for_a_short_cut():
    matrix = four_customers().matrix()
    matrix[1, 2] = matrix[2, 1] = float("inf")
    problem, crossing = four_customers(capacity=20, matrix=matrix), [[1, 3, 2, 4]]
    polished = check(problem, polish(problem, crossing))
    assert polished.status == "ok"
    assert polished.cost < check(problem, crossing).cost


def test_the_solvers_command_lists_the_rules_that_a_method_refuses(cli):
    text = " ".join(cli("solvers", "cws").stdout.split())
    assert RULES["max_stops"].description in text
    assert RULES["open_routes"].description not in text


def test_the_manual_says_which_method_honours_which_rule():
    page = (Path(__file__).parents[2] / "docs" / "methods.md").read_text(encoding="utf-8")
    columns = dict.fromkeys(PAPER_METHODS, 1) | {"pyvrp": 2, "ortools": 3, "vroom": 4, "hgs": 5, "ails": 6}
    for rule in RULES:
        cells = re.search(rf"^\| `{rule}` \|(.*)", page, re.MULTILINE)[1].split("|")
        for name, column in columns.items():
            assert (cells[column].strip() == "yes") == (rule in find_method(name).rules), (rule, name)
