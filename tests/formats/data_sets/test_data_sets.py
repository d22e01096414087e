import pickle
from dataclasses import replace

import numpy as np
import pytest

import cvrptui
from cvrptui.formats.data_sets.reader import (
    is_data_set,
    parse_data_set,
    read_data_set,
    read_selection,
)
from cvrptui.formats.data_sets.writing import write_data_set
from cvrptui.formats.reading import read_instance
from cvrptui.library.loading import load_instance
from cvrptui.library.reference import FILE_SET, apply_conventions
from cvrptui.problem.checker import check
from cvrptui.problem.data_set import DataSet
from cvrptui.problem.errors import InputError
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem

POINTS = np.random.default_rng(1).random((3, 5, 2)).astype(np.float32)
DEMANDS = np.array([[1, 2, 3, 4], [9, 9, 9, 3], [5, 6, 7, 8]])
SET = DataSet.from_arrays(POINTS, DEMANDS, 30)
RECORDS = [(p[0].tolist(), p[1:].tolist(), d.tolist(), 30.0) for p, d in zip(POINTS, DEMANDS, strict=True)]
RL4CO = {"depot": POINTS[:, 0], "locs": POINTS[:, 1:], "demand": DEMANDS, "capacity": np.full(3, 30)}
# One route around a rectangle of 0.3 by 0.4, which is 1.4 long. Single precision states a hair more.
LEHD = "depot,0,0,customer,0.3,0,0.3,0.4,0,0.4,capacity,9,demand,1,2,3,cost,1.4000001,node_flag,1,2,3,1,0,0\n"


@pytest.fixture
def saved(tmp_path):
    def save(content, name="set.pkl"):
        path = tmp_path / name
        if name.endswith(".npz"):
            np.savez(path, **content)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else pickle.dumps(content))
        return path

    return save


def test_an_instance_of_a_set_is_like_any_other():
    member, plain = SET[1], Instance([0, 9, 9, 9, 3], 30, POINTS[1], name="set#1")
    assert member.fingerprint == plain.fingerprint == SET.fingerprint_of(1)
    assert repr(replace(member)) == repr(pickle.loads(pickle.dumps(member))) == repr(plain)
    assert not member.demands.flags.writeable
    assert [each.name for each in SET] == ["set#0", "set#1", SET[-1].name]
    with pytest.raises(InputError, match="from 0 to 2"):
        SET[3]


def test_minus_zero_changes_no_fingerprint():
    data_set = DataSet.from_arrays([[[-0.0, 0], [1, 1]]], [[1]])
    assert data_set[0].fingerprint == Instance([0, 1], 1, [[0, 0], [1, 1]]).fingerprint


def test_all_forms_give_the_same_set(saved):
    there_and_back = np.concatenate([POINTS, POINTS[:, :1]], axis=1)
    lines = [
        ",".join(map(str, ["depot", *p, "customer", *np.ravel(c), "capacity", q, "demand", 0, *d]))
        for p, c, d, q in RECORDS
    ]
    forms = {
        "lists.pkl": RECORDS,
        "arrays.pkl": [tuple(map(np.array, record)) for record in RECORDS],
        "dict.pkl": RL4CO,
        "no-suffix": RECORDS,
        "rl4co.npz": RL4CO,
        "bq.npz": {
            "coords": there_and_back,
            "demands": np.pad(DEMANDS, ((0, 0), (1, 1))),
            "capacities": [30] * 3,
        },
        "lehd.txt": "\ufeff" + "\r\n".join(lines),
        "spreadsheet.txt": "\r".join([*lines, ",,"]).replace(",", ";").replace("depot", '"depot"'),
    }
    for name, content in forms.items():
        assert is_data_set(saved(content, name))
        assert read_data_set(saved(content, name)).digest == SET.digest, name
    assert SET.digest != DataSet.from_arrays(POINTS, DEMANDS, 31).digest
    assert not is_data_set(saved("depot,x,y,customer,demand\n", "list.txt"))
    assert not is_data_set(saved("depot,0,0,0\ncustomer,1,1,5\n", "list.txt"))


@pytest.mark.parametrize("name", ["set.npz", "set.pkl"])
def test_a_written_set_reads_back(tmp_path, name):
    write_data_set(tmp_path / name, SET)
    assert read_data_set(tmp_path / name).digest == SET.digest
    if name == "set.pkl":
        assert pickle.loads((tmp_path / name).read_bytes()) == RECORDS


def test_instances_may_differ_in_size(saved, tmp_path):
    data_set = read_data_set(saved([RECORDS[0], ([0, 0], [[1, 1]], [2], 5), ([0, 0], [], [], 5)]))
    assert data_set.describe() == "3 instances of 0 to 4 customers"
    assert data_set[1].coordinates.tolist() == [[0, 0], [1, 1]]
    with pytest.raises(InputError, match="instances of one size"):
        write_data_set(tmp_path / "set.npz", data_set)


@pytest.mark.parametrize("capacity", [30, 40, 50, 70, 250])
def test_single_precision_shares_fit_as_their_whole_demands_would(saved, capacity):
    random = np.random.default_rng(capacity)
    demands = random.integers(1, 10, capacity)
    shares = np.float32([demands]) / np.float32(capacity)
    arrays = {"depot": np.zeros((1, 2)), "locs": random.random((1, capacity, 2)), "demand": shares}
    loads = read_data_set(saved(arrays, "set.npz"))[0].loads
    for _ in range(100):
        order = random.permutation(capacity)
        fits = np.cumsum(loads.demands[1:][order]) <= loads.capacity
        assert (fits == (np.cumsum(demands[order]) <= capacity)).all()


