"""A table of plain text, never markup, and the functions that write it in each format."""

import csv
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from io import StringIO
from typing import Literal, NamedTuple, Self

from rich.cells import cell_len

from cvrptui.problem.text import printable
from cvrptui.report.render.escaping import for_csv, for_latex, for_markdown
from cvrptui.report.render.templating import render_template
from cvrptui.report.render.terminal import TEXT_WIDTH, wrap_text

Format = Literal["text", "md", "csv", "latex", "html"]

_LATEX_WIDTH = 150  # characters that still read well when scaled to a page's width
_LATEX_ROWS = 45  # rows that fit on a page


class Strong(str):
    """A cell to set in bold, where the format has it."""

    is_strong = True  # for the HTML template, which cannot ask for a class


class Remark(str):
    """A cell that, as text, runs on over the empty cells to its right and does not widen its column."""


class Valued(str):
    """A cell that does not begin with the number by which it sorts, such as "2.5 h"."""

    sort_value: float

    @classmethod
    def of(cls, text: str, sort_value: float) -> Self:
        cell = cls(text)
        cell.sort_value = sort_value
        return cell


Cell = str | None  # None where there is no value
Row = Sequence[Cell]


class Column(NamedTuple):
    heading: str
    numeric: bool = True  # aligned to the right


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

    @property
    def headings(self) -> list[str]:
        return [column.heading for column in self.columns]

    @property
    def shown_rows(self) -> list[Row]:
        """The rows, with the grouped columns left blank where they repeat the row above."""
        shown: list[Row] = []
        group, count = None, self.grouped
        for row in self.rows:
            shown.append([*[""] * count, *row[count:]] if row[:count] == group else row)
            group = row[:count]
        return shown


def bracketed(text: str) -> str:
    """Marks a value that is not comparable. The brackets are square, since spreadsheets read (5) as -5."""
    return f"[{text}]"


def render(table: ReportTable, format: Format) -> str:
    """Without a final newline."""
    return _RENDERERS[format](table)


def to_text(table: ReportTable, width: int = TEXT_WIDTH) -> str:
    """A table wider than `width` is cut between columns."""
    parts = ["\n".join(_text_lines(part)) for part in _cut_to_width(table, width)]
    notes = [wrap_text(note, width) for note in table.notes]
    return "\n".join(filter(None, [wrap_text(table.title, width), "\n\n".join(parts), *notes]))


def to_markdown(table: ReportTable) -> str:
    head, body, totals = _format_cells(table, for_markdown, "**{}**".format)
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
    head, body, totals = _format_cells(replace(table, grouped=0), for_csv, missing="")
    text = StringIO()
    csv.writer(text, lineterminator="\n").writerows([head, *body, *totals])
    return text.getvalue().removesuffix("\n")


def to_html(table: ReportTable) -> str:
    return render_template("table.html.jinja", table=table, mapped=())


def to_latex(table: ReportTable) -> str:
    """A `table` float, which needs booktabs and graphicx. A table too large for a page becomes several."""
    parts = [page for part in _cut_to_width(table, _LATEX_WIDTH) for page in _cut_to_pages(part)]
    titles = [table.title] + [f"{table.title} (continued)"] * (len(parts) - 1)
    return "\n\n".join(
        _latex_float(replace(part, title=title, notes=table.notes if part is parts[-1] else ()))
        for part, title in zip(parts, titles, strict=True)
    )


def _latex_float(table: ReportTable) -> str:
    head, body, totals = _format_cells(table, for_latex, r"\textbf{{{}}}".format, "--")
    sections = [
        "\n".join(" & ".join(row) + r" \\" for row in rows) for rows in ([head], body, totals) if rows
    ]
    notes = "\\par\n".join(map(for_latex, table.notes))
    return "\n".join(
        [
            r"\begin{table}[!htbp]",
            r"\centering\small",
            rf"\caption{{{for_latex(table.title)}}}\smallskip",
            r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
            rf"\begin{{tabular}}{{{''.join('r' if column.numeric else 'l' for column in table.columns)}}}",
            r"\toprule",
            "\n\\midrule\n".join(sections),
            r"\bottomrule",
            r"\end{tabular}}",
            *(
                [rf"\par\smallskip\parbox{{\linewidth}}{{\footnotesize\raggedright {notes}}}"]
                if notes
                else []
            ),
            r"\end{table}",
        ]
    )


def _text_lines(table: ReportTable) -> Iterator[str]:
    head, body, totals = _format_cells(table, _plain_text)
    widths = _widths([head, *body, *totals])
    rule = ["-" * width for width in widths]
    for row in [head, rule, *body, *([rule] if totals else []), *totals]:
        yield "  ".join(_padded(row, table, widths)).rstrip()


def _plain_text(cell: str) -> str:
    return Remark(printable(cell)) if isinstance(cell, Remark) else printable(cell)


def _format_cells(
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


def _cut_to_width(table: ReportTable, most: int) -> Iterator[ReportTable]:
    """Tables of at most `most` characters a line, each with the key columns and some of the others."""
    head, body, totals = _format_cells(table, _plain_text)
    widths = [width + 2 for width in _widths([head, *body, *totals])]
    keys = list(range(min(table.keys, len(widths))))
    # With very long keys, lines may run over: a part for each column would do little but repeat the keys.
    room = max(most + 2 - sum(widths[place] for place in keys), most // 4)
    chosen: list[int] = []
    for place in range(len(keys), len(widths)):
        if chosen and sum(widths[taken] for taken in [*chosen, place]) > room:
            yield _with_columns(table, keys + chosen)
            chosen = []
        chosen.append(place)
    yield _with_columns(table, keys + chosen)


def _with_columns(table: ReportTable, places: list[int]) -> ReportTable:
    return replace(
        table,
        columns=[table.columns[place] for place in places],
        rows=[[row[place] for place in places] for row in table.rows],
        totals=[[row[place] for place in places] for row in table.totals],
        grouped=sum(place < table.grouped for place in places),
    )


def _cut_to_pages(table: ReportTable) -> Iterator[ReportTable]:
    for first in range(0, max(len(table.rows), 1), _LATEX_ROWS):
        is_last = first + _LATEX_ROWS >= len(table.rows)
        yield replace(
            table, rows=table.rows[first : first + _LATEX_ROWS], totals=table.totals if is_last else ()
        )


_RENDERERS: dict[Format, Callable[[ReportTable], str]] = {
    "text": to_text,
    "md": to_markdown,
    "csv": to_csv,
    "latex": to_latex,
    "html": to_html,
}
