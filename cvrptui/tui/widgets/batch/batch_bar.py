"""A batch's title, progress and state, in one line."""

from textual.content import Content

from cvrptui.problem.text import list_briefly
from cvrptui.tui.display.formatting import (
    draw_meter,
    format_batch_gap,
    format_live_bound,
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
        bounds = f"  bounds {status.bounds_done:,}/{status.bounds_total:,}" if status.bounds_total else ""
        right = styled_line(
            StyledText(f" {full}", state.tone),
            StyledText(empty, "line"),
            f" {format_progress(status)}",
            StyledText(bounds if status.bounds_done < status.bounds_total else "", "accent"),
            "  ",
            state,
            StyledText(f"  {status.bad:,} bad" if status.bad else "", "error"),
            *mean,
            " ",
        )
        remark, tone = _choose_remark(self._tracked)
        title = styled_line(f" {status.title}").stylize("bold")
        return title + styled_line(StyledText(remark and f"  {remark}", tone)), right


def _choose_remark(tracked: TrackedBatch) -> StyledText:
    status, batch = tracked.status, tracked.batch
    if batch.false_bounds:
        return StyledText(f"false bound on {list_briefly(batch.false_bounds)}", "error")
    if trouble := status.error or batch.damage:
        return StyledText(trouble, "error")
    if status.bounding:
        return StyledText(format_live_bound(status.bounding[0]), "accent")
    missing = ", ".join(batch.plan.missing)
    return StyledText(missing and f"not installed: {missing}", "muted")
