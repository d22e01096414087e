"""Gets runs back from a batch's parquet files when its journal is damaged."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

import polars as pl

from cvrptui.bounds.certificate import Certificate
from cvrptui.experiment.results import ROW_FIELDS, RunDetails
from cvrptui.methods.attempt import Alternative, TracePoint
from cvrptui.problem.solution import Solution

_JOURNAL_FIELDS = [name for name in ROW_FIELDS if name not in Certificate.__annotations__]


def stored_runs(folder: Path, but_not: Collection[str]) -> Iterator[tuple[dict[str, Any], RunDetails]]:
    """The row and details of each run in the parquet files, except those whose keys are in `but_not`.

    Replay frames and logs are only in the journal, so they cannot be recovered.
    """
    traces, pools = defaultdict(list), defaultdict(list)
    for point in _read(folder / "trace.parquet", ("run", *TracePoint._fields), but_not):
        traces[point.pop("run")].append(TracePoint(**point))
    for alternative in _read(folder / "alternatives.parquet", ("run", *Alternative._fields), but_not):
        pools[alternative.pop("run")].append(Alternative(**alternative))
    for row in _read(folder / "results.parquet", ("routes", "vehicle_trips", *_JOURNAL_FIELDS), but_not):
        routes, whole = row.pop("routes"), row.pop("vehicle_trips", None)
        solution = None if routes is None else Solution.from_json(json.loads(whole) if whole else routes)
        yield row, RunDetails(solution, traces[row["run"]], alternatives=pools[row["run"]])


def _read(path: Path, columns: tuple[str, ...], but_not: Collection[str]) -> list[dict[str, Any]]:
    try:
        lost = pl.scan_parquet(path, glob=False).filter(~pl.col("run").is_in(list(but_not)))
        stored = lost.collect_schema()  # an older release wrote fewer columns
        return lost.select(name for name in columns if name in stored).collect().to_dicts()
    except (OSError, pl.exceptions.PolarsError, pl.exceptions.PanicException):
        return []
