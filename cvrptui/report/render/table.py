"""A table of plain text, never markup, and the functions that write it in each format but LaTeX."""

import csv
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from io import StringIO
from itertools import groupby
from typing import Literal, NamedTuple, Self

from rich.cells import cell_len

from cvrptui.problem.text import printable
from cvrptui.report.render.cell import Cell, Remark, Row, Strong
from cvrptui.report.render.escaping import for_csv, for_markdown
from cvrptui.report.render.templating import render_template
from cvrptui.report.render.terminal import TEXT_WIDTH, wrap_text

Format = Literal["text", "md", "csv", "latex", "html"]


class Column(NamedTuple):
    heading: str
    numeric: bool = True  # aligned to the right
    group: str = ""  # a heading that it shares with its neighbours


@dataclass(frozen=True)
class ReportTable:
    title: str
    columns: Sequence[Column]
    rows: Sequence[Row]
    notes: Sequence[str] = ()
    totals: Sequence[Row] = ()  # below a rule
    keys: int = 1  # leading columns that name a row; a table cut to fit a width repeats them
    grouped: int = 0  # leading columns that are shown once for the rows that share them
    # By row and column, the key of the run whose map a cell opens in an HTML report.
    runs: Mapping[tuple[int, int], str] = field(default_factory=dict)
    label: str = ""  # by which a LaTeX document refers to it

    @property
    def headings(self) -> list[str]:
        return [f"{group} {heading}" if group else heading for heading, _, group in self.columns]

    @property
    def spans(self) -> list[tuple[str, list[int]]]:
        """Each group with the places of its columns. A column outside any group is a span of its own."""
        runs = groupby(enumerate(self.columns), lambda placed: placed[1].group or placed[0])
        return [(key if isinstance(key, str) else "", [place for place, _ in run]) for key, run in runs]

    def without_groups(self) -> Self:
        return replace(self, columns=[column._replace(group="") for column in self.columns])

    @property
    def shown_rows(self) -> list[Row]:
        """The rows, with the grouped columns left blank where they repeat the row above."""
        shown: list[Row] = []
        group, count = None, self.grouped
        for row in self.rows:
            shown.append([*[""] * count, *row[count:]] if row[:count] == group else row)
            group = row[:count]
        return shown


Table = ReportTable  # users' own tables import it by this name too


def to_text(table: ReportTable, width: int = TEXT_WIDTH) -> str:
    """A table wider than `width` is cut between columns."""
    parts = ["\n".join(_text_lines(part)) for part in cut_to_width(table, width)]
    notes = [wrap_text(note, width) for note in table.notes]
    return "\n".join(filter(None, [wrap_text(table.title, width), "\n\n".join(parts), *notes]))


def to_markdown(table: ReportTable) -> str:
    head, body, totals = format_cells(table, for_markdown, "**{}**".format)
    widths = [max(width, 3) for width in _widths([head, *body, *totals])]
    rule = [
        "-" * (width - 1) + (":" if column.numeric else "-")
        for column, width in zip(table.columns, widths, strict=True)
    ]
    lines = [f"| {' | '.join(_padded(row, table, widths))} |" for row in [head, rule, *body, *totals]]
    title = [f"### {for_markdown(table.title)}"] if table.title else []
    return "\n\n".join([*title, "\n".join(lines), *map(for_markdown, table.notes)])


def to_csv(table: ReportTable) -> str:
    """Without the title and notes. Grouped columns are filled in on every row."""
    head, body, totals = format_cells(replace(table, grouped=0), for_csv, missing="")
    text = StringIO()
    csv.writer(text, lineterminator="\n").writerows([head, *body, *totals])
    return text.getvalue().removesuffix("\n")


def to_html(table: ReportTable) -> str:
    return render_template("table.html.jinja", table=table, mapped=())


def _text_lines(table: ReportTable) -> Iterator[str]:
    head, body, totals = format_cells(table.without_groups(), _plain_text)
    widths = _text_widths(table)
    if any(column.group for column in table.columns):
        groups = ((printable(group), sum(widths[p] + 2 for p in places)) for group, places in table.spans)
        yield "".join(" " * (room - cell_len(group)) + group for group, room in groups)[2:]
    rule = ["-" * width for width in widths]
    for row in [head, rule, *body, *([rule] if totals else []), *totals]:
        yield "  ".join(_padded(row, table, widths)).rstrip()


def _text_widths(table: ReportTable) -> list[int]:
    """The first column of a group makes room for the group's heading."""
    head, body, totals = format_cells(table.without_groups(), _plain_text)
    widths = _widths([head, *body, *totals])
    for group, places in table.spans:
        widths[places[0]] += max(0, cell_len(printable(group)) + 2 - sum(widths[p] + 2 for p in places))
    return widths


def _plain_text(cell: str) -> str:
    return Remark(printable(cell)) if isinstance(cell, Remark) else printable(cell)


def format_cells(
    table: ReportTable, escape: Callable[[str], str], strong: Callable[[str], str] = str, missing: str = "-"
) -> tuple[list[str], list[list[str]], list[list[str]]]:
    """The headings, the rows and the totals as text of one format. `missing` stands for a cell of None."""

    def format_cell(cell: Cell) -> str:
        if cell is None:
            return missing
        return strong(escape(cell)) if isinstance(cell, Strong) else escape(cell)

    body, totals = (
        [list(map(format_cell, row)) for row in rows] for rows in (table.shown_rows, table.totals)
    )
    return list(map(escape, table.headings)), body, totals


def _widths(rows: list[list[str]]) -> list[int]:
    columns = zip(*rows, strict=True)
    return [max(cell_len(cell) for cell in column if not isinstance(cell, Remark)) for column in columns]


def _padded(row: list[str], table: ReportTable, widths: list[int]) -> Iterator[str]:
    for cell, column, width in zip(row, table.columns, widths, strict=True):
        padding = " " * (width - cell_len(cell))
        yield padding + cell if column.numeric else cell + padding


def cut_to_width(table: ReportTable, most: int) -> Iterator[ReportTable]:
    """Tables of at most `most` characters a line, each with the key columns and some of the others."""
    widths = [width + 2 for width in _text_widths(table)]
    keys = list(range(min(table.keys, len(widths))))
    # With very long keys, lines may run over: a part for each column would do little but repeat the keys.
    room = max(most + 2 - sum(widths[place] for place in keys), most // 4)
    chosen: list[int] = []
    for _, places in table.spans[len(keys) :]:
        if chosen and sum(widths[taken] for taken in [*chosen, *places]) > room:
            yield _with_columns(table, keys + chosen)
            chosen = []
        chosen += places
    yield _with_columns(table, keys + chosen)


def _with_columns(table: ReportTable, places: list[int]) -> ReportTable:
    return replace(
        table,
        columns=[table.columns[place] for place in places],
        rows=[[row[place] for place in places] for row in table.rows],
        totals=[[row[place] for place in places] for row in table.totals],
        grouped=sum(place < table.grouped for place in places),
    )
