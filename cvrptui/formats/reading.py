"""Reading an instance from a file of any supported format, or from a data frame."""

import os
import re
import zipfile
from itertools import chain
from pathlib import Path, PurePath
from typing import Any, Unpack

from cvrptui.formats.completing import complete_draft, with_vehicles_opened
from cvrptui.formats.content import Content, GivenFrame, encoding_warnings, open_content
from cvrptui.formats.customers.preview import TablePreview, preview_list
from cvrptui.formats.customers.sheets import likeliest_sheets
from cvrptui.formats.data_sets.reader import is_data_set, read_member
from cvrptui.formats.data_sets.selection import split_selection
from cvrptui.formats.decoding import read_bytes
from cvrptui.formats.detection import find_customer_list, read_draft
from cvrptui.formats.draft import Draft
from cvrptui.formats.splitting import split_orders
from cvrptui.formats.tables.workbook import Workbook
from cvrptui.formats.unit_rules import convert_to_unit_of_legs
from cvrptui.problem.arguments.frames import is_frame
from cvrptui.problem.errors import InputError
from cvrptui.problem.instance import Instance
from cvrptui.problem.options import ProblemOptions, check_options
from cvrptui.problem.options.kinds import MATRIX_ROLES

# Suffixes only say which files to list. A file's content tells its format.
TEXT_SUFFIXES = (".vrp", ".csv", ".tsv", ".txt", ".dat")
INSTANCE_SUFFIXES = (*TEXT_SUFFIXES, ".xlsx", ".xlsm", ".xls", ".ods", ".parquet", ".json", ".geojson")

_SAMPLE_BYTES = 65_536
_JSON_INSTANCE = re.compile(rb'(?i)"(?:demands?|num_?vehicles|jobs|deliveries|Point|lat|latitude)"')
_JSON_RESULT = re.compile(rb'"(?:routes|(?:Multi)?LineString)"')


def read_instance(path: str | os.PathLike[str], **options: Unpack[ProblemOptions]) -> Instance:
    """Read a file, which the options for reading may complete or correct. The instance is named after it.

    A path such as set.pkl#17 is one instance of a data set.
    """
    if split_selection(path).selection or is_data_set(path):
        return read_member(path, check_options(options, os.fspath(path)))
    return parse_instance(read_bytes(path), os.fspath(path), os.fspath(Path(path).resolve()), **options)


def parse_instance(
    data: bytes, source: str, source_file: str = "", **options: Unpack[ProblemOptions]
) -> Instance:
    """As `read_instance`, for the content of a file that messages call `source`."""
    options = check_options(options, source)
    draft = _complete_draft(_open(data, source, options), source, options)
    return draft.to_instance(instance_name(source), source_file)


def instance_from_frame(frame: Any, name: str = "instance", **options: Unpack[ProblemOptions]) -> Instance:
    """Read a customer list from a pandas or Polars frame, by the same rules as from a file."""
    if not is_frame(frame):
        raise InputError(f"{name}: a pandas or Polars data frame is needed, not {type(frame).__name__}.")
    return _complete_draft(GivenFrame(frame), name, check_options(options, name)).to_instance(name)


def preview_table(
    path: str | os.PathLike[str], rows: int = 20, **options: Unpack[ProblemOptions]
) -> TablePreview | None:
    """The top of a customer list, even of one that cannot be read yet. None for a file of another format."""
    source, options = os.fspath(path), check_options(options, os.fspath(path))
    content = _open(read_bytes(path), source, options)
    if not isinstance(content, Workbook):
        header = find_customer_list(content, source, options)
        return preview_list(header, [], rows) if header else None
    if content.find_sheet_name(options.get("sheet", "")) is None:
        options.pop("sheet", None)
    if headers := likeliest_sheets(content, options):
        return preview_list(headers[0], content.sheet_names, rows)
    return TablePreview(content.sheet_names, options.get("sheet", ""), [], [], {}, [])


def count_customers(path: str | os.PathLike[str]) -> int | None:
    """The size of an instance that may still lack its capacity or distances. None if it cannot be read."""
    source = os.fspath(path)
    as_if_with_matrix: ProblemOptions = {"matrix": []}
    try:
        draft = read_draft(open_content(read_bytes(path), source), source, as_if_with_matrix)
        return len(draft.demands) - len(draft.depots)
    except InputError:
        return None


def may_hold_instance(path: Path) -> bool:
    """A quick look that keeps results and unrelated JSON out of lists of instances."""
    if path.name.startswith("~$"):  # the lock file of a workbook that is open in Excel
        return False
    suffix = path.suffix.lower()
    try:
        if suffix in (".json", ".geojson") and path.is_file():
            with path.open("rb") as file:
                sample = file.read(_SAMPLE_BYTES)
                file.seek(max(path.stat().st_size - _SAMPLE_BYTES, 0))
                sample = (sample + file.read(_SAMPLE_BYTES)).replace(b"\x00", b"")
            return _JSON_INSTANCE.search(sample) is not None and _JSON_RESULT.search(sample) is None
        return not (suffix == ".xlsx" and path.is_file() and _is_workbook_of_routes(path))
    except OSError:
        return True  # reading it gives the reason


def instance_name(path: str | os.PathLike[str]) -> str:
    """The file's name without its extension, and without .gz."""
    file = PurePath(path)
    return PurePath(file.stem).stem if file.suffix.lower() == ".gz" else file.stem


def _open(data: bytes, source: str, options: ProblemOptions) -> Content:
    named_headers = [
        header for role, header in options.get("columns", {}).items() if role not in MATRIX_ROLES
    ]
    return open_content(data, source, named_headers)


def _complete_draft(content: Content, source: str, options: ProblemOptions) -> Draft:
    options = with_vehicles_opened(options)
    try:
        draft = read_draft(content, source, options)
    except InputError as error:
        for warning in encoding_warnings(content, source, str(error)):
            error.add_sentence(warning)
        raise
    shown_texts = chain(draft.names or draft.ids or (), draft.extra_columns, *draft.extra_columns.values())
    draft.warnings += encoding_warnings(content, source, "".join(shown_texts))
    complete_draft(draft, options)
    if options.get("split_orders"):
        split_orders(draft, options)
    convert_to_unit_of_legs(draft, options)
    return draft


def _is_workbook_of_routes(path: Path) -> bool:
    """Whether `solve --out` wrote this workbook, going by the names of its sheets."""
    try:
        with zipfile.ZipFile(path) as archive, archive.open("xl/workbook.xml") as part:
            sheets = re.findall(rb'<sheet name="([^"]*)"', part.read(_SAMPLE_BYTES))
    except Exception:  # whatever is wrong with it, reading it gives the reason
        return False
    return [sheet.lower() for sheet in sheets[:2]] == [b"summary", b"stops"]
