"""What each view shows of batches that are already there."""

import json
import re

import pytest
from driving import BEST, FAIR, NARROW, POOR, WIDE, dashboard, driven, past_batch

from cvrptui.formats.solution import WrittenSolution, read_solution
from cvrptui.library.catalogue import entry_named
from cvrptui.library.store import store_solution
from cvrptui.problem.checker import check
from cvrptui.report.export import SUFFIXES

HOSTILE = "[/red]\x1b[31m[b]é"
SPELLED = r"\[/red\]\\x1b\[31m\[b\]é"


@pytest.fixture
def workspace(tmp_path, problem):
    past_batch(tmp_path / "work", problem)
    return tmp_path / "work"


def test_the_sample_solutions_are_feasible(problem):
    verdicts = [check(problem, routes) for routes in (POOR, FAIR, BEST)]
    assert [verdict.status for verdict in verdicts] == ["ok"] * 3
    assert verdicts[0].cost > verdicts[1].cost > verdicts[2].cost == 375


@pytest.mark.parametrize(("size", "name"), [(NARROW, "narrow"), (WIDE, "wide")])
@driven
async def test_the_main_views_match_their_snapshots(workspace, size, name):
    (workspace / "solvers").mkdir()
    (workspace / "solvers" / "mine.toml").write_text('use = "cws"\ndescription = "Mine."\noriented = true')
    async with dashboard(workspace, size) as user:
        await user.do("/E-n2\r \t/mine.\r", "E-n22-k4 × mine")
        await user.matches_snapshot(f"launch-{name}")
        await user.do("3", "runs/past")
        await user.matches_snapshot(f"history-{name}")
        await user.do("\rV", "at BKS")
        await user.matches_snapshot(f"batch-{name}")
        await user.do("\r", "Best solution")
        await user.matches_snapshot(f"run-{name}")


@driven
async def test_ranking_and_charts(workspace):
    async with dashboard(workspace) as user:
        await user.do("2V", "at BKS")
        await user.do("vv", r"good +1\.00[^\n]*\n.*weak +2\.00")
        for chart in ("gaps", "profile", "boxes"):
            await user.type("v")
            await user.matches_snapshot(chart)


@driven
async def test_a_run_is_replayed_compared_and_exported(workspace, problem):
    poor, fair = (f"{check(problem, routes).cost:.0f}" for routes in (POOR, FAIR))
    async with dashboard(workspace) as user:
        await user.do("2V", "at BKS")
        await user.do("\r", "Best solution")
        await user.do("j", "6 → 1 → 2 → 5 → 7 → 9")
        await user.do(",,", rf"Replay 1/3(?s:.*){poor}")
        await user.do("p", r"Best solution(?s:.*)375  0\.00%")
        await user.do("b", "No best-known solution")
        await user.do("v", "cvrptui solve E-n22-k4")
        await user.do("vj", "Alternative 2")

        await user.do("x\r", "Saved")
        assert read_solution(workspace / "exports" / "E-n22-k4_Alternative_2.sol") == WrittenSolution(
            FAIR, int(fair)
        )
        await user.do("x" + "→" * SUFFIXES.index(".geojson") + "\r", "E-n22-k4 has none")
        await user.do(
            "←" * (SUFFIXES.index(".geojson") - SUFFIXES.index(".json")) + "\r", r"Saved \S*\s*\S*json"
        )
        record = json.loads((workspace / "exports" / "E-n22-k4_Alternative_2.json").read_text())
        assert (record["routes"], record["hit"]) == (FAIR, False)
        assert record["gap"] == pytest.approx(100 * (int(fair) / 375 - 1))
        await user.do("X→\r", "pool.json")
        await user.wait_until_idle()
        pool = json.loads((workspace / "exports" / "E-n22-k4_pool.json").read_text())
        assert [(pooled["class"], pooled["routes"]) for pooled in pool[::2]] == [("A", BEST), ("C", POOR)]

        assert store_solution(entry_named("E-n22-k4"), problem.instance, WrittenSolution(BEST)) is None
        user.app.clear_notifications()
        await user.do("b", f"4 edges only left, 4 only right; the right is {int(fair) - 375} shorter")
        await user.matches_snapshot("compare")
        before = user.screen
        await user.type("++L")
        await user.wait_until_idle()
        assert user.screen != before
        assert len({view.viewport for view in user.app.screen.query("MapView")}) == 1


@driven
async def test_runs_of_two_batches_are_compared(workspace, problem):
    past_batch(workspace, problem, "later", labels=("new", "other"))
    async with dashboard(workspace) as user:
        await user.do("3", "runs/later")
        await user.do("\rV", "at BKS")
        await user.do("m", "Marked new, seed 1")
        await user.do("\x1bj\r", "weak")
        await user.do("m", "the same edges(?s:.*)new, seed 1.*good, seed 1")


