import polars as pl
import pytest
from made_up_batches import ended, in_memory, made_up, words

from cvrptui.api.batches import run_planned
from cvrptui.api.reports import write_report
from cvrptui.experiment.plan.planning import prepare
from cvrptui.experiment.storage.batch import Batch
from cvrptui.experiment.storage.store import open_store
from cvrptui.papers import PAPERS, build_reproduction, paper_grid, write_reproduction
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


ILHAN = {"paper": "ilhan-quick", "instances": ["A-n32-k5"], "solver": [{"use": "population-sa"}], "seeds": 5}


def best_of_five_is_optimal(last):
    """The optimum of A-n32-k5 is 784, which is the published mean too."""
    return lambda run: ended(run, last if run.seed == 5 else 784)


@pytest.mark.parametrize(("last", "holds", "count"), [(784, True, 1), (785, None, 0), (789, False, 0)])
def test_a_mean_just_above_the_optimum_is_not_the_optimum(last, holds, count):
    verdict = build_reproduction(in_memory(best_of_five_is_optimal(last), **ILHAN)).verdicts[1]
    assert verdict.holds is holds
    assert verdict.evidence.startswith(f"It is on {count} of 1, against 1; our best of five is on 1.")
    assert ("Rounded to whole numbers" in verdict.evidence) == (last == 785)


def test_a_cost_with_too_many_routes_is_not_the_optimum():
    def outcome(run):
        attempt = ended(run, 780, extra_routes=1, status="fleet_missed")
        attempt.error = None
        return attempt

    verdict = build_reproduction(in_memory(outcome, **ILHAN)).verdicts[1]
    assert verdict.evidence.startswith("It is on 0 of 1, against 1; our best of five is on 0.")


def test_a_verdict_says_when_costs_are_only_equal_to_the_cent():
    rounded, exact = (
        judge_reaches("it", [{"ours": ours, "theirs": 100}], "ours", "theirs", "them")
        for ours in (100.004, 100)
    )
    assert "equal to the cent in 1" in rounded.evidence
    assert "equal in 1" in exact.evidence


@pytest.mark.parametrize("format", ["text", "md", "latex"])
def test_the_report_on_a_reproduction_has_its_verdicts_and_the_published_values(format, tmp_path):
    batch = made_up(tmp_path / "b", best_of_five_is_optimal(789), **ILHAN)
    text = write_report(batch.folder, format=format, width=1000).text
    assert "Not reproduced: the mean of five runs is the optimum" in text
    assert "quick subset" in text
    row = words(text.partition("Tables 2 to 4")[2].replace("|", "").replace("&", ""), "A-n32-k5")
    assert row[1:3] == ["784", "785.0"]


@pytest.mark.parametrize("width", [60, 80])
def test_a_reproductions_summary_fits_the_terminal(width, tmp_path, monkeypatch):
    monkeypatch.setenv("COLUMNS", str(width))
    text = write_reproduction(made_up(tmp_path / "b", best_of_five_is_optimal(789), **ILHAN))
    assert max(map(len, text.splitlines())) <= width
    assert "785.0" in text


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
