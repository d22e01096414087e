"""A panel that shows a sketch or a chart, drawn in the background at the panel's size."""

import textwrap
from itertools import zip_longest

from rich.console import Console
from rich.segment import Segment
from rich.text import Text
from textual.geometry import Region, Size
from textual.strip import Strip
from textual.widget import Widget

from cvrptui.problem.text import printable
from cvrptui.sketch.look import Look
from cvrptui.tui.background import BackgroundQueue
from cvrptui.tui.display.theme import Appearance, DrawFunction

_CONSOLE = Console()


class Drawing(Widget):
    ALLOW_SELECT = False

    def __init__(self, appearance: Appearance, title: str = "", *, id: str) -> None:
        super().__init__(id=id)
        self.appearance = appearance
        self.border_title = title
        self._content: DrawFunction | str = ""
        self._strips: list[Strip] = []
        self._drawing = BackgroundQueue(self)

    def show(self, content: DrawFunction | str) -> None:
        """Show what a function draws, or a message in the middle of the panel."""
        self._content = content
        self.redraw()

    def redraw(self) -> None:
        content, size, look = self._content, self.size, self.appearance.look
        if size:
            self._drawing.submit(
                lambda: _render_strips(content, size, look),
                self._show_strips,
                lambda reason: self._show_strips(_render_strips(reason, size, look)),
            )

    def on_resize(self) -> None:
        self.redraw()

    def render_line(self, y: int) -> Strip:
        base = self.visual_style.rich_style
        if y >= len(self._strips):
            return Strip.blank(self.size.width, base)
        return self._strips[y].apply_style(base).adjust_cell_length(self.size.width, base)

    def _show_strips(self, strips: list[Strip]) -> None:
        """Send the terminal only the lines that have changed."""
        before, self._strips = self._strips, strips
        for y, (old, new) in enumerate(zip_longest(before, strips)):
            if old != new:
                self.refresh(Region(0, y, self.size.width, 1))


def _render_strips(content: DrawFunction | str, size: Size, look: Look) -> list[Strip]:
    lines = content if isinstance(content, str) else content(size.width, size.height, look)
    if isinstance(lines, str):
        wrapped = [
            Text(part.center(size.width), look.axis)
            for line in lines.split("\n")
            for part in textwrap.wrap(printable(line), max(size.width - 2, 1)) or [""]
        ]
        lines = [Text()] * ((size.height - len(wrapped)) // 2) + wrapped
    return [
        Strip(Segment.apply_style(line.render(_CONSOLE), _CONSOLE.get_style(line.style or "none")))
        for line in lines
    ]
