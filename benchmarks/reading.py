"""CPU time to generate and read instances as they grow, and the cost of refusing files past the limits."""

import gzip
import io
import sys
import tempfile
import time
import tracemalloc
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import xlsxwriter

from cvrptui.formats.limits import MEGABYTE
from cvrptui.formats.reading import read_instance
from cvrptui.formats.tsplib.writer import format_instance
from cvrptui.library.generating import generate
from cvrptui.problem.errors import InputError
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem

TARGET_CUSTOMERS, TARGET_SECONDS = 30_000, 0.5


def cpu_seconds(action: Callable[[], object], repeats: int = 1) -> float:
    times = []
    for _ in range(repeats):
        began = time.process_time()
        action()
        times.append(time.process_time() - began)
    return min(times)


def forms(instance: Instance) -> Iterator[tuple[str, bytes]]:
    rows = list(zip(instance.coordinates.tolist(), instance.demands.tolist(), strict=True))
    plain = "name,x,y,demand\n" + "".join(f"Café {n},{x},{y},{q}\n" for n, ((x, y), q) in enumerate(rows))
    yield ".vrp", format_instance(instance).encode()
    yield "CSV", plain.encode()
    yield "CSV, cp1252 with decimal commas", plain.translate(str.maketrans(",.", ";,")).encode("cp1252")
    yield "workbook", workbook([[f"Café {n}", x, y, q] for n, ((x, y), q) in enumerate(rows)])


def workbook(rows: list[list[object]]) -> bytes:
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([["name", "x", "y", "demand"], *rows]):
            sheet.write_row(number, 0, row)
    return data.getvalue()


def zip_bomb() -> bytes:
    data = io.BytesIO()
    with (
        zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive,
        archive.open("xl/workbook.xml", "w") as part,
    ):
        for _ in range(300):
            part.write(b" " * MEGABYTE)
    return data.getvalue()


def time_reading(path: Path) -> bool:
    """Returns whether the target is met."""
    slowest = 0.0
    for customers in (TARGET_CUSTOMERS, 10 * TARGET_CUSTOMERS):
        make = partial(generate, customers, layout="clustered")
        print(f"{customers:,} customers, generated: {cpu_seconds(make):.2f} s")
        for form, data in forms(make()):
            path.write_bytes(data)
            at_target = customers == TARGET_CUSTOMERS
            seconds = cpu_seconds(partial(read_instance, path, capacity=1000), 3 if at_target else 1)
            print(f"{customers:,} customers, {form}: {seconds:.2f} s")
            if at_target:
                slowest = max(slowest, seconds)
    return slowest < TARGET_SECONDS


def time_matrices(path: Path) -> None:
    instance, table = generate(1999), path.with_name("table")
    matrix = Problem(instance, "round").matrix()
    path.write_text(format_instance(Instance(instance.demands, instance.capacity, matrix=matrix)))
    print(f"2,000 nodes, .vrp with a full matrix: {cpu_seconds(partial(read_instance, path)):.2f} s")
    path.write_text(format_instance(instance))
    table.write_text("\n".join(",".join(map(str, row)) for row in matrix.tolist()))
    print(f"2,000 nodes, --matrix: {cpu_seconds(partial(read_instance, path, matrix=table)):.2f} s")


def time_refusals(path: Path) -> None:
    def refuse() -> None:
        try:
            read_instance(path)
        except InputError:
            return
        raise AssertionError("it was accepted")

    for what, data in {
        "DIMENSION of two billion": b"DIMENSION : 2000000000\nNODE_COORD_SECTION\n1 0 0\n",
        "gzip that unpacks to 4 GB": gzip.compress(b"0" * MEGABYTE) * 4096,
        "workbook that unpacks to 300 MB": zip_bomb(),
        "list of three million rows": b"x,y,demand\n" + b"1,1,1\n" * 3_000_000,
    }.items():
        path.write_bytes(data)
        seconds = cpu_seconds(refuse)
        tracemalloc.start()
        refuse()
        print(f"refused, {what}: {seconds:.2f} s, {tracemalloc.get_traced_memory()[1] / MEGABYTE:.0f} MB")
        tracemalloc.stop()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        met = time_reading(Path(folder, "instance"))
        time_matrices(Path(folder, "instance"))
        time_refusals(Path(folder, "instance"))
    print(f"{TARGET_CUSTOMERS:,} customers in under {TARGET_SECONDS} s: {'met' if met else 'MISSED'}")
    sys.exit(not met)
