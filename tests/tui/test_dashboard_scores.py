"""The pivot and the curves show the scoring module's figures, and show them whole."""

import re

import pytest
from driving import dashboard, driven
from made_up_batches import TEN, above_bks, by_gaps, ended, labelled, made_up

from cvrptui.experiment.scoring import Scoreboard
from cvrptui.methods.attempt import Attempt, TracePoint
from cvrptui.sketch.look import Look
from cvrptui.tui.display.cutting import fit_name, fit_text
from cvrptui.tui.display.formatting import format_batch_gap
from cvrptui.tui.display.run_charts import make_convergence_chart
from cvrptui.tui.model.pivot import build_pivot
from cvrptui.tui.model.tracked_batch import TrackedBatch
from cvrptui.tui.widgets.batch.pivot_headings import make_headings

SEVEN = ["ruin-recreate", "cws", "sr-gcws", "binary-cws-mcs", "binary-mcs-cws", "mcs-nni", "population-sa"]


def totals_of(pivot):
    return {
        row.name: [cell.gap if cell.runs is None else cell.runs for cell in row.cells.values()]
        for row in pivot.totals
    }


def test_a_solver_gains_nothing_by_failing_the_hardest_instance(tmp_path):
    def outcome(run):
        if run.instance.name == TEN[2]:
            return above_bks(run, 30) if run.solver.label == "good" else ended(run, status="failed")
        return above_bks(run, run.seed + (1 if run.solver.label == "weak" else 0))

    batch = made_up(tmp_path / "b", outcome, instances=TEN[:3], solver=labelled("good", "weak"), seeds=3)
    tracked = TrackedBatch(batch.folder)
    pivot = build_pivot(tracked)
    assert totals_of(pivot) == {"Mean of 2": pytest.approx([2, 3]), "Failed": [0, 3]}
    totals = Scoreboard(batch.plan, batch.rows.values()).totals()
    assert pivot.mean_gaps == {label: total.mean_gap for label, total in totals.solvers.items()}
    assert tracked.status.mean_gap == pytest.approx(2.5)
    assert format_batch_gap(tracked.status).text == "2.50% on 2"


def test_a_rivals_mean_is_marked(tmp_path):
    outcome = by_gaps(a={TEN[0]: [1, 9], TEN[1]: [1, 1]}, b={TEN[0]: [2, None], TEN[1]: [1, 1]})
    batch = made_up(tmp_path / "b", outcome, instances=TEN[:2], solver=labelled("a", "b"), seeds=2)
    tracked = TrackedBatch(batch.folder)
    assert [cell.borrowed for cell in build_pivot(tracked).totals[0].cells.values()] == [False, True]
    assert format_batch_gap(tracked.status).text == "3.00%† on 2"


def test_a_solver_that_always_fails_is_set_apart(tmp_path):
    def outcome(run):
        return ended(run, status="timeout") if run.solver.label == "c" else above_bks(run, 1)

    batch = made_up(tmp_path / "b", outcome, instances=TEN[:2], solver=labelled("a", "b", "c"))
    one = pytest.approx(1)
    assert totals_of(build_pivot(TrackedBatch(batch.folder))) == {
        "Mean of 2": [one, one, None],
        "Failed": [0, 0, 2],
    }


def test_a_cell_averages_only_what_is_comparable(tmp_path):
    def outcome(run):
        if run.solver.prng == "lcg":
            return ended(run, 300, extra_routes=1, walk=310)
        if run.seed == 3:
            return ended(run, status="failed")
        return ended(run, 375, walk=375 * (1 + run.seed / 100))

    solver = {"use": "binary-cws-mcs", "prng": ["lehmer", "lcg"]}
    tracked = TrackedBatch(made_up(tmp_path / "b", outcome, solver=[solver], seeds=3).folder)
    [row] = build_pivot(tracked, by_generator=True).rows
    lehmer, lcg = row.cells.values()
    assert (lehmer.gap, lehmer.incomplete, lehmer.failed) == (pytest.approx(1.5), True, True)
    assert (lcg.cost, lcg.comparable) == (310, False)
    assert [cell.cost for cell in build_pivot(tracked).rows[0].cells.values()] == [375, 300]


