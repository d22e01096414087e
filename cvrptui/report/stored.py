"""The tables that every batch stores, and that `cvrptui batch --full` prints."""

from pathlib import Path

import polars as pl

from cvrptui.experiment.storage.batch import Batch
from cvrptui.experiment.storage.frames import write_parquet
from cvrptui.formats.atomic import write_atomically
from cvrptui.report.analysis.batch_analysis import Analysis
from cvrptui.report.analysis.summary import summarise
from cvrptui.report.digest import write_digest, write_ending
from cvrptui.report.render.table import ReportTable, to_markdown, to_text
from cvrptui.report.render.terminal import summary_width
from cvrptui.report.tables.bks_table import bks_table
from cvrptui.report.tables.data_set_table import data_set_tables
from cvrptui.report.tables.not_installed import add_not_installed
from cvrptui.report.tables.prng_table import prng_frame, prng_tables, varying_generators
from cvrptui.report.tables.totals_table import totals_table

_BKS_COLUMNS = "instance solver bks best mean gap hits seconds runs counted comparable"


def write_tables(batch: Batch) -> str:
    """Writes summary.parquet, bks_table and, where generators vary, prng_table. Returns the text to print.

    The parquet files have every instance. The Markdown files show a data set by its totals.
    """
    analysis = Analysis(batch)
    summary = summarise(analysis.scoreboard)  # without the primal integral, which would read every trace
    write_parquet(summary, batch.folder / "summary.parquet")
    bks_frame = add_not_installed(summary.select(_BKS_COLUMNS.split()), batch.plan)
    alone = analysis.without_data_sets
    by_instance = [bks_table(alone.scoreboard)] if alone else []
    _store(batch.folder / "bks_table", bks_frame, [*by_instance, *_totals_tables(analysis)])
    if varying_generators(batch.plan):
        tables = prng_tables(alone.walk_scoreboard) if alone else data_set_tables(analysis.data_sets)
        _store(batch.folder / "prng_table", prng_frame(analysis.walk_scoreboard), tables)
    return write_digest(analysis)


def full_tables(batch: Batch) -> str:
    """With a row for each instance and solver, however many those are."""
    analysis = Analysis(batch)
    tables = [bks_table(analysis.scoreboard), *_totals_tables(analysis)]
    if varying_generators(batch.plan):
        tables += prng_tables(analysis.walk_scoreboard)
    width = summary_width()
    return "\n\n".join([*(to_text(table, width) for table in tables), write_ending(analysis, width)])


def _totals_tables(analysis: Analysis) -> list[ReportTable]:
    return [*data_set_tables(analysis.data_sets), totals_table(analysis.totals, analysis.overall_gap)]


def _store(stem: Path, frame: pl.DataFrame, tables: list[ReportTable]) -> None:
    write_parquet(frame, stem.with_suffix(".parquet"))
    write_atomically(stem.with_suffix(".md"), "\n\n".join(map(to_markdown, tables)) + "\n")
