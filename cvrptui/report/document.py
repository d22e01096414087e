"""The report on a batch."""

import os
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from cvrptui.formats.atomic import write_atomically
from cvrptui.problem.errors import InputError, suggestion
from cvrptui.report.analysis.batch_analysis import Analysis
from cvrptui.report.finding import confess_false_bounds, state_finding
from cvrptui.report.render.figures import Figure, ImageFormat, charts, route_maps
from cvrptui.report.render.page import Page, render_page, render_table
from cvrptui.report.render.plotting import PLOT_EXTRA, can_plot
from cvrptui.report.render.run_maps import RunMaps
from cvrptui.report.render.table import Format, ReportTable
from cvrptui.report.render.terminal import TEXT_WIDTH
from cvrptui.report.tables.contents import TABLES, build_tables, data_table, introduction, report_tables

_MOST_MAPS = 2  # among the figures of an HTML page, where the others are a click away


class Preface(NamedTuple):
    """What a higher layer puts before a report's own paragraphs and tables, such as a paper's verdicts."""

    paragraphs: Sequence[str]
    tables: Sequence[ReportTable]


def report_text(
    analysis: Analysis,
    format: Format,
    width: int = TEXT_WIDTH,
    figures: Sequence[Figure] = (),
    figure_folder: Path = Path(),
    preface: Preface | None = None,
) -> str:
    """As CSV it is the summary alone. Markdown and LaTeX point to the `figures`, and HTML draws its own."""
    if format == "csv":
        return render_table(data_table(analysis), format)
    paragraphs, maps = introduction(analysis), None
    if format == "html":
        figures, remarks = _embedded_figures(analysis)
        maps = RunMaps(analysis.batch, analysis.drawn_instances)
        paragraphs += [*remarks, *_explain_missing_maps(analysis, maps)]
    tables, finding, faults = report_tables(analysis), state_finding(analysis), confess_false_bounds(analysis)
    if preface:
        paragraphs, tables = [*preface.paragraphs, *paragraphs], [*preface.tables, *tables]
    page = Page(analysis.plan.title, paragraphs, tables, figures, figure_folder, finding, faults, maps)
    return render_page(page, format, width)


def table_text(
    analysis: Analysis, name: str, format: Format, width: int = TEXT_WIDTH, label: str | None = None
) -> str:
    """One table of the report, without a page around it. So its notes carry the report's caveats."""
    if name not in TABLES:
        raise InputError(f"There is no table {name!r}. {suggestion(name, TABLES)}")
    tables = build_tables(analysis, name, label)
    if not tables:
        raise InputError(f"{analysis.batch.folder} has nothing to put in the table {name!r}.")
    tables[-1] = replace(tables[-1], notes=[*tables[-1].notes, *analysis.caveats])
    return "\n\n".join(render_table(table, format, width) for table in tables)


def save_figures(analysis: Analysis, folder: Path, format: ImageFormat) -> list[Figure]:
    if not can_plot():
        raise InputError(PLOT_EXTRA)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make {folder}: {error.strerror}.") from None
    figures = [*charts(analysis, format), *route_maps(analysis, format)]
    for figure in figures:
        write_atomically(folder / figure.file_name, figure.image)
    return figures


def relative_to_page(folder: Path, page: Path | None) -> Path:
    """The path by which a page refers to a folder. A page without a file is in the current folder."""
    return Path(os.path.relpath(folder, page.parent if page else Path()))


def _embedded_figures(analysis: Analysis) -> tuple[list[Figure], list[str]]:
    """The figures of an HTML page, and remarks on those that are left out."""
    figures, remarks = (list(charts(analysis, "svg")), []) if can_plot() else ([], [PLOT_EXTRA])
    try:
        figures += islice(route_maps(analysis, "svg"), _MOST_MAPS)
    except InputError as error:
        remarks.append(f"Some route maps are left out. {error}")
    return figures, remarks


def _explain_missing_maps(analysis: Analysis, maps: RunMaps) -> list[str]:
    if not maps.is_full and len(analysis.drawn_instances) == len(analysis.plan.instances):
        return []
    return [
        f"To stay small, this page has the maps of {len(maps.keys):,} of the {len(analysis.rows):,} runs. "
        "The dashboard draws any run."
    ]
