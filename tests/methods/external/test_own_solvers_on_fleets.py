"""Users' programs and functions are told the rules of a real fleet, and answer with vehicles and trips."""

import json
import math
from pathlib import Path
from runpy import run_path

import numpy as np
import pytest
from rule_problems import POINTS, WITH_FLEET_RULE

from cvrptui import read_instance
from cvrptui.formats.solution import SolutionStream
from cvrptui.methods.base import Task
from cvrptui.methods.clock import Budget
from cvrptui.methods.external import command
from cvrptui.methods.external.program_input import instance_text
from cvrptui.methods.registry import find_method
from cvrptui.methods.rules import PLAIN_RULES, RULES, rules_of
from cvrptui.methods.running import run_method
from cvrptui.problem.conventions import Fleet
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Route, Solution

EXAMPLES = Path(__file__).parents[3] / "examples"
TWO_DEPOTS = Problem(
    Instance(
        [0, 0, 6, 6, 4, 4],
        10,
        [[-60, 0], *POINTS],
        depot_count=2,
        speed=30,
        trips=2,
        time_windows=[[0, math.inf]] * 5 + [[10, 900]],
        needs=[[], [], ["cold"], [], [], []],
        vehicle_types=[{"count": 2, "end": "anywhere"}, {"name": "fridge", "depot": 1, "skills": ["cold"]}],
    ),
    "round",
)
ANSWER = Solution([Route(0, [[4], [5]]), Route(1, [[2], [3]])])


def attempt_of(name, **settings):
    method = find_method(name)
    return run_method(method, method.params(**settings), Task(TWO_DEPOTS, budget=Budget(30)))


@pytest.mark.parametrize("destination", ["", '> "$2"'])
@pytest.mark.parametrize("unused", ["", "Route #2:\n"])
def test_a_program_answers_with_route_k_for_vehicle_k(destination, unused):
    script = f'printf "Route #1: 4 0 5\n{unused}Route #3: 2 1 3\n" {destination}'
    attempt = attempt_of("command", argv=["sh", "-c", script, "sh", "{problem}", "{solution}"])
    assert (attempt.status, attempt.solution) == ("ok", ANSWER)


def test_a_reload_does_not_end_a_solution_early():
    stream = SolutionStream(3, depots=2)
    assert stream.feed(["Route #1: 2 1 3"]) == []
    assert [found.routes for found in stream.feed(["Route #2: 4"])] == [[[2, 1, 3], [4]]]


def test_the_problem_file_states_the_rules(tmp_path):
    argv = ["sh", "-c", 'cp "$1" given.json; echo "$2"', "sh", "{problem}", "{rules}"]
    attempt = attempt_of("command", argv=argv, folder=str(tmp_path))
    given = json.loads((tmp_path / "given.json").read_text())
    assert attempt.log.strip() == ",".join(given["rules"]) == "time_windows,vehicle_types,depots,skills,trips"
    assert (given["depots"], given["distances"][0][1], given["times"][0][1]) == (2, 60, 120)
    assert [(node["earliest"], node["latest"]) for node in given["nodes"][4:]] == [(0, None), (10, 900)]
    keys = ("available", "depot", "end", "trips", "barred")
    assert [[each[key] for key in keys] for each in given["vehicles"]] == [
        [2, 0, None, 2, [2]],
        [1, 1, 1, 2, []],
    ]
    manual = (EXAMPLES.parent / "docs" / "own-solvers.md").read_text(encoding="utf-8")
    for key in (*given, *given["nodes"][0], *given["vehicles"][0], *given["fleet"]):
        assert f"`{key}`" in manual


@pytest.mark.parametrize("rule", sorted(RULES.keys() - PLAIN_RULES))
def test_a_program_learns_a_rule_or_is_refused(rule, tmp_path):
    problem = WITH_FLEET_RULE[rule]

    def reason(placeholder):
        return command.METHOD.reason_to_refuse(problem, command.CommandParams(argv=["sh", placeholder]))

    assert RULES[rule].description in reason("{seed}")
    assert reason("{problem}") is None
    if refusal := reason("{instance}"):
        assert "{instance} cannot state" in refusal
        assert reason("{instance},{problem}") == refusal
    else:
        (tmp_path / "given.vrp").write_text(instance_text(problem, as_matrix=False))
        told = Problem(read_instance(tmp_path / "given.vrp"), problem.rounding, problem.fleet)
        assert rule in rules_of(told) or rule == "vehicle_types"  # a single type comes back as a plain fleet


def test_a_program_gets_a_benchmarks_windows_in_its_instance_file():
    instance = Instance(
        demands=[0, 1],
        capacity=1,
        coordinates=[[0, 0], [3, 4]],
        time_windows=[[0, 90], [7, 8]],
        time_is_distance=True,
    )
    problem, params = Problem(instance, "exact", Fleet()), command.CommandParams(argv=["sh", "{instance}"])
    assert command.METHOD.reason_to_refuse(problem, params) is None
    assert "TIME_WINDOW_SECTION\n1 0 90\n2 7 8\n" in instance_text(problem, as_matrix=False)


@pytest.mark.parametrize(
    ("answer", "error"),
    [
        ("[[4, 0, 5], [], np.array([2, 1, 3])]", None),
        ("Solution([Route(0, [[4], [5]]), Route(np.int8(1), np.array([[2], [3]]))])", None),
        ("Solution([Route(2, [[2]])])", "there is no vehicle type 2: they are numbered from 0 to 1"),
    ],
)
def test_a_function_answers_with_lists_or_a_solution(tmp_path, answer, error):
    imports = "import numpy as np\nfrom cvrptui.problem.solution import Route, Solution\n"
    (tmp_path / "mine.py").write_text(f"{imports}def solve(*_):\n    return {answer}\n")
    attempt = attempt_of("mine:solve", folder=str(tmp_path))
    assert attempt.error == error
    assert error or attempt.solution == ANSWER


def test_a_function_gets_the_legs_of_every_node():
    nodes = np.arange(6)
    assert (TWO_DEPOTS.travel_times(nodes[:, None], nodes) == 2 * TWO_DEPOTS.matrix()).all()


@pytest.mark.parametrize("example", ["function.py", "plugin/cvrptui_sweep.py"])
def test_the_examples_name_the_rules_of_a_real_fleet(example):
    with pytest.raises(ValueError, match="cannot honour time windows"):
        next(iter(run_path(str(EXAMPLES / example))["solve"](TWO_DEPOTS, 1, 1)))
