"""The runs of a reproduction, picked by what they stand for in the paper, and the published values."""

import json
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import polars as pl

from cvrptui.experiment.results import RunRow
from cvrptui.experiment.scoring import is_solved, mean_of
from cvrptui.experiment.storage.batch import Batch
from cvrptui.library.catalogue import entry_named
from cvrptui.methods.registry import DEFAULT_METHOD
from cvrptui.papers.findings import Figures, OutsideFleet, keep_fleet_mark

OTHER_CONVENTION_NOTE = "BKS is for distances rounded to the nearest integer, so it is only a guide here."


class Runs:
    """The runs that ended with a solution, found by their solver's *role*: the first word of its label.

    The papers report solutions whatever their number of routes. So a run outside the fleet rule is averaged
    here, unlike in a report, and each figure that it enters is marked as `OutsideFleet`.
    """

    def __init__(self, batch: Batch) -> None:
        self.batch = batch
        self._params = {solver.label: solver.params for solver in batch.plan.solvers}
        self._rows: defaultdict[tuple[str, str], list[RunRow]] = defaultdict(list)
        for _, row in batch.ended_runs():
            if is_solved(row):
                self._rows[row.solver.split(" ")[0], row.instance].append(row)

    def select(self, role: str, instance: str, **settings: object) -> list[RunRow]:
        return [
            row
            for row in self._rows[role, instance]
            if all(self._params[row.solver].get(key) == value for key, value in settings.items())
        ]

    def mean_cost(self, role: str, instance: str, **settings: object) -> float | None:
        return mean_cost(self.select(role, instance, **settings))

    def setting_values(self, role: str, setting: str) -> list[Any]:
        """The values that a setting takes among the solvers of a role, in the grid's order."""
        chosen = (params for label, params in self._params.items() if label.split(" ")[0] == role)
        return list(dict.fromkeys(params[setting] for params in chosen if setting in params))

    def published(self, name: str) -> list[dict[str, Any]]:
        """The rows of a published table for the instances that the batch has."""
        present = {instance.name for instance in self.batch.plan.instances}
        table = pl.read_csv((Path(__file__).parent / "published" / f"{name}.csv").read_bytes())
        return [row for row in table.iter_rows(named=True) if row["instance"] in present]

    def reference_columns(self, instance: str) -> Figures:
        """The columns that end a row: the best-known cost, and what the default solver reaches."""
        return {"BKS": best_known(instance), DEFAULT_METHOD: self.mean_cost(DEFAULT_METHOD, instance)}


def best_known(instance: str) -> float | None:
    entry = entry_named(instance)
    return entry.bks if entry else None


def mean_cost(rows: Sequence[RunRow]) -> float | None:
    costs = [
        row.cost if row.status == "ok" else OutsideFleet(row.cost) for row in rows if row.cost is not None
    ]
    return keep_fleet_mark(mean_of(costs), costs)


def mean_field(rows: Sequence[RunRow], name: str) -> float | None:
    """The mean of a field of the runs or of their `stats`. None unless every run has it."""
    values = [getattr(row, name) if hasattr(row, name) else json.loads(row.stats).get(name) for row in rows]
    return None if None in values else mean_of(values)
