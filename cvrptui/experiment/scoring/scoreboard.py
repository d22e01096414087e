"""The scores of a batch, kept up to date as its runs end."""

from collections.abc import Collection, Iterable, Sequence

from cvrptui.experiment.plan.planned import Plan
from cvrptui.experiment.results import RunRow
from cvrptui.experiment.scoring.instances import InstanceScores, mean_of, score_instance
from cvrptui.experiment.scoring.totals import Totals, largest_comparable_group, total_scores


class Scoreboard:
    """Adding a row takes constant time. An instance is scored when asked for, and only if it changed."""

    def __init__(self, plan: Plan, rows: Iterable[RunRow] = ()) -> None:
        self.plan = plan
        self._planned = {instance.name: instance for instance in plan.instances}
        self._rows: dict[str, dict[str, dict[int, RunRow]]] = {}  # by instance, solver and seed
        self._scored: dict[str, InstanceScores] = {}
        for row in rows:
            self.add(row)

    def add(self, row: RunRow) -> None:
        """Take in a run that has ended. It replaces an earlier row of the same run."""
        self._rows.setdefault(row.instance, {}).setdefault(row.solver, {})[row.seed] = row
        self._scored.pop(row.instance, None)

    def instance(self, name: str) -> InstanceScores:
        if name not in self._scored:
            self._scored[name] = score_instance(
                self._planned[name], self.plan.solvers, self._rows.get(name, {})
            )
        return self._scored[name]

    def instances(self) -> list[InstanceScores]:
        """In the plan's order."""
        return [self.instance(name) for name in self._planned]

    def totals(
        self, solvers: Sequence[str] | None = None, instances: Collection[str] | None = None
    ) -> Totals:
        """Compare the solvers with these labels on the instances with these names. By default, all."""
        labels = [solver.label for solver in self.plan.solvers] if solvers is None else solvers
        return total_scores(map(self.instance, self._planned if instances is None else instances), labels)

    def mean_gap(self) -> float | None:
        """The mean gap of the whole batch, which is the mean of its solvers' mean gaps in `totals`.

        An instance on which the grid runs only some of the solvers is not left out, as it is in `totals`,
        but stands with the mean of those. So a gate sees every instance.
        """
        begun = [self.instance(name) for name in self._rows]
        group = largest_comparable_group(instance.solved_by for instance in begun)
        set_apart = {
            solver.label
            for solver in self.plan.solvers
            if solver.label not in group and not self._solved_all(solver.label, solver.instances)
        }
        gaps = (
            [score.compared_gap for label, score in instance.scores.items() if label not in set_apart]
            for instance in begun
            if instance.bks is not None
        )
        return mean_of(mean_of(own) for own in gaps if None not in own)

    def _solved_all(self, label: str, names: Iterable[str] | None) -> bool:
        """Whether a solver has a counted run on each instance that the grid gives it."""
        planned = self._planned if names is None else (name for name in names if name in self._planned)
        return all(name in self._rows and label in self.instance(name).solved_by for name in planned)
