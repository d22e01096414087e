"""Coverage-guided fuzzing of the readers: any input must give a result or an InputError.

    pip install atheris
    python benchmarks/fuzz_readers.py -max_total_time=180

An input's first byte picks the reader. A failing input is saved as crash-* in the current folder.
"""

import io
import math
import pickle
import sys
import tempfile
import warnings
import zipfile
from contextlib import suppress
from pathlib import Path

import atheris
import numpy as np

with atheris.instrument_imports(include=["cvrptui"]):
    from cvrptui.formats.data_sets.reader import parse_data_set
    from cvrptui.formats.data_sets.tours import parse_tours
    from cvrptui.formats.decoding import decode
    from cvrptui.formats.reading import parse_instance
    from cvrptui.formats.solution import parse_solution
    from cvrptui.formats.tsplib.fleet_writer import unstatable_rules
    from cvrptui.formats.tsplib.writer import format_instance
    from cvrptui.library.reference import apply_conventions, problem_warnings
    from cvrptui.methods.rules import is_plain
    from cvrptui.problem.checker import check
    from cvrptui.problem.errors import InputError
    from cvrptui.problem.options import check_options
    from cvrptui.problem.problem import Problem
    from cvrptui.problem.typed_times import parse_period
    from cvrptui.report.audit import audit, audit_text

DATA = Path(__file__).parents[1] / "tests" / "data"
FOLDERS = ("inputs", "own-data", "fleet-formats")
FILES = [path.read_bytes() for folder in FOLDERS for path in sorted((DATA / folder).iterdir())]
FLEETS = DATA / "fleets"
RULED_LISTS = [path.read_bytes() for path in sorted(FLEETS.glob("*.csv")) if b"lat,lon" in path.read_bytes()]
VEHICLE_TABLES = [path.read_bytes() for path in sorted(FLEETS.glob("vans*.csv"))]
TIMES = [
    b"8:30 PM",
    b"1 h 30 min",
    b"2-4pm",
    b"0800-1200",
    b"[480, 720]",
    b"2026-03-02 08:00 - 2026-03-02 9:00",
]
SHEET = "xl/worksheets/sheet2.xml"
with zipfile.ZipFile(DATA / "own-data" / "one-day.xlsx") as archive:
    WORKBOOK_PARTS = {name: archive.read(name) for name in archive.namelist()}
LIST = b"id,name,demand\n7,A,1\n8,Depot,0\n9,B,2\n"
TABLES = [
    b"0,1.5,2\n3,0,4\n5,6,0",
    b"0\n3 0\n5 6 0",
    b"km;A;B;Depot\nB;1;0;2\nA;0;1,5;3\nDepot;4;5;0",
    b",7,8,9\n7,,1,2\n8,,,3\n9,,,",
    b"from\tto\tkm\n7\t8\t1\n8\t9\t2\n9\t7\t3",
    b"from,to,km,min\nA,B,1,inf\nB,Depot,2,2\nDepot,A,3,3\nC,A,1,1",
    b",A,B,C,Depot\nA,0,1,2,null\nB,1,0,2,3\nC,1,1,0,1\nDepot,2147483647,5,6,0",
    b'{"code":"Ok","durations":[[0,1,null],[3,0,4],[5,6,0]],"sources":[{"location":[1,2]}]}',
]
SOLUTIONS = [b"Route #1: 0 1 0\nRoute #2: 2\nCost: 12,5", b'{"routes": [[1], [2]], "cost": 3}']
RECORD = ([0.5, 0.5], [[0.1, 0.2], [0.3, 0.4]], [1, 300], 400.0)
ARRAYS = {
    "depot": np.float32([[0.5, 0.5]]),
    "locs": np.float32([RECORD[1]]),
    "demand": np.float32([[0.1, 0.7]]),
    "capacity": np.array([10]),
    "costs": np.array([1.5]),
    "tours": np.int16([[0, 2, 0, 1, -1]]),
}
LEHD = b"depot,0.5,0.5,customer,0.1,0.2,0.3,0.4,capacity,9,demand,1,8,cost,1.5,node_flag,2,1,1,0\n"
SETS = [
    [RECORD, RECORD],
    [tuple(map(np.array, RECORD))],
    ARRAYS,
    {"coords": [[[0, 0], [1, 1], [0, 0]]], "demands": [[0, 1, 0]]},
]
TOURS = [ARRAYS, ([(np.float32(1.5), [2, 0, 1], 0.1), None], 2), {0: [[1], [2]]}, np.int8([[[2, 1], [1, 0]]])]
TOUR_TEXTS = [
    b"2 0 1\n\n[[1], [2]]",
    b'{"routes": [[[1], [2]]], "names": ["a#0"], "reward": [-2], "time": 1}',
]
SCRATCH = tempfile.TemporaryDirectory()


def read_instance(data: bytes) -> None:
    instance = parse_instance(data, "fuzzed", capacity=None if b"CAPACITY" in data else 10)
    problem, _ = apply_conventions(instance)
    problem_warnings(problem)
    if unstatable_rules(instance):
        return
    try:
        back = parse_instance(format_instance(instance).encode(), "written")
    except InputError as error:
        raise AssertionError("what was written is refused") from error
    # Great-circle distances are written as a matrix, and equal service times as one.
    may_differ = instance.metric == "great-circle" or instance.service_times is not None
    # Real fleets can state one rule in several ways, so there the routes must be judged alike.
    if not is_plain(problem) or instance.has_travel_times:
        routes = [list(instance.customer_nodes)]
        one, other = (check(Problem(each), routes) for each in (instance, back))
        assert one.status == other.status
        assert math.isclose(one.cost, other.cost)
    else:
        assert back.fingerprint == instance.fingerprint or may_differ


