"""A tuning as the user writes it: a grid with a number of trials, test instances, and settings to search."""

from collections.abc import Mapping
from itertools import islice, product
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from cvrptui.experiment.plan.grid import BudgetKeys, Count, Grid, TomlTable, parse_grid
from cvrptui.experiment.plan.solvers import SolverTable, resolve_solver
from cvrptui.experiment.plan.validation import validate
from cvrptui.experiment.storage.continuing.preparing import GridSource
from cvrptui.experiment.tuning.space import Settings, find_space, format_value
from cvrptui.methods.base import Expression, Params
from cvrptui.problem.errors import InputError

DEFAULTS, TUNED = "defaults", "tuned"  # the labels of the two solvers of the test

_FEWEST_TEST_SEEDS = 3
_MOST_COMBINATIONS_TRIED = 1000
_ONLY_FOR_THE_TEST = ("gates", "bound_seconds")
_EXAMPLE = "{ from = 1, to = 50, log = true }"


class TuningKeys(TomlTable):
    """The keys that a tuning has, and a grid does not."""

    trials: Count
    test_instances: list[Any] | str
    test_seeds: Count | None = None


class Tuning:
    """Making one checks the solver's table. The instances are checked when its grids are planned."""

    def __init__(self, data: Mapping[str, Any], workspace: Path, base: Path, where: str, title: str) -> None:
        self._base, self.where = base, where
        self.keys = validate(
            TuningKeys, {k: v for k, v in data.items() if k in TuningKeys.model_fields}, where
        )
        self._grid_keys = {key: value for key, value in data.items() if key not in TuningKeys.model_fields}
        grid = parse_grid(self._grid_keys, where)
        self.title = grid.title or title
        self.table = _resolve_only_solver(grid, workspace, base, where)
        seeds = self.table.keys.seeds or grid.seeds
        self.seeds = list(range(1, seeds + 1)) if isinstance(seeds, int) else list(dict.fromkeys(seeds))
        known = _find_defaults(grid.solver[0], self.table, workspace, base)
        self.space = find_space(self.table, known)
        if not self.space:
            raise InputError(
                f"{where}: there is nothing to tune. Give a setting a list, or a range: {_EXAMPLE}."
            )
        self._fixed = {key: values[0] for key, values in self.table.axes().items() if key not in self.space}
        self.defaults = {key: known.get(key, values.examples[0]) for key, values in self.space.items()}
        self.warnings = [
            f"{key} has no default, so {format_value(self.defaults[key])} stands in for one. To choose "
            "another, give it in a solver config."
            for key in self.space
            if key not in known
        ]
        self.first_settings = self._find_first_settings()
        self._refuse_invalid_values()

    def validate(self, settings: Settings) -> Params:
        model: type[Params] = self.table.method.params
        return validate(model, self._fixed | settings, self.table.where)

    def solver_table(self, settings: Settings) -> dict[str, Any]:
        """The solver with these settings, as a grid or a config has it, but without its budget."""
        given = {key: value for key, value in (self._fixed | settings).items() if value is not None}
        threads = {"threads": self.table.keys.threads} if self.table.keys.threads > 1 else {}
        # A bare list would be read as an axis.
        values = {key: [value] if isinstance(value, list) else value for key, value in given.items()}
        return {"use": self.table.method.name, **values, **threads}

    def training_grid(self, tables: list[dict[str, Any]]) -> GridSource:
        keys = {key: value for key, value in self._grid_keys.items() if key not in _ONLY_FOR_THE_TEST}
        return self._source(keys | {"seeds": self.seeds, "title": self.title}, tables, self.where)

    def test_grid(self, winner: Settings) -> GridSource:
        """Its seeds follow those of the training. A winner that equals the defaults is not run twice."""
        first = max(self.seeds) + 1
        count = self.keys.test_seeds or max(len(self.seeds), _FEWEST_TEST_SEEDS)
        sides = {DEFAULTS: self.defaults} | ({} if winner == self.defaults else {TUNED: winner})
        tables = [self.solver_table(settings) | {"label": label} for label, settings in sides.items()]
        keys = {
            "instances": self.keys.test_instances,
            "seeds": list(range(first, first + count)),
            "title": f"{self.title}: test",
        }
        return self._source(self._grid_keys | keys, tables, f"{self.where}: test_instances")

    def _source(self, keys: dict[str, Any], tables: list[dict[str, Any]], where: str) -> GridSource:
        solvers = [table | self.table.keys.budget_keys() for table in tables]
        return GridSource(parse_grid(keys | {"solver": solvers}, where), self._base, where)

    def _find_first_settings(self) -> Settings:
        """The defaults, as far as they lie within the ranges, and are valid together with the rest."""
        preferred = (
            [self.defaults[key], *values.examples] if self.defaults[key] in values else values.examples
            for key, values in self.space.items()
        )
        combinations = islice(product(*preferred), _MOST_COMBINATIONS_TRIED)
        choices = [dict(zip(self.space, values, strict=True)) for values in combinations]
        first = next((settings for settings in choices if not self._find_faults(settings)), choices[0])
        self.validate(first)
        return first

    def _refuse_invalid_values(self) -> None:
        """A value that the solver refuses only together with some others is no mistake, and is skipped."""
        for key, values in self.space.items():
            for value in values.examples:
                if (key,) in self._find_faults(settings := self.first_settings | {key: value}):
                    self.validate(settings)

    def _find_faults(self, settings: Settings) -> set[tuple[object, ...]]:
        """A tuple with the key for each setting that is invalid by itself, and an empty one for a clash."""
        try:
            self.table.method.params.model_validate(self._fixed | settings)
        except ValidationError as error:
            return {finding["loc"][:1] for finding in error.errors()}
        return set()


def _resolve_only_solver(grid: Grid, workspace: Path, base: Path, where: str) -> SolverTable:
    if len(grid.solver) != 1:
        raise InputError(f"{where}: a tuning needs one [[solver]] table, and this has {len(grid.solver)}.")
    for key in (*BudgetKeys.model_fields, "threads"):
        if isinstance(grid.solver[0].get(key), list | dict):
            raise InputError(f"{where}: {key} cannot be tuned, since more would always win. Give one number.")
    table = resolve_solver(grid.solver[0], workspace, base, f"{where}: solver")
    if table.keys.instances:
        raise InputError(f"{table.where}: in a tuning, write instances above [[solver]].")
    return table


def _find_defaults(written: dict[str, Any], table: SolverTable, workspace: Path, base: Path) -> Settings:
    """The value that each setting has if the tuning leaves it out: its config's, or else the solver's own."""
    defaults: Settings = table.method.params.model_construct().model_dump(mode="json")
    # None leaves a setting out, so that the function works out its default as usual.
    defaults |= {k: None if isinstance(v, Expression) else v for k, v in table.own_defaults.items()}
    config = resolve_solver({"use": written["use"]}, workspace, base, table.where)
    single = {key: values[0] for key, values in config.axes().items() if len(values) == 1}
    return defaults | {key: value for key, value in single.items() if not isinstance(value, dict)}
