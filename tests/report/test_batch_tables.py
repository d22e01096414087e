import subprocess
import sys

import polars as pl
import pytest
from made_up_batches import by_gaps, ended, labelled, made_up, words

from cvrptui.report.stored import full_tables, write_tables

EASY, HARD = "E-n22-k4", "E-n23-k3"
GENERATORS = {"use": "binary-cws-mcs", "prng": ["mrg", "lehmer"]}


def stored_tables(batch):
    write_tables(batch)
    return full_tables(batch)


def test_runs_that_are_not_counted_stand_beside_the_means(tmp_path):
    def outcome(run):
        return {
            1: ended(run, 375),
            2: ended(run, 405),
            3: ended(run, 300, extra_routes=1),
            4: ended(run, 310, status="failed"),
            5: ended(run, 100, status="infeasible"),
        }.get(run.seed)

    text = stored_tables(made_up(tmp_path / "b", outcome, seeds=6, fleet="free"))
    assert words(text, "E-n22-k4") == ["E-n22-k4", "375", "a", "375", "390.0", "4.00", "1", "10.00", "2/6"]
    assert "Not counted for a: 1 non-comparable, 1 infeasible, 1 failed, 1 missing." in text
    row = pl.read_parquet(tmp_path / "b" / "summary.parquet").row(0, named=True)
    assert (row["std"], row["gap"], row["best_gap"]) == pytest.approx((450**0.5, 4, 0))


def test_a_cost_outside_the_fleet_rule_is_bracketed_and_no_record(tmp_path):
    text = stored_tables(made_up(tmp_path / "b", lambda run: ended(run, 360, extra_routes=1), fleet="free"))
    assert words(text, "E-n22-k4")[3:7] == ["[360]", "[360.0]", "[-4.00]", "0"]
    assert "record" not in text
    assert "Possible record" in stored_tables(made_up(tmp_path / "c", lambda run: ended(run, 360)))


def test_without_a_bks_the_best_found_stands_in_and_is_marked(tmp_path):
    costs = {"a": 400, "b": 440}
    batch = made_up(
        tmp_path / "b",
        lambda run: ended(run, costs[run.solver.label]),
        solver=labelled(*costs),
        rounding="ceil",
    )
    text = stored_tables(batch)
    assert (words(text, "E-n22-k4")[1], words(text, "b")[3]) == ("400*", "10.00")
    assert "best cost found" in text
    summary = pl.read_parquet(batch.folder / "summary.parquet")
    assert summary.select("bks", "gap").null_count().row(0) == (2, 2)


def test_crashing_on_the_hardest_instance_does_not_lower_a_total(tmp_path):
    outcome = by_gaps(good={EASY: [1], HARD: [9]}, crashing={EASY: [2], HARD: [None]})
    batch = made_up(tmp_path / "b", outcome, instances=[EASY, HARD], solver=labelled("good", "crashing"))
    text = stored_tables(batch).partition("Totals")[2]
    assert [words(text, first)[1:] for first in ("Solver", "good", "crashing")] == [
        ["Gap", "%", "Hits", "Time", "s", "Instances", "Counted", "Failed", "CPU", "s"],
        ["1.000", "0", "10.00", "1/2", "2/2", "0", "9.00"],
        ["2.000", "0", "10.00", "1/2", "1/2", "1", "9.00"],
    ]
    assert "Means are over the 1 of 2 instances on which every solver has a counted run." in text
    assert pl.read_parquet(batch.folder / "summary.parquet")["cpu_seconds"].to_list() == [9, 9, 9, None]


def test_the_figure_of_the_gate_is_shown_under_its_own_name_where_it_differs(tmp_path):
    outcome = by_gaps(a={EASY: [1], HARD: [20]}, b={EASY: [2], HARD: [2]})
    solvers = [*labelled("a"), {"use": "cws", "label": "b", "instances": [EASY]}]
    partial = made_up(tmp_path / "b", outcome, instances=[EASY, HARD], solver=solvers)
    assert "The overall gap, which a mean_gap gate judges, is 10.750%." in stored_tables(partial)
    assert (partial.status().mean_gap, partial.status().gap_instances) == (pytest.approx(1.5), 1)
    full = made_up(tmp_path / "c", outcome, instances=[EASY, HARD], solver=labelled("a", "b"))
    assert "overall gap" not in stored_tables(full)


