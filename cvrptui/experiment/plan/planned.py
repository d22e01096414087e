"""A plan: a grid with its patterns, axes and defaults resolved into the runs of a batch."""

import hashlib
import json
import re
from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple, cast

from pydantic import BaseModel, ConfigDict

from cvrptui.experiment.plan.commits import Commit
from cvrptui.experiment.plan.grid import BudgetKeys, CheckedOptions, Gates
from cvrptui.library.reference import Reference, file_reference
from cvrptui.methods.clock import Budget
from cvrptui.problem.conventions import Fleet, Rounding
from cvrptui.problem.options import ProblemOptions
from cvrptui.problem.problem import Problem


class PlannedInstance(BaseModel):
    """An instance with the conventions that are in force for it. Its data is stored apart."""

    model_config = ConfigDict(frozen=True)

    name: str
    use: str  # a catalogue name or an absolute path, with #INDEX after that of a data set
    options: CheckedOptions  # as the user gave them, but with absolute paths
    customers: int
    fingerprint: str
    metric: str
    rounding: Rounding
    fleet: Fleet
    reference: Reference | None  # its best-known cost
    file_digests: dict[str, str] = {}  # of the files that it was read from: "instance", and options' keys
    rule_digests: dict[str, str] = {}  # by which continuing tells what has changed in those files
    data_set: str | None = None  # the name of the data set that it is a member of
    index: int | None = None  # its place in that set's file, from 0

    @property
    def options_in_force(self) -> ProblemOptions:
        """The options that give this problem again, with the rounding spelled out."""
        return {**without_auto(self.options), "rounding": self.rounding}

    @cached_property
    def id(self) -> str:
        """Part of the key of each stored run, so what goes into it must never change."""
        digest = short_hash([self.name, self.fingerprint, self.metric, self.rounding, str(self.fleet)])
        # Among 100,000 members, two hashes this short would be equal in one set out of 200.
        return digest if self.index is None else f"{digest}_{self.index}"

    @property
    def file(self) -> str:
        """Its `use`, without the index of a data set's member."""
        return self.use if self.data_set is None else self.use.rpartition("#")[0]

    @property
    def problem_key(self) -> str:
        """The same for instances with the same data and rules, which therefore share a lower bound."""
        return f"{self.fingerprint} {self.metric} {self.rounding} {self.fleet}"

    def renamed(self, name: str) -> "PlannedInstance":
        return PlannedInstance(**{**dict(self), "name": name})  # `model_copy` would keep the cached id

    def sibling(
        self, index: int, customers: int, fingerprint: str, reference: Reference | float | None
    ) -> "PlannedInstance":
        """Another member of its data set, under the same options. A number is the file's own reference."""
        name = f"{self.data_set}#{index}"
        sibling = self.model_copy(
            update={
                "name": name,
                "use": f"{self.file}#{index}",
                "index": index,
                "customers": customers,
                "fingerprint": fingerprint,
                "reference": file_reference(name, reference) if isinstance(reference, float) else reference,
            }
        )
        vars(sibling).pop("id", None)
        return sibling

    def shared_with_siblings(self) -> tuple[Any, ...] | None:
        """Equal for the members that can be made from each other with `sibling`. None outside a data set."""
        if self.data_set is None:
            return None
        return self.data_set, self.file, self.options, self.metric, self.rounding, self.fleet


