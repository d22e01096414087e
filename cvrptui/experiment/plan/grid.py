"""A grid as the user writes it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Self, TypeVar

from pydantic import BaseModel, ConfigDict, Field, GetPydanticSchema, model_validator

from cvrptui.experiment.plan.validation import read_toml, refuse_unknown_keys, validate
from cvrptui.methods.clock import Budget
from cvrptui.problem.errors import InputError
from cvrptui.problem.options import FILE_OPTIONS, OPTIONS, ProblemOptions, split_options

Count = Annotated[int, Field(gt=0, lt=2**62)]
Positive = Annotated[float, Field(gt=0, le=1e15)]
Seed = Annotated[int, Field(ge=0, lt=2**63)]
Seeds = Count | Annotated[list[Seed], Field(min_length=1)]
# `check_options` validates these, so pydantic takes them as they are.
CheckedOptions = Annotated[ProblemOptions, GetPydanticSchema(lambda _, schema_of: schema_of(Any))]


class TomlTable(BaseModel):
    """A TOML table. Unknown keys and values of the wrong type are refused."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)


class BudgetKeys(TomlTable):
    """The keys that limit a run. A grid and a solver's table both take them."""

    seconds: Positive | None = None
    seconds_per_customer: Positive | None = None
    iterations: Count | None = None

    @model_validator(mode="after")
    def _one_time_limit(self) -> Self:
        if self.seconds and self.seconds_per_customer:
            raise ValueError("give seconds or seconds_per_customer, not both")
        return self

    def budget_keys(self) -> dict[str, Any]:
        """Those of the three that are set."""
        return {key: value for key in BudgetKeys.model_fields if (value := getattr(self, key)) is not None}

    def budget(self, customers: int) -> Budget:
        if self.seconds_per_customer:
            return Budget(self.seconds_per_customer * max(customers, 1), self.iterations)
        return Budget(self.seconds, self.iterations)


class SolverKeys(BudgetKeys):
    """The keys of a solver's table that are not its method's settings."""

    use: str
    label: Annotated[str, Field(min_length=1)] | None = None
    description: str | None = None
    threads: Annotated[int, Field(ge=1, le=1024)] = 1
    seeds: Seeds | None = None
    instances: Annotated[list[str], Field(min_length=1)] | None = None  # it runs on only these


class OptionKeys(TomlTable):
    """A table that may hold any of a problem's options. They are gathered under `options`."""

    options: CheckedOptions = Field(default_factory=lambda: ProblemOptions())


T = TypeVar("T", bound=OptionKeys)


class InstanceTable(OptionKeys):
    """An entry of `instances` that needs more than a name."""

    use: str
    name: Annotated[str, Field(min_length=1)] | None = None


class Gates(TomlTable):
    """Limits that a batch must keep. Gaps are in percent."""

    mean_gap: float | None = None
    worst_gap: float | None = None
    mean_certified_gap: float | None = None
    certified_gap: float | None = None  # of each run
    all_valid: bool = False


class Grid(BudgetKeys, OptionKeys):
    """The top level of a grid file. docs/grids.md explains each key."""

    title: str | None = None
    note: str | None = None
    instances: Annotated[list[InstanceTable], Field(min_length=1)]
    solver: list[dict[str, Any]] = Field(default_factory=list)
    seeds: Seeds = 1
    skip_missing: bool = False
    memory_mb: Positive | None = None
    hang_seconds: Positive | None = None
    bound_seconds: Positive | None = None
    gates: Gates = Gates()
    paper: str | None = None  # the paper whose tables the batch also writes

    @model_validator(mode="after")
    def _certified_gates_need_bounds(self) -> Self:
        for gate in ("mean_certified_gap", "certified_gap"):
            if getattr(self.gates, gate) is not None and self.bound_seconds is None:
                raise ValueError(
                    f"the gate {gate} needs lower bounds. Add bound_seconds = 30, or another time, at the top"
                )
        return self


def parse_grid(data: Mapping[str, Any], where: str = "the grid") -> Grid:
    """Validate a grid's TOML data. `where` is how an error message names the grid."""
    # Inner tables are validated on their own, so that an error can suggest one of their keys.
    data = dict(data)
    if "trials" in data:
        raise InputError(f"{where}: it has trials, so it is a tuning. Run it with `cvrptui tune`.")
    if isinstance(data.get("solver"), dict):
        data["solver"] = [data["solver"]]
    if isinstance(data.get("instances"), str):
        data["instances"] = [data["instances"]]
    if isinstance(data.get("instances"), list):
        data["instances"] = [
            _validate_with_options(
                InstanceTable, entry if isinstance(entry, dict) else {"use": entry}, f"{where}: instances"
            )
            for entry in data["instances"]
        ]
    if isinstance(data.get("gates"), dict):
        data["gates"] = validate(Gates, data["gates"], f"{where}: gates")
    for key in BudgetKeys.model_fields:
        if isinstance(data.get(key), list):
            raise InputError(f"{where}: {key} must be one number here. A [[solver]] table can list several.")
    return _validate_with_options(Grid, data, where)


def _validate_with_options(model: type[T], data: Mapping[str, Any], where: str) -> T:
    own_keys = [key for key in model.model_fields if key != "options"]  # users write each option by itself
    refuse_unknown_keys(data, [*own_keys, *OPTIONS], where)
    options, rest = split_options(data, where)
    for key in FILE_OPTIONS:
        if not isinstance(options.get(key, ""), str):
            raise InputError(f"{where}: {key} must be a file's path.")
    return validate(model, {**rest, "options": options}, where)


def read_grid(path: Path) -> Grid:
    return parse_grid(read_toml(path), str(path))
