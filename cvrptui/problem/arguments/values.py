"""Converting single arguments. In each function, `what` is how an error names the argument."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any, TypeVar

import numpy as np

from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.conventions import LARGEST_VALUE
from cvrptui.problem.errors import InputError

T = TypeVar("T")

_CONVERSION_ERRORS = (TypeError, ValueError, OverflowError)


def optional(convert: Callable[[Any, str], T], value: Any, what: str) -> T | None:
    return None if value is None else convert(value, what)


def as_number(value: Any, what: str) -> float:
    try:
        return float(value)
    except _CONVERSION_ERRORS:
        raise InputError(f"{what} must be a number, not {value!r:.80}.") from None


def as_whole_number(value: Any, what: str) -> int:
    number = as_number(value, what)
    if not number.is_integer():
        raise InputError(f"{what} must be a whole number, not {value!r:.80}.")
    return int(number)


def as_period(value: Any, what: str) -> tuple[float, float]:
    """Two times in minutes, of which the second may be infinite."""
    try:
        start, end = map(float, [value] if isinstance(value, str) else value)
    except _CONVERSION_ERRORS:
        raise InputError(f"{what} must be two times in minutes, not {value!r:.80}.") from None
    if not (0 <= start <= end and start < np.inf):
        raise InputError(f"{what} must begin at 0 or later, and must not end before it begins.")
    return start, end


def as_switch(value: Any, what: str) -> bool:
    if not isinstance(value, int | np.bool_ | np.integer):
        raise InputError(f"{what} must be True or False, not {value!r:.80}.")
    return bool(value)


def as_texts(values: Any, what: str) -> tuple[str, ...]:
    try:
        return tuple(map(str, values))
    except TypeError:
        raise InputError(f"{what} must be a list of texts, not {values!r:.80}.") from None


def as_column(values: Any, what: str) -> Any:
    """A list, array or series of any cells, as it is. None counts as an empty one."""
    if values is None:
        return ()
    is_list = isinstance(values, Sequence) and not isinstance(values, str)
    is_array = len(getattr(values, "shape", ())) > 0 and not hasattr(values, "columns")
    if not (is_list or is_array):
        raise InputError(f"{what} must be a list with an entry for each node, not {values!r:.80}.")
    return values


def as_name(value: Any, what: str) -> str:
    """An empty cell gives "". A column of numbers with gaps holds floats, so 7.0 gives "7"."""
    if isinstance(value, Iterable) and not isinstance(value, str):
        raise InputError(f"{what} must hold single names, not {value!r:.80}.")
    if value is None or type(value).__name__ == "NAType" or value != value:  # pandas' NA, and NaN
        return ""
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def as_names(values: Any, what: str) -> tuple[str, ...]:
    """A single name counts as a list of one, and an empty cell as an empty list."""
    is_single = isinstance(values, str) or not isinstance(values, Iterable)
    return tuple(filter(None, (as_name(each, what) for each in ([values] if is_single else values))))


def as_mapping(value: Any, what: str) -> Mapping[str, Any]:
    if value is not None and not isinstance(value, Mapping):
        raise InputError(f"{what} must be a dictionary, not {value!r:.80}.")
    return value or {}


def as_array(values: Any, what: str) -> FloatArray:
    """A read-only copy, so that an instance's fingerprint and loads need to be computed only once."""
    array = copy_as_floats(values, what)
    return freeze(array, what, largest=array.max(initial=0.0))


def as_table(values: Any, what: str) -> FloatArray:
    """As `as_array`, where a flat list is a single column."""
    array = as_array(values, what)
    return array[:, None] if array.ndim == 1 else array


def as_limits(values: Any, what: str) -> FloatArray:
    """As `as_array`, for numbers from 0 up that may be infinite."""
    array = copy_as_floats(values, what)
    if not (array >= 0).all():
        raise InputError(f"{what} must hold numbers from 0 up, or inf.")
    return freeze(array, what, largest=array.max(initial=0.0, where=array != np.inf))


def copy_as_floats(values: Any, what: str) -> FloatArray:
    # NumPy would turn dates and durations into counts of their own unit, such as nanoseconds.
    if hasattr(values, "dtype") and np.asarray(values).dtype.kind in "mM":
        raise InputError(f"{what} must hold numbers, not dates or durations. Convert them to minutes.")
    try:
        return np.array(values, dtype=np.float64, order="C")
    except _CONVERSION_ERRORS:
        raise InputError(f"{what} must be an array of numbers, but {_conversion_fault(values)}.") from None


def _conversion_fault(values: Any) -> str:
    with suppress(*_CONVERSION_ERRORS):
        for cell in np.array(values, dtype=object).flat:
            if np.ndim(cell):
                break
            try:
                np.float64(cell)
            except _CONVERSION_ERRORS:
                return f"it holds {cell!r:.80}"
    return "its rows differ in length"


def freeze(array: FloatArray, what: str, largest: float) -> FloatArray:
    """Check the range of the numbers, and make the array read-only."""
    if not (array.min(initial=0.0) >= -LARGEST_VALUE and largest <= LARGEST_VALUE):
        raise InputError(f"{what} must hold finite numbers of at most 2^53.")
    array += 0.0  # turns -0.0 into 0.0, which would change the fingerprint
    array.flags.writeable = False
    return array
