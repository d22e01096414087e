"""Breaks solvers' labels into short lines, so that many fit side by side and can still be told apart."""

import re
from collections.abc import Sequence
from itertools import takewhile

from rich.cells import cell_len

from cvrptui.tui.display.cutting import fit_name

_MAX_WIDTH = 24
# A line may end after a space, a hyphen or an underscore, and before an equals sign.
_WORDS = re.compile(r"=?[^-_ =]*[-_ ]?")
# Where that is not enough, it may also end after six letters.
_WORD_PARTS = re.compile(r"=?(?:[^\W\d_]{6}(?=[^\W\d_]{2})|[^-_ =]*)[-_ ]?")


def make_headings(labels: Sequence[str], cell_width: int, room: int) -> list[list[str]]:
    """The lines of each label's heading. They are as few as lets all columns fit into `room`, if any does."""
    labels = _drop_shared_words(labels)
    for height, pieces in ((1, _WORDS), (2, _WORDS), (3, _WORDS), (3, _WORD_PARTS)):
        if len(labels) * (cell_width + 2) > room:
            break
        headings = [_wrap(pieces.findall(label), cell_width, height) for label in labels]
        # Each column also takes a cell for its marks, and a space.
        if sum(max(cell_width, *map(cell_len, lines)) + 2 for lines in headings) <= room:
            return headings
    return [_wrap(_WORDS.findall(label), cell_width, 2) for label in labels]


def _drop_shared_words(labels: Sequence[str]) -> list[str]:
    """Leave out the words that all labels begin with."""
    words_by_place = zip(*(label.split(" ")[:-1] for label in labels), strict=False)
    shared = len(list(takewhile(lambda words: len(set(words)) == 1 < len(words), words_by_place)))
    return [" ".join(label.split(" ")[shared:]) for label in labels]


def _wrap(pieces: list[str], min_width: int, height: int) -> list[str]:
    """Join the pieces into at most `height` lines, which are as narrow as they can be."""
    for width in range(min(min_width, _MAX_WIDTH), _MAX_WIDTH + 1):
        lines = [""]
        for piece in filter(None, pieces):
            if lines[-1] and cell_len((lines[-1] + piece).rstrip()) > width:
                lines.append("")
            lines[-1] += piece
        if len(lines) <= height:
            break
    lines[height - 1 :] = ["".join(lines[height - 1 :])]
    return [fit_name(line.rstrip(), _MAX_WIDTH).rstrip() for line in lines if line]
