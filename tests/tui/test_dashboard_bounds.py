"""Certified gaps in the dashboard. The bounds are made up, because compiling the real search is slow."""

import time

import pytest
from driving import BEST, FAIR, POOR, WIDE, dashboard, driven, improving, store_bound
from made_up_batches import ended, labelled, made_up

from cvrptui.bounds.certificate import BoundReport, LowerBound
from cvrptui.problem.errors import InputError
from cvrptui.sketch.charts import Curve, Level, StepChart
from cvrptui.sketch.look import Look

ADD_BOUND = "cvrptui.experiment.execute.bounding.add_bound"


@pytest.fixture
def batch(tmp_path, problem):
    """Two solvers on a benchmark with a BKS of 375, and on a list of the user's own."""
    (tmp_path / "shops.csv").write_text("name,x,y,demand\nDepot,0,0,0\nBäck,30,40,2\nKiosk,60,80,2")

    def outcome(run):
        if run.instance.name == "shops":
            return ended(run, 200 if run.solver.label == "good" else 300, routes=1)
        return improving(problem, *[POOR, FAIR, BEST][: 3 if run.solver.label == "good" else 1])

    instances = ["E-n22-k4", {"use": str(tmp_path / "shops.csv"), "capacity": 5}]
    return made_up(tmp_path / "runs" / "b", outcome, instances=instances, solver=labelled("good", "weak"))


@driven
async def test_certified_gaps_are_marked_in_every_view(tmp_path, batch):
    for instance, cost in zip(batch.plan.instances, (360, 200), strict=True):
        store_bound(batch, instance, cost)
    async with dashboard(tmp_path, WIDE) as user:
        await user.do("2", r"E-n22-k4 +375 +360 +0\.00%\*(?s:.*)shops +200 +optimal\* +≤50\.00%")
        await user.see(r"Certified 2 +≤2\.09%")
        await user.do("uu", r"Mean certified gap(?s:.*)E-n22-k4 +360 +375 +≤4\.17%\*")
        await user.do("V", r"Gap +Certified(?s:.*)good +1 +375 +0\.00% +≤4\.17%")
        await user.do("\r", r"Lower bound +360(?s:.*)Certified +≤4\.17%")
        await user.see(r"-4%┤lower bound 360(?s:.*)375  0\.00%  ≤4\.17%")
        await user.do(",,", r"Replay 1/3(?s:.*)\d+\.\d\d%  ≤(?!4\.17)")


@driven
async def test_a_key_bounds_the_instance_until_it_is_stopped(tmp_path, batch, monkeypatch):
    asked = []

    def add_bound(batch, instance, seconds, on_progress, cancelled, on_compile):
        asked.append((instance.name, seconds))
        if len(asked) > 1:
            raise InputError("The lower bound failed.")
        on_progress(BoundReport(LowerBound(150.129), None, None, 2.0, "pricing"))
        while not cancelled():
            time.sleep(0.01)
        return store_bound(batch, instance, 160)

    monkeypatch.setattr(ADD_BOUND, add_bound)
    async with dashboard(tmp_path) as user:
        await user.do("2jB\x15-1\r", "Bound shops(?s:.*)above 0")
        await user.do("\x155\r", r"bounding shops: 150\.12, 2 s")
        await user.do("By", r"shops +160 +≤25\.00%\* +≤87\.50%")
        await user.see("The optimum of shops is at least 160")
        await user.do("kB\r", "The lower bound failed")
        assert "bounding" not in user.screen
    assert asked == [("shops", 5), ("E-n22-k4", 30)]


@driven
async def test_a_false_bound_is_reported_and_never_shown(tmp_path, batch):
    store_bound(batch, batch.plan.instances[0], 380)
    async with dashboard(tmp_path, WIDE) as user:
        await user.do("2", "false bound on E-n22-k4(?s:.*)Mean gap(?s:.*)fault in")
        assert "≤" not in user.screen
        assert "lower bound 380" not in user.screen


@driven
async def test_a_launch_asks_for_bounds(tmp_path, monkeypatch):
    grids = []

    def launch(grid, workspace, workers):
        grids.append(grid)
        raise InputError(f"refused launch {len(grids)}")

    monkeypatch.setattr("cvrptui.experiment.execute.launching.launch", launch)
    async with dashboard(tmp_path) as user:
        await user.do("r", "refused launch 1")
        await user.do("B", "refused launch 2")
        await user.do("b\t\t\t\t\t\x157\x1bB", "refused launch 3")
    assert [grid.get("bound_seconds") for grid in grids] == [None, 30, 7]


def test_a_level_is_in_the_chart_and_its_label_is_whole_or_absent():
    chart = StepChart([Curve("", [0, 1, 2], [9, 7, 7])], str, "{:.0f}".format, level=Level("bound 1234", 5))
    for width in range(8, 30):
        lowest = chart.draw(width, 6, Look(ascii_only=True))[-2].plain.partition("|")[2]
        assert lowest.rstrip("=") == ("bound 1234 " if len(lowest) > 10 else "")
