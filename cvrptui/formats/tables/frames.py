"""Data frames as tables, and parquet files as data frames."""

import io
import struct
from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from cvrptui.formats.decoding import clean_pasted_text
from cvrptui.formats.limits import MAX_FILE_BYTES, megabytes
from cvrptui.formats.tables.table import CellTable, Row
from cvrptui.problem.arguments.frames import cell_text, collected, column_values, frame_headers, index_namings
from cvrptui.problem.errors import InputError

if TYPE_CHECKING:
    import polars as pl

_WKB_POINT = b"\x01\x01\x00\x00\x00"  # how GeoParquet starts a point; two doubles follow
_PANDAS_INDEX = "__index_level_0__"  # the column in which parquet keeps an unnamed pandas index


def frame_table(frame: Any, source: str) -> CellTable:
    """A pandas or Polars frame. An index that holds labels becomes a further column."""
    frame = collected(frame)
    headers = ["index" if header == _PANDAS_INDEX else header for header in frame_headers(frame)]
    columns = [list(map(_text, column_values(frame, column))) for column in range(len(headers))]
    for index in index_namings(frame):
        header = cell_text(frame.index.name) or "index"
        if index.kind == "own" and header not in headers:
            headers.append(header)
            columns.append(index.labels)
    return column_table(headers, columns, source, "row")


def column_table(headers: list[str], columns: Sequence[Sequence[str]], source: str, unit: str) -> CellTable:
    return CellTable(source, partial(_rows, headers, columns), unit, starts_with_header=True)


def is_parquet(data: bytes) -> bool:
    return data.startswith(b"PAR1") and b"\x00" in data[:4096]


def read_parquet(data: bytes, source: str) -> "pl.DataFrame":
    import polars as pl

    try:
        scan = pl.scan_parquet(io.BytesIO(data))
        if _unpacks_too_large(scan):
            raise InputError(
                f"{source}: unpacks to more than the limit of {megabytes(MAX_FILE_BYTES)} for one file."
            )
        return scan.collect()
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError):
        raise InputError(
            f"{source}: this parquet file cannot be read. It may be cut short. Write it again."
        ) from None


def _unpacks_too_large(scan: "pl.LazyFrame") -> bool:
    """The number of cells comes from the file's metadata. Texts are measured without being kept."""
    import polars as pl

    schema = scan.collect_schema()
    size = 8 * len(schema) * int(scan.select(pl.len()).collect().item())
    lengths = []
    for position, kind in enumerate(schema.dtypes()):
        if kind in (pl.String, pl.Categorical, pl.Enum):
            lengths.append(pl.nth(position).cast(pl.String).str.len_bytes())
        elif kind in (pl.Binary, pl.List):
            lengths.append(pl.nth(position).bin.size() if kind == pl.Binary else pl.nth(position).list.len())
    if lengths and size <= MAX_FILE_BYTES:
        totals = scan.select(length.cast(pl.Int64).sum() for length in lengths).collect(engine="streaming")
        size += sum(totals.row(0))
    return size > MAX_FILE_BYTES


def _text(value: Any) -> str:
    if isinstance(value, bytes) and len(value) == 21 and value.startswith(_WKB_POINT):
        return "POINT ({} {})".format(*struct.unpack("<2d", value[5:]))
    return cell_text(clean_pasted_text(value) if isinstance(value, str) else value)


def _rows(headers: list[str], columns: Sequence[Sequence[str]]) -> Iterator[Row]:
    yield Row(0, headers)
    for number, cells in enumerate(zip(*columns, strict=True), start=1):
        if any(cells):
            yield Row(number, list(cells))
