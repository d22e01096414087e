"""A batch as Polars frames, and the parquet files that hold them."""

import json
import tempfile
from collections.abc import Iterable, Iterator
from io import BytesIO
from pathlib import Path
from typing import Any

import polars as pl

from cvrptui.experiment.results import RunDetails, RunRow, alternative_class
from cvrptui.experiment.scoring import gap_percent
from cvrptui.experiment.storage.batch import RESULTS_FILE, Batch
from cvrptui.formats.atomic import write_atomically

Schema = dict[str, Any]

_ROUTES = pl.List(pl.List(pl.Int64))
_TYPES: dict[Any, Any] = {int: pl.Int64, float: pl.Float64, bool: pl.Boolean}
_TYPES |= {kind | None: dtype for kind, dtype in _TYPES.items()}
_RUN_COLUMNS: Schema = {"instance": pl.String, "solver": pl.String, "seed": pl.Int64, "run": pl.String}

ROW_SCHEMA: Schema = {name: _TYPES.get(kind, pl.String) for name, kind in RunRow.__annotations__.items()}
RESULTS_SCHEMA: Schema = {**ROW_SCHEMA, "vehicle_trips": pl.String, "routes": _ROUTES}
TRACE_SCHEMA: Schema = {
    **_RUN_COLUMNS,
    "seconds": pl.Float64,
    "iterations": pl.Int64,
    "cost": pl.Float64,
    "vehicles": pl.Int64,
    "status": pl.String,
    "left_out": pl.Int64,
    "gap": pl.Float64,
}
ALTERNATIVES_SCHEMA: Schema = {
    **_RUN_COLUMNS,
    "cost": pl.Float64,
    "vehicles": pl.Int64,
    "load_balance": pl.Float64,
    "length_balance": pl.Float64,
    "routes": _ROUTES,
    "class": pl.String,
}
_SCHEMAS = {
    RESULTS_FILE: RESULTS_SCHEMA,
    "trace.parquet": TRACE_SCHEMA,
    "alternatives.parquet": ALTERNATIVES_SCHEMA,
}
_VALUES_AT_ONCE = 200_000  # bounds the memory that writing takes, however long the traces are


def results_frame(batch: Batch) -> pl.DataFrame:
    return pl.concat(chunk[RESULTS_FILE] for chunk in _chunks(batch, [RESULTS_FILE]))


def trace_frame(batch: Batch) -> pl.DataFrame:
    return pl.concat(chunk["trace.parquet"] for chunk in _chunks(batch, ["trace.parquet"]))


def write_frames(batch: Batch) -> None:
    """results.parquet, trace.parquet and, where a method keeps a pool, alternatives.parquet."""
    parts: dict[str, list[Path]] = {name: [] for name in _SCHEMAS}
    with tempfile.TemporaryDirectory(prefix=".parts-", dir=batch.folder) as scratch:
        for number, chunk in enumerate(_chunks(batch, _SCHEMAS)):
            for name, frame in chunk.items():
                if frame.height or name != "alternatives.parquet":
                    parts[name].append(Path(scratch, f"{number}-{name}"))
                    parts[name][-1].write_bytes(_parquet_bytes(frame))
        for name, paths in parts.items():
            if len(paths) > 1:
                whole = Path(scratch, name)
                pl.scan_parquet(paths, glob=False).sink_parquet(whole, row_group_size=50_000)
                whole.replace(batch.folder / name)
            elif paths:
                paths[0].replace(batch.folder / name)


def write_parquet(frame: pl.DataFrame, path: Path) -> None:
    write_atomically(path, _parquet_bytes(frame))


def _parquet_bytes(frame: pl.DataFrame) -> bytes:
    data = BytesIO()
    frame.write_parquet(data)
    return data.getvalue()


def _chunks(batch: Batch, names: Iterable[str]) -> Iterator[dict[str, pl.DataFrame]]:
    """The rows of the named parquet files, for a limited number of runs at a time."""
    records: dict[str, list[tuple[Any, ...]]] = {name: [] for name in names}
    values = 0

    def flush() -> dict[str, pl.DataFrame]:
        frames = {name: _frame(rows, _SCHEMAS[name]) for name, rows in records.items()}
        for rows in records.values():
            rows.clear()
        return frames

    for _, row in batch.ended_runs():
        details = batch.details(row.run)
        for name, rows in records.items():
            rows += _records(name, row, details)
        values += len(ROW_SCHEMA) + row.customers * (1 + len(details.alternatives)) + 10 * len(details.trace)
        if values > _VALUES_AT_ONCE:
            yield flush()
            values = 0
    yield flush()


def _frame(records: list[tuple[Any, ...]], schema: Schema) -> pl.DataFrame:
    columns = {name: [record[place] for record in records] for place, name in enumerate(schema)}
    if "routes" not in schema:
        return pl.DataFrame(columns, schema)
    # Polars builds nested lists far more quickly from JSON than from Python lists.
    columns["routes"] = [None if routes is None else str(routes) for routes in columns["routes"]]
    frame = pl.DataFrame(columns, {**schema, "routes": pl.String})
    return frame.with_columns(pl.col("routes").str.json_decode(_ROUTES))


def _vehicles_and_trips(details: RunDetails) -> str | None:
    """The whole solution as JSON, unless its lists of customers say it all."""
    whole = details.solution.as_json() if details.solution else None
    return None if whole == details.routes else json.dumps(whole)


def _records(name: str, row: RunRow, details: RunDetails) -> list[tuple[Any, ...]]:
    """The rows that one run adds to the parquet file of that name."""
    run = (row.instance, row.solver, row.seed, row.run)
    if name == RESULTS_FILE:
        return [(*row.as_dict().values(), _vehicles_and_trips(details), details.routes)]
    if name == "trace.parquet":
        return [
            (*run, *point, None if point.status == "infeasible" else gap_percent(point.cost, row.bks))
            for point in details.trace
        ]
    return [(*run, *pooled, alternative_class(pooled.cost, row.bks)) for pooled in details.alternatives]
