"""The sets that the projects on learned solvers save: their names, their shares and their rules."""

import pickle
import zipfile

import numpy as np
import pytest

import cvrptui
from cvrptui.experiment.storage.members import pack_data_set, read_set_copy
from cvrptui.formats.data_sets.reader import parse_data_set, read_data_set
from cvrptui.formats.data_sets.writing import write_without_loss
from cvrptui.library.reference import apply_conventions
from cvrptui.problem.data_set import DataSet
from cvrptui.problem.errors import InputError

# Twice a depot with two customers, 3 and 4 from it and 5 from each other. One route is 12 long, and two 14.
POINTS = np.tile(np.float32([[0, 0], [3, 0], [0, 4]]), (2, 1, 1))
DEMANDS = np.array([[3, 7], [1, 9]])
WITH_DEPOT = np.pad(DEMANDS, ((0, 0), (1, 0)))
SET = DataSet.from_arrays(POINTS, DEMANDS, 30)
RECORDS = [([p[0].tolist()], p[1:].tolist(), d.tolist(), 30.0) for p, d in zip(POINTS, DEMANDS, strict=True)]
ROUTEFINDER = {
    "locs": POINTS,
    "demand_linehaul": np.float32(WITH_DEPOT / 30),
    "demand_backhaul": np.zeros((2, 3)),
    "backhaul_class": np.ones((2, 1)),
    "distance_limit": np.full((2, 1), np.inf),
    "time_windows": np.tile([0, np.inf], (2, 3, 1)),
    "service_time": np.zeros((2, 3)),
    "vehicle_capacity": np.ones((2, 1)),
    "capacity_original": np.full((2, 1), 30),
    "open_route": np.zeros((2, 1), bool),
    "speed": np.ones((2, 1)),
}
L2D = {"nodes": POINTS, "demands": WITH_DEPOT, "capacities": [30, 30], "dists": [[12], [12]], "times": [1, 1]}
POMO = {"depot_xy": POINTS[:, :1], "node_xy": POINTS[:, 1:], "node_demand": np.float32(DEMANDS / 30)}


def parsed(content, name="set.pkl"):
    return parse_data_set(content.encode() if isinstance(content, str) else pickle.dumps(content), name)


def extended(*further):
    return [(*record, *further) for record in RECORDS]


def named_line(name, points, demands, capacity, cost):
    words = ["name", name, "depot", *points[0].tolist(), "customer", *points[1:].ravel().tolist()]
    return f"{[*words, 'demand', *demands.tolist(), 'capacity', capacity, 'cost', cost, 'end']}\n"


NAMED = "".join(named_line("low-cost depot", POINTS[0], row, 30, 12.5) for row in WITH_DEPOT)


@pytest.mark.parametrize("content", [ROUTEFINDER, L2D, NAMED, extended(0, 2, 1), extended(np.inf)])
def test_a_plain_problem_is_the_same_in_each_form(content):
    data_set = parsed(content)
    assert (data_set.digest, data_set.rounding, data_set.warnings) == (SET.digest, "exact", ())


def test_pomos_demands_are_shares_of_one():
    instance = parsed(POMO)[1]
    assert instance.coordinates.tolist() == POINTS[1].tolist()
    assert (instance.capacity, instance.demands * 30) == (1, pytest.approx([0, 1, 9]))


def test_a_grid_size_leaves_the_coordinates_as_they_are_and_says_so():
    data_set = parsed(extended(0, 2, 1000))
    assert data_set.digest == SET.digest
    assert "1000 times smaller" in data_set.warnings[0]


@pytest.mark.parametrize(
    "content",
    [extended(10.0), extended([10.0]), ROUTEFINDER | {"distance_limit": np.full((2, 1), 10)}],
)
def test_a_length_limit_is_kept(content):
    data_set = parsed(content)
    assert data_set[1].max_distance == 10
    assert data_set.fingerprint_of(1) == data_set[1].fingerprint != SET[1].fingerprint
    audit = cvrptui.check_tours(data_set, [[1, 2], [1, 0, 2]])
    assert (list(audit.infeasible), audit.costs) == (["set#0"], [None, 14])


