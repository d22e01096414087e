"""Looking into a zipped workbook (.xlsx or .ods) before its reader does.

The reader holds each sheet as a full rectangle, so one stray cell in a far corner would exhaust the memory
and end the process. A small file may also unpack to gigabytes.
"""

import io
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from copy import copy
from operator import itemgetter

from cvrptui.formats.limits import (
    MAX_ARCHIVE_FILES,
    MAX_FILE_BYTES,
    MAX_SHEET_CELLS,
    MEGABYTE,
    megabytes,
)
from cvrptui.problem.errors import InputError

UNCALCULATED_NOTE = (
    "the formulas may never have been calculated, since none has a stored result other than 0. "
    "If so, open the file in a spreadsheet program and save it."
)
_HIDDEN_ROWS_NOTE = "some rows are hidden or filtered out. They are read like any other."

# An .xlsx cell with content, as opposed to <c r="B7" s="2"/>, which only has a format.
_FILLED_CELL = re.compile(rb""" r=["']([A-Za-z]{1,30})(\d{1,30})["'][^<>/]*+>""")
_FORMULA_WITH_RESULT = re.compile(rb"</f><v>(?!0?<)")
_HIDDEN_ROW = re.compile(rb'<row [^<>]*hidden="(?:1|true)"')
ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(?=[ />])([^<>]*+)>")
_ODS_REPEATS = re.compile(rb'number-(?:rows|columns)-repeated="(\d{1,18})"')


def check_zipped_workbook(data: bytes, source: str) -> list[str]:
    """Refuse what is no workbook, or is beyond the limits. Returns warnings."""
    with explaining_zip_damage(source), zipfile.ZipFile(io.BytesIO(data)) as archive:
        return _Inspection(archive, source).run()


@contextmanager
def explaining_zip_damage(source: str) -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, OSError, RuntimeError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(
            f"{source}: this is a damaged Excel workbook or zip archive. Save it or get it again."
        ) from None


def check_sheet_size(rows: int, columns: int, source: str) -> None:
    if rows * columns > MAX_SHEET_CELLS:
        raise InputError(
            f"{source}: a sheet has cells as far out as row {rows:,} and column {columns:,}, which is beyond "
            f"the limit of {MAX_SHEET_CELLS:,} cells. Delete the stray cells, or save it as CSV."
        )


class _Inspection:
    def __init__(self, archive: zipfile.ZipFile, source: str) -> None:
        self.archive, self.source = archive, source
        self.unpacked_bytes = 0
        self.has_formulas = self.has_formula_results = self.has_hidden_rows = False

    def run(self) -> list[str]:
        members = self.archive.infolist()
        names = {member.filename.replace("\\", "/").lower() for member in members}
        if not names & {"xl/workbook.xml", "content.xml"}:
            raise InputError(
                f"{self.source}: this is a zip archive, but not an Excel workbook (.xlsx) or an .ods file. "
                "Unpack it, or save the sheet as .xlsx or CSV."
            )
        if len(members) > MAX_ARCHIVE_FILES:
            raise InputError(f"{self.source}: has more parts than the limit of {MAX_ARCHIVE_FILES:,}.")
        self._check_size(sum(member.file_size for member in members))
        for member in members:
            blocks = self._blocks(member)
            sizes = _ods_sheet_sizes(blocks) if member.filename == "content.xml" else self._xlsx_size(blocks)
            for rows, columns in sizes:
                check_sheet_size(rows, columns, self.source)
        notes = [_HIDDEN_ROWS_NOTE] if self.has_hidden_rows else []
        if self.has_formulas and not self.has_formula_results:
            notes.append(UNCALCULATED_NOTE)
        return [f"{self.source}: {note}" for note in notes]

    def _blocks(self, member: zipfile.ZipInfo) -> Iterator[bytes]:
        """A part's content, in pieces that end between XML tags."""
        member = copy(member)
        member.file_size = 2 * MAX_FILE_BYTES  # zipfile would stop at the stated size, which may be false
        with self.archive.open(member) as stream:
            rest = b""
            while block := stream.read(MEGABYTE):
                self.unpacked_bytes += len(block)
                self._check_size(self.unpacked_bytes)
                whole_tags, end, rest = (rest[-MEGABYTE:] + block).rpartition(b">")
                yield whole_tags + end

    def _xlsx_size(self, blocks: Iterable[bytes]) -> list[tuple[int, int]]:
        rows = columns = 0
        for block in blocks:
            if cells := _FILLED_CELL.findall(block):
                letters, numbers = set(map(itemgetter(0), cells)), set(map(itemgetter(1), cells))
                rows, columns = max(rows, *map(int, numbers)), max(columns, *map(column_number, letters))
            self.has_hidden_rows |= b"hidden=" in block and _HIDDEN_ROW.search(block) is not None
            if cells and b"</f>" in block:
                self.has_formulas = True
                self.has_formula_results |= _FORMULA_WITH_RESULT.search(block) is not None
        return [(rows, columns)]

    def _check_size(self, size: int) -> None:
        if size > MAX_FILE_BYTES:
            raise InputError(
                f"{self.source}: unpacks to more than the limit of {megabytes(MAX_FILE_BYTES)} for one file."
            )


def column_number(letters: bytes) -> int:
    """A is 1, Z is 26 and AA is 27."""
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters.upper())))


def ods_repeats(attributes: bytes) -> int:
    """How many rows or cells a tag stands for."""
    repeated = _ODS_REPEATS.search(attributes)
    return int(repeated[1]) if repeated else 1


def _ods_sheet_sizes(blocks: Iterable[bytes]) -> list[tuple[int, int]]:
    """Each sheet's last filled row and column. In this format, one tag may stand for many rows or cells."""
    sizes, row, column = [(0, 0)], 0, 0
    for block in blocks:
        for tag, attributes in ODS_TAG.findall(block):
            count = ods_repeats(attributes)
            if tag == b"table":
                sizes.append((0, 0))
                row = 0
            elif tag == b"table-row":
                row, column = row + count, 0
            else:
                column += count
                if b"value" in attributes or b"formula" in attributes:
                    sizes[-1] = (row, max(sizes[-1][1], column))
    return sizes
