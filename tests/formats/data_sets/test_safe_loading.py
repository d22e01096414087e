"""Pickles and numpy files give plain data or a refusal. They never run code or fill the memory."""

import io
import os
import pickle
import zipfile
from collections import OrderedDict
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cvrptui.formats.containers import pickles
from cvrptui.formats.containers.numpy_files import Npz, read_npy
from cvrptui.formats.containers.pickles import read_pickle
from cvrptui.formats.data_sets.reader import parse_data_set
from cvrptui.formats.data_sets.tours import parse_tours
from cvrptui.problem.errors import InputError

PROTOCOLS = [2, 3, 4, 5]
quick = settings(max_examples=50, derandomize=True, deadline=None, database=None)


class Call:
    """Pickled as a call of a function, with a state for its result."""

    def __init__(self, *recipe):
        self.recipe = recipe

    def __reduce__(self):
        return self.recipe


def plain(value):
    if isinstance(value, dict):
        return {key: plain(part) for key, part in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return list(map(plain, value)) if isinstance(value, list | tuple) else value


def npy_bytes(array):
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


def zipped(members, method=zipfile.ZIP_DEFLATED):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", method) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return stream.getvalue()


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_long_runs_shared_parts_and_arrays_load_as_python_loads_them(protocol):
    pairs = np.random.default_rng(1).random((4001, 2)).tolist()  # several batches and frames
    cube = np.arange(24).reshape(2, 3, 4)
    arrays = [cube, cube.T, cube.swapaxes(0, 1), cube[:, ::2], cube.astype(">f4"), cube > 5, np.zeros((0, 2))]
    for content in (
        [list(range(-5, 70_000, 100)), pairs, list(map(tuple, pairs))],
        [list(range(300)), [[]], pairs[:400], pairs[399], [*pairs[400:1400], [1, 2]]],
        [*arrays, cube, np.float32(0.5), np.int64(7), {"a": None, 3: True}],
    ):
        assert plain(read_pickle(pickle.dumps(content, protocol), "f")) == plain(content)


def test_the_names_of_numpy_1_load():
    data = pickle.dumps([np.arange(3), np.float64(2)], 2).replace(b"numpy._core", b"numpy.core")
    assert plain(read_pickle(data, "f")) == [[0, 1, 2], 2]


@quick
@given(
    st.recursive(
        st.integers(-(2**70), 2**70) | st.floats(allow_nan=False) | st.sampled_from([None, "", "é"]),
        lambda parts: (
            st.lists(parts) | st.tuples(parts, parts) | st.dictionaries(st.sampled_from("ab"), parts)
        ),
        max_leaves=12,
    ),
    st.sampled_from(PROTOCOLS),
)
def test_plain_data_loads_unchanged(content, protocol):
    assert plain(read_pickle(pickle.dumps([content, content], protocol), "f")) == plain([content, content])


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_a_pickle_that_calls_a_function_is_refused_by_name(tmp_path, protocol):
    data = pickle.dumps([Call(os.mkdir, (str(tmp_path / "ran"),))], protocol)
    for parse in (parse_data_set, parse_tours):
        with pytest.raises(InputError, match=r"asks for 'posix\.mkdir', which is refused"):
            parse(data, "f")
    assert not (tmp_path / "ran").exists()


def array_with_state(*state):
    return Call(*np.zeros(1).__reduce__()[:2], state)


def doubled(times):
    content = (1,)
    for _ in range(times):
        content = (content, content)
    return content


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (OrderedDict(), "collections.OrderedDict"),
        ({1}, "a set"),
        (np.array([[1], 2], dtype=object), "Python objects"),
        (np.array(["a"]), "the type 'U1'"),
        (np.zeros(1, dtype=[("a", "f8")]), "the type 'V8'"),
        (np.ma.zeros(1), "numpy.ma"),
        (Call(np.dtype, ("f8", False, True), (3, "<", None, None, None, -1, -1, 63)), "fields or flags"),
        (Call(np.ndarray, ((10**6, 10**6),)), "damaged"),
        (array_with_state(1, (10**6, 10**6), np.dtype("f8"), False, b"12345678"), "claims the shape"),
        (array_with_state(1, (10**12, 0), np.dtype("f8"), False, b""), "claims the shape"),
        (Call(bytes, (10**12,)), "damaged"),
        ({(1, 2): 3}, "no text or index"),
        (doubled(60), "far more data"),
        ([[[0] * 1000] * 1000] * 1000, "far more data"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_anything_but_plain_data_is_refused(content, message):
    with pytest.raises(InputError, match=message):
        read_pickle(pickle.dumps(content, 4), "f")


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (b"]\x94h\x00a.", "contains itself"),
        (b"(" * 100, "nested too deeply"),
        (b")" + b"\x85" * 5000 + b"\x94h\x00.", "nested too deeply"),
        (b"\x8e" + (2**60).to_bytes(8, "little") + b"abc.", "damaged"),
        (b"\x95" + (2**60).to_bytes(8, "little") + b"]", "damaged"),
        (b"\x82\x01.", "the instruction EXT1"),
        (b"(ios\nsystem\n.", "os.system"),
        (b"cnumpy\ndtype\n}b.", "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_crafted_instructions_are_refused(body, message):
    with pytest.raises(InputError, match=message):
        read_pickle(b"\x80\x04" + body, "f")


def test_a_huge_memo_index_costs_nothing_and_endless_instructions_stop(monkeypatch):
    assert read_pickle(b"\x80\x02]r\xff\xff\xff\xff.", "f") == []
    monkeypatch.setattr(pickles, "MAX_PICKLE_STEPS", 100)
    with pytest.raises(InputError, match="too many parts"):
        read_pickle(b"\x80\x02" + b"]" * 200 + b".", "f")


def test_deep_nesting_is_refused_by_both_readers():
    data = b"\x80\x04)" + b"\x85" * 50_000 + b"."
    with pytest.raises(InputError, match="an instance must be"):
        parse_data_set(data, "f")
    with pytest.raises(InputError, match="not a list of numbers"):
        parse_tours(data, "f").starts_of(0)


def test_numpy_files_with_objects_or_false_sizes_are_refused():
    with pytest.raises(InputError, match="Python objects"):
        read_npy(npy_bytes(np.array([[1], 2], dtype=object)), "f")
    with pytest.raises(InputError, match=r"claims the shape \(99999999999,\), but has 8 bytes"):
        read_npy(npy_bytes(np.zeros(1)).replace(b"(1,), }" + b" " * 10, b"(99999999999,), }"), "f")
    with pytest.raises(InputError, match="unpacks to 20 MB"):
        Npz(zipped({"locs.npy": bytes(20 * 2**20)}), "f")
    with pytest.raises(InputError, match="not packed in the way that numpy packs"):
        Npz(zipped({"locs.npy": npy_bytes([1])}, zipfile.ZIP_BZIP2), "f")["locs"]
    with pytest.raises(InputError, match=r"torch\.save"):
        Npz(zipped({"archive/data.pkl": b""}), "f")


RECORD = ([0.5, 0.5], [[0.1, 0.2], [0.3, 0.4]], [1, 2], 3.0)
ARRAYS = {"coords": np.ones((1, 2, 2)), "demands": np.ones((1, 1)), "tours": np.ones((1, 1), int)}
SAMPLES = [
    *(pickle.dumps(each, protocol) for each in ([RECORD], ARRAYS) for protocol in (2, 5)),
    zipped({f"{key}.npy": npy_bytes(array) for key, array in ARRAYS.items()}),
    npy_bytes(ARRAYS["tours"]),
    b"depot,0,0,customer,1,1,capacity,9,demand,1,cost,2.8,node_flag,1,1\n",
]


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("sample", SAMPLES, ids=range(len(SAMPLES)))
def test_a_damaged_file_gives_a_result_or_an_input_error(sample):
    random, read = np.random.default_rng(1), 0
    for attempt in range(200):
        data = bytearray(sample[: random.integers(len(sample))] + b"." if attempt % 10 == 9 else sample)
        data[random.integers(len(data))] = random.integers(256)
        with suppress(InputError):
            read += len(list(parse_data_set(bytes(data), "f")))
        with suppress(InputError):
            read += len(parse_tours(bytes(data), "f").starts_of(0))
    assert 0 < read < 400
