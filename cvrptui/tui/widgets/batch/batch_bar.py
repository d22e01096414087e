"""A batch's title, progress and state, in one line."""

from textual.content import Content

from cvrptui.tui.display.formatting import (
    draw_meter,
    format_batch_gap,
    format_progress,
    format_state,
)
from cvrptui.tui.display.styled_text import StyledText, styled_line
from cvrptui.tui.display.theme import Appearance
from cvrptui.tui.model.tracked_batch import TrackedBatch
from cvrptui.tui.widgets.common.bars import Bar


class BatchBar(Bar):
    def __init__(self, appearance: Appearance) -> None:
        super().__init__()
        self.appearance = appearance
        self._tracked: TrackedBatch | None = None

    def show(self, tracked: TrackedBatch) -> None:
        self._tracked = tracked
        self.update()

    def render_sides(self) -> tuple[Content, Content]:
        if self._tracked is None:
            return Content(), Content()
        status, state = self._tracked.status, format_state(self._tracked.state)
        full, empty = draw_meter(
            status.done / max(status.total, 1), self.size.width // 8, self.appearance.look
        )
        mean = (
            [StyledText("  mean gap ", "muted"), format_batch_gap(status)]
            if status.mean_gap is not None
            else []
        )
        right = styled_line(
            StyledText(f" {full}", state.tone),
            StyledText(empty, "line"),
            f" {format_progress(status)}  ",
            state,
            StyledText(f"  {status.bad:,} bad" if status.bad else "", "error"),
            *mean,
            " ",
        )
        trouble = status.error or self._tracked.batch.damage
        missing = ", ".join(self._tracked.batch.plan.missing)
        remark = (
            StyledText(f"  {trouble}", "error")
            if trouble
            else StyledText(missing and f"  not installed: {missing}", "muted")
        )
        return styled_line(f" {status.title}").stylize("bold") + styled_line(remark), right
