"""Taking values and labels out of pandas and Polars objects, without importing either library."""

import re
from collections.abc import Iterable
from typing import Any, Literal, NamedTuple

import numpy as np

from cvrptui.problem.arguments.values import copy_as_floats
from cvrptui.problem.arrays import FloatArray

_LABEL_HEADER = re.compile(
    r"(?:.*[ _])?id|name|label|node|index|__index_level_0__|unnamed: 0|", re.IGNORECASE
)


class Naming(NamedTuple):
    """A label for each row. "default" is the 0, 1, 2 that pandas gives to rows that have no labels."""

    labels: list[str]
    kind: Literal["own", "default", "argument"] = "own"  # "argument" is Instance's `labels`


class Labelled(NamedTuple):
    values: Any
    namings: list[Naming]  # a pandas frame may have both an index and a column of names


def is_pandas(value: Any) -> bool:
    return hasattr(value, "iloc")


def is_frame(value: Any) -> bool:
    """Whether this is a pandas or Polars data frame, or a lazy Polars frame."""
    return hasattr(value, "collect_schema") or (is_pandas(value) and value.ndim == 2)


def collected(frame: Any) -> Any:
    return frame.collect() if hasattr(type(frame), "collect") else frame


def cell_text(value: Any) -> str:
    """A value as a spreadsheet would show it. A float keeps all its digits, but the id 7.0 is 7."""
    if isinstance(value, float):
        return "" if value != value else repr(float(value)).removesuffix(".0")
    return "" if value is None else str(value).strip()


def frame_headers(frame: Any) -> list[str]:
    return list(map(cell_text, frame.columns))


def column_values(frame: Any, column: int) -> list[Any]:
    """Python's own values, with None for each missing one."""
    if not is_pandas(frame):
        return list(frame.to_series(column).to_list())
    series = frame.iloc[:, column]
    return list(series.astype(object).where(series.notna(), None).tolist())


def index_namings(value: Any) -> list[Naming]:
    return [_naming(value.index)] if is_pandas(value) else []


def split_labels(value: Any, what: str, *, one_column: bool = False) -> Labelled:
    """The numbers of a series or frame, apart from its labels. Anything else is returned as it is."""
    if not is_frame(value):
        return Labelled(value, index_namings(value))
    frame = collected(value)
    label_columns = _label_columns(frame)
    if one_column and not label_columns and len(frame.columns) == 2:
        label_columns = [0]
    values, _, namings = _split(frame, label_columns, what)
    return Labelled(values[:, 0] if one_column and values.shape[1] == 1 else values, namings)


def split_matrix(value: Any, what: str) -> Labelled:
    """As `split_labels`, with the columns put in the order of the rows. Missing values are NaN."""
    frame = collected(value)
    label_columns = _label_columns(frame)
    if not label_columns and len(frame.columns) == len(frame) + 1:
        label_columns = [0]
    values, headers, namings = _split(frame, label_columns, what)
    if not is_pandas(frame) and headers == [f"column_{n}" for n in range(len(headers))]:
        return Labelled(values, namings)  # Polars' names for columns that have none
    columns = _naming(headers)
    column_of = {header: column for column, header in enumerate(headers)}
    is_square = len(values) == len(headers)
    for naming in namings:
        rows = [row for row, label in enumerate(naming.labels) if label in column_of]
        has_default = "default" in (naming.kind, columns.kind)
        if naming.labels == headers:
            return Labelled(values, namings)
        if rows and len(column_of) == len(headers) and (len(rows) == len(values) or not has_default):
            kept = [Naming([each.labels[row] for row in rows], each.kind) for each in namings]
            return Labelled(values[np.ix_(rows, [column_of[naming.labels[row]] for row in rows])], kept)
    if not is_square or columns.kind == "default":
        return Labelled(values, namings)
    # The headers alone name the places. If the rows were sorted since, their index tells the first order.
    if len(namings) == 1 and sorted(namings[0].labels) == sorted(map(str, range(len(values)))):
        return Labelled(values[np.argsort(list(map(int, namings[0].labels)))], [columns])
    return Labelled(values, [*namings, columns])


def number_headers(frame: Any) -> list[str]:
    """The headers of the columns whose numbers `split_labels` returns."""
    frame = collected(frame)
    label_columns = _label_columns(frame)
    return [header for column, header in enumerate(frame_headers(frame)) if column not in label_columns]


def _split(frame: Any, label_columns: list[int], what: str) -> tuple[FloatArray, list[str], list[Naming]]:
    """The numbers, the headers above them, and the rows' labels."""
    headers = frame_headers(frame)
    kept = [column for column in range(len(headers)) if column not in label_columns]
    values = np.empty((len(frame), len(kept)))
    for target, column in enumerate(kept):
        values[:, target] = _floats(frame, column, what)
    namings = [Naming(list(map(cell_text, column_values(frame, column)))) for column in label_columns]
    return values, [headers[column] for column in kept], namings + index_namings(frame)


def _floats(frame: Any, column: int, what: str) -> FloatArray:
    array = (frame.iloc[:, column] if is_pandas(frame) else frame.to_series(column)).to_numpy()
    if array.dtype.kind in "iuf" and array.ndim == 1:
        return np.asarray(array, dtype=np.float64)
    values = copy_as_floats(column_values(frame, column), what)
    return values if values.ndim == 1 else np.full(len(frame), np.nan)


def _label_columns(frame: Any) -> list[int]:
    first_rows = frame.head(1)
    return [
        column
        for column, header in enumerate(frame_headers(frame))
        if _LABEL_HEADER.fullmatch(header) or any(map(_is_word, column_values(first_rows, column)))
    ]


def _is_word(value: Any) -> bool:
    if isinstance(value, str):
        try:
            float(value)
        except ValueError:
            return True
    return False


def _naming(values: Iterable[Any]) -> Naming:
    labels = list(map(cell_text, values))
    return Naming(labels, "default" if labels == list(map(str, range(len(labels)))) else "own")
