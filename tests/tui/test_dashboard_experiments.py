"""Reports on several batches, a user's own settings, and the rest of what a paper's experiments need."""

import tomllib

from driving import dashboard, driven
from made_up_batches import TEN, above_bks, in_memory, labelled, made_up

from cvrptui.experiment.execute import launching
from cvrptui.problem.errors import InputError
from cvrptui.report.analysis.batch_analysis import Analysis
from cvrptui.sketch.look import Look
from cvrptui.tui.display.batch_charts import draw_profile


@driven
async def test_the_history_reports_on_the_selected_batches_and_compares_two(tmp_path):
    for name, gap in (("old", 2), ("new", 1)):
        grid = {"instances": TEN[:6], "title": name, "note": f"[b]{name} code"}
        made_up(tmp_path / "runs" / name, lambda run, gap=gap: above_bks(run, gap), **grid)
    async with dashboard(tmp_path) as user:
        await user.do("3", r"Note +\[b\]new code")
        await user.do(" j m", "In the new batch, a is better")
        await user.do("\x1br", "Report on 2 batch folders")
        await user.do("\ta@old\r", "In paired tests against a@old")
        await user.do("x\r", "Saved exports/report.md")
        assert "Each solver against a" in (tmp_path / "exports/report.md").read_text()
        await user.do("\x1b\r", "Runs +By solver +Ranking")  # no solver varies its generator


@driven
async def test_a_functions_own_setting_is_swept_in_a_batch_with_a_title_and_workers(tmp_path, monkeypatch):
    def launch(grid, workspace, workers):
        raise InputError(f"Asked for {grid['title']} on {workers}.")

    monkeypatch.setattr(launching, "launch", launch)
    (tmp_path / "solvers").mkdir()
    (tmp_path / "solvers/mine.toml").write_text('use = "mine:solve"\nfolder = ".."')
    (tmp_path / "mine.py").write_text("def solve(problem, seconds, seed, noise=0.2, size='10'): ...")
    async with dashboard(tmp_path) as user:
        await user.do("\tje", r"noise +0\.2")
        await user.do("\t\x150.1, 0.3\r", "r starts 2 runs")
        saved = tomllib.loads((tmp_path / "solvers/mine.toml").read_text())
        assert saved == {"use": "mine:solve", "folder": "..", "noise": [0.1, 0.3]}
        await user.do("b" + "\t" * 6 + "2024\t\t0", "workers must be")
        await user.do("\x153\r", "Asked for 2024 on 3")


def test_a_legend_that_is_cut_keeps_the_winner():
    labels = [f"a solver with a long name, number {number}" for number in range(18)]
    batch = in_memory(
        lambda run: above_bks(run, 20 - labels.index(run.solver.label)), solver=labelled(*labels)
    )
    shown = "\n".join(map(str, draw_profile(Analysis(batch), 70, 14, Look())))
    assert "and more" in shown
    assert "number 17" in shown
