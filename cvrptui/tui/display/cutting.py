"""Fits text into a width. A cut never falls inside a number, because the part left would read as another."""

import re

from rich.cells import cell_len, set_cell_size

from cvrptui.problem.text import printable

_NUMBER = re.compile(r"\d+(?:[.,]\d+)*")


def fit_text(text: str, width: int, align_right: bool = False) -> str:
    """Pad or cut the text to exactly this width."""
    text = printable(text)
    if cell_len(text) > width:
        text = text[: cut_position(text, width - 1)] + "…"
    padding = " " * (width - cell_len(text))
    return padding + text if align_right else text + padding


def fit_name(text: str, width: int) -> str:
    """As `fit_text`, but cut in the middle, because solvers' labels differ at their ends."""
    text = printable(text)
    if cell_len(text) <= width or cell_len(text) != len(text):
        return fit_text(text, width)
    tail = text[len(text) - cut_position(text[::-1], width // 2) :]
    head = text[: cut_position(text, width - 1 - len(tail))]
    return f"{head}…{tail}".ljust(width)


def cut_position(text: str, width: int) -> int:
    """The number of leading characters that fit into `width` cells without ending inside a number."""
    end = len(set_cell_size(text, max(width, 0)).rstrip(" "))
    return next((found.start() for found in _NUMBER.finditer(text) if found.start() < end < found.end()), end)
