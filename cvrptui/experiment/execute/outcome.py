"""What running a batch returns."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from cvrptui.experiment.gates import missed_gates
from cvrptui.experiment.results import RunRow, ended_badly
from cvrptui.experiment.storage.batch import Batch
from cvrptui.problem.text import counted

if TYPE_CHECKING:
    import polars as pl

_MOST_FAILED_BOUNDS_NAMED = 10


@dataclass(frozen=True)
class BatchOutcome:
    """How a batch ended. Everything that it found is stored in `folder`."""

    folder: Path
    completed: bool  # False if it was stopped. Running it again with `out=folder` continues it.
    tables: str = field(repr=False)  # the text that the command prints
    _batch: Batch | None = field(default=None, repr=False, compare=False)

    @property
    def ok(self) -> bool:
        """Whether it was completed with no failure and no missed gate. The command then exits with 0."""
        return self.completed and not (self.failures or self.bound_faults or self.missed_gates)

    @cached_property
    def failures(self) -> list[RunRow]:
        """The runs that did not end well, in the grid's order. The `status` and `error` of each say why."""
        return [row for _, row in self._stored.ended_runs() if ended_badly(row)]

    @cached_property
    def bound_faults(self) -> list[str]:
        """A message for each lower bound that a run has disproved, or that could not be computed."""
        batch = self._stored
        faults = [f"the lower bound of {name} is false: {text}" for name, text in batch.false_bounds.items()]
        failed = [
            f"the lower bound of {instance.name} failed: {error.removesuffix('.')}."
            for instance in batch.lacking_bounds()
            if (error := batch.bounds.latest_failure(instance.problem_key))
        ]
        if unnamed := failed[_MOST_FAILED_BOUNDS_NAMED:]:
            failed[_MOST_FAILED_BOUNDS_NAMED:] = [f"{counted(len(unnamed), 'more bound')} failed."]
        return faults + failed

    @cached_property
    def missed_gates(self) -> list[str]:
        """A sentence for each of the grid's gates that the batch missed."""
        return missed_gates(self._stored)

    @cached_property
    def results(self) -> "pl.DataFrame":
        """A row for each run that has ended, as `load_results` gives them."""
        from cvrptui.experiment.storage.frames import results_frame

        return results_frame(self._stored)

    @cached_property
    def _stored(self) -> Batch:
        return self._batch or Batch(self.folder)

    def __fspath__(self) -> str:
        """An outcome may be passed wherever a batch's folder is expected."""
        return str(self.folder)
