import json
import pickle
from dataclasses import replace

import numpy as np
import pytest

from cvrptui.formats.data_sets.reader import read_data_set
from cvrptui.formats.data_sets.tours import MissingTourError, as_tours, parse_tours, read_tours
from cvrptui.formats.data_sets.writing import LABEL_SUFFIXES, write_labels
from cvrptui.problem.data_set import DataSet
from cvrptui.problem.errors import InputError

ROUTES = [[[3, 1], [2, 4]], [[4], [1], [2, 3]]]
GIANT = [[3, 1, 0, 2, 4], [4, 0, 1, 0, 2, 3]]
PADDED = np.array([[3, 1, 0, 2, 4, 0, 0], [0, 4, 0, 1, 0, 2, 3]])
SET = DataSet.from_arrays(np.random.default_rng(1).random((3, 5, 2)), np.ones((3, 4)), 2)


def only(tours, *place):
    (start,) = tours.starts_of(*place)
    return start


def all_routes(tours):
    return [only(tours, index, f"set#{index}").routes for index in range(2)]


@pytest.mark.parametrize(
    "content",
    [
        ROUTES,
        GIANT,
        PADDED,
        PADDED.astype(np.float32),
        [[0, 3, 1, 0, 0, 2, 4, 0], np.array(GIANT[1])],
        np.array([[3, 1, 0, 2, 4, -1], GIANT[1]]),
        np.array([[3, 1, 0, 2, 4, np.nan], GIANT[1]]),
        [[[0, 3, 1, 0], [0, 2, 4, 0]], [[0, 4, 0], [0, 1, 0], [0, 2, 3, 0], [0, 0]]],
        np.array([[[3, 1], [2, 4], [-1, -1]], [[4, -1], [1, -1], [2, 3]]]),
        np.array([[[3, 1], [1, 0], [2, 1], [4, 0]], [[3, 0], [4, 1], [1, 1], [2, 1]]]),
        {"actions": PADDED},
        {1: GIANT[1], 0: GIANT[0]},
        {"tours": {"set#1": GIANT[1], "set#0": GIANT[0]}},
        [{"routes": ROUTES[0]}, {"tour": GIANT[1]}],
    ],
)
def test_each_form_gives_the_same_routes(content):
    assert all_routes(parse_tours(pickle.dumps(content), "tours.pkl")) == ROUTES


@pytest.mark.parametrize(
    "text",
    [
        "3 1 0 2 4\n4 0 1 0 2 3\n",
        "\ufeff# greedy\r\n3,1,0,2,4,-1\r\n4,0,1,0,2,3\r\n\r\n",
        "[3, 1, 0, 2, 4]\n[[4], [1], [2, 3]]",
        "3.0e+00\t1.0e+00\t0\t2\t4\n[4 0 1 0 2 3]",
        '{"tour": [3, 1, 0, 2, 4]}\n{"routes": [[4], [1], [2, 3]]}',
        json.dumps(ROUTES, indent=1),
        "cost,5,node_flag,3,1,2,4,1,0,1,0\ncost,6,node_flag,4,1,2,3,1,1,1,0",
    ],
)
def test_each_text_form_gives_the_same_routes(text):
    assert all_routes(parse_tours(text.encode(), "tours.txt")) == ROUTES


def test_numpy_files(tmp_path):
    np.save(tmp_path / "a.npy", PADDED)
    np.savez_compressed(tmp_path / "b.npz", PADDED)
    np.savez(tmp_path / "c.npz", actions=PADDED, reward=[-5.5, -6.5], time=12.0, note="unread")
    bare, unnamed, full = (read_tours(tmp_path / name) for name in ("a.npy", "b.npz", "c.npz"))
    assert all_routes(bare) == all_routes(unnamed) == all_routes(full) == ROUTES
    assert (bare.seconds, only(bare, 1).stated_cost) == (None, None)
    assert (full.seconds, only(full, 1).stated_cost) == (12, 6.5)


def test_the_results_of_kools_scripts_state_costs_and_time():
    results = [(np.float32(5.5), np.array(GIANT[0]), 3.0), (6.5, GIANT[1], 5.0), None]
    tours = parse_tours(pickle.dumps((results, 4)), "results.pkl")
    assert all_routes(tours) == ROUTES
    assert [only(tours, index).stated_cost for index in range(2)] == [5.5, 6.5]
    assert tours.seconds == 2


