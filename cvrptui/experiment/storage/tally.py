"""Running totals over a batch's rows."""

from collections import Counter
from collections.abc import Iterable

from cvrptui.experiment.results import BAD, UNFINISHED, RunRow
from cvrptui.experiment.storage.manifest import Manifest
from cvrptui.experiment.storage.status import BatchStatus


class Tally:
    def __init__(self, rows: Iterable[RunRow] = ()) -> None:
        self.statuses: Counter[str] = Counter()
        self._gaps = 0
        self._gap_sum = 0.0
        for row in rows:
            self.add(row)

    def add(self, row: RunRow) -> None:
        self.statuses[row.status] += 1
        if row.status == "ok" and row.comparable and row.gap is not None:
            self._gaps += 1
            self._gap_sum += row.gap

    def status(self, manifest: Manifest) -> BatchStatus:
        plan = manifest.plan
        return BatchStatus(
            title=plan.title,
            created=manifest.created.timestamp(),
            total=plan.run_count,
            done=self.statuses.total(),
            bad=sum(self.statuses[status] for status in BAD),
            unfinished=sum(self.statuses[status] for status in UNFINISHED),
            mean_gap=self._gap_sum / self._gaps if self._gaps else None,
            instances=[instance.name for instance in plan.instances],
            solvers=list(dict.fromkeys(solver.variant for solver in plan.solvers[:100])),
        )
