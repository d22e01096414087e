"""Asks for what a customer list does not say: the capacity, and perhaps a table of distances."""

import os
from pathlib import Path
from typing import Any

from cvrptui.problem.errors import InputError
from cvrptui.problem.options import check_options
from cvrptui.tui.background import BackgroundQueue
from cvrptui.tui.dialogs.form import FieldSpec, Form
from cvrptui.tui.model.instances import InstanceEntry
from cvrptui.tui.model.settings import format_value, parse_value

_MATRIX_HINT = "A table of road distances or times: a path from the workspace, or an absolute one."


class InstanceForm(Form[bool]):
    """Gives True once the entry reads with its new options."""

    def __init__(self, entry: InstanceEntry, workspace: Path) -> None:
        self._entry, self._workspace = entry, workspace
        own = f"{entry.listing.capacity:g}, as in the file" if entry.listing.capacity else "required"
        capacity = FieldSpec(
            "capacity", format_value(entry.options.get("capacity")), "What a vehicle holds.", own
        )
        matrix = FieldSpec("matrix", format_value(entry.options.get("matrix")), _MATRIX_HINT, "none")
        super().__init__(entry.name, [capacity, matrix], workspace)
        self._reading = BackgroundQueue(self)

    def check(self) -> None:
        check_options(self._options(), self._entry.name)

    def submit(self) -> None:
        options = self._options()
        if self._entry.needs_capacity and "capacity" not in options:
            raise InputError("Say what a vehicle holds.")

        def adopt() -> None:
            self._entry.read(self._workspace, options)
            self._entry.options = options
            self._entry.examine(self._workspace)

        self._reading.submit(adopt, lambda _: self.is_current and self.dismiss(True), self.show_error)

    def _options(self) -> dict[str, Any]:
        capacity, matrix = self.answers.values()
        options = {"capacity": parse_value(capacity)} if capacity else {}
        return options | ({"matrix": os.path.expanduser(matrix)} if matrix else {})  # noqa: PTH111