def read_with_options(data: bytes) -> None:
    with suppress(InputError):
        parse_instance(data, "fuzzed", capacity=10, demand=1, depot="52.5,13.4")
    parse_instance(data, "fuzzed", capacity=10, depot="Lager", columns={"demand": "Kisten"})


def read_sheet(data: bytes) -> None:
    """Changed bytes of a whole workbook would rarely get past the zip format's checksums."""
    workbook = io.BytesIO()
    with zipfile.ZipFile(workbook, "w") as archive:
        for name, part in (WORKBOOK_PARTS | {SHEET: data}).items():
            archive.writestr(name, part)
    parse_instance(workbook.getvalue(), "fuzzed", capacity=10)


def read_table(data: bytes) -> None:
    table = Path(SCRATCH.name, "table")
    table.write_bytes(data)
    with suppress(InputError):
        parse_instance(LIST, "list", capacity=10, times=table)
    parse_instance(LIST, "list", capacity=10, matrix=table)


def read_ruled_list(data: bytes) -> None:
    vans = [{"name": "Plain", "capacity": 900, "m3": 9, "skills": "cold lift"}]
    instance = parse_instance(data, "fuzzed", vehicles=vans, speed=30, allow_unserved=True)
    problem_warnings(apply_conventions(instance)[0])


def read_vehicles(data: bytes) -> None:
    table = Path(SCRATCH.name, "vehicles")
    table.write_bytes(data)
    stops = b"name,x,y,demand,kg,m3,needs\nDepot,0,0,0,,,\nA,1,1,2,3,1,cold\nNorth yard,2,2,0,,,"
    instance = parse_instance(stops, "list", vehicles=table, speed=30, allow_unserved=True)
    problem_warnings(apply_conventions(instance)[0])


def read_times(data: bytes) -> None:
    text = data.decode(errors="replace")
    with suppress(InputError):
        assert 0 < check_options({"max_duration": text})["max_duration"] < np.inf
    start, end = parse_period(check_options({"shift": text})["shift"])
    assert 0 <= start <= end


def read_solution(data: bytes) -> None:
    problem, _ = apply_conventions(parse_instance(b"x,y,demand\n0,0,0\n1,1,1\n2,2,2", "list", capacity=2))
    audit_text(audit(problem, None, parse_solution(decode(data, "fuzzed").text, "fuzzed")))


def read_data_set(data: bytes) -> None:
    for instance in parse_data_set(data, "fuzzed"):
        problem, _ = apply_conventions(instance)
        assert check(problem, [[customer] for customer in range(1, instance.customers + 1)]).status == "ok"


def read_tours(data: bytes) -> None:
    tours = parse_tours(data, "fuzzed")
    for index in range(len(tours)):
        with suppress(InputError):
            for start in tours.starts_of(index):
                assert all(type(stop) is int for route in start.routes for stop in route)


def read_npz_member(data: bytes) -> None:
    """The first byte picks the array that the rest replaces."""
    members = {key: npy_bytes(array) for key, array in ARRAYS.items()}
    members[list(ARRAYS)[sum(data[:1]) % len(ARRAYS)]] = data[1:]
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for key, member in members.items():
            archive.writestr(f"{key}.npy", member)
    with suppress(InputError):
        read_data_set(packed.getvalue())
    read_tours(packed.getvalue())


def npy_bytes(array: np.ndarray) -> bytes:
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


def npz_bytes() -> bytes:
    stream = io.BytesIO()
    np.savez_compressed(stream, **ARRAYS)
    return stream.getvalue()


def pickles(contents: list) -> list[bytes]:
    return [pickle.dumps(content, protocol) for content in contents for protocol in (2, 4, 5)]


READERS = {
    read_instance: FILES,
    read_with_options: FILES,
    read_sheet: [WORKBOOK_PARTS[SHEET]],
    read_table: TABLES,
    read_ruled_list: RULED_LISTS,
    read_vehicles: VEHICLE_TABLES,
    read_times: TIMES,
    read_solution: SOLUTIONS,
    read_data_set: [*pickles(SETS), LEHD, npz_bytes()],
    read_tours: [*pickles(TOURS), *TOUR_TEXTS, LEHD, npy_bytes(ARRAYS["tours"])],
    read_npz_member: [bytes([number]) + npy_bytes(array) for number, array in enumerate(ARRAYS.values())],
}


def try_one(data: bytes) -> None:
    with suppress(InputError):
        list(READERS)[sum(data[:1]) % len(READERS)](data[1:])


if __name__ == "__main__":
    warnings.simplefilter("error", RuntimeWarning)
    corpus = Path(SCRATCH.name, "corpus")
    corpus.mkdir()
    for reader, samples in enumerate(READERS.values()):
        for number, sample in enumerate(samples):
            (corpus / f"{reader}-{number}").write_bytes(bytes([reader]) + sample)
    atheris.Setup([*sys.argv, "-max_len=2500", "-timeout=10", str(corpus)], try_one)
    atheris.Fuzz()
