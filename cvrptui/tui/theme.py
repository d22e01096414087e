"""The two themes, and the tones in which text is set."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Literal, NamedTuple

from rich.style import Style
from textual.content import Content
from textual.theme import Theme
from textual.widget import Widget

from cvrptui.problem.text import printable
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


class Toned(NamedTuple):
    """Text that is never read as markup. The tone may also be a colour of a sketch."""

    text: str
    tone: Tone | str = "foreground"


def themes() -> list[Theme]:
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


def content(*parts: str | Toned) -> Content:
    """One line for a label or a border, with control characters spelled out."""
    return Content.assemble(
        *(
            printable(p) if isinstance(p, str) else (printable(p.text), f"${p.tone}")
            for p in parts
            if p and p[0]
        )
    )


def set_titles(
    panel: Widget, title: Sequence[str | Toned] | None, subtitle: Sequence[str | Toned] | None = None
) -> None:
    """Only for a change, since setting a border repaints the whole panel. None leaves one as it is."""
    for name, parts in (("border_title", title), ("border_subtitle", subtitle)):
        if parts is not None and (getattr(panel, name) or "") != content(*parts).markup:
            setattr(panel, name, content(*parts) or None)


def paragraphs(text: str, tone: Tone = "foreground") -> Content:
    return Content("\n").join(content(Toned(line.expandtabs(), tone)) for line in text.split("\n"))


def facts(values: Mapping[str, str | Toned]) -> Content:
    """A line for each that is not empty, after its name."""
    margin = max(map(len, values)) + 2
    lines = [content(Toned(name.ljust(margin), "muted"), v) for name, v in values.items() if v and v[0]]
    return Content("\n").join(lines)
