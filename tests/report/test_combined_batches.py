"""One report over several batches, on some of their solvers, and against a reference."""

import json
import shutil

import pytest
from commands import run_command
from made_up_batches import TEN, above_bks, ended, labelled, made_up, words

import cvrptui
from cvrptui.report.analysis.batch_analysis import Analysis
from cvrptui.report.analysis.combined_batch import CombinedBatch


def flat(text):
    return " ".join(str(text).split())


def batch_of(folder, gaps, **grid):
    grid = {"solver": labelled(*gaps), "instances": TEN[:6]} | grid
    return made_up(folder, lambda run: above_bks(run, gaps[run.solver.label]), **grid)


def mean_gaps(*batches, **options):
    totals = Analysis(CombinedBatch(batches, **options)).totals
    return {label: round(total.main_gap, 6) for label, total in totals.solvers.items()}


def test_batches_join_on_the_instances_that_they_share(tmp_path):
    old, new = (
        batch_of(tmp_path / "old", {"peer": 2}),
        batch_of(tmp_path / "new", {"mine": 1}, instances=TEN[3:]),
    )
    analysis = Analysis(CombinedBatch([old, new]))
    assert [scores.instance.name for scores in analysis.totals.common] == TEN[3:6]
    assert (len(analysis.rows), analysis.plan.run_count, analysis.caveats) == (13, 13, [])
    assert "joins the batches old and new" in flat(
        cvrptui.write_report([old.folder, new.folder], format="html")
    )


def test_instances_are_matched_by_their_data_and_rules_and_never_by_name(tmp_path):
    def batch(name, /, **instance):
        instances = [{"use": "E-n22-k4", **instance}]
        return made_up(
            tmp_path / name, lambda run: ended(run, 400), instances=instances, solver=labelled(name)
        )

    joined = CombinedBatch([batch("a"), batch("b", name="other"), batch("c", name="E-n22-k4", max_stops=9)])
    assert {row.solver: row.instance for row in joined.rows.values()} == {
        "a": "E-n22-k4",
        "b": "E-n22-k4",
        "c": "E-n22-k4@c",
    }
    assert joined.problem(joined.plan.instances[1]).instance.max_stops == 9
    assert "different data or rules under one name: E-n22-k4." in Analysis(joined).caveats[0]


def test_the_lowest_best_known_cost_holds_for_all(tmp_path):
    def batch(name, bks):
        instances = [{"use": "E-n22-k4", "max_stops": 9, "bks": bks}]
        return made_up(
            tmp_path / name, lambda run: ended(run, 440), instances=instances, solver=labelled(name)
        )

    joined = CombinedBatch([batch("a", 440), batch("b", 400)])
    assert [(row.gap, row.hit) for row in joined.rows.values()] == [(10, False)] * 2
    assert "different best-known costs" in Analysis(joined).caveats[0]


def test_two_versions_of_a_solver_stay_apart_and_one_version_is_pooled(tmp_path):
    def batch(name, code, gap, seeds):
        (tmp_path / "mine.py").write_text(f"def solve(problem, seconds, seed): return {code}")
        solver = [{"use": "mine:solve", "label": "mine"}]
        return batch_of(tmp_path / name, {"mine": gap}, solver=solver, seeds=seeds)

    first, more, edited = batch("a", 1, 1, [1]), batch("b", 1, 3, [2]), batch("c", 22, 5, [3])
    assert mean_gaps(first, more, edited) == {"mine@a": 2, "mine@c": 5}
    assert mean_gaps(first, batch("again", 1, 1, [1])) == {"mine": 1}
    assert mean_gaps(first, batch("noisy", 1, 2, [1])) == {"mine@a": 1, "mine@noisy": 2}
    with pytest.raises(cvrptui.InputError, match="Choose from mine@a and mine@c"):
        CombinedBatch([first, edited], reference="mine")


def test_other_machines_and_budgets_are_said_even_below_one_table(tmp_path):
    batch_of(tmp_path / "made", {"peer": 2}, seconds=60)
    theirs, ours = (
        shutil.move(tmp_path / "made", tmp_path / "theirs"),
        batch_of(tmp_path / "ours", {"mine": 1}),
    )
    manifest = json.loads((theirs / "batch.json").read_text())
    manifest["starts"][0]["machine"] |= {"cpu": "Z80", "host": "secret"}
    (theirs / "batch.json").write_text(json.dumps(manifest))
    for table in (None, "wide"):
        text = flat(cvrptui.write_report([theirs, ours.folder], table=table))
        assert "different machines (theirs on Z80; ours on" in text
        assert "different budgets: on A-n32-k5, theirs had 60 s, and ours had 10 s." in text
        assert "secret" not in text


def test_a_reference_is_corrected_only_for_its_own_tests(tmp_path):
    """Seven instances are enough for three tests, and too few for the six of all pairs."""
    batch = batch_of(tmp_path / "b", {"a": 1, "full": 2, "c": 3, "d": 2}, instances=TEN[:7])
    assert "too little data" in cvrptui.write_report(batch.folder, table="pairs").text
    text = cvrptui.write_report(batch.folder, reference="full", table="pairs").text
    assert words(text, "a")[1:4] + words(text, "a")[-2:] == ["1.000", "7/0/0", "-1.000", "0.047", "better"]
    assert (words(text, "c")[-1], words(text, "d")[-1]) == ("worse", "shown")
    finding = "against full on 7 instances, a is better; c is worse; the difference of d could be chance."
    assert finding in flat(cvrptui.write_report(batch.folder, reference="full"))


def test_the_command_chooses_solvers_and_keeps_the_reference(tmp_path):
    old, new = (
        batch_of(tmp_path / "old", {"peer": 2, "x": 4}),
        batch_of(tmp_path / "new", {"m 1": 1, "m 2": 3}),
    )
    options = ["--solver", "m", "--reference", "peer", "--table", "totals", "--format", "csv"]
    done = run_command("report", old.folder, new.folder, *options)
    assert [line.split(",")[0] for line in done.stdout.splitlines()[1:]] == ["peer", "m 1", "m 2"]
    with pytest.raises(cvrptui.InputError, match=r"no solver 'pear'.*peer"):
        cvrptui.write_report(old.folder, solver="pear")
