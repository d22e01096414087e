"""A batch's ranking, gap against time, performance profile and box plots."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from textual.app import ComposeResult
from textual.containers import Container
from textual.content import Content

from cvrptui.report.render.table import ReportTable, to_text
from cvrptui.tui.background import BackgroundQueue
from cvrptui.tui.display import batch_charts
from cvrptui.tui.display.styled_text import StyledText, styled_line, styled_lines
from cvrptui.tui.display.theme import Appearance
from cvrptui.tui.model.tracked_batch import TrackedBatch
from cvrptui.tui.widgets.common.drawing import Drawing
from cvrptui.tui.widgets.common.text_panel import TextPanel

if TYPE_CHECKING:
    from cvrptui.report.analysis.batch_analysis import Analysis

CHARTS = {"gaps": "Gap/time", "profile": "Profile", "boxes": "Boxes"}


class AnalysisPanels(Container):
    def __init__(self, appearance: Appearance) -> None:
        super().__init__()
        self.appearance = appearance
        self._working = BackgroundQueue(self)
        self._analysed: tuple[TrackedBatch, int, str] | None = None
        self._finding = ""
        self._tables: list[ReportTable] = []

    def compose(self) -> ComposeResult:
        yield TextPanel("Ranking", id="ranking")
        yield Drawing(self.appearance, "Mean gap against time", id="gaps")
        yield Drawing(self.appearance, "Share of runs within x of the best found", id="profile")
        yield Drawing(self.appearance, "Box plots", id="boxes")

    def on_resize(self) -> None:
        self._write_tables()

    def choose_panel(self, panel: str | None) -> None:
        """Choose the panel that a narrow screen shows. None hides them all."""
        self.display = panel is not None
        for child in self.children:
            child.set_class(child.id != panel, "-other")
        self.call_after_refresh(self._write_tables)

    def show(self, tracked: TrackedBatch) -> None:
        """Analyse the batch again, but only if more runs have ended."""
        wanted = (tracked, tracked.status.done, tracked.state)
        if self._analysed is None or self._analysed[0] is not tracked:
            self._show_message("Working it out…")
        elif wanted == self._analysed or not self._working.is_rested:
            return
        self._analysed = wanted
        self._working.submit(
            partial(_analyse, tracked), lambda found: self._show_analysis(*found), self._show_message
        )

    def _show_message(self, message: str) -> None:
        self._tables = []
        self.query_one(TextPanel).show(styled_lines(message, "muted"))
        for drawing in self.query(Drawing):
            drawing.show(message)

    def _show_analysis(self, analysis: "Analysis", finding: str, tables: list[ReportTable]) -> None:
        if not tables:
            self._show_message("The ranking appears once every solver has a finished run on one instance.")
        self._finding, self._tables = finding, tables
        self._write_tables()
        charts = (batch_charts.draw_gap_curves, batch_charts.draw_profile, batch_charts.draw_box_plots)
        for drawing, chart in zip(self.query(Drawing), charts, strict=True):
            drawing.show(partial(chart, analysis))

    def _write_tables(self) -> None:
        text = self.query_one(TextPanel)
        if self._tables and text.size:
            tables = (_style_table(table, text.size.width - 1) for table in self._tables)
            text.show(Content("\n\n").join([styled_line(self._finding), *tables]))


def _analyse(tracked: TrackedBatch) -> tuple["Analysis", str, list[ReportTable]]:
    # Imported late, because Polars and SciPy would slow the dashboard's start.
    from cvrptui.report.analysis.batch_analysis import Analysis
    from cvrptui.report.finding import state_finding
    from cvrptui.report.tables.ranking import contests_table, ranking_table

    analysis = Analysis(tracked.batch)
    ranking = analysis.ranking
    tables = [table for table in (ranking_table(ranking), contests_table(ranking)) if table.rows]
    _ = analysis.gap_curves  # reads every trace, which is better done here than while drawing
    return analysis, state_finding(analysis), tables if ranking.standings else []


def _style_table(table: ReportTable, width: int) -> Content:
    body = to_text(replace(table, title="", notes=()), width).split("\n")
    lines = [
        styled_line(StyledText(line.replace("-", "─"), "line")) if not line.strip("- ") else styled_line(line)
        for line in body
    ]
    notes = [styled_line(StyledText(note, "muted")) for note in table.notes]
    return Content("\n").join(
        [styled_line(StyledText(table.title, "primary")).stylize("bold"), *lines, *notes]
    )
