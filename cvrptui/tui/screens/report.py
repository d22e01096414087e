"""The report on some batches, or the comparison of two, as the commands print them."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from cvrptui.tui.background import BackgroundQueue
from cvrptui.tui.dialogs.exports import REPORT_SUFFIXES
from cvrptui.tui.dialogs.form import FieldSpec, Form
from cvrptui.tui.dialogs.save_as import SaveAs
from cvrptui.tui.display.formatting import shorten_message
from cvrptui.tui.display.styled_text import styled_lines
from cvrptui.tui.display.theme import Tone
from cvrptui.tui.model.selection import name_or_count
from cvrptui.tui.screens.view import View
from cvrptui.tui.session import Session
from cvrptui.tui.widgets.common.text_panel import TextPanel

Writer = Callable[..., object]  # takes `out` or `width`, as the API's functions do, and gives what to print

_MARGIN = 6  # the panel's border, padding and scroll bar


class ReportView(View):
    ABOUT = "The text of cvrptui report or cvrptui compare. x saves it in any of their formats."
    AUTO_FOCUS = "#report"
    BINDINGS: ClassVar[list[BindingType]] = [Binding("x", "export", "Export", tooltip="Save it to a file")]

    def __init__(self, session: Session, heading: str, write: Writer) -> None:
        super().__init__(session)
        self._heading, self._write = heading, write
        self._writing = BackgroundQueue(self)

    def compose_body(self) -> ComposeResult:
        yield TextPanel(self._heading, id="report")

    def on_mount(self) -> None:
        self._show("Working it out…", "muted")

    def on_resize(self) -> None:
        width = self.app.size.width - _MARGIN
        self._writing.submit(
            lambda: str(self._write(width=width)),
            self._show,
            lambda reason: self._show(shorten_message(reason, self.workspace), "error"),
        )

    def action_export(self) -> None:
        name = self._heading.lower()
        dialog = SaveAs(self.workspace, f"Export the {name}", f"exports/{name}", REPORT_SUFFIXES, self._write)
        self.app.push_screen(dialog)

    def _show(self, text: str, tone: Tone = "foreground") -> None:
        self.query_one(TextPanel).show(styled_lines(text, tone))


class ReportForm(Form[Writer]):
    """Asks for the options of a report on these batches."""

    SUBMIT_LABEL = "Show"

    def __init__(self, folders: list[Path], workspace: Path) -> None:
        specs = [
            FieldSpec(
                "solvers", hint="Names or patterns, with a comma and a space between.", placeholder="all"
            ),
            FieldSpec("reference", hint="Each solver is tested against this one alone.", placeholder="none"),
            FieldSpec("table", hint="Only this table, such as wide, totals or pairs.", placeholder="all"),
        ]
        super().__init__(
            f"Report on {name_or_count([f.name for f in folders], 'batch folder')}", specs, workspace
        )
        self._folders = folders

    def submit(self) -> None:
        from cvrptui.api.reports import write_report  # imported late, for a quick start

        answers = self.answers
        options: dict[str, Any] = {key: answers[key] or None for key in ("reference", "table")}
        solvers = list(filter(None, answers["solvers"].split(", ")))
        self.dismiss(partial(write_report, self._folders, solver=solvers, **options))
