"""The room that printed text has, and paragraphs that keep within it."""

import re
import shutil
import textwrap

from rich.cells import cell_len

from cvrptui.problem.text import printable

TEXT_WIDTH = 100  # longer lines are hard to read, however wide the terminal is
NARROWEST = 40
MOST_LINES = 46  # of a printed summary, so that with a batch's messages it fits on a screen of 60
_WIDTH_OF_A_LOG = 80

# The spaces in "p ≤ 0.05" and "3 s". They are wrapped as NULs, which `printable` never leaves in a text.
_SPACE_IN_A_FIGURE = re.compile(r"(?<=\bp) (?=[<≤] \d)|(?<=\bp [<≤]) |(?<=\d) (?=m?s\b)")


def summary_width() -> int:
    """The line length of what a batch prints. COLUMNS sets it where there is no terminal."""
    return min(max(shutil.get_terminal_size((_WIDTH_OF_A_LOG, 0)).columns, NARROWEST), TEXT_WIDTH)


def wrap_text(paragraph: str, width: int = TEXT_WIDTH, indent: str = "") -> str:
    """Names such as E-n22-k4 and figures such as 3 s stay in one piece. `indent` starts each later line."""
    text = _SPACE_IN_A_FIGURE.sub("\0", printable(paragraph))
    # textwrap counts characters, but some take two columns.
    for characters in range(width, 0, -1):
        lines = textwrap.wrap(text, characters, subsequent_indent=indent, break_on_hyphens=False)
        lines = [line.replace("\0", " ") for line in lines]
        if all(cell_len(line) <= width for line in lines):
            return "\n".join(lines)
    return printable(paragraph)
