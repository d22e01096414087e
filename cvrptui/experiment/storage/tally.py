"""The counts and the mean gap in a batch's status, kept up to date as its runs end."""

from collections import Counter
from collections.abc import Iterable

from cvrptui.experiment.results import RunRow, ended_badly, statuses_to_retry
from cvrptui.experiment.scoring import Scoreboard, Totals
from cvrptui.experiment.storage.manifest import Manifest
from cvrptui.experiment.storage.status import BatchStatus

_MOST_SOLVERS_NAMED = 100  # the status file is rewritten often, so it stays small


class Tally:
    def __init__(self, rows: Iterable[RunRow] = ()) -> None:
        self.statuses: Counter[str] = Counter()
        self._bad = 0
        self._begun: set[str] = set()  # only these instances are scored, since a plan may have thousands
        self._unscored: list[RunRow] = []
        self._scoreboard: Scoreboard | None = None
        self._totals = Totals([], [], {})
        for row in rows:
            self.add(row)

    def add(self, row: RunRow) -> None:
        self.statuses[row.status] += 1
        self._bad += ended_badly(row)
        self._begun.add(row.instance)
        self._unscored.append(row)

    def status(self, manifest: Manifest) -> BatchStatus:
        plan = manifest.plan
        if self._unscored:
            self._scoreboard = self._scoreboard or Scoreboard(plan)
            self._scoreboard.follow(plan)
            for row in self._unscored:
                self._scoreboard.add(row)
            self._unscored.clear()
            self._totals = self._scoreboard.totals(instances=self._begun)
        solver_totals = self._totals.solvers.values()
        return BatchStatus(
            title=plan.title,
            note=plan.note,
            created=manifest.created.timestamp(),
            total=plan.run_count,
            done=self.statuses.total(),
            bad=self._bad,
            unfinished=sum(self.statuses[status] for status in statuses_to_retry(plan)),
            counted=sum(total.counted for total in solver_totals),
            mean_gap=None if plan.tuning else self._totals.mean_gap,  # trials have few instances in common
            gap_instances=0 if plan.tuning else len(self._totals.common_with_bks),
            gap_is_borrowed=any(total.borrows() for total in solver_totals),
            bounds_total=plan.bound_count,
            instances=plan.entry_names,
            members=len(plan.instances) - len(plan.entry_names),
            solvers=list(dict.fromkeys(solver.variant for solver in plan.solvers))[:_MOST_SOLVERS_NAMED],
        )
