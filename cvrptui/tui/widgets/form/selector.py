"""A field that steps through a list of values, where a row of them would not fit."""

from collections.abc import Sequence
from typing import ClassVar

from textual import events
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.message import Message
from textual.widget import Widget

from cvrptui.tui.display.cutting import fit_text
from cvrptui.tui.display.styled_text import StyledText, styled_line


class Selector(Widget, can_focus=True):
    """The empty value stands for no choice, and shows the placeholder. A letter goes to a value with it."""

    ALLOW_SELECT = False
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("right,space", "step(1)", "Choose", key_display="←→"),
        Binding("left", "step(-1)", show=False),
        Binding("backspace,delete,ctrl+u", "clear", show=False),
    ]

    class Changed(Message):
        pass

    def __init__(self, value: str, options: Sequence[str] = ()) -> None:
        super().__init__()
        self.value, self.options, self.placeholder = value, options, ""

    def render(self) -> Content:
        arrows = "◂▸" if self.has_focus and self.options else ""
        text = fit_text(self.value or self.placeholder, self.size.width - len(arrows))
        return styled_line(
            StyledText(text, "foreground" if self.value else "muted"), StyledText(arrows, "primary")
        )

    def on_click(self) -> None:
        self.action_step(1)

    def on_key(self, event: events.Key) -> None:
        if event.character and event.character.isalnum():
            event.stop()
            letter = event.character.casefold()
            self._choose(
                next((v for v in self._values_from(1) if v.casefold().startswith(letter)), self.value)
            )

    def action_step(self, step: int) -> None:
        self._choose(self._values_from(step)[0])

    def action_clear(self) -> None:
        self._choose("")

    def _values_from(self, step: int) -> list[str]:
        """All values, beginning with the one that is `step` places after the chosen one."""
        values = list(dict.fromkeys(["", *self.options]))
        start = ((values.index(self.value) if self.value in values else 0) + step) % len(values)
        return values[start:] + values[:start]

    def _choose(self, value: str) -> None:
        if value != self.value:
            self.value = value
            self.refresh()
            self.post_message(self.Changed())
