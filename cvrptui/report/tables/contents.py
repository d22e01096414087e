"""The tables of a report, each under a name by which it can be asked for alone."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import polars as pl

from cvrptui.experiment.storage.batch import Batch
from cvrptui.problem.text import counted, list_briefly
from cvrptui.report.analysis.batch_analysis import TRAINING_CAVEAT, Analysis
from cvrptui.report.analysis.combined_batch import CombinedBatch
from cvrptui.report.render.cell import Cell
from cvrptui.report.render.table import Column, ReportTable
from cvrptui.report.tables import notes, provenance
from cvrptui.report.tables.bks_table import bks_table
from cvrptui.report.tables.data_set_table import data_set_tables, failures_tables
from cvrptui.report.tables.gaps_table import certified_tables, gaps_table
from cvrptui.report.tables.not_installed import add_not_installed
from cvrptui.report.tables.prng_table import prng_tables, varying_generators
from cvrptui.report.tables.ranking import contests_table, ranking_table
from cvrptui.report.tables.totals_table import (
    set_name,
    size_class,
    totals_by_set,
    totals_by_size,
    totals_table,
)
from cvrptui.report.tables.wide_table import wide_table

# In the order of the report. To add a table, write a function that gives a `ReportTable`, list it here, and
# describe it in docs/reports.md. An entry gives no table where the batch has nothing to put in it.
TABLES: dict[str, Callable[[Analysis], list[ReportTable]]] = {
    "data-sets": lambda a: data_set_tables(a.data_sets),
    "totals": lambda a: [totals_table(a.totals, a.overall_gap, a.anytime)],
    "ranking": lambda a: [ranking_table(a.ranking)] if len(a.plan.solvers) > 1 else [],
    "pairs": lambda a: [contests_table(a.ranking)] if len(a.plan.solvers) > 1 else [],
    "sets": lambda a: [totals_by_set(a.scoreboard, a.anytime)],
    "sizes": lambda a: [totals_by_size(a.scoreboard, a.anytime)],
    "problems": lambda a: provenance.problems_tables(a.rows),
    "conventions": lambda a: [provenance.conventions_table(a.batch)],
    "solvers": lambda a: [provenance.solvers_table(a.plan)],
    "machine": lambda a: [provenance.machine_table(a.batch)],
    "prng": lambda a: prng_tables(a.walk_scoreboard) if varying_generators(a.plan) else [],
    "gaps": lambda a: [gaps_table(a.scoreboard, a.totals)] if len(a.plan.solvers) > 1 else [],
    "wide": lambda a: [wide_table(a.scoreboard, a.totals)],
    "certified": lambda a: certified_tables(a.totals),
    "results": lambda a: [bks_table(a.scoreboard, a.anytime)],
    "failures": lambda a: failures_tables(a.totals),
}
_BY_INSTANCE = ("prng", "gaps", "wide", "certified", "results")
_DEFINITIONS = (notes.GAP, notes.FILES_OWN, notes.COUNTED)
# The columns that the CSV report has gained stand last, so that a script finds the others in their places.
_ADDED_COLUMNS = ["cpu_seconds", "no_tour", "lower_bound", "certified_gap", "optimal"]


def build_tables(analysis: Analysis, name: str, label: str | None = None) -> list[ReportTable]:
    """Those of one entry of `TABLES`, labelled with its name unless a `label` is given."""
    label = label or name
    tables = enumerate(TABLES[name](analysis), start=1)
    return [replace(table, label=label if number == 1 else f"{label}-{number}") for number, table in tables]


def report_tables(analysis: Analysis) -> list[ReportTable]:
    """The tables of the whole report. Those that would swamp it or repeat the totals are left out."""
    instances = analysis.plan.instances
    unwanted = {
        "sets": len(set(map(set_name, instances))) < 2,
        "sizes": len(set(map(size_class, instances))) < 2,
        "wide": True,
        "failures": True,
    }
    tables = []
    for name in TABLES:
        source = analysis.without_data_sets if name in _BY_INSTANCE else analysis
        if source and not unwanted.get(name):
            tables += build_tables(source, name)
    # The introduction gives the definitions once for all the tables.
    return [replace(t, notes=[note for note in t.notes if note not in _DEFINITIONS]) for t in tables]


def introduction(analysis: Analysis) -> list[str]:
    """The paragraphs that follow a report's finding."""
    plan, batch, ended = analysis.plan, analysis.batch, len(analysis.rows)
    definitions = [notes.GAP, *notes.explain_references(analysis.totals.instances), notes.COUNTED]
    lines = [
        f"{_name_source(batch)} {counted(len(plan.solvers), 'solver')}, "
        f"{counted(len(plan.instances), 'instance')} and {counted(plan.run_count, 'run')}, "
        f"and began on {batch.manifest.created:%Y-%m-%d}. "
        f"{' '.join(definitions)} "
        f"Counted: {sum(total.counted for total in analysis.totals.solvers.values())} of {plan.run_count}."
    ]
    lines += [f"Note: {plan.note}"] if plan.note else []
    lines += (caveat for caveat in analysis.caveats if caveat != TRAINING_CAVEAT)  # which is the finding
    if ended < plan.run_count:
        lines.append(f"The batch is incomplete: only {ended} of its {plan.run_count} runs have ended.")
    if len(versions := Counter(row.version for row in analysis.rows)) > 1:
        shares = (
            f"{counted(runs, 'run')} by {version or 'an unknown one'}" for version, runs in versions.items()
        )
        lines.append(f"The runs were made by several versions of cvrptui: {', '.join(shares)}.")
    if plan.missing:
        lines.append(f"Not installed, so left out: {', '.join(plan.missing)}.")
    if analysis.data_sets:
        lines.append("For the rows of a data set's instances, ask for --table results, gaps or failures.")
    return lines + ([batch.damage] if batch.damage else [])


def _name_source(batch: Batch) -> str:
    if not isinstance(batch, CombinedBatch) or len(batch.parts) == 1:
        return "The batch has"
    return f"The experiment joins the batches {list_briefly(batch.parts, 10)}. It has"


def data_table(analysis: Analysis) -> ReportTable:
    """The summary with every digit, for a spreadsheet or a script."""

    def cell(value: object) -> Cell:
        return None if value is None else str(value).lower() if isinstance(value, bool) else str(value)

    summary = add_not_installed(analysis.summary, analysis.plan)
    summary = summary.select(pl.exclude(_ADDED_COLUMNS), *_ADDED_COLUMNS)
    columns = [Column(name, dtype.is_numeric()) for name, dtype in summary.schema.items()]
    return ReportTable("Summary", columns, [list(map(cell, row)) for row in summary.iter_rows()])
