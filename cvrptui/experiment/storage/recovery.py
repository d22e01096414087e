"""Gets runs back from a batch's parquet files when its journal is damaged."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

import polars as pl

from cvrptui.experiment.results import ROW_FIELDS, RunDetails
from cvrptui.methods.attempt import Alternative, TracePoint


def stored_runs(folder: Path, but_not: Collection[str]) -> Iterator[tuple[dict[str, Any], RunDetails]]:
    """The row and details of each run in the parquet files, except those whose keys are in `but_not`.

    Replay frames and logs are only in the journal, so they cannot be recovered.
    """
    traces, pools = defaultdict(list), defaultdict(list)
    for key, *point in _read(folder / "trace.parquet", ("run", *TracePoint._fields), but_not):
        traces[key].append(TracePoint(*point))
    for key, *alternative in _read(folder / "alternatives.parquet", ("run", *Alternative._fields), but_not):
        pools[key].append(Alternative(*alternative))
    for routes, *values in _read(folder / "results.parquet", ("routes", *ROW_FIELDS), but_not):
        row = dict(zip(ROW_FIELDS, values, strict=True))
        yield row, RunDetails(routes, traces[row["run"]], alternatives=pools[row["run"]])


def _read(path: Path, columns: tuple[str, ...], but_not: Collection[str]) -> list[tuple[Any, ...]]:
    try:
        lost = pl.scan_parquet(path, glob=False).filter(~pl.col("run").is_in(list(but_not)))
        stored = lost.collect_schema()  # an older release wrote fewer columns
        values = [pl.col(name) if name in stored else pl.lit(None).alias(name) for name in columns]
        return lost.select(values).collect().rows()
    except (OSError, pl.exceptions.PolarsError, pl.exceptions.PanicException):
        return []
