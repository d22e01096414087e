"""Solver tables and the named configs in solvers/: from what the user wrote to a method and its settings."""

import math
import types
import typing
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any

import tomli_w

from cvrptui.experiment.plan.grid import BudgetKeys, SolverKeys
from cvrptui.experiment.plan.validation import read_toml, validate
from cvrptui.formats.atomic import write_atomically
from cvrptui.methods.base import NO_DEFAULT, AnyMethod, Params
from cvrptui.methods.external.saved_tours import SAVED_TOURS
from cvrptui.methods.registry import find_method, method_names
from cvrptui.problem.errors import InputError, suggestion
from cvrptui.problem.options import OPTIONS
from cvrptui.problem.text import file_stem

_BUDGET_AXES = (*BudgetKeys.model_fields, "threads")
_MOST_BUDGETS = 10_000


@dataclass(frozen=True)
class SolverTable:
    """A solver's table, merged with the config file that it names. A setting may still be an axis."""

    name: str  # its label, or else the name of its config, method or file of tours
    method: AnyMethod
    keys: SolverKeys  # the budget, seeds and other keys that every solver has
    settings: dict[str, Any]  # the method's own settings, as far as the user gave them
    where: str  # how an error message names this table

    @property
    def size(self) -> int:
        """The number of solvers that the table stands for."""
        return math.prod(map(len, self.axes().values()))

    @property
    def takes_iterations(self) -> bool:
        return self.method.takes_iterations or "iterations" in self._own_parameters

    @property
    def own_settings(self) -> dict[str, Any]:
        """The further settings of a user's own solver, each with its default or NO_DEFAULT."""
        named = {
            **self._own_parameters,
            **{k: self._own_parameters.get(k, NO_DEFAULT) for k in self.settings},
        }
        ours = {*SolverKeys.model_fields, *self.method.params.model_fields}
        return {key: default for key, default in named.items() if key not in ours}

    @property
    def own_defaults(self) -> dict[str, Any]:
        return {key: default for key, default in self.own_settings.items() if default is not NO_DEFAULT}

    @cached_property
    def _own_parameters(self) -> dict[str, Any]:
        return self.method.own_parameters(self.settings)

    def expand(self) -> Iterator[Params]:
        """The validated settings for each combination of the axes' values."""
        axes = self.axes()
        for values in product(*axes.values()):
            yield validate(
                self.method.params, dict(zip(axes, values, strict=True)), self.where, SolverKeys.model_fields
            )

    def axes(self) -> dict[str, list[Any]]:
        """The values of each setting. One that is no axis has a single value."""
        axes = {}
        for key, value in self.settings.items():
            field = self.method.params.model_fields.get(key)
            if field and _only_takes_lists(field.annotation):
                is_axis = isinstance(value, list) and any(isinstance(item, list) for item in value)
            else:
                is_axis = isinstance(value, list)
            if is_axis and not value:
                raise InputError(f"{self.where}: {key} is an empty list, so there would be nothing to run.")
            axes[key] = value if is_axis else [value]
        return axes


@dataclass(frozen=True)
class SolverListing:
    """A built-in method or a config. A broken one has an error in place of its table."""

    name: str
    path: Path | None
    table: SolverTable | None
    error: str | None = None

    @property
    def summary(self) -> str:
        return (self.table.keys.description or self.table.method.summary) if self.table else self.error or ""


def expand_budget_axes(table: Mapping[str, Any], where: str) -> Iterator[dict[str, Any]]:
    """A table for each combination of the budgets and thread counts that a grid's table lists."""
    axes = {key: table[key] for key in _BUDGET_AXES if isinstance(table.get(key), list) and table[key]}
    if math.prod(map(len, axes.values())) > _MOST_BUDGETS:
        raise InputError(f"{where}: it lists more than {_MOST_BUDGETS:,} combinations of budget and threads.")
    for values in product(*axes.values()):
        yield {**table, **dict(zip(axes, values, strict=True))}


