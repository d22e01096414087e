import polars as pl
import pytest
from made_up_batches import ended, in_memory

from cvrptui.api.batches import run_planned
from cvrptui.experiment.plan.planning import prepare
from cvrptui.experiment.storage.batch import Batch
from cvrptui.experiment.storage.store import open_store
from cvrptui.papers import PAPERS, build_reproduction, paper_grid
from cvrptui.papers.findings import OutsideFleet, Section, judge_beats, judge_reaches, total_row
from cvrptui.report.render.table import to_text

# For each paper: one instance, and the budget that each of its solvers is cut to.
SHRUNK = {
    "demirci": ("E-n13-k4", None),
    "juan": ("A-n32-k5", 500),
    "takes": ("E-n51-k5", 500),
    "ilhan": ("P-n16-k8", 5000),
    "rodrigues": ("A-n38-k5", 50),
}


def shrunk(paper, workspace):
    """The quick grid on one instance, so that its labels and settings are the real ones."""
    grid, (name, iterations) = paper_grid(paper, quick=True), SHRUNK[paper]
    solvers = [
        table
        | {
            "instances": [name],
            "iterations": min(iterations or 10**6, 2000 if table["use"] == "ruin-recreate" else 10**6),
        }
        for table in grid.solver
        if name in table.get("instances", [name])
    ]
    solvers = [table | {"sa_moves": 50} if table["use"] == "ga" else table for table in solvers]
    instances = [entry for entry in grid.instances if entry.use == name]
    return prepare(grid.model_copy(update={"instances": instances, "solver": solvers}), workspace, workspace)


@pytest.mark.parametrize(
    ("paper", "table", "expected"),
    [
        ("demirci", "table_7", {"source": "Paper", "eicg": 257, "bks": 247}),
        ("juan", "tables_1_4", {"paper_obs": 787.08, "our_cws": pytest.approx(843.69, abs=0.01), "bks": 784}),
        ("takes", "table_2", {"name": "E051-05E", "paper": 536, "bks": 521}),
        ("ilhan", "table_1", {"paper_exchange": 480, "bks": 450}),
        ("rodrigues", "tables_1_3", {"paper": 816, "ours": 816, "outside_fleet": ["ours", "our_2_opt"]}),
    ],
)
def test_a_reproduction_sets_published_values_beside_ours(paper, table, expected, tmp_path):
    out = tmp_path / "out"
    outcome = run_planned(shrunk(paper, tmp_path), out=out, workers=1)
    assert outcome.ok
    row = pl.read_parquet(out / f"reproduction_{table}.parquet").row(0, named=True)
    assert {key: row[key] for key in expected} == expected
    assert None not in row.values() or paper == "takes"  # whose walk is cut short
    assert row["ruin_recreate"] >= row["bks"]
    page, printed = (out / "reproduction.md").read_text(encoding="utf-8"), outcome.tables
    assert "quick subset" in page
    assert "Verdicts" in printed
    assert page.count("\n- ") == pl.read_parquet(out / "reproduction_verdicts.parquet").height >= 3


@pytest.mark.parametrize("paper", PAPERS)
def test_a_full_grid_is_valid_and_decides_nothing_before_it_has_run(paper, tmp_path):
    prepared = prepare(paper_grid(paper), tmp_path, tmp_path)
    with open_store(tmp_path / "out", prepared, None):
        reproduction = build_reproduction(Batch(tmp_path / "out"))
    assert prepared.plan.paper == paper
    assert f"the {prepared.plan.run_count} runs that did not end" in reproduction.remarks[-1]
    assert {verdict.holds for verdict in reproduction.verdicts} == {None}
    assert all(to_text(section.table()) for section in reproduction.sections)


def test_a_failed_run_leaves_the_verdicts_undecided():
    grid = {"paper": "juan", "instances": ["A-n32-k5", "A-n33-k5"], "solver": [{"use": "sr-gcws"}]}

    def within_two_percent(status):
        def outcome(run):
            return ended(run, 600, status=status if run.instance.name == "A-n33-k5" else "ok")

        verdicts = build_reproduction(in_memory(outcome, **grid)).verdicts
        return next(verdict for verdict in verdicts if "within 2%" in verdict.claim).holds

    assert (within_two_percent("ok"), within_two_percent("timeout")) == (True, None)


def test_a_mistyped_paper_is_bad_input(cli):
    done = cli("reproduce", "demirchi")
    assert done.returncode == 2
    assert "Did you mean 'demirci'" in done.stderr


@pytest.mark.parametrize(
    ("differences", "reached", "beaten"),
    [
        ([-1, -2, -3, -4, -5, -6], True, True),
        ([1, 2, 3, 4, 5, 6], False, False),
        ([0.004, 0, 0, 0, 0, 0], True, None),
        ([3, -2, 1, -1, 2, 0], None, None),
        ([], None, None),
    ],
)
def test_a_verdict_needs_more_than_chance(differences, reached, beaten):
    rows = [{"ours": 100 + more, "theirs": 100} for more in differences] + [{"ours": None, "theirs": 1}]
    assert judge_reaches("it", rows, "ours", "theirs", "them").holds is reached
    assert judge_beats("it", rows, "ours", "theirs", "them").holds is beaten


def test_a_cost_outside_the_fleet_brackets_its_total():
    rows = [
        {"Instance": "a", "Ours": OutsideFleet(10), "Gap %": 1},
        {"Instance": "b", "Ours": 20, "Gap %": None},
    ]
    section = Section("x", "", rows, totals=[total_row({"Instance": "Mean"}, rows, ["Ours", "Gap %"])])
    assert (section.table().rows[0], section.table().totals) == (
        ["a", "[10]", "1.00"],
        [["Mean", "[15]", None]],
    )
    assert section.frame()["outside_fleet"].to_list() == [["ours"], []]