def test_shares_beside_their_capacity_are_multiplied_out_with_a_warning(saved):
    data_set = read_data_set(saved(RL4CO | {"demand": np.float32(DEMANDS / 30)}, "set.npz"))
    assert data_set.digest == SET.digest
    assert "shares of the capacity" in data_set[0].warnings[0]


@pytest.mark.parametrize(
    ("selection", "indices"), [("", [0, 1, 2]), ("#1", [1]), ("#0-1", [0, 1]), ("#1-", [1, 2])]
)
def test_selections(saved, selection, indices):
    assert list(read_selection(f"{saved(RECORDS)}{selection}")[1]) == indices


@pytest.mark.parametrize(
    ("selection", "message"),
    [
        ("", r"3 instances.*as in set\.pkl#0.*cvrptui batch"),
        ("#3", "numbered from 0 to 2"),
        ("#1-5", "no instance 5"),
        ("#2-1", "runs backwards"),
        ("#first", "Write #17 for one instance"),
    ],
)
def test_one_instance_must_be_selected(saved, selection, message):
    with pytest.raises(InputError, match=message):
        read_instance(f"{saved(RECORDS)}{selection}")


def test_a_file_whose_name_ends_like_a_selection_is_read_whole(saved):
    assert read_instance(saved("x,y,demand\n0,0,0\n1,1,1", "week#2"), capacity=1).customers == 1


def test_a_file_that_changes_is_read_again(saved):
    assert len(read_data_set(saved(RECORDS))) == 3
    assert len(read_data_set(saved(RECORDS[:2]))) == 2


def test_options_apply_to_an_instance_of_a_set(saved):
    path = f"{saved(RECORDS)}#1"
    instance = cvrptui.read_instance(path, capacity=12, demand=4, max_stops=2)
    assert (instance.name, instance.capacity, instance.demands.sum(), instance.max_stops) == (
        "set#1",
        12,
        16,
        2,
    )
    problem, reference = apply_conventions(instance)
    assert (problem.rounding, str(problem.fleet), reference) == ("exact", "free", None)
    with pytest.raises(InputError, match=r"--depot .* does not apply"):
        cvrptui.read_instance(path, depot=1)


def test_the_files_own_cost_is_a_reference_but_never_gives_a_record(saved):
    data_set = read_data_set(saved(LEHD, "set.txt"))
    problem, reference = apply_conventions(data_set[0])
    assert check(problem, data_set.routes_of(0)).cost == pytest.approx(1.4)
    assert (reference.set, reference.title) == (FILE_SET, "the file's own reference")
    assert [reference.is_hit(cost) for cost in (1.4, 1.400001, 1.401)] == [True, True, False]
    assert not reference.is_record(1.3)


@pytest.mark.parametrize(
    "options", [{"capacity": 5}, {"open_routes": True}, {"rounding": "ceil"}, {"fleet": "exactly 2"}]
)
def test_the_files_own_cost_does_not_hold_for_another_problem(saved, options):
    path = saved(LEHD, "set.txt").with_name("set.txt#0")
    assert apply_conventions(load_instance(path, options), options)[1] is None


def test_a_solution_named_after_the_set_is_no_reference_for_its_instances(saved):
    saved("Route #1: 1 2 3 4", "set.sol")
    instance = read_instance(f"{saved(RECORDS)}#0")
    assert check(Problem(instance), [[1, 2, 3, 4]]).status == "ok"
    assert apply_conventions(instance)[1] is None


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ([], "no instances"),
        (7, "must hold a list of instances"),
        ([RECORDS[0], RECORDS[0][:3]], r"set\.pkl#1: .* has 3 parts"),
        ([(*RECORDS[0], [1], [2])], "time windows"),
        ([([0, 0], [[1, 1], [1]], [1, 1], 5)], "the customers must be pairs"),
        ([([0, 0], [[1, 1]], [1, 1, 1], 5)], "the demands must be 1 number"),
        ([RECORDS[0], ([0, 0], [[1, 1]], [6], 5)], "set#1: customer 1 needs 6"),
        ([([0, 0], [[1, 1]], [-1], 5)], "negative demand"),
        ([([0, 0], [[1, 1]], [1, 1], 5)], "depot, so its demand must be 0"),
        ([([0, 0], [[1, np.nan]], [1], 5)], "finite numbers"),
        ([([0, 0], [[1, 1]], [0], 0)], "capacity must be above 0"),
        ({"locs": POINTS}, "This file has 'locs'"),
        ({"locs": POINTS, "demand": DEMANDS}, "shares of 1, but the largest is 9"),
        (RL4CO | {"time_windows": 0}, "time windows are not supported"),
        (RL4CO | {"demand": DEMANDS[:2]}, r"demands of shape \(3, 4\)"),
        (RL4CO | {"capacity": [30, 30]}, "for each of 3 instances"),
        (LEHD + LEHD[:30], ":2: the line has no 'capacity'"),
        (LEHD.replace("0.4,0,", "0.4,zero,"), ":1: 'zero' is not a number"),
        (LEHD.replace("1,0,0\n", "1,0,2"), "flags of 0 or 1"),
        ("NAME : x", "not a data set"),
    ],
)
def test_bad_data_is_refused_with_its_place(content, message):
    with pytest.raises(InputError, match=message):
        parse_data_set(content.encode() if isinstance(content, str) else pickle.dumps(content), "set.pkl")
