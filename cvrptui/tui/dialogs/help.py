"""What the view in front is for, all of its keys, and the marks that it uses."""

from collections.abc import Iterable, Mapping
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.content import Content
from textual.widgets import Static

from cvrptui.tui.dialogs.dialog import Dialog
from cvrptui.tui.display.styled_text import styled_lines

_MARGIN = 11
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

    def __init__(self, about: str, keys: list[tuple[str, str]], marks: Mapping[str, str]) -> None:
        super().__init__("Help")
        self._about, self._keys, self._marks = about, keys + _EVERYWHERE, marks

    def compose_body(self) -> ComposeResult:
        with VerticalScroll():
            yield Static(styled_lines(self._about + "\n"))
            yield Static(_list_meanings(self._keys, "$primary"))
            if self._marks:
                yield Static(Content("\n") + _list_meanings(self._marks.items(), "$accent"))

    def action_scroll(self, lines: int) -> None:
        self.query_one(VerticalScroll).scroll_relative(y=lines, animate=False)


def _list_meanings(meanings: Iterable[tuple[str, str]], colour: str) -> Content:
    return Content("\n").join(
        Content.assemble((sign.rjust(_MARGIN), f"bold {colour}"), f"  {meaning}")
        for sign, meaning in meanings
    )
