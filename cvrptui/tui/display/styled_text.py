"""Coloured text for labels, borders and panels. It may hold users' names, so it is never markup."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from textual.content import Content
from textual.widget import Widget

from cvrptui.problem.text import printable
from cvrptui.tui.display.cutting import cut_position
from cvrptui.tui.display.theme import Tone

_BORDER_MARGIN = 6  # the cells of a border that Textual keeps free of text


class StyledText(NamedTuple):
    text: str
    tone: Tone | str = "foreground"  # in a table's cell it may also be the colour of a route


def styled_line(*parts: str | StyledText) -> Content:
    """Join the parts into one line, with control characters spelled out."""
    styled = [(part, "") if isinstance(part, str) else (part.text, f"${part.tone}") for part in parts]
    return Content.assemble(
        *((printable(text), style) if style else printable(text) for text, style in styled if text)
    )


def styled_lines(text: str, tone: Tone = "foreground") -> Content:
    return Content("\n").join(styled_line(StyledText(line.expandtabs(), tone)) for line in text.split("\n"))


def labelled_values(values: Mapping[str, str | StyledText]) -> Content:
    """One line for each value that is not empty, with its label in front."""
    margin = max(map(len, values)) + 2
    return Content("\n").join(
        styled_line(StyledText(label.ljust(margin), "muted"), value)
        for label, value in values.items()
        if (value if isinstance(value, str) else value.text)
    )


def set_titles(
    panel: Widget,
    title: Sequence[str | StyledText] | None,
    subtitle: Sequence[str | StyledText] | None = None,
) -> None:
    """Set the texts in a panel's top and bottom border. None leaves one as it is."""
    room = panel.outer_size.width - _BORDER_MARGIN if panel.outer_size else None
    for name, parts in (("border_title", title), ("border_subtitle", subtitle)):
        if parts is not None:
            text = styled_line(*parts) if room is None else cut_content(styled_line(*parts), room)
            # Setting a title repaints the whole panel, so an unchanged one is skipped.
            if (getattr(panel, name) or "") != text.markup:
                setattr(panel, name, text or None)


def cut_content(text: Content, width: int) -> Content:
    """Cut the text if it is wider than that, but never inside a number."""
    return text[: cut_position(text.plain, width - 1)] + "…" if text.cell_length > width else text
