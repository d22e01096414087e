"""A dialog of labelled fields, checked as they are typed."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from textual import events, on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, VerticalScroll
from textual.widgets import Button, Label, Static

from cvrptui.problem.errors import InputError
from cvrptui.tui.dialogs.dialog import Dialog, T
from cvrptui.tui.display.formatting import shorten_message
from cvrptui.tui.display.styled_text import styled_line, styled_lines
from cvrptui.tui.widgets.common.field import Field
from cvrptui.tui.widgets.form.choices import Choices


@dataclass(frozen=True)
class FieldSpec:
    name: str
    value: str = ""
    hint: str = ""  # shown while the field has the focus
    placeholder: str = ""
    options: Sequence[str] = ()  # to choose from, in place of typing
    several: bool = False  # whether more than one option may be ticked


class Form(Dialog[T]):
    """`check` and `submit` refuse by raising InputError. The form then stays, with all that was typed."""

    AUTO_FOCUS = "Field, Choices"
    SUBMIT_LABEL = "Save"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "submit", SUBMIT_LABEL, key_display="enter", priority=True),
        Binding("down", "next_field", "Field", key_display="↑↓", priority=True),
        Binding("up", "app.focus_previous", show=False, priority=True),
    ]

    def __init__(self, title: str, specs: Sequence[FieldSpec], workspace: Path) -> None:
        super().__init__(title)
        self._specs, self.workspace = specs, workspace
        self.fields: dict[str, Field | Choices] = {}

    @property
    def answers(self) -> dict[str, str]:
        return {name: field.value.strip() for name, field in self.fields.items()}

    def check(self) -> None:
        """Validate the answers. It is called after every change."""

    def submit(self) -> None:
        raise NotImplementedError

    def compose_body(self) -> ComposeResult:
        margin = max(len(spec.name) for spec in self._specs) + 2
        with VerticalScroll(can_focus=False):
            for spec in self._specs:
                self.fields[spec.name] = (
                    Choices(spec.options, spec.value, several=spec.several)
                    if spec.options
                    else Field(spec.value, placeholder=spec.placeholder)
                )
                yield Horizontal(
                    Label(styled_line(spec.name.ljust(margin))),
                    self.fields[spec.name],
                    classes="form-row",
                )
        yield Static(id="hint")
        yield Static(id="error")
        with Horizontal(classes="buttons"):
            yield Button(self.SUBMIT_LABEL, id="submit", compact=True)
            yield Button("Close", id="close", compact=True)

    def show_error(self, message: str) -> None:
        self.query_one("#error", Static).update(
            styled_lines(shorten_message(message, self.workspace), "error")
        )

    def on_descendant_focus(self, event: events.DescendantFocus) -> None:
        hint = next((spec.hint for spec in self._specs if self.fields[spec.name] is event.widget), "")
        self.query_one("#hint", Static).update(styled_lines(hint, "muted"))

    @on(Field.Changed)
    @on(Choices.Changed)
    def _recheck(self) -> None:
        try:
            self.check()
            self.show_error("")
        except InputError as error:
            self.show_error(str(error))

    def action_next_field(self) -> None:
        self.focus_next()

    def on_button_pressed(self) -> None:
        self.action_submit()

    def action_submit(self) -> None:
        if self.focused and self.focused.id == "close":
            self.dismiss()
            return
        try:
            self.check()
            self.submit()
        except (InputError, OSError) as error:
            self.show_error(str(error))