@driven
async def test_nothing_is_replaced_or_deleted_unasked(workspace):
    target = workspace / "exports" / "past.md"
    target.parent.mkdir()
    target.write_text("mine")
    async with dashboard(workspace) as user:
        await user.do("3", "runs/past")
        await user.do("x\r", "exists. Replace it")
        await user.type("\r")
        await user.wait_until_idle()
        assert target.read_text() == "mine"
        await user.do("\ry", "Saved")
        assert "E-n22-k4" in target.read_text()
        await user.type("dn")
        await user.wait_until_idle()
        assert (workspace / "runs" / "past").exists()
        await user.do("dy", "No batches yet")
        assert not (workspace / "runs" / "past").exists()
        await user.do("2", "Nothing has run")


@driven
async def test_broken_things_are_rows_with_their_reasons(workspace):
    for name, text in {
        "instances/bad.vrp": "<html>",
        "solvers/bad.toml": 'use = "cws"\nversion = 3',
        "runs/torn/batch.json": "{",
    }.items():
        (workspace / name).parent.mkdir(exist_ok=True)
        (workspace / name).write_text(text)
    for snapshot in (workspace / "runs" / "past" / "instances").iterdir():
        snapshot.write_bytes(b"not an archive")
    async with dashboard(workspace, WIDE) as user:
        await user.see(r"(?s)bad +Line 1: this is a web page.*bad .*version must be")
        await user.do("g", "bad cannot run")
        await user.do("3", r"broken +torn: batch.json is damaged")
        await user.do("2V", "missing or")
        await user.do("G\r", r"failed(?s:.*)it \[b\]crashed")
    assert [folder.name for folder in sorted((workspace / "runs").iterdir())] == ["past", "torn"]


@driven
async def test_names_stay_text(tmp_path, problem):
    past_batch(tmp_path, problem, "b", labels=(HOSTILE, "weak"))
    (tmp_path / "instances").mkdir()
    (tmp_path / "instances" / "[b]\x1b[31m.csv").write_text("name,x,y,demand\nDepot,0,0,0\nA,1,1,1")
    async with dashboard(tmp_path, WIDE) as user:
        await user.do("g", r"─ \[b\]\\x1b\[31m ─")
        await user.do("3", SPELLED)
        await user.do("\rV", f"at BKS.*{SPELLED}")
        await user.do("m", f"Marked {SPELLED}")
        await user.do("m", f"the same edges(?s:.*)─ {SPELLED}")
        await user.do("\x1b", "By solver")
        for keys in ("v", "v", "v\r"):
            await user.type(keys)
            await user.wait_until_idle()
            assert re.search(SPELLED, user.screen)
            assert "\x1b" not in user.screen
        await user.do("\x1bG\r", "crashed")
        await user.do("vv", r"last words\\x1b\[2J")
        await user.do("\x1b/[/x]", r"/\[/x\]  0 of 6")


@driven
async def test_ascii_by_flag_and_by_key(workspace):
    async with dashboard(workspace, ascii_only=True) as user:
        for keys, pattern in [
            ("?", "Scroll"),
            ("?3", "runs/past"),
            ("\rV", "at BKS"),
            ("\r", "Best solution"),
        ]:
            await user.do(keys, pattern)
            await user.wait_until_idle()
            assert user.screen.isascii()
        await user.matches_snapshot("run-ascii")
        await user.do("A", "[⠁-⣿]")
        await user.do("1", "╭─ Instances")


@driven
async def test_no_color_leaves_no_colour_but_a_cursor(workspace, monkeypatch):
    monkeypatch.setenv("NO_COLOR", "1")
    async with dashboard(workspace) as user:
        await user.do("2V", "at BKS")
        await user.wait_until_idle()
        segments = [
            part for line in user.app.screen._compositor.render_strips() for part in line if part.style
        ]
        colours = {colour for part in segments for colour in (part.style.color, part.style.bgcolor) if colour}
        assert all(colour.is_default for colour in colours)
        assert sum("at BKS" in part.text and bool(part.style.reverse) for part in segments) == 1


@driven
async def test_mouse_palette_and_theme(workspace):
    async with dashboard(workspace) as user:
        await user.click("· A-n33-k6")
        await user.see("1 selected")
        await user.click("Customers")
        await user.see(r"▴(?s:.*)E-n13-k4")
        await user.click("2 Live")
        await user.see("Mean gap")
        await user.click("Runs")
        await user.see("at BKS")
        await user.click("failed", times=2)
        await user.see("weak  seed 3")
        await user.click("esc Back")
        await user.see("By solver")
        await user.do("\x10themes", "dark and light")
        await user.do("\r", r"\? Help")
        await user.wait_until_idle()
        assert (user.app.theme, user.app.appearance.look.background) == ("light", "light")
        await user.do("?", "Run the batch again")
