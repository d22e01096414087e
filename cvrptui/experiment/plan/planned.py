"""A grid with everything settled: the runs that a batch consists of."""

import hashlib
import json
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

from pydantic import BaseModel, ConfigDict, model_validator

from cvrptui.experiment.plan.grid import BudgetKeys, CheckedOptions, Gates
from cvrptui.library.reference import Reference
from cvrptui.methods.clock import Budget
from cvrptui.problem.conventions import Fleet, Rounding
from cvrptui.problem.options import ProblemOptions, check_options


class PlannedInstance(BaseModel):
    model_config = ConfigDict(frozen=True)

    name: str
    use: str  # a catalogue name or an absolute path
    options: CheckedOptions  # as the user gave them, but with absolute paths
    customers: int
    fingerprint: str
    metric: str
    rounding: Rounding
    fleet: Fleet
    reference: Reference | None

    @model_validator(mode="before")
    @classmethod
    def _upgrade_format_1(cls, stored: Any) -> Any:
        """Format 1 has a field for each option, and its only exact fleet is a benchmark's convention."""
        if not isinstance(stored, dict) or "options" in stored or not isinstance(stored.get("fleet"), dict):
            return stored
        options = {key: stored.get(key) for key in ("capacity", "matrix")}
        return stored | {
            "options": check_options(options | {"fleet": stored.get("fleet_choice")}),
            "fleet": stored["fleet"] | {"conventional": stored["fleet"].get("exact", False)},
        }

    @property
    def options_in_force(self) -> ProblemOptions:
        """The options that give this problem again, with the rounding spelled out."""
        options: ProblemOptions = {**self.options, "rounding": self.rounding}
        if options.get("fleet") == "auto":
            del options["fleet"]
        return options

    @cached_property
    def id(self) -> str:
        return short_hash([self.name, self.fingerprint, self.metric, self.rounding, str(self.fleet)])


class PlannedSolver(BaseModel):
    model_config = ConfigDict(frozen=True)

    label: str
    method: str
    params: dict[str, Any]  # every setting, defaults included
    budget: BudgetKeys = BudgetKeys()
    threads: int = 1
    seeds: list[int]
    instances: list[str] | None = None  # names, where it runs on only some
    # From its settings and not its label, because labels change when an axis gains a value.
    id: str

    @property
    def prng(self) -> str | None:
        return str(self.params["prng"]) if "prng" in self.params else None

    @property
    def variant(self) -> str:
        """The label without the generator, which solvers that differ in nothing else share."""
        return self.label.replace(f" prng={self.prng}", "")

    @cached_property
    def params_json(self) -> str:
        return json.dumps(self.params, sort_keys=True)

    def settings(self) -> dict[str, Any]:
        """All that decides its results."""
        return {"use": self.method, **self.params, **self.budget.budget_keys(), "threads": self.threads}

    def runs_on(self, instance: PlannedInstance) -> bool:
        return self.instances is None or instance.name in self.instances


class Run(NamedTuple):
    instance: PlannedInstance
    solver: PlannedSolver
    seed: int

    @property
    def key(self) -> str:
        return f"{self.instance.id}-{self.solver.id}-{self.seed}"

    @property
    def budget(self) -> Budget:
        """As the grid states it, so perhaps empty."""
        return self.solver.budget.budget(self.instance.customers)

    def alone(self) -> "Run":
        """Without the solver's other seeds and instances, which are too many to send with every job."""
        return self._replace(solver=self.solver.model_copy(update={"seeds": [self.seed], "instances": None}))

    def __str__(self) -> str:
        return f"{self.instance.name}, {self.solver.label}, seed {self.seed}"


class Plan(BaseModel):
    model_config = ConfigDict(frozen=True)

    title: str
    instances: list[PlannedInstance]
    solvers: list[PlannedSolver]
    missing: list[str] = []  # named by the grid but not installed
    order: list[str] = []  # the names of the instances and the missing ones, as the grid lists them
    memory_mb: float | None = None
    hang_seconds: float | None = None
    gates: Gates = Gates()
    paper: str | None = None

    def runs(self) -> Iterator[Run]:
        for instance in self.instances:
            for solver in self.solvers:
                if solver.runs_on(instance):
                    yield from (Run(instance, solver, seed) for seed in solver.seeds)

    @cached_property
    def run_count(self) -> int:
        return sum(len(s.seeds) * len(s.instances or self.instances) for s in self.solvers)

    def run(self, key: str) -> Run | None:
        """The run with that key, if it is one of the plan's."""
        instance_id, solver_id, seed = key.split("-")
        instance, (solver, seeds) = self._instances.get(instance_id), self._solvers.get(solver_id, (None, ()))
        if instance and solver and int(seed) in seeds and solver.runs_on(instance):
            return Run(instance, solver, int(seed))
        return None

    @cached_property
    def _instances(self) -> dict[str, PlannedInstance]:
        return {instance.id: instance for instance in self.instances}

    @cached_property
    def _solvers(self) -> dict[str, tuple[PlannedSolver, set[int]]]:
        return {solver.id: (solver, set(solver.seeds)) for solver in self.solvers}

    def as_grid(self) -> dict[str, Any]:
        """A grid that gives this plan again, without the solver configs and from any folder."""
        instances: dict[str, Any] = {name: name for name in self.order}
        instances.update({instance.name: _instance_table(instance) for instance in self.instances})
        return _without_none(
            title=self.title,
            paper=self.paper,
            skip_missing=bool(self.missing),
            memory_mb=self.memory_mb,
            hang_seconds=self.hang_seconds,
            instances=list(instances.values()),
            gates=self.gates.model_dump(exclude_defaults=True) or None,
            solver=[_solver_table(solver) for solver in self.solvers],
        )


def short_hash(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:10]


def _instance_table(instance: PlannedInstance) -> dict[str, Any]:
    return _without_none(
        use=instance.use,
        name=None if instance.name == instance.use else instance.name,
        **instance.options_in_force,
    )


def _solver_table(solver: PlannedSolver) -> dict[str, Any]:
    # A bare list would be read as an axis.
    settings = {
        key: [value] if isinstance(value, list) else value for key, value in solver.settings().items()
    }
    return _without_none(label=solver.label, **settings, seeds=solver.seeds, instances=solver.instances)


def _without_none(**values: Any) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}
