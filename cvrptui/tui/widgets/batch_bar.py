"""A batch's title, progress and state, in one line."""

from textual.content import Content

from cvrptui.tui import spelling
from cvrptui.tui.context import look_of
from cvrptui.tui.model.feed import Feed
from cvrptui.tui.theme import Toned, content
from cvrptui.tui.widgets.bars import Bar


class BatchBar(Bar):
    _feed: Feed | None = None

    def show(self, feed: Feed) -> None:
        self._feed = feed
        self.update()

    def sides(self) -> tuple[Content, Content]:
        if self._feed is None:
            return Content(), Content()
        status, state = self._feed.status, spelling.state(self._feed.state)
        full, empty = spelling.meter(status.done / max(status.total, 1), self.size.width // 8, look_of(self))
        mean = (
            [Toned("  mean gap ", "muted"), spelling.gap(status.mean_gap)]
            if status.mean_gap is not None
            else []
        )
        right = content(
            Toned(f" {full}", state.tone),
            Toned(empty, "line"),
            f" {spelling.progress(status)}  ",
            state,
            Toned(f"  {status.bad:,} bad" * bool(status.bad), "error"),
            *mean,
            " ",
        )
        trouble = status.error or self._feed.batch.damage
        missing = ", ".join(self._feed.batch.plan.missing)
        remark = (
            Toned(f"  {trouble}", "error")
            if trouble
            else Toned(missing and f"  not installed: {missing}", "muted")
        )
        return content(f" {status.title}").stylize("bold") + content(remark), right
