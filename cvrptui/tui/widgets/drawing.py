"""A panel that shows a sketch or a chart, drawn in the background at the panel's size."""

import textwrap
from collections.abc import Callable
from itertools import zip_longest

from rich.console import Console
from rich.segment import Segment
from rich.text import Text
from textual.geometry import Region, Size
from textual.strip import Strip
from textual.widget import Widget

from cvrptui.problem.text import printable
from cvrptui.sketch.look import Look
from cvrptui.tui.context import look_of
from cvrptui.tui.lane import Lane

# From a width, a height and a look to lines, or to a message that says why there are none.
Picture = Callable[[int, int, Look], list[Text] | str]

_CONSOLE = Console()


class Drawing(Widget):
    ALLOW_SELECT = False

    def __init__(self, title: str = "", *, id: str) -> None:
        super().__init__(id=id)
        self.border_title = title
        self._picture: Picture | str = ""
        self._strips: list[Strip] = []
        self._lane = Lane(self)

    def show(self, picture: Picture | str) -> None:
        self._picture = picture
        self.redraw()

    def redraw(self) -> None:
        picture, size, look = self._picture, self.size, look_of(self)
        if size:
            self._lane.submit(
                lambda: _strips(picture, size, look),
                self._put_up,
                lambda reason: self._put_up(_strips(reason, size, look)),
            )

    def on_resize(self) -> None:
        self.redraw()

    def render_line(self, y: int) -> Strip:
        strip = self._strips[y] if y < len(self._strips) else Strip([])
        base = self.visual_style.rich_style
        return strip.apply_style(base).adjust_cell_length(self.size.width, base)

    def _put_up(self, strips: list[Strip]) -> None:
        before, self._strips = self._strips, strips
        for y, (old, new) in enumerate(zip_longest(before, strips)):
            if old != new:
                self.refresh(Region(0, y, self.size.width, 1))


def _strips(picture: Picture | str, size: Size, look: Look) -> list[Strip]:
    lines = picture if isinstance(picture, str) else picture(size.width, size.height, look)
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
