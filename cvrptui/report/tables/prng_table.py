"""Instances against random number generators, for each solver whose generator varies.

As in the paper of Demirci et al., the stored tables and the report judge a Monte Carlo run by the end of its
tree walk, so they pass a scoreboard that does.
"""

from collections import defaultdict

import polars as pl

from cvrptui.experiment.plan.planned import Plan, PlannedSolver
from cvrptui.experiment.scoring import InstanceScores, Score, Scoreboard
from cvrptui.report.render.cell import Cell, Row
from cvrptui.report.render.table import Column, ReportTable
from cvrptui.report.tables import notes
from cvrptui.report.tables.cells import add_run_count, cost_cell, mark_cell, mean_cell, mean_gap_cell
from cvrptui.report.tables.not_installed import add_not_installed, in_grid_order, not_installed_row

_WALK_NOTE = "Each cost is that of a run's final solution. Other tables take the best one that the run met."


def varying_generators(plan: Plan) -> dict[str, list[PlannedSolver]]:
    """Solvers that differ in nothing but their generator, by the label that they share."""
    variants = defaultdict(list)
    for solver in plan.solvers:
        if solver.prng is not None:
            variants[solver.variant].append(solver)
    return {variant: solvers for variant, solvers in variants.items() if len(solvers) > 1}


def prng_frame(scoreboard: Scoreboard) -> pl.DataFrame:
    """A column of costs for each generator. `non_comparable` names those that stand in brackets."""
    frames = []
    for variant, solvers in varying_generators(scoreboard.plan).items():
        rows = []
        for scores in scoreboard.instances():
            by_generator = {str(solver.prng): scores.scores.get(solver.label) for solver in solvers}
            if any(by_generator.values()):
                costs = [score.mean_cost if score else None for score in by_generator.values()]
                bracketed = [prng for prng, s in by_generator.items() if s and s.shown and not s.comparable]
                rows.append((scores.instance.name, scores.bks, *costs, bracketed))
        numbers = dict.fromkeys(["bks", *(str(solver.prng) for solver in solvers)], pl.Float64())
        schema = {"instance": pl.String(), **numbers, "non_comparable": pl.List(pl.String)}
        frame = add_not_installed(pl.DataFrame(rows, schema, orient="row"), scoreboard.plan)
        frames.append(frame.insert_column(1, pl.lit(variant).alias("solver")))
    return pl.concat(frames, how="diagonal")


def prng_tables(scoreboard: Scoreboard, at_ends_of_walks: bool = True) -> list[ReportTable]:
    """`at_ends_of_walks` says how the scoreboard judges the runs."""
    variants = varying_generators(scoreboard.plan)
    return [
        _variant_table(scoreboard, variant, solvers, at_ends_of_walks)
        for variant, solvers in variants.items()
    ]


def _variant_table(
    scoreboard: Scoreboard, variant: str, solvers: list[PlannedSolver], at_ends_of_walks: bool
) -> ReportTable:
    labels, seeds = [solver.label for solver in solvers], len(solvers[0].seeds)
    columns = [Column("Instance", False), Column("BKS"), *(Column(str(solver.prng)) for solver in solvers)]
    rows: list[Row] = []
    for name, scores in in_grid_order(scoreboard):
        if scores is None:
            rows.append(not_installed_row(name, len(columns)))
        elif any(label in scores.scores for label in labels):
            rows.append([name, cost_cell(scores.bks), *_cost_cells(scores, labels)])
    totals = scoreboard.totals(solvers=labels)
    shown = [score for total in totals.solvers.values() for score in total.scores if score.shown]
    walked = at_ends_of_walks and any(row.walk_cost is not None for score in shown for row in score.shown)
    applies = {
        _WALK_NOTE: walked,
        notes.BRACKETS: not all(score.comparable for score in shown),
        notes.FEWER_RUNS: any(len(score.shown) < len(score.seeds) for score in shown),
    }
    explanations = [notes.GAP, *(note for note, needed in applies.items() if needed)]
    means: list[Row] = []
    if totals.common_with_bks:
        gaps = [mean_gap_cell(totals.solvers[label], 2) for label in labels]
        means.append(["Mean final gap %" if walked else "Mean gap %", "", *gaps])
        if on_means := list(notes.explain_means(totals)):
            explanations += [notes.COUNTED, *on_means]
        if len(totals.common_with_bks) < len(totals.common):
            explanations.append("The mean gap leaves out the instances without a BKS.")
    cost = "final cost" if walked else "cost"
    title = f"{variant}: {f'mean {cost} of {seeds} seeds' if seeds > 1 else cost} by generator"
    return ReportTable(title, columns, rows, explanations, totals=means, keys=2)


def _cost_cells(scores: InstanceScores, labels: list[str]) -> list[Cell]:
    leaders = scores.leaders(among=labels)
    return [_cost_cell(scores.scores.get(label), label in leaders) for label in labels]


def _cost_cell(score: Score | None, leads: bool) -> Cell:
    if score is None or not score.shown:
        return None
    text = (
        cost_cell(score.mean_cost) if len(score.seeds) == 1 else mean_cell(score.mean_cost, score.best_cost)
    )
    return add_run_count(mark_cell(text, score.comparable, leads), score)
