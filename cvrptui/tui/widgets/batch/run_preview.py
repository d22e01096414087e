"""The highlighted run's map and convergence curve."""

from textual.app import ComposeResult
from textual.containers import Container

from cvrptui.experiment.results import RunRow
from cvrptui.tui.display.formatting import format_outcome, format_speed
from cvrptui.tui.display.run_charts import make_route_map, make_run_chart
from cvrptui.tui.display.styled_text import StyledText, set_titles
from cvrptui.tui.display.theme import Appearance
from cvrptui.tui.model.tracked_batch import RunEntry, TrackedBatch
from cvrptui.tui.widgets.common.drawing import Drawing


class RunPreview(Container):
    def __init__(self, appearance: Appearance) -> None:
        super().__init__()
        self.appearance = appearance
        self._shown: RunRow | None = None

    def compose(self) -> ComposeResult:
        yield Drawing(self.appearance, id="map")
        yield Drawing(self.appearance, id="curve")

    def show(self, tracked: TrackedBatch, entry: RunEntry | None) -> None:
        row = entry.row if entry else None
        if row is self._shown:
            return
        before, self._shown = self._shown, row
        sketch, curve = self.query(Drawing)
        # A run's row changes with the clock, but a large map is worth drawing only for new routes.
        if not (row and before and entry and entry.live and (row.run, row.cost) == (before.run, before.cost)):
            sketch.show(make_route_map(tracked, entry) if entry else "")
        curve.show(make_run_chart(tracked, entry) if entry else "")
        set_titles(sketch, [row.instance] if row else [], format_outcome(row) if row else [])
        set_titles(
            curve,
            [row.solver, StyledText(f"  seed {row.seed}", "muted")] if row else [],
            [_error_or_speed(row)] if row else [],
        )


def _error_or_speed(row: RunRow) -> StyledText:
    return StyledText(row.error, "error") if row.error else StyledText(format_speed(row), "muted")
