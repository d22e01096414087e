"""Matching the runs of a new batch with those of a baseline, and naming what the new batch lacks."""

import math
from collections import defaultdict
from collections.abc import Collection
from operator import sub
from typing import NamedTuple

from cvrptui.experiment.plan.planned import PlannedSolver, Run
from cvrptui.experiment.results import RunRow, ended_badly
from cvrptui.experiment.scoring import Tier, gap_percent, rank_run
from cvrptui.experiment.storage.batch import Batch
from cvrptui.problem.conventions import Fleet
from cvrptui.problem.text import list_briefly


class Pair(NamedTuple):
    """Two runs on the same data, under the same conventions, with the same seed."""

    old: RunRow
    new: RunRow
    fleet: Fleet

    @property
    def counted(self) -> tuple[bool, bool]:
        """Whether the old run counts, and whether the new one does."""
        return rank_run(self.old, self.fleet) is not None, rank_run(self.new, self.fleet) is not None

    @property
    def added(self) -> Tier:
        """How many more stops the new run leaves out and, where those come first, routes it has.

        Both are 0 unless both runs count.
        """
        old, new = rank_run(self.old, self.fleet), rank_run(self.new, self.fleet)
        return Tier(*map(sub, new[0], old[0])) if old and new else Tier()

    @property
    def scores(self) -> tuple[float, float]:
        """The new and the old cost, in percent above the old.

        A run scores infinity if it does not count, or if it loses by its tier.
        """
        old_counts, new_counts = self.counted
        if not (old_counts and new_counts):
            return 0.0 if new_counts else math.inf, 0.0 if old_counts else math.inf
        if any(added := self.added):
            return (math.inf, 0.0) if added > Tier() else (0.0, math.inf)
        rise = gap_percent(self.new.cost, self.old.cost)
        return math.inf if rise is None else rise, 0.0

    @property
    def newly_failing(self) -> bool:
        return ended_badly(self.new) and not ended_badly(self.old)


class SolverPairs(NamedTuple):
    old: PlannedSolver
    new: PlannedSolver
    pairs: list[Pair]


def pair_runs(old: Batch, new: Batch) -> tuple[list[SolverPairs], list[str]]:
    """The solvers that have paired runs, and a phrase for each thing that only the old batch has."""
    successors = _match_solvers(old.plan.solvers, new.plan.solvers)
    seeds = {solver.label: set(solver.seeds) for solver in new.plan.solvers}
    instances = {instance.id: instance for instance in new.plan.instances}
    pairs: defaultdict[str, list[Pair]] = defaultdict(list)
    lacking = _Lacking({instance.name for instance in new.plan.instances})
    for run, row in old.ended_runs():
        solver, instance = successors.get(run.solver.label), instances.get(run.instance.id)
        if solver is None:
            lacking.add("solver", run.solver.label)
        if instance is None:
            lacking.add_instance(run.instance.name)
        if solver is None or instance is None:
            continue
        if not solver.runs_on(instance):
            lacking.add("instance", instance.name, f" for {solver.label}")
        elif run.seed not in seeds[solver.label]:
            lacking.add("seed", str(run.seed), f" for {solver.label}")
        elif partner := new.rows.get(Run(instance, solver, run.seed).key):
            pairs[run.solver.label].append(Pair(row, partner, instance.fleet))
    matched = [
        SolverPairs(solver, successors[solver.label], pairs[solver.label])
        for solver in old.plan.solvers
        if solver.label in pairs
    ]
    return matched, lacking.phrases()


class _Lacking:
    """Collects names under their noun and remark, each name once and in the order in which it was met."""

    def __init__(self, new_instance_names: Collection[str]) -> None:
        self._new_instance_names = new_instance_names
        self._names: defaultdict[tuple[str, str], dict[str, None]] = defaultdict(dict)

    def add(self, noun: str, name: str, remark: str = "") -> None:
        self._names[noun, remark][name] = None

    def add_instance(self, name: str) -> None:
        changed = name in self._new_instance_names
        self.add("instance", name, " with the baseline's data and conventions" if changed else "")

    def phrases(self) -> list[str]:
        return [
            f"the {noun if len(names) == 1 else noun + 's'} {list_briefly(names, most=50)}{remark}"
            for (noun, remark), names in self._names.items()
        ]


def _match_solvers(old: list[PlannedSolver], new: list[PlannedSolver]) -> dict[str, PlannedSolver]:
    """For the label of each old solver, the new one with that label, or else with the same settings.

    Two batches of one solver each are matched whatever the solvers are.
    """
    if len(old) == len(new) == 1:
        return {old[0].label: new[0]}
    unmatched = {solver.label: solver for solver in new}
    successors = {solver.label: unmatched.pop(solver.label) for solver in old if solver.label in unmatched}
    by_settings = {solver.id: solver for solver in unmatched.values()}
    for solver in old:
        if solver.label not in successors and solver.id in by_settings:
            successors[solver.label] = by_settings.pop(solver.id)
    return successors
