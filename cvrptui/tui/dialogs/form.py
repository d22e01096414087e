"""A dialog of labelled fields, checked as they are typed."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from textual import events, on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, VerticalScroll
from textual.widgets import Button, Label, Static

from cvrptui.problem.errors import InputError
from cvrptui.tui.context import dashboard
from cvrptui.tui.dialogs.dialog import Dialog, T
from cvrptui.tui.theme import content, paragraphs
from cvrptui.tui.widgets.choices import Choices
from cvrptui.tui.widgets.field import Field


@dataclass(frozen=True)
class Question:
    name: str
    value: str = ""
    hint: str = ""  # shown while the field has the focus
    placeholder: str = ""
    options: Sequence[str] = ()
    several: bool = False  # whether more than one option may be ticked


class Form(Dialog[T]):
    """`check` and `submit` refuse by raising InputError. The form then stays, with all that was typed."""

    AUTO_FOCUS = "Field, Choices"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "submit", "Save", key_display="enter", priority=True),
        Binding("down", "next_field", "Field", key_display="↑↓", priority=True),
        Binding("up", "app.focus_previous", show=False, priority=True),
    ]

    def __init__(self, title: str, questions: Sequence[Question]) -> None:
        super().__init__(title)
        self._questions = questions
        self.fields: dict[str, Field | Choices] = {}

    @property
    def answers(self) -> dict[str, str]:
        return {name: field.value.strip() for name, field in self.fields.items()}

    def check(self) -> None:
        """After every change."""

    def submit(self) -> None:
        raise NotImplementedError

    def compose_body(self) -> ComposeResult:
        margin = max(len(question.name) for question in self._questions) + 2
        with VerticalScroll(can_focus=False):
            for question in self._questions:
                self.fields[question.name] = (
                    Choices(question.options, question.value, several=question.several)
                    if question.options
                    else Field(question.value, placeholder=question.placeholder)
                )
                yield Horizontal(
                    Label(content(question.name.ljust(margin))),
                    self.fields[question.name],
                    classes="question",
                )
        yield Static(id="hint")
        yield Static(id="fault")
        with Horizontal(classes="buttons"):
            yield Button("Save", id="save", compact=True)
            yield Button("Close", id="close", compact=True)

    def complain(self, message: str) -> None:
        self.query_one("#fault", Static).update(paragraphs(dashboard(self).shorten(message), "error"))

    def on_descendant_focus(self, event: events.DescendantFocus) -> None:
        hint = next((q.hint for q in self._questions if self.fields[q.name] is event.widget), "")
        self.query_one("#hint", Static).update(paragraphs(hint, "muted"))

    @on(Field.Changed)
    @on(Choices.Changed)
    def _recheck(self) -> None:
        try:
            self.check()
            self.complain("")
        except InputError as error:
            self.complain(str(error))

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
            self.complain(str(error))
