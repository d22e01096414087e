"""A title, some paragraphs, tables and figures as one whole file in each format."""

import base64
import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from importlib import resources
from pathlib import Path
from urllib.parse import quote

from cvrptui.problem.text import printable
from cvrptui.report.render.escaping import for_html, for_latex, for_markdown
from cvrptui.report.render.figures import Figure
from cvrptui.report.render.table import Format, Table, to_csv, to_html, to_latex, to_markdown, to_text

# The page may load nothing and run nothing, whatever a name in it holds.
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_LATEX_PREAMBLE = r"""\documentclass{article}
\usepackage[T1]{fontenc}
\usepackage[margin=2cm]{geometry}
\usepackage{booktabs,graphicx}
\IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}"""
_FLOATS_AT_ONCE = 12  # LaTeX holds back only so many


@dataclass(frozen=True)
class Page:
    title: str
    paragraphs: Sequence[str]
    tables: Sequence[Table]
    figures: Sequence[Figure] = ()  # HTML holds them, as SVG; Markdown and LaTeX point to their files
    figure_folder: Path = Path()  # as seen from the page


def render_page(page: Page, format: Format, width: int) -> str:
    """`width` is for text."""
    if format == "text":
        paragraphs = [textwrap.fill(printable(paragraph), width) for paragraph in page.paragraphs]
        head = "\n".join([printable(page.title), *paragraphs])
        return "\n\n".join([head, *(to_text(table, width) for table in page.tables)])
    if format == "csv":
        return "\n\n".join(map(to_csv, page.tables))
    return {"md": _markdown, "latex": _latex, "html": _html}[format](page)


def _markdown(page: Page) -> str:
    figures = [
        f"![{for_markdown(figure.caption)}]({quote((page.figure_folder / figure.file_name).as_posix())})"
        for figure in page.figures
    ]
    head = [f"# {for_markdown(page.title)}", *map(for_markdown, page.paragraphs)]
    return "\n\n".join([*head, *map(to_markdown, page.tables), *figures])


def _latex(page: Page) -> str:
    floats = [part for table in page.tables for part in to_latex(table).split("\n\n")]
    floats += filter(None, (_latex_figure(page, figure) for figure in page.figures))
    for place in range(_FLOATS_AT_ONCE, len(floats), _FLOATS_AT_ONCE):
        floats[place] = "\\clearpage\n" + floats[place]
    return "\n\n".join(
        [
            _LATEX_PREAMBLE,
            r"\begin{document}",
            rf"\section*{{{for_latex(page.title)}}}",
            " ".join(map(for_latex, page.paragraphs)),
            *floats,
            r"\end{document}",
        ]
    )


def _latex_figure(page: Page, figure: Figure) -> str | None:
    """LaTeX takes no SVG, and has no way to escape a path."""
    path = (page.figure_folder / figure.file_name).as_posix()
    if not re.fullmatch(r"[\w ./=+-]+\.(pdf|png)", path):
        return None
    return "\n".join(
        [
            r"\begin{figure}[!htbp]\centering",
            rf"\includegraphics[width=0.85\linewidth,height=0.42\textheight,keepaspectratio]{{{path}}}",
            rf"\caption{{{for_latex(figure.caption)}}}",
            r"\end{figure}",
        ]
    )


def _html(page: Page) -> str:
    figures = [
        f'<figure><img src="data:image/svg+xml;base64,{base64.b64encode(figure.image).decode()}" '
        f'alt="{for_html(figure.caption)}"><figcaption>{for_html(figure.caption)}</figcaption></figure>'
        for figure in page.figures
    ]
    links = [f'<a href="#part-{n}">{for_html(table.title)}</a>' for n, table in enumerate(page.tables)]
    sections = [
        f'<section id="part-{n}">\n{to_html(table)}\n</section>' for n, table in enumerate(page.tables)
    ]
    if figures:
        links.append('<a href="#figures">Figures</a>')
        sections += [
            '<section id="figures"><h3>Figures</h3><div class="figures">',
            *figures,
            "</div></section>",
        ]
    return "\n".join(
        [
            '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
            f"<title>{for_html(page.title)}</title>",
            f"<style>\n{(resources.files('cvrptui.report.render') / 'page.css').read_text()}</style>",
            f"</head>\n<body>\n<h1>{for_html(page.title)}</h1>",
            *(f"<p>{for_html(paragraph)}</p>" for paragraph in page.paragraphs),
            f"<nav>{' '.join(links)}</nav>",
            *sections,
            "</body>\n</html>",
        ]
    )
