"""Properties that hold for any batch, checked on seeded random ones in which many runs go wrong."""

import csv
import math
import random
import re
from functools import cache
from itertools import permutations, product

import pytest
from made_up_batches import TEN, BatchInMemory, above_bks, ended, labelled, made_up, planned

from cvrptui.experiment.gates import missed_gates
from cvrptui.experiment.plan.grid import Gates
from cvrptui.experiment.scoring import Scoreboard
from cvrptui.experiment.storage.history import describe_batch
from cvrptui.experiment.storage.tally import Tally
from cvrptui.report.analysis.batch_analysis import Analysis
from cvrptui.report.analysis.comparison import find_changes
from cvrptui.report.document import table_text
from cvrptui.report.stored import full_tables
from cvrptui.tui.model.pivot import build_pivot
from cvrptui.tui.model.tracked_batch import TrackedBatch

LABELS = ("a", "b", "c")
# A run's result is its gap in percent, or one of these. Each of these runs holds an excellent cost.
MISHAPS = ("failed", "timeout", "infeasible", "extra route")


def grid(instances, seeds, labels=LABELS):
    return {"instances": TEN[:instances], "seeds": seeds, "solver": labelled(*labels)}


@cache
def plan_of(instances, seeds, labels=LABELS):
    return planned(**grid(instances, seeds, labels))


def random_results(rng, instances, seeds, mishaps=(0, 0.1, 0.4, 0.8)):
    """By solver, instance and seed. Gaps are coarse, so that there are ties."""
    rates = {label: rng.choice(mishaps) for label in LABELS}
    return {
        (label, name, seed): rng.choice(MISHAPS) if rng.random() < rates[label] else rng.randint(0, 12) / 2
        for label, name, seed in product(LABELS, TEN[:instances], range(1, seeds + 1))
    }


def worsen(rng, result):
    if result in MISHAPS:
        return "failed"
    return rng.choice(MISHAPS) if rng.random() < 0.3 else result + rng.choice([0.1, 0.5, 4])


def outcome_of(results):
    def outcome(run):
        result, bks = results[run.solver.label, run.instance.name, run.seed], run.instance.reference.bks
        if result == "extra route":
            return ended(run, 0.9 * bks, extra_routes=1)
        return ended(run, bks, status=result) if result in MISHAPS else above_bks(run, result)

    return outcome


def random_shape(rng):
    return rng.randint(1, 4), rng.randint(1, 3)


def mean_gaps(totals):
    return {label: total.mean_gap for label, total in totals.solvers.items() if total.mean_gap is not None}


def mean_ranks(analysis):
    return {standing.solver: standing.mean_rank for standing in analysis.ranking.standings}


def test_a_solver_that_is_no_worse_on_any_run_never_ranks_or_totals_behind():
    rng, compared = random.Random(1), 0
    for _ in range(200):
        shape = random_shape(rng)
        results = random_results(rng, *shape)
        for label, name, seed in results:
            if label == "b":  # a copy of "a" that fails some of its bad runs, or does a little worse
                result = results["a", name, seed]
                fails = result in MISHAPS or rng.random() < result / 8
                results["b", name, seed] = "failed" if fails else result + rng.choice([0, 0, 0.5])
        analysis = Analysis(BatchInMemory(plan_of(*shape), outcome_of(results)))
        gaps, ranks = mean_gaps(analysis.totals), mean_ranks(analysis)
        assert gaps.get("a", math.inf) <= gaps.get("b", math.inf) + 1e-9
        assert ranks["a"] <= ranks["b"]
        assert not [c for c in analysis.ranking.contests if c.winner == "b" and "a" in c[:2]]
        assert not [i for i in analysis.totals.instances if "b" in i.leaders() and "a" not in i.leaders()]
        for scores in analysis.totals.instances:
            assert not [label for label in scores.leaders() if scores.scores[label].borrowed]
        profile = {curve.solver: curve for curve in analysis.profile}
        assert all(profile["a"].y[end] >= profile["b"].y[end] - 1e-9 for end in (0, -1))
        compared += "b" in gaps
    assert compared > 50


def test_a_worse_run_never_turns_a_missed_gate_into_a_pass():
    rng, seen = random.Random(2), set()
    for _ in range(300):
        shape = random_shape(rng)
        gates = Gates(mean_gap=rng.uniform(2, 4), worst_gap=rng.uniform(5, 7), all_valid=True)
        plan = plan_of(*shape).model_copy(update={"gates": gates})
        results = random_results(rng, *shape, mishaps=(0, 0, 0, 0.1))
        run = rng.choice(list(results))
        before, after = (
            {fault.partition(":")[0] for fault in missed_gates(BatchInMemory(plan, outcome_of(version)))}
            for version in (results, results | {run: worsen(rng, results[run])})
        )
        assert before <= after
        seen.add(len(before))
    assert seen == {0, 1, 2, 3}


def test_a_worse_run_never_hides_a_regression():
    rng, failed = random.Random(3), 0
    for _ in range(40):
        shape, tolerance = random_shape(rng), rng.choice([0, 0, 0.5])
        results = random_results(rng, *shape, mishaps=(0, 0.2))
        baseline = BatchInMemory(plan_of(*shape), outcome_of(results))
        results = {run: r if r in MISHAPS else r - rng.choice([0, 0, 1]) for run, r in results.items()}
        regressed = False
        for run in rng.choices(list(results), k=8):
            results[run] = worsen(rng, results[run])
            found = find_changes(baseline, BatchInMemory(plan_of(*shape), outcome_of(results)))
            assert found.regressions(tolerance) or not regressed
            regressed = bool(found.regressions(tolerance))
            failed += regressed
    assert 40 < failed < 280


