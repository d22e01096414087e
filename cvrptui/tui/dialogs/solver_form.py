"""Edits a solver config. The fields come from the method's parameter model."""

from functools import partial
from pathlib import Path
from typing import Any

from cvrptui.experiment.plan.solvers import SolverListing, resolve_solver, save_config
from cvrptui.experiment.plan.validation import read_toml
from cvrptui.problem.errors import InputError
from cvrptui.tui.dialogs.confirm import Confirm
from cvrptui.tui.dialogs.form import FieldSpec, Form
from cvrptui.tui.model.settings import Setting, list_settings

_NAME_FIELD = "save as"  # cannot clash with a setting, since no setting's name has a space
_DESCRIPTION = Setting("description", {"type": "string", "description": "A line for the list of solvers."})
_THREADS = Setting("threads", {"type": "integer", "default": 1, "description": "Cores to put on each run."})
_MAX_COMBINATIONS_CHECKED = 200  # while typing; starting a batch checks them all


class SolverForm(Form[str]):
    """Its result is the name under which the config was saved."""

    def __init__(self, listing: SolverListing, workspace: Path) -> None:
        assert listing.table
        method = listing.table.method
        self._path = listing.path
        self._stored = read_toml(listing.path) if listing.path else {"use": listing.name}
        threads = [_THREADS] if method.takes_threads else []
        self._settings = [*list_settings(listing.table), *threads, _DESCRIPTION]
        name = listing.name if listing.path else f"my-{listing.name}"
        first = FieldSpec(_NAME_FIELD, name, f"{method.summary}. The config goes to solvers/NAME.toml.")
        super().__init__(
            f"Settings of {method.name}", [first, *map(self._make_field, self._settings)], workspace
        )

    def check(self) -> None:
        name = self.answers[_NAME_FIELD]
        table = resolve_solver(self._build_config(), self.workspace, self.workspace / "solvers", name)
        for _ in zip(range(_MAX_COMBINATIONS_CHECKED), table.expand(), strict=False):
            pass

    def submit(self) -> None:
        name = self.answers[_NAME_FIELD]
        path = self.workspace / "solvers" / f"{name}.toml"
        if path.exists() and (path != self._path or b"#" in path.read_bytes()):
            loss = " Its comments will be lost." if path == self._path else ""
            self.app.push_screen(
                Confirm("Replace", f"Replace solvers/{path.name}?{loss}", partial(self._save, name))
            )
        else:
            self._save(name)

    def _save(self, name: str) -> None:
        try:
            save_config(self.workspace, name, self._build_config())
            self.dismiss(name)
        except InputError as error:
            self.show_error(str(error))

    def _make_field(self, setting: Setting) -> FieldSpec:
        value = setting.format_value(self._stored.get(setting.name, setting.default))
        placeholder = setting.format_value(setting.default) or "not set"
        return FieldSpec(setting.name, value, setting.hint, placeholder, setting.options, several=True)

    def _build_config(self) -> dict[str, Any]:
        """Keeps the config's keys that the form does not show, and leaves out what is at its default."""
        table, answers = dict(self._stored), self.answers
        for setting in self._settings:
            value = setting.parse(answers[setting.name]) if answers[setting.name] else setting.default
            if value == setting.default and self._stored.get(setting.name) != value:
                table.pop(setting.name, None)
            elif value is not None:
                table[setting.name] = value
        return table
