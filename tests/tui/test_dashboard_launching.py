"""From the launch view to real batches in real processes."""

import tomllib
from pathlib import Path

import pytest
from batches import ENDLESS, prepare_file, started, wait_for, write_grid
from driving import dashboard, driven
from mirror import CMT1, serving

from cvrptui.experiment.plan.solvers import resolve_solver
from cvrptui.experiment.storage.batch import Batch
from cvrptui.experiment.storage.history import batch_folders
from cvrptui.methods.registry import find_method, method_names
from cvrptui.tui.model.settings import list_settings


@pytest.fixture
def workspace(tmp_path):
    """Its batches are over when the test is."""
    yield tmp_path
    for batch in map(Batch, batch_folders(tmp_path)):
        batch.cancel()
        wait_for(lambda batch=batch: batch.status().state != "running")


@driven
async def test_launch_watch_cancel_and_continue(workspace):
    async with dashboard(workspace) as user:
        await user.do("/E-n22\r\t/sr-gcws\rb2\t200\x1b", "E-n22-k4 × sr-gcws × 2 seeds")
        await user.do("r", r"running +E-n22-k4 +sr-gcws +\d +375 +0\.00%")
        await user.do("gc", r"cancelled +E-n22-k4 +sr-gcws +1 ")
        await user.do("v", r"0\.00%●")
        await user.do("Cy", "unfinished")
        [folder] = batch_folders(workspace)
        rows = Batch(folder).rows.values()
        assert [row.status for row in rows] == ["cancelled"] * 2
        assert 375 in [row.cost for row in rows]

        await user.do("3", "unfinished +sr-gcws.*E-n22-k4")
        await user.do("R", r"By solver(?s:.*)0\.00%●")
        assert batch_folders(workspace) == [folder]


@driven
async def test_a_customer_list_is_asked_for_its_capacity_and_runs_again(workspace):
    (workspace / "instances").mkdir()
    (workspace / "instances" / "shops.csv").write_text(
        "name,x,y,demand\nDepot,0,0,0\nBäck,3,4,2\nKiosk,6,8,2"
    )
    (workspace / "minutes.csv").write_text(",Depot,Bäck,Kiosk\nDepot,0,7,9\nBäck,7,0,1\nKiosk,9,1,0")
    async with dashboard(workspace) as user:
        await user.do("g", "e gives it a capacity")
        await user.wait_until_idle()
        await user.do("\t/cws\rr", "What a vehicle holds")
        await user.do("1\r", "✗ .*demand 2")
        await user.do("\x155↓minutes.csv\r", r"ok +shops +cws +1 +17 ")
        await user.do("\r", "Best solution")
        await user.do("j", "Bäck → Kiosk|Kiosk → Bäck")
        await user.do("a", "By solver")
        await user.do("3", r"(?s)finished +cws on shops.*finished +cws on shops")
    assert [[row.cost for row in Batch(f).rows.values()] for f in batch_folders(workspace)] == [[17], [17]]


@driven
async def test_a_batch_from_elsewhere_appears(workspace):
    async with dashboard(workspace) as user:
        await user.do("2", "Nothing has run")
        with started(workspace, "batch", write_grid(workspace, "nightly.toml", solver=[ENDLESS]), "-q"):
            await user.see(r"1 running(?s:.*)nightly(?s:.*)375")
        await user.see("unfinished")


@driven
async def test_the_form_saves_a_config_and_the_selection_a_grid(workspace):
    async with dashboard(workspace) as user:
        await user.do("/E-n2\ra\t/binary-cws-mcs\re", "Settings of binary-cws-mcs")
        await user.do("↓0\r", "rollouts must be")
        assert not (workspace / "solvers").exists()
        names = list(user.app.screen.fields)
        await user.type("\x1510, 20" + "↓" * (names.index("prng") - 1) + " → \r")
        await user.see("2 instances × my-binary-cws-mcs × 1 seed")
        config = tomllib.loads((workspace / "solvers" / "my-binary-cws-mcs.toml").read_text())
        assert config == {"use": "binary-cws-mcs", "rollouts": [10, 20], "prng": ["lehmer", "lcg"]}

        await user.do("bx", "seeds must be")
        await user.do("\x153, 7\t0.1n\x1b", "r starts 16 runs")
        await user.do("w\r", "Saved my-grid.toml")
    plan = prepare_file(workspace / "my-grid.toml", workspace).plan
    assert (plan.run_count, plan.solvers[0].seeds) == (16, [3, 7])
    assert plan.solvers[0].budget.seconds_per_customer == 0.1


@pytest.mark.parametrize("name", method_names())
def test_every_default_survives_the_form(name):
    settings = list_settings(resolve_solver({"use": name}, Path(), Path(), name))
    assert {setting.name for setting in settings} == set(find_method(name).params.model_fields)
    for setting in settings:
        if setting.default not in (None, ""):
            assert setting.parse(setting.format_value(setting.default)) == setting.default


@driven
async def test_fetching(workspace, monkeypatch):
    with serving({"/CMT1.vrp": [CMT1]}) as server:
        monkeypatch.setenv("CVRPTUI_MIRROR", server.url)
        async with dashboard(workspace) as user:
            await user.do("/CMT1\r", "Not installed")
            await user.do("r", "Press f to fetch")
            assert server.asked == []
            await user.do(" j f", "Fetched 1 of 2(?s:.*)✗ CMT10(?s:.*)✓ CMT1")
            await user.do("\x1b", r"CMT1 +50 +97%")
