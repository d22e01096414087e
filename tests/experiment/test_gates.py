import pytest
from made_up_batches import TEN, above_bks, by_gaps, ended, in_memory, labelled, with_own_solution

from cvrptui.experiment.gates import missed_gates

ONE, TWO = TEN[:2]
LOOSE = {"mean_gap": 50, "worst_gap": 50}
WITHOUT_BKS = {"use": TWO, "rounding": "ceil"}


def missed(outcome, gates=LOOSE, **grid):
    return missed_gates(in_memory(outcome, gates=gates, **grid))


def test_the_mean_gap_gate_weighs_instances_and_not_runs():
    solvers = [*labelled("a"), {"use": "cws", "label": "b", "instances": [ONE], "seeds": 3}]
    outcome = by_gaps(a={ONE: [1], TWO: [9]}, b={ONE: [1, 1, 1]})
    assert missed(outcome, {"mean_gap": 4, "worst_gap": 8}, instances=[ONE, TWO], solver=solvers) == [
        "mean_gap: over every instance with a best-known cost, the overall gap of 5.000% "
        "is above the limit of 4%",
        f"worst_gap: 9.000% on {TWO}, a, seed 1 is above the limit of 8%",
    ]


@pytest.mark.parametrize("status", ["failed", "timeout", "cancelled", "infeasible"])
@pytest.mark.parametrize("second", [TWO, WITHOUT_BKS])
def test_a_bad_run_misses_the_gap_gates_even_with_a_good_cost(second, status):
    def outcome(run):
        return above_bks(run, 0) if run.instance.name == ONE else ended(run, 661, status=status)

    fault = f"1 run without a comparable gap, such as {TWO}, a, seed 1 ({status})"
    assert missed(outcome, instances=[ONE, second]) == [f"mean_gap: {fault}", f"worst_gap: {fault}"]


def test_a_good_run_without_a_bks_neither_misses_nor_dilutes_a_gate():
    def outcome(run):
        return above_bks(run, 4) if run.instance.name == ONE else ended(run, 700)

    assert missed(outcome, instances=[ONE, WITHOUT_BKS]) == []
    assert missed(outcome, {"mean_gap": 3}, instances=[ONE, WITHOUT_BKS]) == [
        "mean_gap: 4.000% is above the limit of 3%"
    ]
    assert "no gap to judge" in missed(outcome, instances=[WITHOUT_BKS])[0]


def test_a_run_that_has_not_ended_misses_every_gate():
    faults = missed(lambda run: run.seed == 1 and above_bks(run, 0), LOOSE | {"all_valid": True}, seeds=2)
    assert [fault.partition(": ")[2] for fault in faults] == ["the batch is incomplete, by 1 run"] * 3


@pytest.mark.parametrize(
    ("routes", "passes"), [([2, 2], True), ([2, 4], False), ([1, 2], True), ([1, 1], True)]
)
def test_with_the_fewest_routes_first_a_gate_wants_no_more_than_the_best_known(tmp_path, routes, passes):
    def outcome(run):
        return ended(run, 400 - 80 * routes[run.seed - 1], routes=routes[run.seed - 1])

    grid = with_own_solution(tmp_path, [[1, 2], [3, 4]])
    assert (missed(outcome, {"mean_gap": 0, "worst_gap": 0}, seeds=2, **grid) == []) == passes


def test_a_bare_bks_holds_for_the_fewest_routes_found():
    def outcome(run):
        return ended(run, 400, routes=4) if run.seed == 1 else ended(run, 380, routes=5)

    assert "seed 2 (5 routes)" in missed(outcome, fleet="fewest", bks=400, seeds=2)[0]
