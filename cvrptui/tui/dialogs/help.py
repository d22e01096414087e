"""What the view in front is for, and all of its keys."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.content import Content
from textual.widgets import Static

from cvrptui.tui.dialogs.dialog import Dialog
from cvrptui.tui.display.styled_text import styled_lines

_EVERYWHERE = [
    ("↑ ↓ j k", "Move; g and G go to the ends"),
    ("tab", "Go to the next panel"),
    ("1 2 3", "Launch, Live, History"),
]


class Help(Dialog[None]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("j", "scroll(1)", "Scroll", key_display="↑↓"),
        Binding("k", "scroll(-1)", show=False),
        Binding("question_mark,q", "dismiss", show=False),
    ]

    def __init__(self, about: str, keys: list[tuple[str, str]]) -> None:
        super().__init__("Help")
        self._about, self._keys = about, keys + _EVERYWHERE

    def compose_body(self) -> ComposeResult:
        lines = [Content.assemble((key.rjust(8), "bold $primary"), f"  {what}") for key, what in self._keys]
        with VerticalScroll():
            yield Static(styled_lines(self._about + "\n"))
            yield Static(Content("\n").join(lines))

    def action_scroll(self, lines: int) -> None:
        self.query_one(VerticalScroll).scroll_relative(y=lines, animate=False)
