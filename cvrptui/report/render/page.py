"""A title, some paragraphs, tables and figures as one whole file in each format."""

import base64
import hashlib
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from cvrptui.report.render.escaping import for_latex, for_markdown, latex_label
from cvrptui.report.render.figures import Figure
from cvrptui.report.render.latex import to_latex
from cvrptui.report.render.run_maps import RunMaps
from cvrptui.report.render.table import Format, ReportTable, to_csv, to_html, to_markdown, to_text
from cvrptui.report.render.templating import read_scripts, render_template
from cvrptui.report.render.terminal import TEXT_WIDTH, wrap_text

_LATEX_PREAMBLE = r"""\documentclass{article}
\usepackage[T1]{fontenc}
\usepackage[margin=2cm]{geometry}
\usepackage{booktabs,graphicx}
\IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}"""
FAULT = "ERROR:"
_FLOATS_AT_ONCE = 12  # LaTeX fails when too many floats wait for a place, so a page break follows these


@dataclass(frozen=True)
class Page:
    title: str
    paragraphs: Sequence[str]
    tables: Sequence[ReportTable]
    figures: Sequence[Figure] = ()  # HTML embeds them as SVG; Markdown and LaTeX link to their files
    figure_folder: Path = Path()  # relative to the page's own folder
    finding: str = ""  # it opens the page
    faults: Sequence[str] = ()  # of cvrptui's own, which come before even that
    maps: RunMaps | None = None  # for HTML

    @property
    def lead(self) -> list[str]:
        faults = (f"{FAULT} {fault}" for fault in self.faults)
        return list(filter(None, [*faults, self.finding]))


def render_page(page: Page, format: Format, width: int) -> str:
    """Without a final newline. `width` is the line length of the text format, and the others ignore it."""
    if format == "text":
        return _text_page(page, width)
    if format == "csv":
        return "\n\n".join(map(to_csv, page.tables))
    return {"md": _markdown_page, "latex": _latex_page, "html": _html_page}[format](page)


def render_table(table: ReportTable, format: Format, width: int = TEXT_WIDTH) -> str:
    """One table without a page around it, and without a final newline."""
    if format == "text":
        return to_text(table, width)
    return {"md": to_markdown, "csv": to_csv, "latex": to_latex, "html": to_html}[format](table)


def _text_page(page: Page, width: int) -> str:
    blocks = ["\n".join(wrap_text(text, width) for text in texts) for texts in (page.lead, page.paragraphs)]
    tables = (to_text(table, width) for table in page.tables)
    return "\n\n".join(filter(None, [wrap_text(page.title, width), *blocks, *tables]))


def _markdown_page(page: Page) -> str:
    figures = [
        f"![{for_markdown(figure.caption)}]({quote((page.figure_folder / figure.file_name).as_posix())})"
        for figure in page.figures
    ]
    head = [f"# {for_markdown(page.title)}", *map(for_markdown, [*page.lead, *page.paragraphs])]
    return "\n\n".join([*head, *figures, *map(to_markdown, page.tables)])


def _latex_page(page: Page) -> str:
    floats = list(filter(None, (_latex_figure(page, figure) for figure in page.figures)))
    floats += ["\\clearpage"] if floats else []  # or LaTeX would let tables pass the figures that wait
    floats += (part for table in page.tables for part in to_latex(table).split("\n\n"))
    for place in range(_FLOATS_AT_ONCE, len(floats), _FLOATS_AT_ONCE):
        floats[place] = "\\clearpage\n" + floats[place]
    return "\n\n".join(
        [
            _LATEX_PREAMBLE,
            r"\begin{document}",
            rf"\section*{{{for_latex(page.title)}}}",
            *map(for_latex, [*page.lead, *page.paragraphs]),
            *floats,
            r"\end{document}",
        ]
    )


def _latex_figure(page: Page, figure: Figure) -> str | None:
    """None for an SVG file, which LaTeX cannot include, and for a path that it cannot spell."""
    path = (page.figure_folder / figure.file_name).as_posix()
    if not re.fullmatch(r"[\w ./=+-]+\.(pdf|png)", path):
        return None
    return "\n".join(
        [
            r"\begin{figure}[!htbp]\centering",
            rf"\includegraphics[width=0.85\linewidth,height=0.42\textheight,keepaspectratio]{{{path}}}",
            rf"\caption{{{for_latex(figure.caption)}}}" + latex_label("fig", Path(path).stem),
            r"\end{figure}",
        ]
    )


def _html_page(page: Page) -> str:
    figures = [(figure.caption, base64.b64encode(figure.image).decode()) for figure in page.figures]
    mapped = page.maps.keys if page.maps else set()
    script = read_scripts("sorting.js", "maps.js") if mapped else read_scripts("sorting.js")
    script_hash = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return render_template(
        "page.html.jinja", page=page, figures=figures, mapped=mapped, script=script, script_hash=script_hash
    )