@pytest.mark.parametrize("names", [("0", "1"), ("tour_000", "tour_001"), ("set#0", "set#1", "other#0")])
def test_a_folder_of_solution_files(tmp_path, names):
    for name, routes in zip(names, [*ROUTES, [[1]]], strict=False):
        lines = [f"Route #{n}: {' '.join(map(str, route))}" for n, route in enumerate(routes, start=1)]
        (tmp_path / f"{name}.sol").write_text("\n".join([*lines, "Cost 7"]))
    tours = read_tours(tmp_path)
    assert all_routes(tours) == ROUTES
    assert (only(tours, 1, "set#1").stated_cost, len(tours.files)) == (7, len(names))
    with pytest.raises(MissingTourError, match="none for A-n32-k5"):
        tours.starts_of(0, "A-n32-k5")


def test_a_bad_tour_is_reported_by_its_instance_and_spoils_no_other():
    tours = as_tours([None, [0, 0], [1, 2.5], [1, -1, 2], [[1], "x"], "1 2", [2, 1]], "tours")
    for index in (0, 1, 7):
        with pytest.raises(MissingTourError, match=f"instance {index}"):
            tours.starts_of(index)
    for index, cause in {2: "2.5 is not a", 3: "-1 is not a", 4: "not a list of numbers", 5: "str"}.items():
        with pytest.raises(InputError, match=f"set#{index}: .*{cause}") as raised:
            tours.starts_of(index, f"set#{index}")
        assert not isinstance(raised.value, MissingTourError)
    assert only(tours, 6).routes == [[2, 1]]


def test_a_blank_or_broken_line_keeps_the_later_indices():
    tours = parse_tours(b"\n1 two\n2 1\n", "tours.txt")
    with pytest.raises(MissingTourError):
        tours.starts_of(0)
    with pytest.raises(InputError, match=r"tours\.txt:2: 'two' is not a number"):
        tours.starts_of(1)
    assert only(tours, 2).routes == [[2, 1]]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "no tours"),
        (b"[1, 2, 0, 3]", "one tour for each instance"),
        (b'{"tours": [[1]', "not valid JSON"),
        (b'{"paths": [[1]]}', "This file has 'paths'"),
        (b'{"tours": [[1], [1]], "costs": [1, 2, 3]}', "3 numbers, but the file has 2 tours"),
        (b"Route #1: 1 2", "solution of one instance"),
        (pickle.dumps([([0, 0], [[1, 1]], [1], 5)]), "instances, not tours"),
    ],
)
def test_a_file_without_tours_is_refused(data, message):
    with pytest.raises(InputError, match=message):
        parse_tours(data, "tours.json")


@pytest.mark.parametrize("suffix", [*LABEL_SUFFIXES, ""])
def test_labels_read_back_and_a_missing_one_keeps_its_place(tmp_path, suffix):
    path = tmp_path / f"labels{suffix}"
    write_labels(path, list(SET), [ROUTES[0], None, ROUTES[1]], [5.25, None, 6.5])
    tours = read_tours(path)
    assert [only(tours, index, SET.name_of(index)).routes for index in (0, 2)] == ROUTES
    assert only(tours, 2).stated_cost == (None if suffix == ".npy" else 6.5)
    with pytest.raises(MissingTourError):
        tours.starts_of(1, "set#1")
    if suffix in (".npz", ".txt"):
        back = read_data_set(path)
        assert (back.digest, back.cost_of(0), back.cost_of(1)) == (SET.digest, 5.25, None)


def test_labels_never_pass_off_another_problem_as_a_data_set(tmp_path):
    for other in (replace(SET[0], rounding="round"), replace(SET[0], open_routes=True)):
        with pytest.raises(InputError, match="exact distances and no route rules"):
            write_labels(tmp_path / "labels.txt", [other], ROUTES[:1], [5])
        write_labels(tmp_path / "labels.npz", [other], ROUTES[:1], [5])
        assert list(np.load(tmp_path / "labels.npz")) == ["tours", "costs"]
    with pytest.raises(InputError, match="labels are written as"):
        write_labels(tmp_path / "labels.csv", [SET[0]], ROUTES[:1], [5])
    with pytest.raises(InputError, match="both be set#0"):
        write_labels(tmp_path / "labels", [SET[0], SET[0]], ROUTES, [5, 6])


def test_a_heading_is_refused_since_it_would_shift_the_tours():
    with pytest.raises(InputError, match="'stop1,stop2' is not a tour"):
        parse_tours(b"stop1,stop2\n1,2\n", "tours.txt")
