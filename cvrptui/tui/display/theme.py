"""The dark and the light theme. A tone is the name of one of a theme's text colours."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Literal

from rich.style import Style
from rich.text import Text
from textual.theme import Theme

from cvrptui.sketch.look import Look

Tone = Literal["foreground", "muted", "primary", "accent", "success", "warning", "error"]

_COLOURS = {
    "dark": {
        "background": "#14171f", "surface": "#1c202b", "panel": "#262b3a", "line": "#3b4258",
        "cursor": "#2d4470", "foreground": "#d8dee9", "muted": "#8b93a7", "primary": "#5fafff",
        "accent": "#d7a5ff", "success": "#87d787", "warning": "#ffc777", "error": "#ff7a90",
    },
    "light": {
        "background": "#fbfbfd", "surface": "#f0f2f6", "panel": "#e2e6ee", "line": "#b9c0cf",
        "cursor": "#c9defc", "foreground": "#22262f", "muted": "#636a7a", "primary": "#005fd7",
        "accent": "#7a2fc4", "success": "#11752f", "warning": "#9a5800", "error": "#c4183c",
    },
}  # fmt: skip


@dataclass
class Appearance:
    """Every widget that draws is given the same one, so that a change of theme reaches them all."""

    look: Look


# Draws lines for a width, a height and a look. It returns a message where there is nothing to draw.
DrawFunction = Callable[[int, int, Look], list[Text] | str]


def make_themes() -> list[Theme]:
    return [
        Theme(
            name,
            primary=colours["primary"],
            warning=colours["warning"],
            error=colours["error"],
            success=colours["success"],
            accent=colours["accent"],
            foreground=colours["foreground"],
            background=colours["background"],
            surface=colours["surface"],
            panel=colours["panel"],
            dark=name == "dark",
            variables={key: colours[key] for key in ("muted", "line", "cursor")},
        )
        for name, colours in _COLOURS.items()
    ]


@cache
def tone_style(tone: str, look: Look) -> Style:
    return Style.parse(_COLOURS[look.background].get(tone, tone))
