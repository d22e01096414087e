"""Asks for a file and a format, and writes it. It asks before it replaces a file."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path

from textual.widgets import Static

from cvrptui.problem.errors import InputError, suggestion
from cvrptui.tui.background import BackgroundQueue
from cvrptui.tui.dialogs.confirm import Confirm
from cvrptui.tui.dialogs.form import FieldSpec, Form
from cvrptui.tui.model.folders import resolve_typed_path
from cvrptui.tui.widgets.common.field import Field


class SaveAs(Form[None]):
    def __init__(
        self,
        workspace: Path,
        title: str,
        stem: str,
        suffixes: Sequence[str],
        write: Callable[[Path], object],
        hint: str = "",
    ) -> None:
        file = FieldSpec("file", stem + suffixes[0], f"A path from the workspace, or an absolute one. {hint}")
        formats = [FieldSpec("format", hint=hint, options=suffixes)] if len(suffixes) > 1 else []
        super().__init__(title, [*formats, file], workspace)
        self._suffixes, self._write = suffixes, write
        self._writing = BackgroundQueue(
            self.app, must_finish=True
        )  # the app owns it, since the dialog may close first

    def on_choices_changed(self) -> None:
        field = self.query_one(Field)
        field.value = os.path.splitext(field.value)[0] + self.answers["format"]  # noqa: PTH122 - it may be empty

    def submit(self) -> None:
        name = self.answers["file"]
        path = resolve_typed_path(name, self.workspace)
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
                self.show_error(reason)
            else:
                app.notify(reason, severity="error")

        app = self.app
        self.query_one("#hint", Static).update("Writing…")
        self._writing.submit(write, close, fail)
