"""The highlighted run's map and convergence curve."""

from textual.app import ComposeResult
from textual.containers import Container

from cvrptui.experiment.results import RunRow
from cvrptui.tui import spelling
from cvrptui.tui.model.feed import Feed, RunEntry
from cvrptui.tui.pictures import run_curve, run_map
from cvrptui.tui.theme import Toned, set_titles
from cvrptui.tui.widgets.drawing import Drawing


class RunPreview(Container):
    _shown: RunRow | None = None

    def compose(self) -> ComposeResult:
        yield Drawing(id="map")
        yield Drawing(id="curve")

    def show(self, feed: Feed, entry: RunEntry | None) -> None:
        row = entry.row if entry else None
        if row is self._shown:
            return
        before, self._shown = self._shown, row
        sketch, curve = self.query(Drawing)
        # A run's row changes with the clock, but a large map is worth drawing only for new routes.
        if not (row and before and entry and entry.live and (row.run, row.cost) == (before.run, before.cost)):
            sketch.show(run_map(feed, entry) if entry else "")
        curve.show(run_curve(feed, entry) if entry else "")
        set_titles(sketch, [row.instance] if row else [], spelling.outcome(row) if row else [])
        set_titles(
            curve,
            [row.solver, Toned(f"  seed {row.seed}", "muted")] if row else [],
            [_remark(row)] if row else [],
        )


def _remark(row: RunRow) -> Toned:
    return Toned(row.error, "error") if row.error else Toned(spelling.speed(row), "muted")
