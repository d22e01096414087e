"""Downloads instances, and shows how far it has got."""

from textual.app import ComposeResult
from textual.containers import VerticalScroll
from textual.content import Content
from textual.widgets import Static

from cvrptui.library.catalogue import entry_named
from cvrptui.library.finding import best_known_solution
from cvrptui.library.store import Outcome
from cvrptui.problem.errors import InputError
from cvrptui.tui.dialogs.dialog import Dialog
from cvrptui.tui.lane import Lane
from cvrptui.tui.theme import Toned, content


class Fetch(Dialog[None]):
    """Closing it stops after the instance in hand."""

    def __init__(self, names: list[str]) -> None:
        super().__init__("Fetch")
        self._names = names
        self._lines: list[Content] = []

    def compose_body(self) -> ComposeResult:
        yield VerticalScroll(Static())

    def on_mount(self) -> None:
        Lane(self).submit(self._download, self._conclude, lambda reason: self._say(Toned(reason, "error")))

    def _download(self) -> list[Outcome]:
        from cvrptui.library.fetching import Progress, fetch  # its imports would slow the start

        def report(progress: Progress) -> None:
            if not self.call_later(self._advance, *progress):
                raise InputError("The fetch was stopped.")

        # An instance that came with the install is fetched for the sake of its solution.
        wanted = [name for name in self._names if entry_named(name) and not best_known_solution(name)]
        if not wanted:
            raise InputError("Nothing to fetch: the library has these already, or they are your own.")
        return fetch(wanted, report, force=True)

    def _advance(self, done: int, total: int, name: str, outcome: Outcome | None) -> None:
        if outcome is None:
            self._say(Toned(f"Fetching {name}, {done + 1} of {total}…", "primary"))
        elif outcome.status == "failed":
            self._lines.append(content(Toned(f"✗ {name} ", "error"), outcome.detail))
        else:
            self._lines.append(content(Toned(f"✓ {name} ", "success"), outcome.detail))

    def _conclude(self, outcomes: list[Outcome]) -> None:
        fetched = sum(outcome.status != "failed" for outcome in outcomes)
        self._say(Toned(f"Fetched {fetched} of {len(outcomes)}. Esc closes this."))

    def _say(self, status: Toned) -> None:
        self.query_one(Static).update(Content("\n").join([content(status), *reversed(self._lines)]))
