"""The tables of a report, each under a name by which it can be asked for alone."""

from collections import Counter
from collections.abc import Callable

from cvrptui.problem.text import counted
from cvrptui.report.analysis.batch_analysis import Analysis
from cvrptui.report.render.table import Cell, Column, Table
from cvrptui.report.tables import provenance
from cvrptui.report.tables.bks_table import bks_table
from cvrptui.report.tables.gaps_table import gaps_table
from cvrptui.report.tables.not_installed import add_not_installed
from cvrptui.report.tables.prng_table import prng_tables
from cvrptui.report.tables.ranking import contests_table, ranking_table
from cvrptui.report.tables.totals_table import totals_by_set, totals_by_size, totals_table

# In the order of the report. To add a table, write a function that gives a `Table`, list it here, and
# describe it in docs/reports.md. An entry gives no table where the batch has nothing to put in it.
TABLES: dict[str, Callable[[Analysis], list[Table]]] = {
    "totals": lambda a: [totals_table(a.totals, a.overall_gap, a.anytime)],
    "ranking": lambda a: [ranking_table(a.ranking)] if len(a.plan.solvers) > 1 else [],
    "pairs": lambda a: [contests_table(a.ranking)] if len(a.plan.solvers) > 1 else [],
    "gaps": lambda a: [gaps_table(a.scoreboard, a.totals)] if len(a.plan.solvers) > 1 else [],
    "results": lambda a: [bks_table(a.scoreboard, a.anytime)],
    "sets": lambda a: [totals_by_set(a.scoreboard, a.anytime)],
    "sizes": lambda a: [totals_by_size(a.scoreboard, a.anytime)],
    "prng": lambda a: prng_tables(a.walk_scoreboard),
    "problems": lambda a: provenance.problems_tables(a.rows),
    "conventions": lambda a: [provenance.conventions_table(a.batch)],
    "solvers": lambda a: [provenance.solvers_table(a.plan)],
    "machine": lambda a: [provenance.machine_table(a.batch)],
}


def introduction(analysis: Analysis) -> list[str]:
    """The sentences that open a report."""
    plan, batch, ended = analysis.plan, analysis.batch, len(analysis.rows)
    lines = [
        f"{counted(len(plan.solvers), 'solver')} on {counted(len(plan.instances), 'instance')}, "
        f"{counted(plan.run_count, 'run')}, begun on {batch.manifest.created:%Y-%m-%d}. "
        f"Counted: {sum(total.counted for total in analysis.totals.solvers.values())} of {plan.run_count}."
    ]
    if ended < plan.run_count:
        lines.append(f"The batch is incomplete: only {ended} of its {plan.run_count} runs have ended.")
    if len(versions := Counter(row.version for row in analysis.rows)) > 1:
        shares = (
            f"{counted(runs, 'run')} by {version or 'an unknown one'}" for version, runs in versions.items()
        )
        lines.append(f"The runs were made by several versions of cvrptui: {', '.join(shares)}.")
    if plan.missing:
        lines.append(f"Not installed, so left out: {', '.join(plan.missing)}.")
    return lines + ([batch.damage] if batch.damage else [])


def data_table(analysis: Analysis) -> Table:
    """The summary with every digit, for a spreadsheet or a script."""

    def cell(value: object) -> Cell:
        return None if value is None else str(value).lower() if isinstance(value, bool) else str(value)

    summary = add_not_installed(analysis.summary, analysis.plan)
    columns = [Column(name, dtype.is_numeric()) for name, dtype in summary.schema.items()]
    return Table("Summary", columns, [list(map(cell, row)) for row in summary.iter_rows()])
