"""A batch's scores as a frame, with a row for each instance and solver. docs/reports.md lists the columns."""

from collections.abc import Callable
from operator import attrgetter
from typing import Any

import polars as pl

from cvrptui.experiment.results import RunRow
from cvrptui.experiment.scoring import UNCOUNTED, InstanceScores, Scoreboard, gap_percent

RunFigure = Callable[[RunRow], float | None]

_TIMES: dict[str, RunFigure] = {
    "seconds": attrgetter("seconds"),
    "seconds_to_best": attrgetter("seconds_to_best"),
    "cpu_seconds": attrgetter("cpu_seconds"),
}
_SCHEMA: dict[str, Any] = {
    "instance": pl.String,
    "customers": pl.Int64,
    "set": pl.String,
    "solver": pl.String,
    "runs": pl.Int64,
    **dict.fromkeys(["bks", "target", "best", "mean", "std", "best_gap", "gap", "target_gap"], pl.Float64),
    **dict.fromkeys(["seconds", "seconds_to_best", "primal_integral"], pl.Float64),
    **dict.fromkeys(["counted", *UNCOUNTED[:-1], "hits", "records", "missing"], pl.Int64),
    "comparable": pl.Boolean,
    **dict.fromkeys(["cpu_seconds", "lower_bound", "certified_gap"], pl.Float64),
    "optimal": pl.Boolean,
}


def summarise(scoreboard: Scoreboard, primal_integral: RunFigure | None = None) -> pl.DataFrame:
    """In the plan's order. It has a column for the primal integral only if that is given."""
    figures = dict(_TIMES)
    if primal_integral:
        figures["primal_integral"] = primal_integral
    schema = {name: kind for name, kind in _SCHEMA.items() if name != "primal_integral" or primal_integral}
    columns: dict[str, list[object]] = {name: [] for name in schema}
    for instance in scoreboard.instances():
        for label in instance.scores:
            for name, value in _summary_row(instance, label, figures).items():
                columns[name].append(value)
    return pl.DataFrame(columns, schema)


def _summary_row(scores: InstanceScores, label: str, figures: dict[str, RunFigure]) -> dict[str, object]:
    instance, score = scores.instance, scores.scores[label]
    return {
        "instance": instance.name,
        "customers": instance.customers,
        "set": instance.reference.set if instance.reference else None,
        "solver": label,
        "runs": len(score.seeds),
        "bks": score.bks,
        "target": score.target,
        "best": score.best_cost,
        "mean": score.mean_cost,
        "std": score.cost_deviation,
        "best_gap": gap_percent(score.best_cost, score.bks),
        "gap": score.gap,
        "target_gap": score.target_gap,
        "counted": len(score.counted),
        "hits": score.hits,
        "records": score.records,
        "comparable": score.comparable,
        "lower_bound": scores.lower_bound,
        "certified_gap": score.certified_gap,
        "optimal": score.optimal,
        **score.uncounted,
        **{name: score.mean(figure) for name, figure in figures.items()},
    }
