"""The text form of LEHD (Luo et al., 2023): a line for each instance, with its cost and its solution.

Its file of CVRPLIB's instances has each line as a Python list, which starts with the instance's name.
"""

import io
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from cvrptui.formats.data_sets.records import from_records
from cvrptui.problem.arrays import FloatArray, IntArray, Routes
from cvrptui.problem.data_set import DataSet
from cvrptui.problem.errors import InputError
from cvrptui.problem.giant_tours import tour_from_flags
from cvrptui.problem.instance import Instance
from cvrptui.problem.text import quoted

# The depot's x tells it from a customer list whose first column is called depot.
LEHD_START = re.compile(
    rb'(?:\xef\xbb\xbf)?[\s"]*+depot[ ",;\t]++[-+.\d][^\r\n]{1,100}?[ ",;\t]customer[ ",;\t]'
    rb"""|(?:\xef\xbb\xbf)?\s*+\[\s*+['"]name['"]\s*+,[^\r\n]{1,200}?['"]depot['"]"""
)

_AS_PLAIN_COMMAS = bytes.maketrans(b';\t"', b",, ")  # for a file that a spreadsheet has saved
_NAMED_LINE = re.compile(r"\[['\s]*+name['\s]*+,(?P<name>[^,]*+),(?P<fields>.*?)(?P<end>end['\s]*+)?\]?")
_KEYWORDS = ("depot", "customer", "capacity", "demand", "cost", "node_flag")


def read_lehd(data: bytes, name: str, source: str) -> DataSet:
    records, costs, tours, names = [], [], [], []
    for place, text in numbered_lines(data, source):
        stated_name, line = _split_name(text, place)
        names.append(stated_name)
        fields = split_fields(line)
        if missing := [keyword for keyword in _KEYWORDS[:4] if keyword not in fields]:
            raise InputError(f"{place}: the line has no {missing[0]!r}. Is it cut short?")
        depot, points, capacity, demands = (parse_numbers(fields[key], place) for key in _KEYWORDS[:4])
        if len(points) % 2:
            raise InputError(f"{place}: the customers must be pairs, but there are {len(points)} numbers.")
        records.append((depot, points.reshape(-1, 2), demands, capacity))
        costs.append(stated_cost(fields, place))
        tours.append(flagged_tour(fields.get("node_flag", ""), place))
    # CVRPLIB's costs are for rounded distances, which is why they are whole.
    is_rounded = any(names) and all(cost.is_integer() and cost > 0 for cost in costs)
    return replace(
        from_records(records, name, source),
        costs=None if np.isnan(costs).all() else np.array(costs),
        tours=tours if any(map(len, tours)) else None,
        rounding="round" if is_rounded else "exact",
        stated_names=tuple(names) if any(names) else (),
    )


def format_lehd_line(instance: Instance, routes: Routes | None, cost: float | None) -> str:
    assert instance.coordinates is not None
    demands = instance.demands[1:].tolist()
    words: list[object] = ["depot", *instance.coordinates[0].tolist()]
    words += ["customer", *instance.coordinates[1:].ravel().tolist()]
    words += ["capacity", _whole_if_it_is(instance.capacity), "demand", *map(_whole_if_it_is, demands)]
    if routes is not None and cost is not None:
        words += ["cost", float(cost), "node_flag", *(customer for route in routes for customer in route)]
        words += [int(position == 0) for route in routes for position in range(len(route))]
    return ",".join(map(str, words)) + "\n"


def numbered_lines(data: bytes, source: str) -> Iterator[tuple[str, str]]:
    """Each line that is not blank, after its place for messages."""
    lines = io.TextIOWrapper(io.BytesIO(data.translate(_AS_PLAIN_COMMAS)), "utf-8-sig", "replace")
    for number, line in enumerate(lines, start=1):
        if text := line.strip(", \n"):
            yield f"{source}:{number}", text


def split_fields(line: str) -> dict[str, str]:
    """The text after each keyword that the line has."""
    found = sorted((at, keyword) for keyword in _KEYWORDS if (at := line.find(keyword)) >= 0)
    ends = [at for at, _ in found[1:]] + [len(line)]
    return {key: line[at + len(key) : end].strip(", ") for (at, key), end in zip(found, ends, strict=False)}


def parse_numbers(text: str, place: str) -> FloatArray:
    """Numbers between commas."""
    from pydantic_core import from_json

    # A JSON parser reads long decimals several times as fast as Python does, but not forms such as ".5".
    with suppress(ValueError, OverflowError):
        if not any(mark in text for mark in '[{"tfn'):  # which would start other values of JSON
            return np.array(from_json(f"[{text}]"), dtype=np.float64)
    try:
        return np.array(text.split(","), dtype=np.float64)
    except ValueError:
        word = next((word for word in text.split(",") if not _is_number(word)), text)
        raise InputError(f"{place}: {quoted(word.strip())} is not a number.") from None


def stated_cost(fields: dict[str, str], place: str) -> float:
    """NaN if the line states none."""
    costs = parse_numbers(fields.get("cost", ""), place)
    if len(costs) > 1:
        raise InputError(f"{place}: 'cost' must be followed by one number, not {len(costs)}.")
    return float(costs[0]) if len(costs) else np.nan


def flagged_tour(text: str, place: str) -> IntArray:
    numbers = parse_numbers(text, place)
    order, flags = numbers[: len(numbers) // 2], numbers[len(numbers) // 2 :]
    are_nodes = ((order == np.floor(order)) & (np.abs(order) < 2**31)).all()
    if len(order) != len(flags) or not are_nodes or (flags != (flags == 1)).any():
        raise InputError(
            f"{place}: 'node_flag' must be followed by the customers in visiting order, and then by as many "
            "flags of 0 or 1."
        )
    return tour_from_flags(order.astype(np.int32), flags.astype(np.int32))


def _split_name(line: str, place: str) -> tuple[str, str]:
    """The instance's name, if the line is a list that has one, and the rest as a plain line."""
    named = _NAMED_LINE.fullmatch(line)
    if named is None:
        return "", line
    if not named["end"] and not line.endswith("]"):
        raise InputError(f"{place}: the line has no 'end'. Is it cut short?")
    return named["name"].strip("' "), named["fields"].replace("'", "")


def _is_number(word: str) -> bool:
    try:
        float(word)
    except ValueError:
        return False
    return True


def _whole_if_it_is(amount: float) -> float:
    """LEHD's own reader takes demands only without a decimal point."""
    return int(amount) if amount.is_integer() else amount
