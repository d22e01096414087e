"""Replaces every character that is not ASCII, just before a line is sent to the terminal."""

import unicodedata
from functools import lru_cache

from rich.cells import cell_len
from rich.segment import Segment
from textual.color import Color
from textual.filter import LineFilter

_LOOKALIKES = {
    "─╌╸╺▔▁–—": "-",
    "━": "=",
    "│┃▏▕▊▎▌▐": "|",
    "╭╮╰╯┏┓┗┛┌┐└┘├┤┬┴┼": "+",
    "█▉■": "#",
    "●•★": "*",
    "✓†": "+",
    "✗×": "x",
    "▲▴↑": "^",
    "▼▾↓": "v",
    "◂←‹≤": "<",
    "▶▸→›": ">",
    "…": "~",
    "·░○": ".",
    "▂▃▄▅▆▇▀▋▍": " ",
}
_ASCII_FOR = {glyph: plain for glyphs, plain in _LOOKALIKES.items() for glyph in glyphs}


class AsciiOnly(LineFilter):
    """It covers Textual's own borders as well as users' names. Each replacement has the original's width."""

    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [
            segment
            if segment.text.isascii()
            else segment._replace(text="".join(map(_to_ascii, segment.text)))
            for segment in segments
        ]


@lru_cache(maxsize=4096)
def _to_ascii(glyph: str) -> str:
    base = _ASCII_FOR.get(glyph) or unicodedata.normalize("NFKD", glyph)[0]
    width = cell_len(glyph)
    return (base if base.isascii() else "?").ljust(width)[:width]
