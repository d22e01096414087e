"""A line of text to edit."""

from textual.widgets import Input

from cvrptui.problem.text import printable


class Field(Input):
    def __init__(self, value: str = "", *, placeholder: str = "", id: str | None = None) -> None:
        super().__init__(value, printable(placeholder), id=id, compact=True)
        self.cursor_blink = False  # so that an idle dashboard sends nothing to the terminal

    def validate_value(self, value: str) -> str:
        return printable(value)