def test_the_list_of_batches_says_what_is_behind_each_mean(tmp_path, cli):
    def mostly_off_fleet(run):
        return ended(run, 375, extra_routes=run.seed > 1)

    made_up(tmp_path / "runs" / "fleet", mostly_off_fleet, seeds=6)
    crash = by_gaps(a={EASY: [1, 9]}, b={EASY: [2, None]})
    made_up(tmp_path / "runs" / "crash", crash, seeds=2, solver=labelled("a", "b"))
    text = cli("runs").stdout
    assert " ".join(words(text, "fleet")[3:]) == "finished 6/6 0 0.00 1/1 1/6"
    assert " ".join(words(text, "crash")[3:]) == "unfinished, 1 to retry 4/4 1 5.00† 1/1 3/4"
    assert "† Not measured" in text


def test_a_solver_that_always_fails_is_set_apart(tmp_path):
    outcome = by_gaps(good={EASY: [1], HARD: [9]}, broken={EASY: [None], HARD: [None]})
    batch = made_up(tmp_path / "b", outcome, instances=[EASY, HARD], solver=labelled("good", "broken"))
    text = stored_tables(batch).partition("Totals")[2]
    assert (words(text, "good")[1], words(text, "broken")[1]) == ("5.000", "-")
    assert "Set apart, since no instance has a counted run of every solver: broken." in text


def test_gaps_to_the_best_found_stay_out_of_the_mean_gap(tmp_path):
    instances = [EASY, {"use": HARD, "rounding": "ceil"}]
    batch = made_up(tmp_path / "b", lambda run: ended(run, 390), instances=instances)
    text = stored_tables(batch).partition("Totals")[2]
    assert "Gap %  Gap to best %" in text
    assert words(text, "a")[1:3] == ["4.000", "0.000"]


def test_the_prng_table_shows_walks_in_the_grids_order(tmp_path):
    def outcome(run):
        is_mrg = run.solver.prng == "mrg"
        extra = is_mrg and run.instance.name == "E-n23-k3"
        return ended(run, 375, walk=390 if is_mrg else 405, extra_routes=extra)

    instances = ["E-n23-k3", "E-n31-k7", "E-n22-k4"]
    grid = {
        "instances": instances,
        "skip_missing": True,
        "fleet": "free",
        "solver": [GENERATORS, {"use": "cws"}],
    }
    batch = made_up(tmp_path / "b", outcome, **grid)
    text = stored_tables(batch).partition("cost by generator")[2]
    assert [words(text, first)[1:] for first in ["Instance", *instances, "Mean"]] == [
        ["BKS", "mrg", "lehmer"],
        ["569", "[390]", "405"],
        ["379", "not", "installed"],
        ["375", "390", "405"],
        ["final", "gap", "%", "4.00", "8.00"],
    ]
    frame = pl.read_parquet(batch.folder / "prng_table.parquet")
    assert frame.select("instance", "mrg", "non_comparable", "installed").rows() == [
        ("E-n23-k3", 390, ["mrg"], True),
        ("E-n31-k7", None, None, False),
        ("E-n22-k4", 390, [], True),
    ]
    assert "**390**" in (batch.folder / "prng_table.md").read_text()


def test_a_prng_cell_says_when_it_lacks_seeds(tmp_path):
    batch = made_up(
        tmp_path / "b", lambda run: run.seed < 3 and ended(run, 380), solver=[GENERATORS], seeds=3
    )
    assert words(write_tables(batch).partition("by generator")[2], "E-n22-k4")[2:4] == ["380.0", "(2/3)"]


def test_an_empty_batch_has_tables_and_one_generator_has_no_prng_table(tmp_path):
    assert "1 missing" in stored_tables(made_up(tmp_path / "b", lambda run: None, solver=[GENERATORS]))
    write_tables(made_up(tmp_path / "c", lambda run: None))
    assert [path.name for path in sorted(tmp_path.glob("c/*_table.*"))] == [
        "bks_table.md",
        "bks_table.parquet",
    ]


def test_the_tables_load_no_heavy_library():
    code = "import sys, cvrptui.report.stored\n"
    code += "print({'scipy.stats', 'matplotlib', 'numba'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
