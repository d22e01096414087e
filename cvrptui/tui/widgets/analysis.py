"""A batch's ranking, gap against time, performance profile and box plots."""

import time
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from textual.app import ComposeResult
from textual.containers import Container
from textual.content import Content

from cvrptui.report.render.table import Table, to_text
from cvrptui.tui import batch_pictures
from cvrptui.tui.lane import Lane
from cvrptui.tui.model.feed import Feed
from cvrptui.tui.theme import Toned, content, paragraphs
from cvrptui.tui.widgets.drawing import Drawing
from cvrptui.tui.widgets.text_panel import TextPanel

if TYPE_CHECKING:
    from cvrptui.report.analysis.batch_analysis import Analysis

CHARTS = {"gaps": "Gap/time", "profile": "Profile", "boxes": "Boxes"}
_REST = 4  # times as long as the last analysis took, so that the solvers keep the machine


class AnalysisPanels(Container):
    def __init__(self) -> None:
        super().__init__()
        self._working = Lane(self)
        self._analysed: tuple[Feed, int, str] | None = None
        self._due = 0.0
        self._tables: list[Table] = []

    def compose(self) -> ComposeResult:
        yield TextPanel("Ranking", id="ranking")
        yield Drawing("Mean gap against time", id="gaps")
        yield Drawing("Share of runs within x of the best found", id="profile")
        yield Drawing("Box plots", id="boxes")

    def on_resize(self) -> None:
        self._write_tables()

    def choose(self, panel: str | None) -> None:
        """The one that a narrow screen shows. None hides them all."""
        self.display = panel is not None
        for child in self.children:
            child.set_class(child.id != panel, "-other")
        self.call_after_refresh(self._write_tables)

    def show(self, feed: Feed) -> None:
        """Cheap unless more runs have ended."""
        wanted = (feed, feed.status.done, feed.state)
        if self._analysed is None or self._analysed[0] is not feed:
            self._say("Working it out…")
        elif wanted == self._analysed or self._working.busy or time.monotonic() < self._due:
            return
        self._analysed = wanted
        self._working.submit(partial(_analyse, feed), lambda found: self._take(*found), self._say)

    def _say(self, message: str) -> None:
        self._tables = []
        self.query_one(TextPanel).show(paragraphs(message, "muted"))
        for drawing in self.query(Drawing):
            drawing.show(message)

    def _take(self, analysis: "Analysis", tables: list[Table], seconds: float) -> None:
        self._due = time.monotonic() + _REST * seconds
        if not tables:
            self._say("The ranking appears once every solver has a finished run on one instance.")
        self._tables = tables
        self._write_tables()
        pictures = (batch_pictures.gap_against_time, batch_pictures.profile, batch_pictures.boxes)
        for drawing, picture in zip(self.query(Drawing), pictures, strict=True):
            drawing.show(partial(picture, analysis))

    def _write_tables(self) -> None:
        text = self.query_one(TextPanel)
        if self._tables and text.size:
            text.show(Content("\n\n").join(_styled(table, text.size.width - 1) for table in self._tables))


def _analyse(feed: Feed) -> tuple["Analysis", list[Table], float]:
    # Polars and SciPy would slow the start.
    from cvrptui.report.analysis.batch_analysis import Analysis
    from cvrptui.report.tables.ranking import contests_table, ranking_table

    started, analysis = time.monotonic(), Analysis(feed.batch)
    ranking = analysis.ranking
    tables = [table for table in (ranking_table(ranking), contests_table(ranking)) if table.rows]
    _ = analysis.gap_curves  # reads every trace, which is better done here than while drawing
    return analysis, tables * bool(ranking.standings), time.monotonic() - started


def _styled(table: Table, width: int) -> Content:
    body = to_text(replace(table, title="", notes=()), width).split("\n")
    lines = [
        content(Toned(line.replace("-", "─"), "line")) if not line.strip("- ") else content(line)
        for line in body
    ]
    notes = [content(Toned(note, "muted")) for note in table.notes]
    return Content("\n").join([content(Toned(table.title, "primary")).stylize("bold"), *lines, *notes])
