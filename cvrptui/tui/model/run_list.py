"""A batch's list of runs, in which all runs of a solver on a data set are one entry."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from cvrptui.experiment.scoring import SolverTotal
from cvrptui.experiment.storage.status import State
from cvrptui.tui.model.tracked_batch import RunEntry, TrackedBatch


@dataclass(eq=False, kw_only=True)
class DataSetRuns(RunEntry):
    """One solver's runs on a data set. Its `record` holds the means and the total time of the report."""

    data_set: str
    example: RunEntry  # the run to preview: one in progress, or else the first
    ended: int
    planned: int
    failures: int
    batch_is_running: bool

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
            listed.append(
                _summarise(name, data_sets[name].solvers[label], running.get(group, entry), tracked.state)
            )
    return listed


class SetGaps(NamedTuple):
    gap: float | None
    certified_gap: float | None
    optimal: bool


def whole_set_gaps(total: SolverTotal) -> SetGaps:
    """A solver's mean gaps on a data set. One that only some instances have would not speak for the set."""
    gap = total.mean_gap if len(total.gaps) == len(total.compared) else None
    if len(total.certified) < len(total.compared):
        return SetGaps(gap, None, optimal=False)
    return SetGaps(gap, total.mean_certified_gap, total.all_optimal)


def _summarise(data_set: str, total: SolverTotal, example: RunEntry, state: State) -> DataSetRuns:
    ended = total.runs - total.uncounted["missing"]
    gaps = whole_set_gaps(total)
    means = replace(
        example.row,
        cost=total.mean_cost,
        distance=None,
        gap=gaps.gap,
        comparable=True,
        certified_gap=gaps.certified_gap,
        optimal=gaps.optimal,
        seconds=total.total_seconds,
        vehicles=None,
        iterations=0,
    )
    return DataSetRuns(
        example.run,
        key=f"{data_set} {example.run.solver.id}",
        record=means if ended else None,
        trend=[],
        data_set=data_set,
        example=example,
        ended=ended,
        planned=total.runs,
        failures=total.failures,
        batch_is_running=state == "running",
    )