def test_each_instance_has_its_own_rules_in_a_batch_and_in_its_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savez("set.npz", **ROUTEFINDER | {"open_route": [[False], [True]], "distance_limit": [[np.inf], [9]]})
    np.save("tours.npy", [[1, 2], [1, 2]])
    grid = {"instances": ["set.npz"], "solver": [{"use": "saved-tours", "file": "tours.npy"}]}
    cvrptui.run_batch(grid, out="batch", workers=1)
    assert cvrptui.load_results("batch").sort("instance")["cost"].to_list() == [12, 8]
    (tmp_path / "copy.npz").write_bytes(pack_data_set(read_data_set("set.npz"), [1]))
    copied = read_set_copy(tmp_path / "copy.npz")[1]
    assert (copied.open_routes, copied.max_distance) == (True, 9)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (ROUTEFINDER | {"time_windows": np.tile([0, 4.6], (2, 3, 1))}, "'time_windows', but time windows"),
        (ROUTEFINDER | {"demand_backhaul": WITH_DEPOT / 30}, "'demand_backhaul', but backhauls"),
        (ROUTEFINDER | {"num_depots": [[3], [3]]}, "several depots"),
        (ROUTEFINDER | {"distance_limit": [[-1], [3]]}, "#0: the route length limit"),
        (ROUTEFINDER | {"distance_limit": [1, 2, 3]}, "one value for each of 2 instances"),
        (L2D | {"window": np.tile([0, 3], (2, 3, 1))}, "'window', but time windows"),
        (L2D | {"is_pickup": WITH_DEPOT > 5}, "'is_pickup', but pickups"),
        (POMO | {"node_lateTW": DEMANDS}, "time windows"),
        (POMO | {"node_demand": -DEMANDS / 30}, "backhauls are not"),
        ([([0, 0], [[1, 1]], [-1], 5)], "backhauls are not"),
        (extended([0.2, 0.2], [0, 1], [2, 3]), "time windows"),
        (extended(3.0, [0.2, 0.2], [0, 1], [2, 3]), "time windows"),
        (extended([[0, 1], [2, 3]]), "time windows"),
        (NAMED[:-12], ":2: the line has no 'end'"),
    ],
)
def test_a_rule_that_cannot_be_kept_is_refused_by_name(content, message):
    with pytest.raises(InputError, match=message):
        parsed(content)


def test_what_may_be_a_rule_and_is_not_used_gets_a_warning():
    assert "'deadline'" in parsed(L2D | {"deadline": DEMANDS}).warnings[0]
    assert "service times are left out" in parsed(L2D | {"service_time": [1, 1]}).warnings[0]
    assert "--open-routes" in parsed(RECORDS, "ovrp50_uniform.pkl").warnings[0]


def test_named_lines_with_whole_costs_have_rounded_distances(tmp_path):
    known = cvrptui.read_instance("E-n22-k4")
    own = named_line("own", POINTS[0] * 1.1, WITH_DEPOT[0], 30, 13)
    (tmp_path / "lib.txt").write_text(
        own + named_line("E-n22-k4", known.coordinates, known.demands, 6000, 375)
    )
    found = [apply_conventions(cvrptui.read_instance(tmp_path / f"lib.txt#{index}")) for index in (0, 1)]
    assert [(problem.rounding, best.name, best.bks) for problem, best in found] == [
        ("round", "lib#0", 13),
        ("round", "E-n22-k4", 375),
    ]
    assert apply_conventions(found[0][0].instance, {"rounding": "exact"})[1] is None


def test_fractional_demands_stored_as_shares_are_multiplied_out_in_each_form():
    shares = np.float32([[0.617, 0.731], [1 / 3, 2 / 3]])
    records = [(p[0], p[1:], row, 25.0) for p, row in zip(POINTS, shares, strict=True)]
    for content in (L2D | {"demands": shares, "capacities": [25, 25]}, records):
        data_set = parsed(content)
        assert data_set[0].demands == pytest.approx([0, 15.425, 18.275])
        assert [instance.fewest_vehicles for instance in data_set] == [2, 1]
        assert "shares of the capacity" in data_set.warnings[0]


@pytest.mark.parametrize(("capacity", "largest"), [(50, 45), (10, 0.9)])
def test_in_a_large_instance_shares_are_told_from_amounts_by_the_length_of_a_route(capacity, largest):
    demands = np.resize([0.1, 0.2, 0.9], (1, 600))
    data_set = parsed({"locs": np.zeros((1, 601, 2)), "demand": demands, "capacity": [capacity]})
    assert data_set.demands.max() == largest


def test_a_set_in_memory_reaches_a_batch_as_it_is(tmp_path):
    small_amounts = DataSet.from_arrays(POINTS, DEMANDS / 10, 30)
    for data_set in (small_amounts, parsed(extended(10.0)), parsed(NAMED.replace("12.5", "12"))):
        back = read_data_set(write_without_loss(tmp_path, "set", data_set))
        assert (back.digest, back.rounding) == (data_set.digest, data_set.rounding)


def test_a_damaged_or_torch_file_is_refused_in_our_own_words(tmp_path):
    with pytest.raises(
        InputError, match=r"^set\.npz: this \.npz file is damaged or cut short\. Get it again"
    ):
        parse_data_set(b"PK\x03\x04 and no more", "set.npz")
    with zipfile.ZipFile(tmp_path / "vrp100.pt", "w") as archive:
        archive.writestr("vrp100/data.pkl", b"")
    with pytest.raises(InputError, match=r"torch\.save.*numpy\.savez"):
        cvrptui.read_instance(tmp_path / "vrp100.pt")
