"""A panel of text that scrolls."""

from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.content import Content
from textual.widgets import Static


class TextPanel(VerticalScroll):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("j", "scroll_down", show=False),
        Binding("k", "scroll_up", show=False),
    ]

    def __init__(self, title: str = "", *, id: str) -> None:
        self._text = Static()
        super().__init__(self._text, id=id)
        self.border_title = title

    def show(self, text: Content) -> None:
        if text != self._text.content:
            self._text.update(text)
