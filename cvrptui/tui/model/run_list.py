"""A batch's list of runs, in which all runs of a solver on a data set are one entry."""

from dataclasses import dataclass, replace

from cvrptui.experiment.scoring import SolverTotal
from cvrptui.tui.model.tracked_batch import RunEntry, TrackedBatch


@dataclass(eq=False, kw_only=True)
class DataSetRuns(RunEntry):
    """One solver's runs on a data set. Its `record` holds the means and the total time of the report."""

    data_set: str
    example: RunEntry  # the run to preview: one in progress, or else the first
    ended: int
    planned: int
    failures: int

    @property
    def instance_name(self) -> str:
        return self.data_set


def list_runs(tracked: TrackedBatch, data_set: str | None = None) -> list[RunEntry]:
    """In the plan's order. With `data_set`, it gives the single runs on that set."""
    if data_set:
        return [entry for entry in tracked.entries if entry.run.instance.data_set == data_set]
    with tracked.scoreboard() as board:
        data_sets = board.data_sets()
    if not data_sets:
        return tracked.entries
    running = {(entry.run.instance.data_set, entry.run.solver.label): entry for entry in tracked.running}
    listed, summarised = [], set()
    for entry in tracked.entries:
        name, label = group = entry.run.instance.data_set, entry.run.solver.label
        if name is None or name not in data_sets:
            listed.append(entry)
        elif group not in summarised:
            summarised.add(group)
            listed.append(_summarise(name, data_sets[name].solvers[label], running.get(group, entry)))
    return listed


def _summarise(data_set: str, total: SolverTotal, example: RunEntry) -> DataSetRuns:
    ended = total.runs - total.left_out["missing"]
    means = replace(
        example.row,
        cost=total.mean_cost,
        distance=None,
        gap=total.mean_gap,
        comparable=True,
        certified_gap=total.mean_certified_gap,
        optimal=total.all_optimal,
        seconds=total.total_seconds,
        vehicles=None,
        iterations=0,
    )
    return DataSetRuns(
        example.run,
        key=f"{data_set} {example.run.solver.id}",
        record=means if ended else None,
        live=example.live,
        trend=[],
        data_set=data_set,
        example=example,
        ended=ended,
        planned=total.runs,
        failures=total.failures,
    )
