import subprocess
import sys

import pytest
from made_up_batches import TEN, by_gaps, ended, in_memory, labelled, with_own_solution

from cvrptui.experiment.scoring import Scoreboard, best_so_far
from cvrptui.experiment.storage.tally import Tally
from cvrptui.methods.attempt import TracePoint
from cvrptui.problem.conventions import Fleet

ONE, TWO, THREE = TEN[:3]


def scoreboard(outcome, **grid):
    batch = in_memory(outcome, **grid)
    return Scoreboard(batch.plan, batch.rows.values())


def mean_gaps(board):
    return {label: total.mean_gap for label, total in board.totals().solvers.items()}


def test_the_status_line_weighs_instances_and_not_runs():
    batch = in_memory(by_gaps(a={ONE: [1, 1, 1], TWO: [9, None, None]}), instances=[ONE, TWO], seeds=3)
    assert Tally(batch.rows.values()).status(batch.manifest).mean_gap == pytest.approx(5)


def test_only_the_solver_that_empties_the_common_set_is_set_apart():
    outcome = by_gaps(
        a={ONE: [1], TWO: [None], THREE: [None]},
        b={ONE: [2], TWO: [None], THREE: [None]},
        c={ONE: [None], TWO: [0], THREE: [0]},
    )
    board = scoreboard(outcome, instances=[ONE, TWO, THREE], solver=labelled("a", "b", "c"))
    assert mean_gaps(board) == pytest.approx({"a": 1, "b": 2, "c": None})
    assert (board.totals().set_apart, board.totals().mean_gap) == (["c"], pytest.approx(1.5))


def test_neither_of_two_solvers_with_nothing_in_common_is_preferred():
    outcome = by_gaps(a={ONE: [1], TWO: [None]}, b={ONE: [None], TWO: [2]})
    board = scoreboard(outcome, instances=[ONE, TWO], solver=labelled("a", "b"))
    assert (board.totals().set_apart, board.totals().mean_gap) == (["a", "b"], None)


def test_failing_only_the_bad_seeds_gains_nothing():
    outcome = by_gaps(steady={ONE: [1, 9]}, flaky={ONE: [2, None]}, lucky={ONE: [0, None]})
    board = scoreboard(outcome, instances=[ONE], seeds=2, solver=labelled("steady", "flaky", "lucky"))
    assert mean_gaps(board) == pytest.approx({"steady": 5, "flaky": 5, "lucky": 0})
    assert board.instance(ONE).scores["flaky"].gap == pytest.approx(2)
    assert board.instance(ONE).leaders(among=["steady", "flaky"]) == {"steady"}


def test_a_solver_on_some_instances_narrows_the_totals_and_the_batchs_mean():
    solvers = [*labelled("a"), {"use": "cws", "label": "b", "instances": [ONE]}]
    board = scoreboard(by_gaps(a={ONE: [1], TWO: [10]}, b={ONE: [3]}), instances=[ONE, TWO], solver=solvers)
    assert mean_gaps(board) == pytest.approx({"a": 1, "b": 3})
    assert board.totals().mean_gap == pytest.approx(2)


def test_a_later_row_replaces_its_run_and_only_its_instance_is_scored_again():
    board = scoreboard(by_gaps(a={ONE: [None], TWO: [4]}), instances=[ONE, TWO])
    before = board.instance(TWO)
    assert board.totals().mean_gap == pytest.approx(4)
    (retried,) = in_memory(by_gaps(a={ONE: [2]}), instances=[ONE]).rows.values()
    board.add(retried)
    assert (board.totals().mean_gap, board.totals().solvers["a"].failures) == (pytest.approx(3), 0)
    assert board.instance(TWO) is before


def test_a_target_of_zero_gives_no_gap_to_a_higher_cost():
    board = scoreboard(
        lambda run: ended(run, 0 if run.solver.label == "a" else 1),
        solver=labelled("a", "b"),
        rounding="ceil",
    )
    assert [score.target_gap for score in board.instance("E-n22-k4").scores.values()] == [0, None]
    assert [total.mean_gap_to_best_found for total in board.totals().solvers.values()] == [None, None]


@pytest.mark.parametrize(
    ("routes", "bks", "target", "counted"),
    [([2, 4], 240, 240, [1]), ([3, 4], 240, 240, []), ([1, 2], None, 320, [1])],
)
def test_with_the_fewest_routes_first_only_the_fewest_known_count(tmp_path, routes, bks, target, counted):
    def outcome(run):
        return ended(run, 400 - 80 * routes[run.seed - 1], routes=routes[run.seed - 1])

    grid = with_own_solution(tmp_path, [[1, 2], [3, 4]])
    scores = scoreboard(outcome, seeds=2, **grid).instance("star")
    assert (scores.bks, scores.target) == (bks, target)
    assert [row.seed for row in scores.scores["a"].counted] == counted


@pytest.mark.parametrize(
    ("fleet", "points", "before_valid", "curve"),
    [
        (Fleet(4), [(90, 5, "fleet_missed"), (110, 4, "ok"), (100, 4, "ok")], [90], [110, 100]),
        (Fleet(4), [(50, 3, "infeasible"), (90, 5, "fleet_missed")], [50, 90], []),
        (Fleet(), [(110, 5, "ok"), (100, 4, "ok"), (100, 4, "ok")], [], [110, 100]),
        (
            Fleet(fewest=True),
            [(95, 5, "ok"), (90, 5, "ok"), (110, 4, "ok"), (100, 4, "ok")],
            [95, 90],
            [110, 100],
        ),
        (Fleet(), [], [], []),
    ],
)
def test_the_best_so_far_never_rises(fleet, points, before_valid, curve):
    trace = [TracePoint(float(step), step, *point) for step, point in enumerate(points)]
    assert [[point.cost for point in part] for part in best_so_far(trace, fleet)] == [before_valid, curve]


def test_scoring_loads_no_heavy_library():
    code = (
        "import sys, cvrptui.experiment.scoring\nprint({'polars', 'scipy.stats', 'numba'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
