"""What all dialogs share."""

from typing import ClassVar, TypeVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.screen import ModalScreen

from cvrptui.tui.display.styled_text import styled_line
from cvrptui.tui.widgets.common.bars import KeyBar
from cvrptui.tui.widgets.common.styled_screen import StyledScreen

T = TypeVar("T")


class Dialog(StyledScreen[T], ModalScreen[T]):
    """A box in place of the view. Subclasses fill it in `compose_body`, and escape dismisses it with None."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "dismiss", "Close")]

    def __init__(self, title: str) -> None:
        super().__init__()
        self._heading = title

    @property
    def is_loading(self) -> bool:
        """While this is true, the app holds keys back."""
        return False

    def compose(self) -> ComposeResult:
        with Vertical(id="dialog") as box:
            box.border_title = styled_line(self._heading)
            yield from self.compose_body()
        yield KeyBar()

    def compose_body(self) -> ComposeResult:
        yield from ()
