"""`check SET TOURS`, `export`, and the page of the manual that uses them."""

import json
import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from commands import run_command

import cvrptui

# Four times a depot with two customers, 3 and 4 from it and 5 from each other. Only in the last do they not
# fit in one vehicle. One route costs 12, and two cost 14.
POINTS = np.tile([[0, 0], [3, 0], [0, 4]], (4, 1, 1))
TOGETHER, APART = [1, 2, 0, 0], [0, 1, 0, 2]
VALID = [TOGETHER, APART, TOGETHER, APART]
FAULTY = [APART, [0, 0, 0, 0], TOGETHER, TOGETHER]


@pytest.fixture(autouse=True)
def workspace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savez(
        "set.npz", coords=POINTS, demands=np.ones((4, 2)), capacities=[2, 2, 2, 1], costs=[12, 12, 12, 14]
    )
    np.save("valid.npy", VALID)
    np.save("faulty.npy", FAULTY)


def judged(*files, **grid):
    """A batch of saved tours, which needs no worker."""
    solvers = [{"use": "saved-tours", "file": f"{name}.npy", "label": name} for name in files]
    return cvrptui.run_batch({"instances": ["set.npz"], "solver": solvers, **grid}, workers=1)


def test_valid_tours_give_the_mean_cost_and_gap():
    done = run_command("check", "set.npz", "valid.npy")
    assert done.returncode == 0
    assert "mean cost  13.0000\nmean gap   4.167% to the reference costs\n" in done.stdout


def test_infeasible_and_missing_tours_are_counted_and_named_as_in_a_batch():
    done = run_command("check", "set.npz", "faulty.npy")
    assert done.returncode == 1
    for said in ("2 valid, 1 infeasible, 1 missing", "valid only", "- set#3: route 1 carries 2", "- set#1:"):
        assert said in done.stdout
    audit = json.loads(run_command("check", "set.npz", "faulty.npy", "--json").stdout)
    assert (audit["mean_cost"], audit["costs"]) == (None, [14, None, 12, None])
    failures = {row.status: [row.instance] for row in judged("faulty").failures}
    assert failures == {"no_tour": list(audit["missing"]), "infeasible": list(audit["infeasible"])}


def test_a_wrong_stated_cost_fails_the_check():
    audit = cvrptui.check_tours("set.npz", {"tours": VALID, "costs": [12.000001, 13, 12, 14]})
    assert (audit.valid, list(audit.wrong_costs), audit.ok) == (4, ["set#1"], False)


def test_tours_are_matched_by_index():
    assert cvrptui.check_tours("set.npz#1-2", "valid.npy").costs == [14, 12]
    assert cvrptui.check_tours("set.npz#2-3", VALID[:2], first=2).costs == [12, 14]
    assert list(cvrptui.check_tours("set.npz", VALID[:3]).missing) == ["set#3"]
    with pytest.warns(UserWarning, match="another data set"):
        cvrptui.check_tours("set.npz", VALID * 2)


def test_one_instance_of_a_set_is_solved_and_checked_like_any_other():
    assert (
        "set#3: 2 customers" in run_command("solve", "set.npz#3", "--solver", "cws", "--out", "a.sol").stdout
    )
    assert "14 with 2 vehicles" in run_command("check", "set.npz#3", "a.sol").stdout
    assert "1 infeasible" in run_command("check", "set.npz#3", "faulty.npy").stdout


@pytest.mark.parametrize(
    "out", ["labels.npz", "labels.npy", "labels.pkl", "labels.json", "labels.txt", "sols"]
)
def test_the_labels_are_the_best_valid_solutions_of_any_solver(out):
    np.save("other.npy", [APART, TOGETHER, [1, 0, 0, 0], TOGETHER])
    assert run_command("export", judged("other", "valid").folder, "--out", out).returncode == 0
    audit = cvrptui.check_tours("set.npz", out)
    assert (audit.ok, audit.costs) == (True, [12, 12, 12, 14])


def test_an_instance_without_a_valid_solution_keeps_its_place_and_is_named():
    batch = judged("faulty", "valid")
    done = run_command("export", "latest", "--solver", "faulty", "--out", "labels.npy")
    assert (done.returncode, "set#1 and set#3" in done.stderr) == (1, True)
    assert cvrptui.check_tours("set.npz", "labels.npy").costs == [14, None, 12, None]
    with pytest.warns(UserWarning, match="2 of 4"):
        assert cvrptui.export_labels(batch, "labels.npy", solver="faulty").mean_cost == 13


def test_export_refuses_what_would_lose_or_mislabel_data():
    batch = judged("valid", rounding="ceil")
    for flags, named in {
        ("--out", "set.npz"): "would be lost",
        ("--out", "valid.npy"): "would be lost",
        ("--out", batch.folder / "batch.json"): "the batch itself",
        ("--out", "labels.txt"): "exact distances",
        ("--out", "a.npy", "--solver", "vald"): "Did you mean 'valid'",
        ("--out", "a.npy", "--data-set", "sett"): "Did you mean 'set'",
    }.items():
        done = run_command("export", "latest", *flags)
        assert (done.returncode, named in done.stderr) == (2, True), flags


