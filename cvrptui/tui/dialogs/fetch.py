"""Downloads instances, and shows how far it has got."""

from textual.app import ComposeResult
from textual.containers import VerticalScroll
from textual.content import Content
from textual.widgets import Static

from cvrptui.library.catalogue import entry_named
from cvrptui.library.finding import best_known_solution
from cvrptui.library.store import Outcome
from cvrptui.problem.errors import InputError
from cvrptui.tui.background import BackgroundQueue
from cvrptui.tui.dialogs.dialog import Dialog
from cvrptui.tui.display.styled_text import StyledText, styled_line

_MAX_LINES = 400  # a fetch may be of 10,000 instances, and the text is laid out again for each


class Fetch(Dialog[None]):
    """Closing the dialog stops the fetch after the download that is in progress."""

    def __init__(self, names: list[str]) -> None:
        super().__init__("Fetch")
        self._names = names
        self._lines: list[Content] = []

    def compose_body(self) -> ComposeResult:
        yield VerticalScroll(Static())

    def on_mount(self) -> None:
        BackgroundQueue(self).submit(
            self._download, self._show_summary, lambda reason: self._show_status(StyledText(reason, "error"))
        )

    def _download(self) -> list[Outcome]:
        from cvrptui.library.fetching import FetchProgress, fetch  # imported late, for a quick start

        def report(progress: FetchProgress) -> None:
            if not self.call_later(self._show_progress, *progress):
                raise InputError("The fetch was stopped.")

        # An instance that came with the install is fetched for the sake of its solution.
        wanted = [name for name in self._names if entry_named(name) and not best_known_solution(name)]
        if not wanted:
            raise InputError("Nothing to fetch: the library has these already, or they are your own.")
        return fetch(wanted, report, force=True)

    def _show_progress(self, done: int, total: int, name: str, outcome: Outcome | None) -> None:
        if outcome is None:
            self._show_status(StyledText(f"Fetching {name}, {done + 1} of {total}…", "primary"))
        elif outcome.status == "failed":
            self._lines.append(styled_line(StyledText(f"✗ {name} ", "error"), outcome.detail))
        else:
            self._lines.append(styled_line(StyledText(f"✓ {name} ", "success"), outcome.detail))

    def _show_summary(self, outcomes: list[Outcome]) -> None:
        fetched = sum(outcome.status != "failed" for outcome in outcomes)
        self._show_status(StyledText(f"Fetched {fetched} of {len(outcomes)}. Esc closes this."))

    def _show_status(self, status: StyledText) -> None:
        self.query_one(Static).update(
            Content("\n").join([styled_line(status), *self._lines[:-_MAX_LINES:-1]])
        )
