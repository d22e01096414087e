"""The tables that every batch stores and prints."""

from pathlib import Path

import polars as pl

from cvrptui.experiment.storage.batch import Batch
from cvrptui.experiment.storage.frames import write_parquet
from cvrptui.problem.formats.atomic import write_atomically
from cvrptui.problem.text import printable
from cvrptui.report.analysis.summary import scored_runs, summarise
from cvrptui.report.render.table import Table, to_markdown, to_text
from cvrptui.report.tables.bks_table import bks_frame, bks_table, totals_table
from cvrptui.report.tables.prng_table import generator_costs, prng_frame, prng_tables, varying_generators

_MOST_ROWS_PRINTED = 400


def write_tables(batch: Batch) -> str:
    """Writes summary.parquet, bks_table and, where generators vary, prng_table. Returns the text to print."""
    plan, runs = batch.plan, scored_runs(batch)
    summary = summarise(plan, runs)
    write_parquet(summary, batch.folder / "summary.parquet")
    tables = [bks_table(plan, summary), totals_table(summary)]
    texts = _store(batch.folder / "bks_table", bks_frame(plan, summary), tables)
    if varying_generators(plan):
        costs = generator_costs(runs)
        texts += _store(batch.folder / "prng_table", prng_frame(plan, costs), prng_tables(plan, costs))
    return "\n\n".join(texts)


def _store(stem: Path, frame: pl.DataFrame, tables: list[Table]) -> list[str]:
    page = stem.with_suffix(".md")
    write_parquet(frame, stem.with_suffix(".parquet"))
    write_atomically(page, "\n\n".join(map(to_markdown, tables)) + "\n")
    return [
        to_text(table)
        if len(table.rows) <= _MOST_ROWS_PRINTED
        else printable(f"{table.title}: {len(table.rows):,} rows, in {page.name}.")
        for table in tables
    ]
