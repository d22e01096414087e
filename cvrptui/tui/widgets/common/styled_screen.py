"""The base of every view and dialog."""

from typing import TypeVar

from textual import events
from textual.screen import Screen

T = TypeVar("T")


class StyledScreen(Screen[T]):
    """A screen that applies its styles again only after the theme has changed.

    Textual does that whenever a screen comes to the front, and then has to draw all its panels anew.
    """

    styles_outdated = False

    def on_screen_resume(self, event: events.ScreenResume) -> None:
        event.refresh_styles, self.styles_outdated = self.styles_outdated, False
