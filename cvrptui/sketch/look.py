"""What a terminal can show, and the colours that drawings use."""

import os
import sys
from dataclasses import dataclass
from typing import Literal

Background = Literal["dark", "light", "unknown"]

_SERIES: dict[Background, str] = {
    "dark": "#5fafff #ffaf5f #87d787 #d787ff #5fd7d7 #ff87af #d7d75f #8787ff #ff875f #00d7af",
    "light": "#005fd7 #d75f00 #008700 #8700d7 #008787 #d70087 #878700 #5f5faf #af0000 #00875f",
    "unknown": "#0087ff #d78700 #00af5f #af5fff #00afaf #ff5faf #87af00 #8787d7 #d75f00 #5f87af",
}
_FAINT: dict[Background, str] = {"dark": "#585f70", "light": "#a8adb8", "unknown": "#808080"}
_STREET: dict[Background, str] = {"dark": "#3a4050", "light": "#cfd3da", "unknown": "#767676"}
_AXIS: dict[Background, str] = {"dark": "#8b93a7", "light": "#6a7080", "unknown": "#808080"}
_ALERT: dict[Background, str] = {"dark": "#ff5f87", "light": "#d7005f", "unknown": "#ff005f"}


@dataclass(frozen=True)
class Look:
    """The characters and colours to draw with. A colour is a Rich style, and empty if colour is off."""

    ascii_only: bool = False
    colour: bool = True
    background: Background = "unknown"

    def series(self, number: int) -> str:
        colours = _SERIES[self.background].split()
        return colours[number % len(colours)] if self.colour else ""

    @property
    def faint(self) -> str:
        return _FAINT[self.background] if self.colour else ""

    @property
    def street(self) -> str:
        return _STREET[self.background] if self.colour else ""

    @property
    def axis(self) -> str:
        return _AXIS[self.background] if self.colour else ""

    @property
    def alert(self) -> str:
        return _ALERT[self.background] if self.colour else ""

    def pick(self, unicode: str, plain: str) -> str:
        """The one of two spellings that the terminal can show."""
        return plain if self.ascii_only else unicode


def series_letter(number: int) -> str:
    """Tells routes and curves apart where colour cannot."""
    letters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
    return letters[number % len(letters)]


def unicode_supported() -> bool:
    """Whether the terminal can be expected to show Braille."""
    if "utf" not in (getattr(sys.__stdout__, "encoding", None) or "").lower():
        return False
    if sys.platform == "win32":
        return True
    # Under the C locale Python writes UTF-8 regardless, and may put C.UTF-8 into LC_CTYPE.
    # It then also turns its UTF-8 mode on, which tells that from a user's own LC_CTYPE.
    coerced = sys.flags.utf8_mode and os.environ.get("LC_CTYPE") in ("C.UTF-8", "C.utf8", "UTF-8")
    names = ("LC_ALL", "LANG") if coerced else ("LC_ALL", "LC_CTYPE", "LANG")
    locale = next(filter(None, map(os.environ.get, names)), "C")
    return "utf" in locale.lower() and os.environ.get("TERM") != "linux"
