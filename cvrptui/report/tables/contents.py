"""The tables of a report, each under a name by which it can be asked for alone."""

from collections.abc import Callable
from dataclasses import replace

import polars as pl

from cvrptui.problem.text import counted
from cvrptui.report.analysis.batch_analysis import Analysis
from cvrptui.report.render.table import Cell, Column, Table
from cvrptui.report.tables import provenance
from cvrptui.report.tables.bks_table import bks_table, totals_table, with_missing_instances
from cvrptui.report.tables.gaps_table import gaps_table
from cvrptui.report.tables.prng_table import generator_costs, prng_tables
from cvrptui.report.tables.ranking import contests_table, ranking_table

_SIZE_LIMITS = (50, 100, 200, 500, 1000, 5000)
_SILENT_METHODS = ("hgs", "ails")


def introduction(analysis: Analysis) -> list[str]:
    plan, batch, runs = analysis.plan, analysis.batch, analysis.runs
    lines = [
        f"{counted(len(plan.solvers), 'solver')} on {counted(len(plan.instances), 'instance')}, "
        f"{counted(plan.run_count, 'run')}, begun on {batch.manifest.created:%Y-%m-%d}. "
        f"Counted: {runs['counted'].sum()} of {plan.run_count}."
    ]
    if runs.height < plan.run_count:
        lines.append(f"The batch is incomplete: only {runs.height} of its {plan.run_count} runs have ended.")
    if plan.missing:
        lines.append(f"Not installed, so left out: {', '.join(plan.missing)}.")
    return lines + ([batch.damage] if batch.damage else [])


def data_table(analysis: Analysis) -> Table:
    """The summary with every digit, for a spreadsheet or a script."""

    def cell(value: object) -> Cell:
        return None if value is None else str(value).lower() if isinstance(value, bool) else str(value)

    summary = with_missing_instances(analysis.summary, analysis.plan)
    columns = [Column(name, dtype.is_numeric()) for name, dtype in summary.schema.items()]
    return Table("Summary", columns, [list(map(cell, row)) for row in summary.iter_rows()])


def _with_caveat(analysis: Analysis, table: Table) -> list[Table]:
    silent = [solver.label for solver in analysis.plan.solvers if solver.method in _SILENT_METHODS]
    note = f"PI and the curves are unfair to solvers that show only their final routes: {', '.join(silent)}."
    return [replace(table, notes=[*table.notes, note]) if silent else table]


def _totals_by(analysis: Analysis, name: str, group: pl.Expr) -> list[Table]:
    summary = analysis.summary.with_columns(group.alias(name))
    if name == "customers":
        summary = summary.sort(analysis.summary["customers"], maintain_order=True)
    return [totals_table(summary, f"Totals by {'size' if name == 'customers' else name}", name)]


def _size_class() -> pl.Expr:
    classes = [
        pl.when(pl.col("customers") <= limit).then(pl.lit(f"{below + 1}–{limit}"))
        for below, limit in zip((0, *_SIZE_LIMITS), _SIZE_LIMITS, strict=False)
    ]
    return pl.coalesce(*classes, pl.lit(f"over {_SIZE_LIMITS[-1]}"))


TABLES: dict[str, Callable[[Analysis], list[Table]]] = {
    "totals": lambda a: _with_caveat(a, totals_table(a.summary)),
    "ranking": lambda a: [ranking_table(a.ranking)] if len(a.plan.solvers) > 1 else [],
    "pairs": lambda a: [contests_table(a.ranking)] if len(a.plan.solvers) > 1 else [],
    "gaps": lambda a: [gaps_table(a.plan, a.summary)] if len(a.plan.solvers) > 1 else [],
    "results": lambda a: _with_caveat(a, bks_table(a.plan, a.summary, full=True)),
    "sets": lambda a: _totals_by(a, "set", pl.col("set").fill_null("other")),
    "sizes": lambda a: _totals_by(a, "customers", _size_class()),
    "prng": lambda a: prng_tables(a.plan, generator_costs(a.runs)),
    "problems": lambda a: provenance.problems_tables(a.runs),
    "conventions": lambda a: [provenance.conventions_table(a.plan)],
    "solvers": lambda a: [provenance.solvers_table(a.plan)],
    "machine": lambda a: [provenance.machine_table(a.batch)],
}
