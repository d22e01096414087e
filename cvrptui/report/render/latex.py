"""A table as LaTeX, in the style that journals print. It needs the packages booktabs and graphicx."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace

from cvrptui.report.render.cell import Cell, Row, reword, value_of
from cvrptui.report.render.escaping import for_latex, latex_label
from cvrptui.report.render.table import ReportTable, cut_to_width, format_cells

_WIDTH = 150  # characters that still read well when scaled to a page's width
_ROWS = 45  # rows that fit on a page
_GROUP_WIDTH = 16
_FIRST_NUMBER = re.compile(r"-?\d+(?:\.(\d+))?")
_MINUS = re.compile(r"(?<![\w.])-(?=\d)")


def to_latex(table: ReportTable) -> str:
    """A `table` float. A table too large for a page becomes several, of which the first has the label."""
    parts = [page for part in cut_to_width(_typeset_numbers(table), _WIDTH) for page in _cut_to_pages(part)]
    parts[1:] = (replace(part, title=f"{table.title} (continued)", label="") for part in parts[1:])
    parts[:-1] = (replace(part, notes=()) for part in parts[:-1])
    return "\n\n".join(map(_float, parts))


def _typeset_numbers(table: ReportTable) -> ReportTable:
    """Gives each column of numbers one number of decimals, and true minus signs."""
    decimals = list(map(_most_decimals, zip(*table.rows, *table.totals, strict=True)))

    def typeset(row: Row) -> Row:
        cells = zip(row, table.columns, decimals, strict=True)
        return [_typeset(cell, places) if cell and column.numeric else cell for cell, column, places in cells]

    return replace(table, rows=list(map(typeset, table.rows)), totals=list(map(typeset, table.totals)))


def _most_decimals(column: Sequence[Cell]) -> int:
    numbers = (_FIRST_NUMBER.search(cell) for cell in column if cell and value_of(cell) is not None)
    return max((len(number[1] or "") for number in numbers if number), default=0)


def _typeset(cell: str, decimals: int) -> str:
    value = value_of(cell)
    text = cell if value is None else _FIRST_NUMBER.sub(f"{value:z.{decimals}f}", cell, count=1)
    return reword(cell, _MINUS.sub("−", text))


def _float(table: ReportTable) -> str:
    head, body, totals = format_cells(table.without_groups(), for_latex, r"\textbf{{{}}}".format, "--")
    sections = ["\n".join(map(_line, rows)) for rows in ([head], body, totals) if rows]
    notes = "\\par\n".join(map(for_latex, table.notes))
    return "\n".join(
        [
            r"\begin{table}[!htbp]",
            r"\centering\small",
            rf"\caption{{{for_latex(table.title)}}}{latex_label('tab', table.label)}\smallskip",
            r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
            rf"\begin{{tabular}}{{{''.join('r' if column.numeric else 'l' for column in table.columns)}}}",
            r"\toprule",
            *_group_headings(table),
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


def _group_headings(table: ReportTable) -> Iterator[str]:
    spans = table.spans
    if any(group for group, _ in spans):
        yield _line([rf"\multicolumn{{{len(places)}}}{{c}}{{{_stack(group)}}}" for group, places in spans])
        yield "".join(
            rf"\cmidrule(lr){{{places[0] + 1}-{places[-1] + 1}}}" for group, places in spans if group
        )


def _stack(heading: str) -> str:
    """On several lines if it is long, since it would otherwise pull its columns apart."""
    lines = textwrap.wrap(heading, _GROUP_WIDTH, break_long_words=False, break_on_hyphens=False)
    stacked = r"\\".join(map(for_latex, lines))
    return rf"\shortstack{{{stacked}}}" if len(lines) > 1 else stacked


def _line(cells: list[str]) -> str:
    return " & ".join(cells) + r" \\"


def _cut_to_pages(table: ReportTable) -> Iterator[ReportTable]:
    for first in range(0, max(len(table.rows), 1), _ROWS):
        is_last = first + _ROWS >= len(table.rows)
        yield replace(table, rows=table.rows[first : first + _ROWS], totals=table.totals if is_last else ())
