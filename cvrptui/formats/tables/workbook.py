"""The sheets of an Excel or OpenDocument workbook as tables. fastexcel reads the file."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Literal

from cvrptui.formats.decoding import clean_pasted_text
from cvrptui.formats.tables.table import CellTable, MergedRange, Row
from cvrptui.formats.tables.workbook_checks import (
    check_sheet_size,
    check_zipped_workbook,
    explaining_zip_damage,
)
from cvrptui.formats.tables.workbook_marks import ErrorCells, merged_ranges, with_errors_as_text, xls_marks
from cvrptui.problem.errors import InputError, OptionNeededError
from cvrptui.problem.text import fold_text, quoted, quoted_list

if TYPE_CHECKING:
    import fastexcel
    import polars as pl

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_NINE_DECIMALS = r"^-?\d+\.\d{9}$"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_OFFICE))


class Workbook:
    def __init__(self, data: bytes, source: str) -> None:
        import fastexcel

        self.source = source
        self._sheets: dict[str, tuple[CellTable, bool]] = {}
        self._warnings: list[str] = []
        self._merged: dict[str, list[MergedRange]] = {}
        self._errors: dict[str, ErrorCells] = {}
        if data.startswith(_ZIP):
            self._warnings = check_zipped_workbook(data, source)
            with explaining_zip_damage(source):
                self._merged, data = merged_ranges(data), with_errors_as_text(data)
        elif marks := xls_marks(data):
            self._merged, self._errors = marks
        else:
            self._warnings.append(
                f"{source}: errors and merged cells are read as empty. Save it as .xlsx to have them checked."
            )
        with self._explaining_damage():
            self._reader = fastexcel.read_excel(data)
            self.sheet_names: list[str] = self._reader.sheet_names

    def find_sheet_name(self, wanted: str) -> str | None:
        """The sheet's own spelling of a name that may be in another letter case."""
        alike = (name for name in self.sheet_names if fold_text(name.strip()) == fold_text(wanted.strip()))
        return wanted if wanted in self.sheet_names else next(alike, None)

    def sheet(self, wanted: str) -> CellTable:
        name = self.find_sheet_name(wanted)
        if name is None:
            raise OptionNeededError(
                f"{self.source}: there is no sheet {quoted(wanted)}. It has {quoted_list(self.sheet_names)}. "
                "Name one with --sheet.",
                "sheet",
            )
        return self._read_sheet(name)[0]

    def visible_sheets(self) -> list[CellTable]:
        return [table for table, is_visible in map(self._read_sheet, self.sheet_names) if is_visible]

    def _read_sheet(self, name: str) -> tuple[CellTable, bool]:
        if name not in self._sheets:
            self._sheets[name] = self._convert_sheet(name)
        return self._sheets[name]

    def _convert_sheet(self, name: str) -> tuple[CellTable, bool]:
        cells, sheet = self._load(name, "string")
        cells = _tidy(self._with_all_decimals(cells, name))
        # The table's columns count from the first filled one, since those before it are not read.
        margin = sheet.selected_columns[0].absolute_index if sheet.width else 0
        for (row, column), error in self._errors.get(name, {}).items():
            if row < cells.height and 0 <= column - margin < cells.width:
                cells[row, column - margin] = error
        logging.getLogger(__name__).debug("%s: the sheet %r has the shape %s", self.source, name, cells.shape)
        source = f"{self.source}, sheet {quoted(name)}" if len(self.sheet_names) > 1 else self.source
        merged, warnings = self._merged_in(name, margin), tuple(self._warnings)
        table = CellTable(source, partial(_rows, cells), "row", sheet=name, merged=merged, warnings=warnings)
        return table, sheet.visible == "visible"

    def _merged_in(self, name: str, margin: int) -> tuple[MergedRange, ...]:
        return tuple(
            MergedRange(lines, range(columns.start - margin, columns.stop - margin))
            for lines, columns in self._merged.get(name, ())
            if columns.start >= margin
        )

    def _load(
        self, name: str, as_type: Literal["string", "float"]
    ) -> tuple["pl.DataFrame", "fastexcel.ExcelSheet"]:
        import polars as pl

        with self._explaining_damage():
            # With skip_rows=0 the empty rows at the top are kept, so rows have the numbers that users see.
            sheet = self._reader.load_sheet(name, header_row=None, skip_rows=0, dtypes=as_type)
            check_sheet_size(sheet.height, sheet.width, self.source)  # an .xls file has had no check yet
            return pl.DataFrame(sheet) if sheet.width else pl.DataFrame(), sheet

    def _with_all_decimals(self, cells: "pl.DataFrame", name: str) -> "pl.DataFrame":
        """fastexcel's text has at most nine decimals, and six times 0.166666667 would overload a truck."""
        import polars as pl

        is_cut = cells.select(pl.all().str.contains(_NINE_DECIMALS).any())
        cut = [column.name for column in is_cut if column.item()]
        if not cut:
            return cells
        numbers, _ = self._load(name, "float")
        return cells.with_columns(
            pl.when(pl.col(column).str.contains(r"^-?\d+\.\d+$"))
            .then(numbers[column].cast(pl.String))
            .otherwise(pl.col(column))
            .alias(column)
            for column in cut
        )

    @contextmanager
    def _explaining_damage(self) -> Iterator[None]:
        import fastexcel

        try:
            yield
        except BaseException as error:
            # A panic in the reader's Rust code arrives as a PanicException, which is no Exception.
            if not isinstance(error, fastexcel.FastExcelError) and type(error).__name__ != "PanicException":
                raise
            raise InputError(
                f"{self.source}: this cannot be read as an Excel workbook. It may be damaged, or "
                "protected by a password. Save it again as .xlsx or CSV."
            ) from None


def _tidy(cells: "pl.DataFrame") -> "pl.DataFrame":
    """Text in every cell, without spaces around it, and dates and times as the user sees them."""
    import polars as pl

    if cells.is_empty():
        return cells
    cells = cells.fill_null("")
    column_texts = cells.select(pl.all().str.join("")).row(0, named=True)
    cells = cells.with_columns(
        pl.Series(name, list(map(clean_pasted_text, cells[name])))
        for name, text in column_texts.items()
        if clean_pasted_text(text) != text
    )
    # A time arrives with the first day of Excel's calendar, and a date with the time of midnight.
    return cells.select(
        pl.all().str.strip_chars().str.strip_prefix("1899-12-31 ").str.strip_suffix(" 00:00:00")
    )


def _rows(cells: "pl.DataFrame") -> Iterator[Row]:
    return (Row(line, list(row)) for line, row in enumerate(cells.iter_rows(), start=1) if any(row))
