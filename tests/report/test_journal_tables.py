"""The tables and figures that go into a paper as they are."""

import re
import shutil
import subprocess

import pytest
from made_up_batches import AWKWARD, TEN, above_bks, by_gaps, ended, in_memory, labelled, made_up, words

import cvrptui
from cvrptui.report.analysis.batch_analysis import Analysis
from cvrptui.report.analysis.statistics import critical_difference
from cvrptui.report.analysis.targets import find_times_to_target
from cvrptui.report.document import table_text
from cvrptui.report.render import charts
from cvrptui.report.render.plotting import new_figure
from cvrptui.report.render.rank_diagram import find_close_groups


def two_solvers():
    costs = {"a": [380, 390, 391], "long name of b": [378, 400, None]}

    def outcome(run):
        cost = costs[run.solver.label][run.seed - 1]
        return ended(run, cost - 0.25 * (run.instance.name == "x")) if cost else ended(run, status="failed")

    instances = ["E-n22-k4", {"use": "E-n22-k4", "name": "x", "rounding": "exact", "bks": 400}]
    return Analysis(in_memory(outcome, instances=instances, solver=labelled(*costs), seeds=3))


def test_the_wide_table_has_the_best_and_mean_of_each_solver():
    text = table_text(two_solvers(), "wide", "text")
    assert words(text, "E-n22-k4") == ["E-n22-k4", "375", "380", "387.0", "378", "389.0", "(2/3)"]
    assert words(text, "Mean")[2:] == ["-1.86%", "-0.06%", "-2.38%", "0.46%"]
    assert table_text(two_solvers(), "wide", "csv").startswith(
        "Instance,BKS,a Best,a Mean,long name of b Best"
    )


def test_latex_has_a_label_bold_means_even_decimals_and_true_minus_signs():
    wide, gaps, pairs = (table_text(two_solvers(), name, "latex") for name in ("wide", "gaps", "pairs"))
    assert r"\label{tab:wide}" in wide
    assert r"\multicolumn{2}{c}{long name of b} \\" + "\n" + r"\cmidrule(lr){3-4}\cmidrule(lr){5-6}" in wide
    assert r"E-n22-k4 & 375 & 380.00 & \textbf{387.00} & \textbf{378.00} & 389.00 (2/3) \\" in wide
    assert r"\textbf{$-$0.06\%} & \textbf{$-$2.38\%}" in wide
    assert r"E-n22-k4 & 375 & \textbf{3.200} & 3.733 (2/3) \\" in gaps  # not 3.73 with a zero added
    assert r"Mean &  & \textbf{$-$0.056} & 0.460" in gaps
    assert re.search(r"\$-\$[\d.]+ to ", pairs)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_wide_table_compiles_in_a_paper_that_refers_to_it(tmp_path):
    solvers = labelled(AWKWARD, *"abcdefghijkl")
    batch = made_up(tmp_path / "b", lambda run: above_bks(run, -1), solver=solvers)
    cvrptui.write_report(batch.folder, tmp_path / "my_costs.tex", table="wide")
    preamble = r"\documentclass{article}\usepackage[T1]{fontenc}\usepackage{booktabs,graphicx}"
    (tmp_path / "paper.tex").write_text(preamble + r"\begin{document}\input{my_costs}\end{document}")
    done = subprocess.run(
        ["pdflatex", "-interaction=nonstopmode", "paper"], cwd=tmp_path, capture_output=True
    )
    assert done.returncode == 0, done.stdout.decode(errors="replace")[-3000:]
    assert (tmp_path / "paper.aux").read_text(errors="replace").count(r"\newlabel{tab:my-costs}") == 1


def test_the_band_runs_from_the_best_seed_to_the_worst():
    outcome = by_gaps(a={TEN[0]: [1, 2, 6], TEN[1]: [5, 3, 4]})
    analysis = Analysis(in_memory(outcome, instances=TEN[:2], seeds=3))
    (band,) = analysis.anytime.gap_bands(analysis.totals)
    assert (band.low[-1], band.high[-1]) == pytest.approx((2, 5.5))


def test_time_to_target_counts_a_failed_run_as_never_there():
    steps = {1: [(1, 400), (2, 378)], 2: [(1, 377), (5, 375)], 3: [(1, 400)]}

    def outcome(run):
        return ended(run, *steps[run.seed]) if run.seed in steps else ended(run, (0.5, 375), status="failed")

    analysis = Analysis(in_memory(outcome, seeds=4))
    gap, (curve,) = find_times_to_target(analysis.anytime, analysis.totals)
    assert (gap, curve.x[1:], curve.y) == (1, [1, 2, 10], [0, 0.25, 0.5, 0.5])


def test_the_critical_difference_is_that_of_demsars_example():
    assert critical_difference(4, 14) == pytest.approx(1.25, abs=0.005)
    assert find_close_groups([1, 1.5, 2.2, 2.4, 4], 1) == [(0, 1), (1, 3)]


@pytest.mark.parametrize("times", [(0.3, 0.4), (2, 9), (0.001, 3600)])
def test_a_long_legend_stays_inside_and_a_time_axis_has_several_labels(times):
    names = [f"binary-cws-mcs prng=lehmer rollouts=1000 p=0.{number} polish=2-opt" for number in range(18)]
    with new_figure(7.2, 4) as axes:
        for _ in names:
            axes.plot(times, (1, 2))
        charts.label_time_axis(axes, "Time")
        charts.add_legend(axes, names)
        axes.figure.draw_without_rendering()
        legend = axes.figure.legends[0].get_window_extent()
        assert all(axes.figure.bbox.contains(*corner) for corner in legend.corners())
        assert legend.y1 < axes.bbox.y0
        assert 2 <= len(axes.get_xticks()) <= 10
