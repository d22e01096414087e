"""The last step before the terminal, for one without Unicode."""

import unicodedata
from functools import lru_cache

from rich.cells import cell_len
from rich.segment import Segment
from textual.color import Color
from textual.filter import LineFilter

_LIKENESSES = {
    "─╌╸╺▔▁–—": "-",
    "━": "=",
    "│┃▏▕▊▎▌▐": "|",
    "╭╮╰╯┏┓┗┛┌┐└┘├┤┬┴┼": "+",
    "█▉■": "#",
    "●•★": "*",
    "✓": "+",
    "✗×": "x",
    "▲▴↑": "^",
    "▼▾↓": "v",
    "◂←‹": "<",
    "▶▸→›": ">",
    "…": "~",
    "·░○": ".",
    "▂▃▄▅▆▇▀▋▍": " ",
}
_PLAIN = {glyph: plain for glyphs, plain in _LIKENESSES.items() for glyph in glyphs}


class AsciiOnly(LineFilter):
    """Covers Textual's own borders and users' names alike, and keeps every width."""

    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [
            segment if segment.text.isascii() else segment._replace(text="".join(map(_plain, segment.text)))
            for segment in segments
        ]


@lru_cache(maxsize=4096)
def _plain(glyph: str) -> str:
    base = _PLAIN.get(glyph) or unicodedata.normalize("NFKD", glyph)[0]
    width = cell_len(glyph)
    return (base if base.isascii() else "?").ljust(width)[:width]
