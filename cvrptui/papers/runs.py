"""The runs of a reproduction, picked by what they stand for in the paper, and the published values."""

import json
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean
from typing import Any

import polars as pl

from cvrptui.experiment.results import RunRow
from cvrptui.experiment.storage.batch import Batch
from cvrptui.library.catalogue import entry_named
from cvrptui.methods.registry import DEFAULT_METHOD
from cvrptui.papers.findings import Figures, Outside, like

OTHER_CONVENTION_NOTE = "BKS is for distances rounded to the nearest integer, so it is only a guide here."


class Runs:
    """Those that ended with a solution. A solver's *role* is the first word of its label."""

    def __init__(self, batch: Batch) -> None:
        self.batch = batch
        self._params = {solver.label: solver.params for solver in batch.plan.solvers}
        self._rows: defaultdict[tuple[str, str], list[RunRow]] = defaultdict(list)
        for _, row in batch.ended_runs():
            if row.status in ("ok", "fleet_missed"):
                self._rows[row.solver.split(" ")[0], row.instance].append(row)

    def of(self, role: str, instance: str, **settings: object) -> list[RunRow]:
        return [
            row
            for row in self._rows[role, instance]
            if all(self._params[row.solver].get(key) == value for key, value in settings.items())
        ]

    def cost(self, role: str, instance: str, **settings: object) -> float | None:
        return mean_cost(self.of(role, instance, **settings))

    def values(self, role: str, setting: str) -> list[Any]:
        """What a setting takes among the solvers of a role, in the grid's order."""
        chosen = (params for label, params in self._params.items() if label.split(" ")[0] == role)
        return list(dict.fromkeys(params[setting] for params in chosen if setting in params))

    def published(self, name: str) -> list[dict[str, Any]]:
        """The rows of a published table for the instances that the batch has."""
        present = {instance.name for instance in self.batch.plan.instances}
        table = pl.read_csv((Path(__file__).parent / "published" / f"{name}.csv").read_bytes())
        return [row for row in table.iter_rows(named=True) if row["instance"] in present]

    def today(self, instance: str) -> Figures:
        """The columns that end a row: the best-known cost, and what the default solver reaches."""
        return {"BKS": best_known(instance), DEFAULT_METHOD: self.cost(DEFAULT_METHOD, instance)}


def best_known(instance: str) -> float | None:
    entry = entry_named(instance)
    return entry.bks if entry else None


def mean_cost(rows: Sequence[RunRow]) -> float | None:
    costs = [row.cost if row.status == "ok" else Outside(row.cost) for row in rows if row.cost is not None]
    return like(fmean(costs), costs) if costs else None


def mean_of(rows: Sequence[RunRow], name: str) -> float | None:
    """Of a field of the runs, or of one of their method's own figures."""
    values = [getattr(row, name) if hasattr(row, name) else json.loads(row.stats).get(name) for row in rows]
    return fmean(values) if values and None not in values else None