def test_a_worse_run_never_hides_a_regression_among_equal_pairs():
    rng, plan, verdicts = random.Random(7), plan_of(1, 8, ("a",)), set()
    runs = [("a", TEN[0], seed) for seed in range(1, 9)]
    for _ in range(40):
        results = {run: "extra route" if rng.random() < 0.1 else 2 for run in runs}
        baseline = BatchInMemory(plan, outcome_of(results))
        results |= {run: rng.choice([1, 1.9]) for run in rng.sample(runs, 2)}
        regressed = False
        for run in rng.choices(runs, k=6):
            if results[run] != "extra route":
                results[run] = (
                    "extra route" if rng.random() < 0.2 else results[run] + rng.choice([0.1, 4, 150])
                )
            found = find_changes(baseline, BatchInMemory(plan, outcome_of(results)))
            assert found.regressions() or not regressed
            regressed = bool(found.regressions())
            verdicts.add(found.solvers[0].verdict)
    assert {"not shown to differ", "worse on average"} <= verdicts


def test_the_order_of_runs_and_the_labels_change_nothing():
    rng = random.Random(4)
    for _ in range(80):
        shape = random_shape(rng)
        results, plan = random_results(rng, *shape), plan_of(*shape)
        first = Analysis(BatchInMemory(plan, outcome_of(results)))
        renamed = dict(zip(LABELS, rng.choice(list(permutations(LABELS))), strict=True))
        results = {(renamed[label], name, seed): result for (label, name, seed), result in results.items()}
        backwards = plan.model_copy(update={"instances": plan.instances[::-1]})
        second = Analysis(BatchInMemory(backwards, outcome_of(results)))
        assert {renamed[label]: gap for label, gap in mean_gaps(first.totals).items()} == mean_gaps(
            second.totals
        )
        assert {renamed[label]: rank for label, rank in mean_ranks(first).items()} == mean_ranks(second)
        tally = Tally()
        for row in rng.sample(second.rows, len(second.rows)):
            tally.add(row)
            status = tally.status(second.batch.manifest)
        assert status.mean_gap == first.totals.mean_gap


def test_the_mean_gap_is_the_mean_over_the_instances_that_all_solved():
    rng, checked = random.Random(5), 0
    for _ in range(100):
        instances = rng.randint(1, 4)
        results = random_results(rng, instances, 1, mishaps=(0, 0.3))
        if common := [n for n in TEN[:instances] if all(results[s, n, 1] not in MISHAPS for s in LABELS)]:
            batch = BatchInMemory(plan_of(instances, 1), outcome_of(results))
            expected = {
                label: sum(results[label, name, 1] for name in common) / len(common) for label in LABELS
            }
            assert mean_gaps(Scoreboard(batch.plan, batch.rows.values()).totals()) == pytest.approx(expected)
            checked += len(common) < instances
    assert checked > 20


@pytest.mark.parametrize("seed", range(12))
def test_every_view_gives_the_same_mean(tmp_path, seed):
    rng, flawless = random.Random(seed), seed < 3
    shape = rng.randint(2, 4), rng.randint(1, 3)
    results = random_results(rng, *shape, mishaps=[0] if flawless else [0.2, 0.5, 0.9])
    batch = made_up(tmp_path / "b", outcome_of(results), gates={"mean_gap": 0}, **grid(*shape))
    analysis = Analysis(batch)
    gaps = mean_gaps(analysis.totals)

    def table(name):
        return list(csv.DictReader(table_text(analysis, name, "csv").splitlines()))

    printed = [line.split() for line in full_tables(batch).partition("Totals")[2].splitlines()[3:6]]
    views = {
        "printed totals": {label: gap.replace("-", "") for label, gap, *_ in printed},
        "gaps": {label: table("gaps")[-1][label] for label in LABELS},
        "curves": {curve.solver: curve.y[-1] for curve in analysis.gap_curves.curves},
        "pivot": build_pivot(TrackedBatch(batch.folder)).mean_gaps,
    }
    # These instances are all of one set and one size class.
    for name in ("totals", "ranking", "sets", "sizes"):
        views[name] = {row["Solver"]: row["Gap %"] for row in table(name)}
    for name, view in views.items():
        if name not in ("curves", "pivot"):
            marked = [label for label in gaps if view[label].endswith("†")]
            assert marked == [label for label in gaps if analysis.totals.solvers[label].borrows()], name
        shown = {label: float(str(gap).rstrip("†")) for label, gap in view.items() if gap != ""}
        assert shown == pytest.approx(gaps, abs=6e-4), name

    mean = sum(gaps.values()) / len(gaps) if gaps else None
    for status in (batch.status(), describe_batch(batch.folder).status, TrackedBatch(batch.folder).status):
        assert status.mean_gap == pytest.approx(mean)
    (fault,) = missed_gates(batch)
    judged = re.findall(r"([\d.]+)% is above", fault)
    assert list(map(float, judged)) == pytest.approx([mean] if flawless else [], abs=6e-4)


def test_the_generators_table_gives_the_same_mean():
    rng, generators = random.Random(6), {"a": "mrg", "b": "lehmer", "c": "lcg"}
    plan = planned(**grid(3, 2) | {"solver": [{"use": "sr-gcws", "prng": list(generators.values())}]})
    for _ in range(20):
        results = random_results(rng, 3, 2, mishaps=(0, 0.3))
        by_label = {(f"sr-gcws prng={generators[label]}", *run): r for (label, *run), r in results.items()}
        analysis = Analysis(BatchInMemory(plan, outcome_of(by_label)))
        name, _, *means = table_text(analysis, "prng", "csv").splitlines()[-1].split(",")
        assert name == "Mean gap %"
        means = [mean.rstrip("†") for mean in means]
        assert list(map(float, means)) == pytest.approx(list(mean_gaps(analysis.totals).values()), abs=6e-3)
