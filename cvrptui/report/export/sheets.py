"""Writes rows of values on the sheets of an Excel workbook, so that text stays text."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from rich.cells import cell_len

Workbook = Any  # XlsxWriter's, which has no type annotations

_NARROWEST, _WIDEST = 8, 50  # characters in a column
_ROOM_FOR_FILTER_BUTTON = 3
_LINE_HEIGHT = 15  # points
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?")
_DECIMAL_OR_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2}\.[0-9]{3}")  # 1.200 is 1200 in much of Europe
_MOST_WHOLE_DIGITS = 9  # longer runs of digits are phone numbers and article codes
_MINUTES_PER_DAY = 24 * 60
_MOST_DIGITS = 15  # a spreadsheet keeps no more


class Number(NamedTuple):
    """A number that is shown with so many decimals, and stored with all of them."""

    value: float
    decimals: int


class TimeOfDay(NamedTuple):
    """A time that a spreadsheet can calculate with. It is shown to the minute."""

    minutes: float


Value = str | float | Number | TimeOfDay | None


class Sheet:
    """Rows are added from the top down. `fit_columns` then makes each column as wide as its cells."""

    def __init__(self, workbook: Workbook, name: str) -> None:
        self._workbook = workbook
        self._sheet = workbook.add_worksheet(name)
        self._sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        self._formats: dict[tuple[object, ...], object] = {}
        self._widths: dict[int, int] = {}
        self._rows = 0

    def add_row(self, values: Iterable[Value] = (), **style: object) -> None:
        """`style` holds XlsxWriter's format properties."""
        for column, value in enumerate(values):
            shown = self._write_cell(column, value, style)
            self._widths[column] = max(self._widths.get(column, 0), cell_len(shown))
        self._rows += 1

    def add_title(self, text: str, **style: object) -> None:
        """It runs on over the cells beside it, so it widens no column."""
        self._write_cell(0, text, style)
        self._rows += 1

    def add_fact(self, label: str, value: Value) -> None:
        """A long text is wrapped. Not every spreadsheet makes its row higher unasked."""
        lines = len(textwrap.wrap(value, _WIDEST - _NARROWEST)) if isinstance(value, str) else 1
        if lines > 1:
            self._sheet.set_row(self._rows, lines * _LINE_HEIGHT)
        self.add_row([label, value], align="left", valign="top", text_wrap=True)

    def add_header(self, headers: Sequence[str]) -> None:
        self.add_row(headers, bold=True, bottom=1, bg_color="#E7ECF2")

    def keep_header_in_view(self) -> None:
        """For a sheet that is one table: the first row stays on screen and on every page, and can filter."""
        self._sheet.freeze_panes(1, 0)
        self._sheet.autofilter(0, 0, self._rows - 1, max(self._widths))
        self._sheet.repeat_rows(0)
        self.print_one_page_wide()

    def print_rows_so_far_on_every_page(self) -> None:
        self._sheet.repeat_rows(0, self._rows - 1)

    def print_one_page_wide(self) -> None:
        self._sheet.set_landscape()
        self._sheet.fit_to_pages(1, 0)

    def fit_columns(self) -> None:
        for column, width in self._widths.items():
            fitted = min(max(width + _ROOM_FOR_FILTER_BUTTON, _NARROWEST), _WIDEST)
            self._sheet.set_column(column, column, fitted)

    def _write_cell(self, column: int, value: Value, style: dict[str, object]) -> str:
        """Returns roughly what the cell shows. XlsxWriter's own `write` would make formulas and links."""
        cell = (self._rows, column)
        if value is None:
            self._sheet.write_blank(*cell, None, self._format(style))
            return ""
        if isinstance(value, Number):
            pattern = f"{0:.{value.decimals}f}"  # such as 0.00
            self._sheet.write_number(*cell, value.value, self._format(style, pattern))
            return f"{value.value:.{value.decimals}f}"
        if isinstance(value, TimeOfDay):
            self._sheet.write_number(*cell, value.minutes / _MINUTES_PER_DAY, self._format(style, "[hh]:mm"))
            return "00:00"
        if not isinstance(value, str):
            self._sheet.write_number(*cell, value, self._format(style))
            return f"{value:.10g}"
        as_text = self._format(style, "@")  # it then stays text when someone edits the cell
        if value.startswith("<r>") and value.endswith("</r>"):
            # XlsxWriter takes such a string for its own markup, but escapes the pieces of a rich string.
            self._sheet.write_rich_string(*cell, value[0], value[1], value[2:], as_text)
        else:
            self._sheet.write_string(*cell, value, as_text)
        return value

    def _format(self, style: dict[str, object], number_format: str = "General") -> object:
        key = (number_format, *style.items())
        if key not in self._formats:
            self._formats[key] = self._workbook.add_format({**style, "num_format": number_format})
        return self._formats[key]


def as_numbers_if_plain(cells: Sequence[str | None]) -> Sequence[Value]:
    """A column of the user's text as numbers, if every cell is a number that then looks as it did.

    So weights and prices can be summed, while a column with a postcode such as 01067 stays text.
    """
    filled = [cell for cell in cells if cell is not None]
    fractions = [cell for cell in filled if "." in cell]
    ambiguous = bool(fractions) and all(map(_DECIMAL_OR_THOUSANDS.fullmatch, fractions))
    if ambiguous or not all(map(_is_plain_number, filled)):
        return cells
    return [None if cell is None else Number(float(cell), len(cell.partition(".")[2])) for cell in cells]


def _is_plain_number(text: str) -> bool:
    found = _PLAIN_NUMBER.fullmatch(text)
    if found is None:
        return False
    return len(found[1]) <= _MOST_WHOLE_DIGITS and sum(map(str.isdigit, text)) <= _MOST_DIGITS
