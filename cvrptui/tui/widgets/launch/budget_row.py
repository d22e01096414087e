"""The fields for a new batch's seeds, budget, conventions and bounds, and its title, note and workers."""

from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container
from textual.widgets import Label

from cvrptui.api.calling.run_arguments import check_workers
from cvrptui.bounds import DEFAULT_SECONDS
from cvrptui.problem.errors import InputError
from cvrptui.problem.options import OPTIONS
from cvrptui.problem.text import counted
from cvrptui.tui.display.formatting import shorten_message
from cvrptui.tui.display.styled_text import StyledText, set_titles
from cvrptui.tui.model.selection import Selection
from cvrptui.tui.model.settings import parse_value
from cvrptui.tui.widgets.common.field import Field


def _shorten_help(key: str) -> str:
    return OPTIONS[key].help.replace(" (the default)", "").removesuffix(".")


# For each key, what an empty field means, and a hint.
_KEYS = {
    "seeds": ("1", "a count, or a list such as 3, 7"),
    "seconds": ("auto", "for each run; 0.1n gives 0.1 s a customer"),
    "iterations": ("auto", "a budget that gives the same routes each time"),
    "rounding": ("auto", _shorten_help("rounding")),
    "fleet": ("auto", _shorten_help("fleet")),
    "bound": ("none", "seconds for each instance's lower bound"),
    "title": ("auto", "the name of the batch"),
    "note": ("none", "any text, which the history shows"),
    "workers": ("auto", "runs at a time; by default one for each core"),
}


class BudgetRow(Container):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "screen.run", "Run", key_display="enter", priority=True),
        Binding("escape", "app.focus('instances')", "Done"),
    ]

    def compose(self) -> ComposeResult:
        for key, (default, _) in _KEYS.items():
            yield Label(key.title())
            yield Field(placeholder=default, id=key)

    @property
    def hint(self) -> str:
        """For the field that has the focus."""
        return next((_KEYS[str(field.id)][1] for field in self.query(Field) if field.has_focus), "")

    def ask_for_bounds(self) -> None:
        """Fill in the field for the bounds, unless it has a value."""
        if "bound_seconds" not in self.grid_keys():
            self.query_one("#bound", Field).value = f"{DEFAULT_SECONDS:g}"

    def grid_keys(self) -> dict[str, Any]:
        texts = {str(field.id): field.value.strip() for field in self.query(Field)}
        if texts["seconds"].endswith("n"):
            texts["seconds_per_customer"] = texts.pop("seconds").removesuffix("n") or "1"
        texts["bound_seconds"] = texts.pop("bound").replace("none", "")
        del texts["workers"]
        words = {key: text for key in ("title", "note") if (text := texts.pop(key))}
        return {key: parse_value(text) for key, text in texts.items() if text and text != "auto"} | words

    def count_workers(self) -> int | None:
        """Raises InputError unless it is empty, or a number that a batch takes."""
        text = self.query_one("#workers", Field).value.strip()
        return None if text in ("", "auto") else check_workers(parse_value(text))

    def summarise(self, selection: Selection) -> None:
        """Say in the border what r would run."""
        if not (selection.instances and selection.solvers):
            set_titles(self, ["Budget"], [])
            return
        try:
            seeds, runs = selection.count_seeds_and_runs()
            self.count_workers()
        except InputError as error:
            set_titles(self, None, [StyledText(shorten_message(str(error), selection.workspace), "error")])
            return
        if broken := selection.broken:
            remark = StyledText(f"{broken[0]} cannot run; r says why", "error")
        elif selection.not_installed:
            remark = StyledText("f fetches what is not installed", "warning")
        else:
            remark = StyledText(self.hint or _describe_runs(runs), "success")
        set_titles(self, [" × ".join([*selection.describe(), counted(seeds, "seed")])], [remark])


def _describe_runs(runs: int | None) -> str:
    return "r starts the runs" if runs is None else f"r starts {runs:,} run{'' if runs == 1 else 's'}"
