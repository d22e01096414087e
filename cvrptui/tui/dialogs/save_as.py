"""Asks for a file and a format, and writes it without replacing anything unasked."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path

from textual.widgets import Static

from cvrptui.problem.errors import InputError, suggestion
from cvrptui.tui.context import dashboard
from cvrptui.tui.dialogs.confirm import Confirm
from cvrptui.tui.dialogs.form import Form, Question
from cvrptui.tui.lane import Lane
from cvrptui.tui.widgets.field import Field


class SaveAs(Form[None]):
    def __init__(
        self, title: str, stem: str, suffixes: Sequence[str], write: Callable[[Path], object], hint: str = ""
    ) -> None:
        file = Question("file", stem + suffixes[0], f"A path from the workspace, or an absolute one. {hint}")
        formats = [Question("format", hint=hint, options=suffixes)] if len(suffixes) > 1 else []
        super().__init__(title, [*formats, file])
        self._suffixes, self._write = suffixes, write
        self._writing = Lane(self.app, must_finish=True)  # goes on if the dialog is closed

    def on_choices_changed(self) -> None:
        field = self.query_one(Field)
        field.value = os.path.splitext(field.value)[0] + self.answers["format"]  # noqa: PTH122 - it may be empty

    def submit(self) -> None:
        name = self.answers["file"]
        path = dashboard(self).workspace / os.path.expanduser(name)  # noqa: PTH111 - Path's may raise
        if path.suffix.lower() not in self._suffixes:
            raise InputError(
                f"The name cannot end in {path.suffix!r}. {suggestion(path.suffix, self._suffixes)}"
            )
        if path.exists():
            self.app.push_screen(
                Confirm("Replace", f"{name} exists. Replace it?", lambda: self._save(path, name))
            )
        else:
            self._save(path, name)

    def _save(self, path: Path, name: str) -> None:
        def write() -> None:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._write(path)

        def close(_: None) -> None:
            app.notify(f"Saved {name}")
            if self.is_attached and self.is_current:
                self.dismiss()

        def fail(reason: str) -> None:
            if self.is_attached:
                self.query_one("#hint", Static).update("")
                self.complain(reason)
            else:
                app.notify(reason, severity="error")

        app = self.app
        self.query_one("#hint", Static).update("Writing…")
        self._writing.submit(write, close, fail)
