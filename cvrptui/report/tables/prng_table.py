"""Instances against random number generators, for each solver whose generator varies."""

from collections import defaultdict

import polars as pl

from cvrptui.experiment.plan.planned import Plan, PlannedSolver
from cvrptui.report.analysis.summary import PAIR, SOLVED
from cvrptui.report.render.table import Cell, Column, Row, Table
from cvrptui.report.tables import cells
from cvrptui.report.tables.bks_table import catalogue_bks, with_missing_instances
from cvrptui.report.tables.cells import Figures, cost_cell, fixed, marked, mean_cell

_WALK_NOTE = "A cost is where the tree walk ended, which a rollout on the way may have beaten."


def varying_generators(plan: Plan) -> dict[str, list[PlannedSolver]]:
    """Solvers that differ in nothing but their generator, by the label that they share."""
    variants = defaultdict(list)
    for solver in plan.solvers:
        if solver.prng is not None:
            variants[solver.variant].append(solver)
    return {variant: solvers for variant, solvers in variants.items() if len(solvers) > 1}


def generator_costs(runs: pl.DataFrame) -> pl.DataFrame:
    """For each instance and solver, the mean of what the table shows, and the number of runs behind it."""
    walked = pl.col("walk_cost").is_not_null()
    solved = runs.filter(SOLVED).select(
        *PAIR,
        walked=walked,
        cost=pl.when(walked).then("walk_cost").otherwise("cost"),
        gap=pl.when(walked).then("walk_gap").otherwise("gap"),
        counted=pl.when(walked).then("walk_comparable").otherwise("counted"),
    )
    return (
        solved.filter(pl.col("counted") | ~pl.col("counted").any().over(PAIR))
        .group_by(PAIR)
        .agg(
            pl.col("cost", "gap").mean(),
            pl.col("walked", "counted").any(),
            best=pl.col("cost").min(),
            count=pl.len(),
        )
    )


def prng_frame(plan: Plan, costs: pl.DataFrame) -> pl.DataFrame:
    """A column of costs for each generator. `non_comparable` names those that stand in brackets."""
    found, frames = _by_pair(costs), []
    for variant, solvers in varying_generators(plan).items():
        rows = []
        for instance in filter(solvers[0].runs_on, plan.instances):
            shown = {str(s.prng): found.get((instance.name, s.label), {}) for s in solvers}
            rows.append(
                (
                    instance.name,
                    instance.reference.bks if instance.reference else None,
                    *(figures.get("cost") for figures in shown.values()),
                    [prng for prng, figures in shown.items() if figures and not figures["counted"]],
                )
            )
        numbers = dict.fromkeys(["bks", *(str(solver.prng) for solver in solvers)], pl.Float64())
        schema = {"instance": pl.String(), **numbers, "non_comparable": pl.List(pl.String)}
        frame = with_missing_instances(pl.DataFrame(rows, schema, orient="row"), plan)
        frames.append(frame.insert_column(1, pl.lit(variant).alias("solver")))
    return pl.concat(frames, how="diagonal")


def prng_tables(plan: Plan, costs: pl.DataFrame) -> list[Table]:
    found = _by_pair(costs)
    return [_table(plan, variant, solvers, found) for variant, solvers in varying_generators(plan).items()]


def _by_pair(costs: pl.DataFrame) -> dict[tuple[str, str], Figures]:
    return {(row["instance"], row["solver"]): row for row in costs.iter_rows(named=True)}


def _table(
    plan: Plan, variant: str, solvers: list[PlannedSolver], found: dict[tuple[str, str], Figures]
) -> Table:
    instances = {instance.name: instance for instance in plan.instances if solvers[0].runs_on(instance)}
    grid = {name: [found.get((name, solver.label)) for solver in solvers] for name in instances}
    seeds = len(solvers[0].seeds)
    rows: list[Row] = []
    for name in plan.order or instances:
        if name in plan.missing:
            rows.append(
                [name, cost_cell(catalogue_bks(name)), cells.NOT_INSTALLED, *[""] * (len(solvers) - 1)]
            )
        elif name in instances:
            reference = instances[name].reference
            rows.append([name, cost_cell(reference.bks if reference else None), *_costs(grid[name], seeds)])
    shown = [figures for row in grid.values() for figures in row if figures]
    notes = {
        _WALK_NOTE: any(figures["walked"] for figures in shown),
        cells.BRACKETS_NOTE: not all(figures["counted"] for figures in shown),
        cells.SHORT_NOTE: any(figures["count"] < seeds for figures in shown),
    }
    gaps, gaps_note = _mean_gaps(list(grid.values()))
    return Table(
        f"{variant}: {f'mean cost of {seeds} seeds' if seeds > 1 else 'cost'} by generator",
        [Column("Instance", False), Column("BKS"), *(Column(str(solver.prng)) for solver in solvers)],
        rows,
        [note for note, applies in notes.items() if applies] + gaps_note,
        totals=gaps,
        keys=2,
    )


def _costs(row: list[Figures | None], seeds: int) -> list[Cell]:
    lowest = min((figures["cost"] for figures in row if figures and figures["counted"]), default=None)

    def spell(figures: Figures) -> Cell:
        text = cost_cell(figures["cost"]) if seeds == 1 else mean_cell(figures["cost"], figures["best"])
        cell = marked(text, figures["counted"], figures["cost"] == lowest)
        return cells.with_count(cell, figures["count"], seeds)

    return [spell(figures) if figures else None for figures in row]


def _mean_gaps(grid: list[list[Figures | None]]) -> tuple[list[Row], list[str]]:
    """The row of totals, over the instances on which every generator has a comparable gap, and its note."""
    gaps = [[f["gap"] for f in row if f and f["counted"] and f["gap"] is not None] for row in grid]
    complete = [row for row in gaps if len(row) == len(grid[0])]
    if not complete:
        return [], []
    means = [fixed(sum(column) / len(column)) for column in zip(*complete, strict=True)]
    note = f"The mean gap is over the {len(complete)} of {len(grid)} instances where all are comparable."
    return [["Mean gap %", "", *means]], [note] if len(complete) < len(grid) else []
