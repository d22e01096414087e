"""Reading an instance from a file of any supported kind, which its content tells."""

import os
import re
from pathlib import Path, PurePath
from typing import Unpack

from cvrptui.problem.errors import InputError
from cvrptui.problem.formats.decoding import decode, plain, read_bytes, read_text
from cvrptui.problem.formats.draft import Draft
from cvrptui.problem.formats.numbers import quoted
from cvrptui.problem.formats.tables.customer_list import parse_customer_list
from cvrptui.problem.formats.tables.headers import find_header
from cvrptui.problem.formats.tables.matrix_table import read_matrix
from cvrptui.problem.formats.tsplib.outline import is_tsplib
from cvrptui.problem.formats.tsplib.reader import parse_tsplib
from cvrptui.problem.instance import Instance
from cvrptui.problem.options import ProblemOptions, check_options

INSTANCE_SUFFIXES = (".vrp", ".csv", ".tsv", ".txt", ".dat")

# What people mistake for an instance, by how it starts.
_OTHER_FILES = {
    r"\A\s*+<(?:!doctype html|html|head|body|!--|\?xml[^<]*+<(?:!doctype )?html)": (
        "this is a web page, not an instance. Download the raw file, or use `cvrptui instances fetch`"
    ),
    r"\A\s*+<[?a-z]": "this is XML, which is not supported. Use a .vrp file or a CSV list",
    r"\A\s*+(?:\{|\[\s*+[\[{])": "this is JSON, which is not supported. Use a .vrp file or a CSV list",
    r"\Aversion \S+git-lfs": "this is a Git LFS pointer, not an instance. Run `git lfs pull`",
    r"\A\s*+Route *+#?\d": "this is a solution, not an instance",
    r"^[ \t]*+(?:NUMBER[ \t]++CAPACITY|CUST NO\.[ \t]++XCOORD)": (
        "this is Solomon's format, and time windows are not supported"
    ),
}


def read_instance(path: str | os.PathLike[str], **options: Unpack[ProblemOptions]) -> Instance:
    """Read a TSPLIB file or a customer list, which the options for reading may complete or correct.

    The instance is named after the file.
    """
    return parse_instance(read_bytes(path), os.fspath(path), os.fspath(Path(path).resolve()), **options)


def parse_instance(
    data: bytes, source: str, source_file: str = "", **options: Unpack[ProblemOptions]
) -> Instance:
    """As `read_instance`, for the content of a file that messages call `source`."""
    options = check_options(options, source)
    capacity, matrix = options.get("capacity"), options.get("matrix")
    text, code_page = decode(data, source)
    draft = _draft(plain(text), source, needs_distances=matrix is None)
    if code_page and not "".join(draft.names or draft.ids or ()).isascii():
        draft.warnings.append(f"{source}: read as {code_page}. If names look wrong, save the file as UTF-8.")
    draft.capacity = capacity or draft.capacity
    if draft.capacity is None:
        raise InputError(
            f"{source}: the file gives no CAPACITY. "
            "Say what a vehicle holds with --capacity (in a grid: capacity)."
        )
    if matrix is not None:
        draft.matrix, draft.rounding = read_matrix(matrix, draft), "exact"
    return draft.finish(instance_name(source), source_file)


def count_customers(path: str | os.PathLike[str]) -> int | None:
    """The size of an instance that may still lack its capacity or distances. None if it cannot be read."""
    try:
        return len(_draft(plain(read_text(path)), os.fspath(path), needs_distances=False).demands) - 1
    except InputError:
        return None


def instance_name(path: str | os.PathLike[str]) -> str:
    """The file's name without its extension, and without .gz."""
    file = PurePath(path)
    return PurePath(file.stem).stem if file.suffix.lower() == ".gz" else file.stem


def _draft(text: str, source: str, *, needs_distances: bool) -> Draft:
    start = text[:4096]
    for pattern, cause in _OTHER_FILES.items():
        if found := re.search(pattern, start, re.IGNORECASE | re.MULTILINE):
            line = start.count("\n", 0, found.end()) + 1
            raise InputError(f"{source}:{line}: {cause}.")
    if is_tsplib(text[:200_000]):
        return parse_tsplib(text, source, needs_distances=needs_distances)
    if header := find_header(text, source):
        return parse_customer_list(text, source, header, needs_distances=needs_distances)
    if not text.strip():
        raise InputError(f"{source}: the file is empty.")
    first_line = start.strip().partition("\n")[0]
    raise InputError(
        f"{source}:1: this is neither a TSPLIB file, with a NODE_COORD_SECTION or EDGE_WEIGHT_SECTION, nor a "
        f"customer list with a header such as 'name,x,y,demand'. It starts with {quoted(first_line)}."
    )