def test_the_time_before_a_valid_solution_is_not_part_of_the_curve(tmp_path):
    trace = [
        TracePoint(0.0, 1, 380, 5, "fleet_missed"),
        TracePoint(4.0, 2, 450, 4, "ok"),
        TracePoint(7.0, 3, 390, 4, "ok"),
    ]
    tracked = TrackedBatch(
        made_up(tmp_path / "b", lambda run: Attempt("ok", seconds=10.0, trace=trace)).folder
    )
    [entry] = tracked.entries
    tracked.load_trend(entry)
    assert list(dict.fromkeys(entry.trend)) == [None, 450, 390]

    def chart(points):
        return "\n".join(line.plain for line in make_convergence_chart(entry, points)(60, 12, Look()))

    assert "not yet valid" in chart(trace)
    assert "not yet valid" in chart(trace[:1])
    assert "not yet valid" not in chart(trace[1:])


@pytest.mark.parametrize("fit", [fit_text, fit_name])
def test_a_cut_never_leaves_part_of_a_number(fit):
    text = "sa cooling=0.995 rounds=12000 X-n1001"
    for width in range(1, len(text) + 3):
        fitted = fit(text, width)
        assert len(fitted) == width
        assert set(re.findall(r"[\d.]+", fitted)) <= {"0.995", "12000", "1001"}


def test_headings_take_more_lines_only_where_they_must():
    assert make_headings(SEVEN[:2], [7] * 2, 60) == [["ruin-recreate"], ["cws"]]
    assert make_headings(["sa t=10", "sa t=20"], [7] * 2, 60) == [["t=10"], ["t=20"]]
    assert ["".join(lines) for lines in make_headings(SEVEN, [7] * 7, 61)] == SEVEN


def test_a_heading_is_never_broken_inside_a_setting():
    headings = make_headings(["ruin-recreate", "sa cool_rate=1e-05 polish=2-opt"], [7, 7], 30)
    assert headings[1] == ["sa cool_rate=1e-05", "polish=2-opt"]


def test_words_are_shortened_last_and_only_while_the_headings_differ():
    assert make_headings(["population-sa", "cws"], [7, 7], 16) == [["popula…", "sa"], ["cws"]]
    assert make_headings(["neighbourhood", "neighbourlist"], [7, 7], 16) == [
        ["neighbourhood"],
        ["neighbourlist"],
    ]


@driven
async def test_seven_solvers_fit_into_80_columns_with_their_totals(tmp_path):
    def outcome(run):
        place = SEVEN.index(run.solver.label)
        if (run.instance.name, place) == (TEN[0], 6):
            return ended(run, status="failed")
        return above_bks(run, 2 * place + 0.25)

    made_up(tmp_path / "work" / "runs" / "b", outcome, instances=TEN, solver=labelled(*SEVEN))
    async with dashboard(tmp_path / "work") as user:
        await user.do("2", r"Mean of 9 +0\.25% +2\.25% +4\.25% +6\.25% +8\.25% +10\.25% +12\.25%")
        await user.see("Failed( +0){6} +1 ")
        await user.matches_snapshot("seven-solvers")


@driven
async def test_every_column_of_a_wide_pivot_can_be_reached(tmp_path):
    solver = {"use": "binary-cws", "skip_max": list(range(10, 22))}
    grid = {"instances": ["E-n22-k4", "A-n32-k5"], "solver": [solver]}
    made_up(tmp_path / "runs" / "b", lambda run: above_bks(run, run.solver.params["skip_max"]), **grid)
    async with dashboard(tmp_path) as user:
        await user.do("2", r"more ▸(?s:.*)10\.00%\*(?s:.*)Mean of 2 +10\.00%")
        assert "21.00%" not in user.screen
        await user.do("l" * 11, r"◂ \d+ more(?s:.*)=21(?s:.*)21\.00%")
        await user.do("u", r"453\.75")
        await user.do("\r", "E-n22-k4  binary-cws skip_max=21")


@driven
async def test_a_long_number_takes_the_room_of_other_columns(tmp_path):
    made_up(tmp_path / "runs" / "b", lambda run: ended(run, 375 if run.seed < 30 else 123456789.25), seeds=30)
    async with dashboard(tmp_path) as user:
        await user.do("2", "Speed")
        await user.do("G", r"│ ✓ ok .* 30 +123456789\.25 +32921710\.47% ")
