"""One line of the instance form: an option's label, and the field that suits its kind."""

from collections.abc import Sequence

from textual.containers import Horizontal
from textual.suggester import SuggestFromList
from textual.widgets import Label

from cvrptui.problem.options import kinds
from cvrptui.problem.text import printable
from cvrptui.tui.display.styled_text import styled_line
from cvrptui.tui.model.option_fields import OptionField
from cvrptui.tui.widgets.common.field import Field
from cvrptui.tui.widgets.form.selector import Selector


class OptionRow(Horizontal):
    def __init__(self, field: OptionField, text: str, label_width: int) -> None:
        self.field, kind = field, field.option.kind
        self.editor: Field | Selector
        if isinstance(kind, kinds.Switch):
            self.editor = Selector(text, [*kind.format(True), *kind.format(False)])
        elif field.takes_header or field.key == "sheet":
            self.editor = Selector(text)
        else:
            self.editor = Field(text)
        super().__init__(Label(styled_line(field.label.ljust(label_width))), self.editor, classes="form-row")
        self._offered: Sequence[str] = ()
        if isinstance(kind, kinds.OneOf):
            self.offer(kind.choices)

    @property
    def text(self) -> str:
        """A header keeps any spaces around it."""
        return self.editor.value if isinstance(self.editor, Selector) else self.editor.value.strip()

    def on_click(self) -> None:
        self.editor.focus()

    def offer(self, values: Sequence[str]) -> None:
        """Set the values to step through or, in a field for typing, to complete from."""
        if values == self._offered:
            return
        self._offered = values
        if isinstance(self.editor, Selector):
            self.editor.options = values
        else:
            self.editor.suggester = SuggestFromList(map(printable, values), case_sensitive=False)

    def show_default(self, text: str) -> None:
        if self.editor.placeholder != printable(text):
            self.editor.placeholder = printable(text)
            self.editor.refresh()