def test_a_batch_of_two_sets_is_exported_one_at_a_time():
    solvers = [
        {"use": "saved-tours", "file": "valid.npy", "instances": [name], "label": name} for name in "ab"
    ]
    instances = [{"use": "set.npz", "name": "a"}, {"use": "set.npz#0-1", "name": "b", "vehicle_cost": 1}]
    batch = judged(instances=instances, solver=solvers)
    with pytest.raises(cvrptui.InputError, match="'a' and 'b'"):
        cvrptui.export_labels(batch, "labels.npy")
    assert cvrptui.export_labels(batch, "labels.npy", data_set="b").mean_cost == 14.5


def test_the_manual_leads_from_saved_tours_to_a_latex_table():
    page = (Path(__file__).parents[2] / "docs" / "data-sets.md").read_text(encoding="utf-8")
    smaller = {"count 10000": "count 8", "#0-199": "#0-3", "seconds 1": "seconds 0.05", "= 0.1": "= 0.02"}
    for full, small in (smaller | {"seconds=0.1": "seconds=0.02, workers=1"}).items():
        page = page.replace(full, small)
    for language, text in re.findall(r"^```(\w+)\n(.*?)^```", page, re.DOTALL | re.MULTILINE):
        if language == "python":
            exec(text, {})
        elif language == "toml":
            Path("compare.toml").write_text(text)
        else:
            for _, command, *arguments in map(shlex.split, text.splitlines()):
                done = run_command(command, *arguments, *(["--workers", 1] if command == "batch" else []))
                assert done.returncode == 0, done.stderr
    mean_cost = cvrptui.check_tours("cvrp100.npz#0-3", "tours.npy").mean_cost
    assert re.search(rf"my-model & {mean_cost:.3f}", Path("table.tex").read_text(encoding="utf-8"))
    assert cvrptui.check_tours("labels.txt", "labels.npz").mean_cost < mean_cost


def test_of_several_starts_the_best_valid_one_counts():
    starts = np.array([[APART, TOGETHER, [1, 0, 0, 0]]] * 4)
    np.save("starts.npy", starts)
    done = run_command("check", "set.npz", "starts.npy")
    assert done.returncode == 0
    assert "the best valid one of 3 starts" in done.stdout
    judged("starts")
    rows = cvrptui.load_results("latest").sort("instance")
    assert rows["cost"].to_list() == [12, 12, 12, 14]
    assert set(rows["note"]) == {"the best valid one of 3 starts"}
    mirrored = cvrptui.check_tours("set.npz", np.stack([starts, starts], axis=1))
    assert (mirrored.starts, mirrored.costs) == (6, [12, 12, 12, 14])


def test_each_start_is_held_to_its_own_stated_cost():
    audit = cvrptui.check_tours(
        "set.npz", {"actions": [[APART, TOGETHER]] * 4, "reward": [[-14, -12]] * 2 + [[-14, -11]] * 2}
    )
    assert (audit.valid, list(audit.wrong_costs)) == (4, ["set#2"])


def test_starts_are_ranked_under_the_rules_in_force():
    starts = [[[2, 1, 0], [1, 2, 0], [1, 2, 9]]] * 4
    assert cvrptui.check_tours("set.npz#0", starts, open_routes=True).costs == [8]


def test_starts_of_which_none_is_valid_are_infeasible():
    audit = cvrptui.check_tours("set.npz", [[TOGETHER, [2, 1, 0, 0]]] * 4)
    assert audit.infeasible["set#3"].startswith("none of 2 starts is valid; route 1 carries 2")


def test_a_route_that_repeats_a_customer_is_no_further_start():
    audit = cvrptui.check_tours("set.npz", [[[1, 2], [2]]] * 4)
    assert (audit.valid, audit.starts) == (0, 1)


def test_sets_and_labels_can_be_written_in_the_single_precision_of_rl4co():
    generate = ["instances", "generate", "20", "--recipe", "uniform", "--count", "3", "--float32", "--out"]
    assert run_command(*generate, "single.npz").returncode == 0
    made = cvrptui.generate_data_set(20, 3, float32=True)
    assert cvrptui.read_data_set("single.npz").digest == made.digest
    judged("valid")
    assert run_command("export", "latest", "--out", "labels.npz", "--float32").returncode == 0
    for file in ("single.npz", "labels.npz"):
        with np.load(file) as arrays:
            assert {arrays[key].dtype.name for key in ("depot", "locs", "demand", "capacity")} == {"float32"}
    assert "only for an .npz file" in run_command(*generate, "single.pkl").stderr
