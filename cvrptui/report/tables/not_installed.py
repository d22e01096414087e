"""Instances that a grid names but that were skipped because they are not installed. Tables list them too."""

from collections.abc import Iterator

import polars as pl

from cvrptui.experiment.plan.planned import Plan
from cvrptui.experiment.scoring import InstanceScores, Scoreboard
from cvrptui.library.catalogue import entry_named
from cvrptui.report.render.cell import Row
from cvrptui.report.tables.cells import NOT_INSTALLED, cost_cell


def in_grid_order(scoreboard: Scoreboard) -> Iterator[tuple[str, InstanceScores | None]]:
    """The name of each instance with its scores, or with None if it is not installed."""
    plan, installed = scoreboard.plan, {scores.instance.name: scores for scores in scoreboard.instances()}
    for name in dict.fromkeys([*plan.order, *installed, *plan.missing]):
        if name in installed or name in plan.missing:
            yield name, installed.get(name)


def not_installed_row(name: str, columns: int) -> Row:
    """For a table whose first two columns are the instance and its BKS."""
    return [name, cost_cell(_catalogue_bks(name)), NOT_INSTALLED, *[""] * (columns - 3)]


def add_not_installed(frame: pl.DataFrame, plan: Plan) -> pl.DataFrame:
    """Adds the column `installed`, and a row for each instance that is not, where the grid lists it."""
    places = {name: place for place, name in enumerate(plan.order)}
    absent = pl.DataFrame(
        {"instance": plan.missing, "bks": list(map(_catalogue_bks, plan.missing))},
        {"instance": pl.String, "bks": pl.Float64},
    ).with_columns(installed=False)
    whole = pl.concat([frame.with_columns(installed=True), absent], how="diagonal")
    place = pl.col("instance").replace_strict(places, default=len(places), return_dtype=pl.Int64)
    return whole.sort(place, maintain_order=True)


def _catalogue_bks(name: str) -> float | None:
    entry = entry_named(name)
    return entry.bks if entry else None
