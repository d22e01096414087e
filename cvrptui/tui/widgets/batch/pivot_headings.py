"""Breaks solvers' labels into short lines, so that many fit side by side and can still be told apart."""

import re
from collections.abc import Sequence
from itertools import takewhile

from rich.cells import cell_len

from cvrptui.tui.display.cutting import fit_name

_MAX_WIDTH = 24
# A line may end after a space, a hyphen, an underscore or an ellipsis, but never inside a setting.
_WORDS = re.compile(r"[^- =]+=[^ ]* ?|[^-_ …]*[-_ …]?")
_MAX_HEIGHT = 3
_LETTERS_KEPT = (8, 7, 6, 5)  # of a long word, where it has to be shortened


def make_headings(labels: Sequence[str], cell_widths: Sequence[int], room: int) -> list[list[str]]:
    """The lines of each label's heading. They are as few as lets all columns fit into `room`, if any does.

    Long words are shortened only if more lines are not enough, and only while the headings still differ.
    """
    labels = _drop_shared_words(labels)
    layouts = [(height, labels) for height in range(1, _MAX_HEIGHT + 1)]
    for letters in _LETTERS_KEPT:
        shortened = [
            re.sub(rf"([^\W\d_]{{{letters}}})[^\W\d_]{{2,}}[-_]?", r"\1…", label) for label in labels
        ]
        if len(set(shortened)) == len(labels):
            layouts.append((_MAX_HEIGHT, shortened))
    for height, texts in layouts if sum(cell_widths) + len(labels) <= room else []:
        headings = [_wrap(text, width, height) for text, width in zip(texts, cell_widths, strict=True)]
        widths = [
            max(width, *map(cell_len, lines)) for lines, width in zip(headings, cell_widths, strict=True)
        ]
        if sum(widths) + len(widths) <= room:  # each column has a space before it
            return headings
    return [_wrap(label, width, 2) for label, width in zip(labels, cell_widths, strict=True)]


def _drop_shared_words(labels: Sequence[str]) -> list[str]:
    """Leave out the words that all labels begin with."""
    words_by_place = zip(*(label.split(" ")[:-1] for label in labels), strict=False)
    shared = len(list(takewhile(lambda words: len(set(words)) == 1 < len(words), words_by_place)))
    return [" ".join(label.split(" ")[shared:]) for label in labels]


def _wrap(label: str, min_width: int, height: int) -> list[str]:
    """Break the label into at most `height` lines, which are as narrow as they can be."""
    for width in range(min(min_width, _MAX_WIDTH), _MAX_WIDTH + 1):
        lines = [""]
        for piece in filter(None, _WORDS.findall(label)):
            if lines[-1] and cell_len((lines[-1] + piece).rstrip()) > width:
                lines.append("")
            lines[-1] += piece
        if len(lines) <= height:
            break
    lines[height - 1 :] = ["".join(lines[height - 1 :])]
    return [fit_name(line.rstrip(), _MAX_WIDTH).rstrip() for line in lines if line]
