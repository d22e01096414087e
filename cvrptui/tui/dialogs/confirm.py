"""A question before something that cannot be undone."""

from collections.abc import Callable
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.widgets import Button, Static

from cvrptui.tui.dialogs.dialog import Dialog
from cvrptui.tui.display.styled_text import styled_lines


class Confirm(Dialog[None]):
    AUTO_FOCUS = "#no"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("y", "answer(True)", "Yes"),
        Binding("n", "answer(False)", "No"),
        Binding("left,right,h,l", "app.focus_next", show=False),
    ]

    def __init__(self, title: str, question: str, on_yes: Callable[[], object]) -> None:
        super().__init__(title)
        self._question, self._if_yes = question, on_yes

    def compose_body(self) -> ComposeResult:
        yield Static(styled_lines(self._question))
        with Horizontal(classes="buttons"):
            yield Button("Yes", id="yes", compact=True)
            yield Button("No", id="no", compact=True)

    def on_button_pressed(self, event: Button.Pressed) -> None:
        self.action_answer(event.button.id == "yes")

    def action_answer(self, yes: bool) -> None:
        self.dismiss()
        if yes:
            self._if_yes()
