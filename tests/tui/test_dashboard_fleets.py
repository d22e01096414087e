import json
import shutil
from pathlib import Path

from driving import WIDE, dashboard, driven
from made_up_fleet import fleet_batch

from cvrptui.tui.model.saved_options import FILE_NAME, SavedOptions


@driven
async def test_a_run_shows_its_vehicles_their_days_and_the_stops_left_out(tmp_path, monkeypatch):
    fleet_batch(tmp_path / "work" / "runs" / "fleet", monkeypatch)
    async with dashboard(tmp_path / "work") as user:
        await user.do("2", r"Cost +Left out(?s:.*) 340 +1 (?s:.*) 220 +3 ")
        await user.do("\rj", "South 08:00 → School")
        await user.matches_snapshot("fleet-routes")
        await user.do("v", r"Hotel 10:30 \(waited 65 min\)")
        await user.matches_snapshot("fleet-timeline")
        await user.do("Aj", r"driving -- +service ## +waiting \.\. +reloading RR(?s:.*)North 08:00 > Bakery")
        await user.matches_snapshot("fleet-timeline-ascii")
        await user.do("v", "Piano +too heavy(?s:.*)it needs 50 but a vehicle")
        await user.do(",", "Replay 1/2(?s:.*)Kiosk +no room left")


@driven
async def test_a_cheaper_run_that_serves_fewer_stops_is_not_called_better(tmp_path, monkeypatch):
    fleet_batch(tmp_path / "work" / "runs" / "fleet", monkeypatch)
    async with dashboard(tmp_path / "work", WIDE) as user:
        await user.do("2", "Left out")
        await user.do("m", "Marked")
        await user.do("jm", "the left serves 2 more required stops")
        await user.do("\x1bk\r", r"Vehicle +Stops +Trips +Load +Full +Length +Cost")
        await user.see(r"lorry +2 +1 +11 +55% .* 120 +220")
        await user.do("v", "driving(?s:.*)Best solution.*Cost against time")


@driven
async def test_a_set_of_the_catalogue_is_one_row_that_stands_for_its_instances(tmp_path):
    async with dashboard(tmp_path) as user:
        await user.do("/C101\r", r"Solomon ▸ +56×100(?s:.*)56 instances × ruin-recreate")
        assert "C102" not in user.screen
        await user.do("\rj", r"C102 × ruin-recreate")
        await user.do(" \x1b", r"1 selected(?s:.*)Solomon ▸(?s:.*)C102 × ruin-recreate")


@driven
async def test_the_form_takes_a_table_of_vehicles_and_the_rules_of_time(tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "data" / "real-fleet", tmp_path / "data")
    rules = {"speed": 30, "shift": "08:00-17:00", "allow_unserved": True, "fleet": 2}
    (tmp_path / FILE_NAME).write_text(json.dumps({"./data/stops.csv": rules}))
    async with dashboard(tmp_path) as user:
        await user.do("ge", "✗ stops.csv")
        await user.click("vehicles ")
        await user.do("3", "both limit the fleet")
        await user.do("\x15v→", r"Ready to run\. Rules: 2 kinds of vehicle, 2 depots")
        await user.matches_snapshot("fleet-form")
        await user.click("capacity ")
        await user.do("↑", r"allow unserved true(?s:.*)bks")
        await user.do("\r", r"stops \*")
        await user.wait_until_idle()
    assert SavedOptions(tmp_path).load() == ({"./data/stops.csv": {**rules, "vehicles": "data/vans.csv"}}, [])
