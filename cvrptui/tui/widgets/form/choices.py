"""A row of options, of which one is chosen, or several are ticked."""

from collections.abc import Sequence
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.content import Content
from textual.message import Message
from textual.widget import Widget

from cvrptui.tui.display.styled_text import styled_line
from cvrptui.tui.widgets.common.bars import make_clickable


class Choices(Widget, can_focus=True):
    ALLOW_SELECT = False
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("right,l", "step(1)", "Choose", key_display="←→"),
        Binding("left,h", "step(-1)", show=False),
        Binding("space", "tick", "Tick several"),
    ]
    auto_links = False

    class Changed(Message):
        pass

    def __init__(self, options: Sequence[str], value: str, *, several: bool) -> None:
        """With `several`, more than one may be ticked, and `value` then lists them with commas."""
        super().__init__()
        chosen = [option for option in options if option in value.split(", ")]
        self._options, self._several = options, several
        self._cursor = options.index(chosen[0]) if chosen else 0
        self._ticked = set(chosen) if len(chosen) > 1 else set()

    @property
    def value(self) -> str:
        return (
            ", ".join(option for option in self._options if option in self._ticked)
            or self._options[self._cursor]
        )

    def render(self) -> Content:
        entries = []
        for place, option in enumerate(self._options):
            chosen = option in self._ticked or (not self._ticked and place == self._cursor)
            marked = place == self._cursor and (self.has_focus or not self._ticked)
            label = styled_line(("✓" if option in self._ticked else " ") + option + " ")
            style = ("bold $primary" if chosen else "$muted") + (" reverse" if marked else "")
            entries.append(make_clickable(label.stylize(style), f"pick({place})"))
        return Content("").join(entries)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "tick" or self._several

    def action_step(self, step: int) -> None:
        self._move_cursor((self._cursor + step) % len(self._options))

    def action_pick(self, place: int) -> None:
        if self._ticked:
            self._ticked ^= {self._options[place]}
        self._move_cursor(place)

    def action_tick(self) -> None:
        self._ticked ^= {self._options[self._cursor]}
        self._move_cursor(self._cursor)

    def _move_cursor(self, place: int) -> None:
        self._cursor = place
        self.refresh(layout=True)
        self.post_message(self.Changed())
