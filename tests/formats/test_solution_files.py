import pytest
import vrplib

from cvrptui.formats.solution import (
    SolutionStream,
    WrittenSolution,
    format_solution,
    parse_solution,
    read_solution,
)
from cvrptui.problem.errors import InputError


@pytest.mark.parametrize(
    "text",
    [
        "Route #1: 3 1\nRoute #2: 2\nCost 12.5",
        "\n route 1 :\t3 1 \n\nROUTE #2:2\n\nCost: 12,5\nTime 3.2\n",
        "Cost = 12.5\nRoute 1: 0 -> 3 -> 1 -> 0\nRoute 2: [0, 2, 0]",
        "Name: sample\nRoutes: 2\nRoute #1 3 1\nRoute #2 2\nTotal cost: 1.25e1",
        '{"routes": [[3, 1], [2]], "cost": 12.5}',
    ],
)
def test_spellings_of_one_solution(text, tmp_path):
    path = tmp_path / "a.sol"
    path.write_text(text, encoding="utf-16", newline="\r\n")
    assert read_solution(path) == WrittenSolution([[3, 1], [2]], 12.5)
    assert [found.routes for found in SolutionStream(3).feed(text.splitlines(), last=True)] == [[[3, 1], [2]]]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Route #1: 0 1 0\nRoute #2: 2 3\nCost 8", [([[1], [2, 3]], 8)]),
        ("route 1:1 2\nnoise\nROUTE #2 :\t3 \nRoute #3:\nCost: 1.05e1", [([[1, 2], [3]], 10.5)]),
        ("Route #1: 1 2 3\nRoute #1: 3 2 1", [([[1, 2, 3]], None), ([[3, 2, 1]], None)]),
        ("Route: 1 2\nRoute: 3\nRoute: 3 2 1", [([[1, 2], [3]], None), ([[3, 2, 1]], None)]),
        ('{"step": 1}\n{"routes": [[0, 1, 2, 3, 0]], "cost": 6}', [([[1, 2, 3]], 6)]),
        ("Cost 5\nRoute #1: one\nRoute #1: 1.5\nRoute #1: " + "9" * 5000, []),
    ],
    ids=range(6),
)
def test_solutions_are_picked_from_output(text, expected):
    assert SolutionStream(3).feed(text.splitlines(), last=True) == [
        WrittenSolution(*each) for each in expected
    ]


def test_a_whole_solution_in_output_does_not_wait_for_its_cost():
    log = []
    stream = SolutionStream(3, log.append)
    assert stream.feed(["Route #1: 1", "42 iterations"]) == []
    assert stream.feed(["Route #2: 2 3"]) == [WrittenSolution([[1], [2, 3]])]
    assert stream.feed([], last=True) == []
    assert log == ["42 iterations"]


@pytest.mark.parametrize(
    ("names", "expected"),
    [('[["Mill", "7"], ["Inn"]]', [["Mill", "7"], ["Inn"]]), ('[["Mill"], ["Inn"]]', None), ('"all"', None)],
)
def test_json_gives_the_stops_names_if_each_stop_has_one(names, expected):
    assert parse_solution(f'{{"routes": [[3, 1], [2]], "names": {names}}}', "a.json").stop_names == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Route #1: 1 x", "a.sol:1: 'x' is not a customer's number"),
        ("Route #1: 1 2\n3 4\nCost 5", "a.sol:2: '3 4' cannot be read"),
        ("Route #1: 1\nCost nan", "a.sol:2: the cost is 'nan'"),
        ("Route #1: 1\nCost 5\nRoute #1: 1\nCost 4", "a.sol:4: a second Cost"),
        ("<html>Not found</html>", "no routes"),
        ('{"routes": [[1.5]]}', "list of lists"),
        ('{"routes": ' + "[" * 100_000, "not valid JSON"),
    ],
    ids=range(7),
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        parse_solution(text, "a.sol")


@pytest.mark.parametrize(
    ("routes", "cost"), [([[3, 1], [2]], 444), ([[1]], 0.004581), ([], 0), ([[1]], 6e12)]
)
def test_we_and_vrplib_read_what_is_written(routes, cost, tmp_path):
    path = tmp_path / "a.sol"
    path.write_text(format_solution([*routes, []], cost))
    assert read_solution(path) == WrittenSolution(routes, cost)
    assert vrplib.read_solution(path) == {"routes": routes, "cost": cost}


@pytest.mark.parametrize(
    ("stated", "true", "agrees"),
    [(10997.8, 10997.76, True), (524.61, 524.6111, True), (None, 5, True), (524.61, 524.63, False),
     (1153, 1154, False), (4373244, 4373245, False)],
)  # fmt: skip
def test_a_stated_cost_is_judged_to_its_digits(stated, true, agrees):
    assert WrittenSolution([], stated).agrees_with(true) == agrees


@pytest.mark.parametrize(
    "output",
    [
        "Route #1: 1 2\nTotal cost: 341\nRoute #2: 3 4\nTotal cost: 613",
        "Route = 341\nRoute #1: 1 2\nroute 1 2\nRoute #2: 3 4\nRoute: 7",
        "Route #2: 1 2\nRoute #1: 3 4",
        "Route #1: 1 2\nRoute #1: 3 4",
        "Route #1: 3\nRoute #1: 1 2\nRoute #2: 3 4",
    ],
)
def test_log_lines_and_odd_numbering_do_not_spoil_a_programs_solution(output):
    solutions = SolutionStream(4).feed(output.splitlines(), last=True)
    assert [solution.routes for solution in solutions] == [[[1, 2], [3, 4]]]
