"""Coverage-guided fuzzing of the readers: any input must give a result or an InputError.

    pip install atheris
    python benchmarks/fuzz_readers.py -max_total_time=180

An input's first byte picks the reader. A failing input is saved as crash-* in the current folder.
"""

import io
import sys
import tempfile
import warnings
import zipfile
from contextlib import suppress
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["cvrptui"]):
    from cvrptui.library.reference import apply_conventions, problem_warnings
    from cvrptui.problem.errors import InputError
    from cvrptui.problem.formats.decoding import decode
    from cvrptui.problem.formats.reading import parse_instance
    from cvrptui.problem.formats.solution import parse_solution
    from cvrptui.problem.formats.tsplib.writer import format_instance
    from cvrptui.report.audit import audit, audit_text

DATA = Path(__file__).parents[1] / "tests" / "data"
FILES = [path.read_bytes() for folder in ("inputs", "own-data") for path in sorted((DATA / folder).iterdir())]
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
SCRATCH = tempfile.TemporaryDirectory()


def read_instance(data: bytes) -> None:
    instance = parse_instance(data, "fuzzed", capacity=None if b"CAPACITY" in data else 10)
    problem_warnings(apply_conventions(instance)[0])
    try:
        back = parse_instance(format_instance(instance).encode(), "written")
    except InputError as error:
        raise AssertionError("what was written is refused") from error
    # Great-circle distances are written as a matrix, and equal service times as one.
    may_differ = instance.metric == "great-circle" or instance.service_times is not None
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
    parse_instance(LIST, "list", capacity=10, matrix=table)


def read_solution(data: bytes) -> None:
    problem, _ = apply_conventions(parse_instance(b"x,y,demand\n0,0,0\n1,1,1\n2,2,2", "list", capacity=2))
    audit_text(audit(problem, None, parse_solution(decode(data, "fuzzed").text, "fuzzed")))


READERS = {
    read_instance: FILES,
    read_with_options: FILES,
    read_sheet: [WORKBOOK_PARTS[SHEET]],
    read_table: TABLES,
    read_solution: SOLUTIONS,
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
