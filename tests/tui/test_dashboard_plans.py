"""The dashboard in a dispatcher's day: a list like yesterday's, yesterday's plan, and changes by hand."""

import json

from driving import dashboard, driven
from made_up_fleet import fleet_batch

import cvrptui
from cvrptui.tui.model.saved_options import SavedOptions

ORDERS = "name,x,y,Crates\nDepot,0,0,0\nN1,0,1,1\nN2,0,2,1\nE1,1,0,1\nE2,2,0,1\nW1,-1,0,1\nW2,-2,0,1\n"
OPTIONS = {"capacity": 3, "columns": {"demand": "Crates"}}


@driven
async def test_one_key_writes_the_sheets_of_a_run_and_another_edits_it(tmp_path, monkeypatch):
    fleet_batch(tmp_path / "runs" / "fleet", monkeypatch)
    async with dashboard(tmp_path) as user:
        await user.do("2", "Left out")
        await user.do("\rw", r"Saved exports/\S+_sheets.html")
        await user.do("e", "Every rule is kept")
        await user.do("m", r"Move Piano(?s:.*)1 rule(?s:.*)carries")
        await user.do("\r", r"1 stop added(?s:.*)broken(?s:.*)carries")
        await user.do("l", "breaks a rule cannot be locked")
        await user.do("u", "every stop stays on its route")
    (sheets,) = (tmp_path / "exports").iterdir()
    assert "Bakery" in sheets.read_text(encoding="utf-8")


@driven
async def test_tomorrows_list_needs_no_options_and_goes_on_from_yesterdays_plan(tmp_path):
    (tmp_path / "instances").mkdir()
    (tmp_path / "instances" / "monday.csv").write_text(ORDERS)
    (tmp_path / "plan.csv").write_text("route,stop\n1,N1\n1,E1\n3,N2\n3,E2\n5,W1\n5,Gone\n")
    saved = SavedOptions(tmp_path)
    saved.change("instances/monday.csv", OPTIONS)
    saved.save()
    async with dashboard(tmp_path) as user:
        await user.do("e", "Ready to run")
        await user.do("\r", r"monday \*")
        await user.wait_until_idle()
    (tmp_path / "instances" / "monday.csv").rename(tmp_path / "instances" / "tuesday.csv")
    async with dashboard(tmp_path, first_screen="tuesday × ") as user:
        await user.do("r", "Ready to run(?s:.*)same headers")
        await user.click("start ")
        await user.do("plan.csv\r", r"1 stop dropped(?s:.*)none +W2(?s:.*)is missing \('W2'\)")
        await user.do("jl", r"N1 +locked")
        await user.do("m", "Route 1 is locked")
        await user.do("r\x150.2\r", r"1 stop added, 1 stop dropped(?s:.*)Every rule is kept")
        await user.wait_until_idle()
    (kept,) = (tmp_path / "plans").iterdir()
    routes = {
        route["route"]: {s["name"] for s in route["stops"]} for route in json.loads(kept.read_text())["plan"]
    }
    assert (routes[1], "W2" in routes[5]) == ({"Depot", "N1", "E1"}, True)
    assert cvrptui.check(tmp_path / "instances" / "tuesday.csv", kept, **OPTIONS).violations == []