class PlannedSolver(BaseModel):
    """A method with one value for each of its settings, and its budget."""

    model_config = ConfigDict(frozen=True)

    label: str
    method: str
    params: dict[str, Any]  # every setting, defaults included
    non_default: list[str] = []  # the settings that were not at their defaults when it was first planned
    sources: dict[str, str] = {}  # for a user's own solver, the digest of its code or its tours, by path
    commit: Commit | None = None  # of those sources, when it was first planned
    own_defaults: dict[str, Any] = {}  # those that a user's function states. They are not passed to it.
    budget: BudgetKeys = BudgetKeys()
    threads: int = 1
    seeds: list[int]
    instances: list[str] | None = None  # names of instances and data sets, where it runs on only some
    # A hash of the settings that it was first planned with, which a continued batch keeps. The label would
    # not do, because it changes when an axis gains a value.
    id: str

    @property
    def name(self) -> str:
        """The label without the settings that a sweep adds to it."""
        return re.sub(r" \w+=.*", "", self.label)

    @property
    def prng(self) -> str | None:
        return str(self.params["prng"]) if "prng" in self.params else None

    @property
    def variant(self) -> str:
        """The label without the random generator. Solvers that differ only in that share a variant."""
        return self.label.replace(f" prng={self.prng}", "")

    @cached_property
    def params_json(self) -> str:
        return json.dumps(self.params, sort_keys=True)

    @property
    def all_params(self) -> dict[str, Any]:
        return self.own_defaults | self.params

    @cached_property
    def all_params_json(self) -> str:
        return json.dumps(self.all_params, sort_keys=True)

    def settings(self) -> dict[str, Any]:
        """The method, its settings, the budget and the threads, under their keys in a grid."""
        return {"use": self.method, **self.params, **self.budget.budget_keys(), "threads": self.threads}

    def revised(self, **changes: Any) -> "PlannedSolver":
        return PlannedSolver(**dict(self) | changes)  # `model_copy` would keep what is cached

    def runs_on(self, instance: PlannedInstance) -> bool:
        return self.instances is None or instance.name in self._chosen or instance.data_set in self._chosen

    @cached_property
    def _chosen(self) -> frozenset[str]:
        return frozenset(self.instances or ())


class Run(NamedTuple):
    instance: PlannedInstance
    solver: PlannedSolver
    seed: int

    @property
    def key(self) -> str:
        return f"{self.instance.id}-{self.solver.id}-{self.seed}"

    @property
    def budget(self) -> Budget:
        """The budget as the grid states it, which may be none at all."""
        return self.solver.budget.budget(self.instance.customers)

    def isolated(self) -> "Run":
        """This run, with a solver that lists no other seeds or instances."""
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
    bound_seconds: float | None = None
    gates: Gates = Gates()
    paper: str | None = None
    note: str | None = None
    # Where the solvers are the trials of a tuning: a hash of each thing that must stay as it is to continue.
    tuning: dict[str, str] | None = None

    def revised(self, **changes: Any) -> "Plan":
        return Plan(**dict(self) | changes)  # `model_copy` would keep what is cached

    def runs(self) -> Iterator[Run]:
        for instance in self.instances:
            yield from self.runs_on(instance)

    def runs_on(self, instance: PlannedInstance) -> Iterator[Run]:
        for solver in self.solvers:
            if solver.runs_on(instance):
                for seed in solver.seeds:
                    yield Run(instance, solver, seed)

    @cached_property
    def instances_by_problem(self) -> dict[str, list[PlannedInstance]]:
        """Grouped by their `problem_key`."""
        groups: dict[str, list[PlannedInstance]] = {}
        for instance in self.instances:
            groups.setdefault(instance.problem_key, []).append(instance)
        return groups

    @cached_property
    def entry_names(self) -> list[str]:
        """The names of the instances, with a data set's name in place of its members'."""
        return list(dict.fromkeys(instance.data_set or instance.name for instance in self.instances))

    @property
    def bound_count(self) -> int:
        """How many lower bounds the grid asks for."""
        return len(self.instances_by_problem) if self.bound_seconds else 0

    @cached_property
    def run_count(self) -> int:
        sizes = Counter(instance.data_set for instance in self.instances)
        return sum(
            len(solver.seeds)
            * (sum(sizes.get(name, 1) for name in solver.instances or ()) or len(self.instances))
            for solver in self.solvers
        )

    def fleet_is_convention(self, instance: PlannedInstance) -> bool:
        """Whether a run that misses the fleet is a result and no failure, as it is in all the papers."""
        return instance.fleet.conventional or self.paper is not None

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


def plan_problem(
    name: str, use: str, options: ProblemOptions, problem: Problem, reference: Reference | None
) -> PlannedInstance:
    return PlannedInstance(
        name=name,
        use=use,
        options=options,
        customers=problem.instance.customers,
        fingerprint=problem.instance.fingerprint,
        metric=problem.instance.metric,
        rounding=problem.rounding,
        fleet=problem.fleet,
        reference=reference,
    )


def without_auto(options: ProblemOptions) -> ProblemOptions:
    """The options without those that only say "auto", which is the same as leaving them out."""
    automatic = [key for key in ("fleet", "rounding") if options.get(key) == "auto"]
    return cast(ProblemOptions, {key: value for key, value in options.items() if key not in automatic})


def short_hash(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:10]
