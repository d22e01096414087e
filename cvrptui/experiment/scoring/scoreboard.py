"""The scores of a batch, kept up to date as its runs end."""

from collections.abc import Collection, Iterable, Sequence

from cvrptui.experiment.plan.planned import Plan
from cvrptui.experiment.results import RunRow
from cvrptui.experiment.scoring.instances import InstanceScores, score_instance
from cvrptui.experiment.scoring.totals import Totals, total_scores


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
