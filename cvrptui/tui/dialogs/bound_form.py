"""Asks how long to search for a lower bound."""

import math
from pathlib import Path
from typing import ClassVar

from textual.binding import Binding, BindingType

from cvrptui.bounds import DEFAULT_SECONDS
from cvrptui.problem.errors import InputError
from cvrptui.tui.dialogs.form import FieldSpec, Form
from cvrptui.tui.model.settings import parse_value

_HINT = (
    "Finds a cost that no solution can be below, and so how far each run can be from the optimum at most. "
    "It ends early once the optimum is proven."
)


class BoundForm(Form[float]):
    SUBMIT_LABEL = "Start"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "submit", SUBMIT_LABEL, key_display="enter", priority=True)
    ]

    def __init__(self, instance_name: str, workspace: Path) -> None:
        seconds = FieldSpec("seconds", f"{DEFAULT_SECONDS:g}", _HINT)
        super().__init__(f"Bound {instance_name}", [seconds], workspace)

    def check(self) -> None:
        seconds = parse_value(self.answers["seconds"])
        if type(seconds) not in (int, float) or not 0 < seconds < math.inf:
            raise InputError("The seconds must be a number above 0.")

    def submit(self) -> None:
        self.dismiss(float(parse_value(self.answers["seconds"])))
