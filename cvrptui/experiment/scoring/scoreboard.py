"""The scores of a batch, kept up to date as its runs end."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property

from cvrptui.experiment.plan.planned import Plan
from cvrptui.experiment.results import RunRow
from cvrptui.experiment.scoring.instances import InstanceScores, score_instance
from cvrptui.experiment.scoring.totals import Totals, total_scores


class Scoreboard:
    """Adding a row takes constant time. An instance is scored when asked for, and only if it changed."""

    def __init__(self, plan: Plan, rows: Iterable[RunRow] = (), only: Collection[str] | None = None) -> None:
        """`only` has the names of the instances to score. By default, all."""
        self.plan = plan
        self._planned = {i.name: i for i in plan.instances if only is None or i.name in only}
        self._rows: dict[str, dict[str, dict[int, RunRow]]] = {}  # by instance, solver and seed
        self._scored: dict[str, InstanceScores] = {}
        for row in rows:
            self.add(row)

    def add(self, row: RunRow) -> None:
        """Take in a run that has ended. It replaces an earlier row of the same run."""
        self._rows.setdefault(row.instance, {}).setdefault(row.solver, {})[row.seed] = row
        self._scored.pop(row.instance, None)

    def follow(self, plan: Plan) -> None:
        """Take in a plan with the same instances, whose solvers may have changed, as they do in a tuning."""
        if plan is not self.plan:
            self.plan, self._scored = plan, {}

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

    def data_sets(self) -> dict[str, Totals]:
        """The solvers compared on each data set alone, by its name."""
        return {name: self.totals(instances=names) for name, names in self.data_set_members.items()}

    @cached_property
    def data_set_members(self) -> dict[str, list[str]]:
        """The names of each data set's instances. A single instance of a set stands alone, like any other."""
        members = defaultdict(list)
        for instance in self._planned.values():
            if instance.data_set is not None:
                members[instance.data_set].append(instance.name)
        return {name: names for name, names in members.items() if len(names) > 1}