def resolve_solver(table: Mapping[str, Any], workspace: Path, base: Path, where: str) -> SolverTable:
    """Find the method or config that a table uses. `base` is the folder that relative paths start from."""
    use = table.get("use")
    if not isinstance(use, str):
        hint = next(
            (f" Did you mean it for {key!r}?" for key in table if key in ("method", "name", "solver")), ""
        )
        raise InputError(f'{where}: a solver needs use = "NAME", a method or a file in solvers/.{hint}')
    merged, name = dict(table), use
    if config := _find_config(use, workspace, base, where):
        stored = read_toml(config)
        if any(key in table for key in BudgetKeys.model_fields):  # a budget is replaced as a whole
            stored = {key: value for key, value in stored.items() if key not in BudgetKeys.model_fields}
        merged = {**stored, **{key: value for key, value in table.items() if key != "use"}}
        name, base, where = config.stem, config.parent, f"{where} ({config})"
    keys = validate(SolverKeys, {key: merged[key] for key in SolverKeys.model_fields if key in merged}, where)
    try:
        method = find_method(keys.use)
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    settings = {key: value for key, value in merged.items() if key not in SolverKeys.model_fields}
    _refuse_problem_options(settings, method, where)
    if "folder" in method.params.model_fields and isinstance(settings.get("folder", ""), str):
        settings["folder"] = str((base / settings.get("folder", "")).resolve())
    if name == SAVED_TOURS and isinstance(file := settings.get("file"), str):
        name = Path(file).stem or name
    return SolverTable(keys.label or name, method, keys, settings, where)


def list_solvers(workspace: Path) -> list[SolverListing]:
    """The built-in methods, the default first, and then the workspace's configs. Runs nothing."""
    listings = [_make_listing(name, None, workspace) for name in method_names()]
    return listings + [_make_listing(path.stem, path, workspace) for path in _config_files(workspace)]


def config_path(workspace: Path, name: str) -> Path:
    """Where a config of that name is saved. Raises InputError if none may have it."""
    if name != file_stem(name):
        raise InputError(f"{name!r} cannot name a config. Use letters, digits, dots and dashes.")
    if name in method_names():
        raise InputError(f"{name} is a built-in method. Give the config another name.")
    return workspace / "solvers" / f"{name}.toml"


def save_config(workspace: Path, name: str, table: Mapping[str, Any]) -> Path:
    """Validate a config and write it to solvers/NAME.toml."""
    path = config_path(workspace, name)
    next(resolve_solver(table, workspace, path.parent, name).expand())
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make {path.parent}: {error.strerror}.") from None
    write_atomically(path, tomli_w.dumps({key: value for key, value in table.items() if value is not None}))
    return path


def _make_listing(name: str, path: Path | None, workspace: Path) -> SolverListing:
    try:
        if path and name in method_names():
            raise InputError(f"{path}: {name} is a built-in method. Rename the file.")
        table = resolve_solver({"use": name}, workspace, workspace, name)
        if path:
            next(table.expand())
    except (InputError, ImportError) as error:
        return SolverListing(name, path, None, str(error))
    return SolverListing(name, path, table)


def _refuse_problem_options(settings: Mapping[str, Any], method: AnyMethod, where: str) -> None:
    """A user's own solver takes settings of any name, so only the other methods can tell this mistake."""
    if method.params.model_config.get("extra") != "forbid":
        return
    for key in settings:
        if key in OPTIONS and key not in method.params.model_fields:
            raise InputError(
                f"{where}: {key} describes the problem, and is no setting of {method.name}. In a grid, "
                f"write it above the first [[solver]] or in an instance's table. "
                f"As a flag it is {OPTIONS[key].flag}."
            )


def _config_files(folder: Path) -> list[Path]:
    return sorted((folder / "solvers").glob("*.toml"))


def _find_config(use: str, workspace: Path, base: Path, where: str) -> Path | None:
    if use in method_names():
        return None
    configs = {path.stem: path for folder in (workspace, base) for path in _config_files(folder)}
    if use.endswith(".toml") and (base / use).is_file():
        return base / use
    if config := configs.get(use.removesuffix(".toml")):
        return config
    if ":" in use or use == SAVED_TOURS:  # the first is module:function
        return None
    raise InputError(
        f"{where}: there is no solver {use!r}. {suggestion(use, [*method_names(), SAVED_TOURS, *configs])}"
    )


def _only_takes_lists(annotation: Any) -> bool:
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is typing.Annotated:
        return _only_takes_lists(arguments[0])
    if origin in (typing.Union, types.UnionType):
        return all(_only_takes_lists(member) for member in arguments if member is not type(None))
    return origin in (list, tuple, Sequence)
