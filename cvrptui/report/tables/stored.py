"""The tables that every batch stores and prints."""

from pathlib import Path

import polars as pl

from cvrptui.experiment.storage.batch import Batch
from cvrptui.experiment.storage.frames import write_parquet
from cvrptui.problem.formats.atomic import write_atomically
from cvrptui.problem.text import printable
from cvrptui.report.analysis.batch_analysis import Analysis
from cvrptui.report.analysis.summary import summarise
from cvrptui.report.render.table import Table, to_markdown, to_text
from cvrptui.report.tables.bks_table import bks_table
from cvrptui.report.tables.not_installed import add_not_installed
from cvrptui.report.tables.prng_table import prng_frame, prng_tables, varying_generators
from cvrptui.report.tables.totals_table import totals_table

_MOST_ROWS_PRINTED = 400
_BKS_COLUMNS = "instance solver bks best mean gap hits seconds runs counted comparable"


def write_tables(batch: Batch) -> str:
    """Writes summary.parquet, bks_table and, where generators vary, prng_table. Returns the text to print."""
    analysis = Analysis(batch)
    summary = summarise(analysis.scoreboard)  # without the primal integral, which would read every trace
    write_parquet(summary, batch.folder / "summary.parquet")
    bks_frame = add_not_installed(summary.select(_BKS_COLUMNS.split()), batch.plan)
    tables = [bks_table(analysis.scoreboard), totals_table(analysis.totals, analysis.overall_gap)]
    texts = _store(batch.folder / "bks_table", bks_frame, tables)
    if varying_generators(batch.plan):
        walks = analysis.walk_scoreboard
        texts += _store(batch.folder / "prng_table", prng_frame(walks), prng_tables(walks))
    return "\n\n".join(texts)


def _store(stem: Path, frame: pl.DataFrame, tables: list[Table]) -> list[str]:
    """Writes the frame as parquet and the tables as Markdown. Returns each table's text for the terminal."""
    page = stem.with_suffix(".md")
    write_parquet(frame, stem.with_suffix(".parquet"))
    write_atomically(page, "\n\n".join(map(to_markdown, tables)) + "\n")
    return [
        to_text(table)
        if len(table.rows) <= _MOST_ROWS_PRINTED
        else printable(f"{table.title}: {len(table.rows):,} rows, in {page.name}.")
        for table in tables
    ]
