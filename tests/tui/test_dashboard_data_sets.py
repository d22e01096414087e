"""A data set is one entry that can be opened, in the list of instances and in a batch."""

import tomllib

import numpy as np
from batches import prepare_file, write_set
from driving import dashboard, driven, store_bound
from made_up_batches import above_bks, ended, labelled, made_up

from cvrptui.tui.model.pivot import build_pivot
from cvrptui.tui.model.run_list import list_runs
from cvrptui.tui.model.tracked_batch import TrackedBatch


@driven
async def test_a_set_is_one_row_and_its_members_are_selected_as_ranges(tmp_path):
    (tmp_path / "instances").mkdir()
    write_set(tmp_path / "instances" / "set.npz", 30)
    (tmp_path / "instances" / "torn.pkl").write_bytes(b"\x80\x04\x95")
    async with dashboard(tmp_path, first_screen="A-n32-k5 × ruin-recreate") as user:
        await user.do("g", r"set ▸ +30×8(?s:.*)torn ▸ +\w(?s:.*)r starts 30 runs")
        assert "set#1" not in user.screen
        await user.do("\rj j jj ", r"set  3 selected(?s:.*)set#2 +8 +\d+%")
        await user.do("e\x1544\r", r"set#4 +8")  # the options are the whole set's
        await user.do("\x1b/E-n22\r ", "4 instances × ruin-recreate")
        await user.do("w\r", "Saved my-grid.toml")
    assert tomllib.loads((tmp_path / "my-grid.toml").read_text())["instances"] == [
        "E-n22-k4",
        {"use": "instances/set.npz#1-2", "capacity": 44},
        {"use": "instances/set.npz#4", "capacity": 44},
    ]
    plan = prepare_file(tmp_path / "my-grid.toml", tmp_path).plan
    assert [instance.name for instance in plan.instances] == ["E-n22-k4", "set#1", "set#2", "set#4"]


@driven
async def test_the_xml_instances_are_one_row_until_it_is_opened(tmp_path):
    async with dashboard(tmp_path) as user:
        await user.do("/xml\r", r"XML ▸ +10,000×100(?s:.*)/xml  1 of")
        await user.do("\rG", r"XML100_3376_26(?s:.*) 10,000 ─")
        await user.do("\x1b", r"XML ▸(?s:.*)/xml  1 of")


@driven
async def test_a_batch_shows_the_means_of_a_set_and_opens_it(tmp_path):
    write_set(tmp_path / "set.npz", 12, costs=np.full(12, 4.0))

    def outcome(run):
        if (run.solver.label, run.instance.index) == ("weak", 11):
            return ended(run, status="failed")
        return above_bks(run, 1 if run.solver.label == "good" else 2 + (run.instance.index or 0))

    instances = [str(tmp_path / "set.npz"), "E-n22-k4"]
    made_up(tmp_path / "runs" / "b", outcome, instances=instances, solver=labelled("good", "weak"))
    async with dashboard(tmp_path) as user:
        await user.do("2", r"set ▸ +1\.00%~ +7\.00%!.*\n.*E-n22-k4 +375 +1\.00%\* +2\.00%")
        await user.do(
            "V", r"ok +set ▸ +good +1 +4\.0400 +1\.00% +120 s.*\n.*1 bad +set ▸ +weak +1 +4\.2800 +7\.00%"
        )
        await user.do("\r", r"Runs in set(?s:.*)set#0 +good")
        await user.do("vsG", r"Mean gap in set(?s:.*)set#10 +4 .*\n.*set#11 +4 +1\.00% +✗(?s:.*)Mean of 11")
        await user.do("\r", "set#11  good  seed 1")
        await user.do("\x1b\x1b", r"E-n22-k4(?s:.*)set ▸")


def test_a_set_has_a_certified_gap_only_once_all_its_instances_have_bounds(tmp_path):
    instances = [str(write_set(tmp_path / "set.npz", 2))]
    batch = made_up(tmp_path / "b", lambda run: ended(run, 10), instances=instances)
    tracked, shown = TrackedBatch(batch.folder), []
    for instance, bound in zip(batch.plan.instances, (10, 8), strict=True):
        store_bound(batch, instance, bound)
        tracked.refresh()
        [runs], [row] = list_runs(tracked), build_pivot(tracked).rows
        shown.append([(each.certified_gap, each.optimal) for each in (runs.row, row.cells["a"])])
    assert shown == [[(None, False)] * 2, [(12.5, False)] * 2]
