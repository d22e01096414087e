"""The text form of LEHD (Luo et al., 2023): a line for each instance, with its cost and its solution."""

import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from cvrptui.problem.arrays import FloatArray, IntArray
from cvrptui.problem.data_set import DataSet
from cvrptui.problem.errors import InputError
from cvrptui.problem.formats.data_sets.records import from_records
from cvrptui.problem.giant_tours import tour_from_flags
from cvrptui.problem.text import format_amount, quoted

LEHD_START = re.compile(rb"(?:\xef\xbb\xbf)?\s*+depot *+,[^,\n]++,[^,\n]++, *+customer *+,")

_KEYWORDS = ("depot", "customer", "capacity", "demand", "cost", "node_flag")


def read_lehd(data: bytes, name: str, source: str) -> DataSet:
    records, costs, tours = [], [], []
    for place, line in numbered_lines(data, source):
        fields = split_fields(line)
        if missing := [keyword for keyword in _KEYWORDS[:4] if keyword not in fields]:
            raise InputError(f"{place}: the line has no {missing[0]!r}. Is it cut short?")
        depot, points, capacity, demands = (parse_numbers(fields[key], place) for key in _KEYWORDS[:4])
        if len(points) % 2:
            raise InputError(f"{place}: the customers must be pairs, but there are {len(points)} numbers.")
        records.append((depot, points.reshape(-1, 2), demands, capacity))
        costs.append(stated_cost(fields, place))
        tours.append(flagged_tour(fields["node_flag"], place) if "node_flag" in fields else None)
    complete_tours = [tour for tour in tours if tour is not None]
    return replace(
        from_records(records, name, source),
        costs=None if np.isnan(costs).all() else np.array(costs),
        tours=complete_tours if len(complete_tours) == len(tours) else None,
    )


def format_lehd_line(
    coordinates: FloatArray,
    demands: FloatArray,
    capacity: float,
    cost: float,
    routes: Sequence[Sequence[int]],
) -> str:
    order = [customer for route in routes for customer in route]
    flags = [int(position == 0) for route in routes for position in range(len(route))]
    parts: list[list[object]] = [
        ["depot", *coordinates[0].tolist()],
        ["customer", *coordinates[1:].ravel().tolist()],
        ["capacity", format_amount(capacity)],
        ["demand", *(int(amount) if amount.is_integer() else amount for amount in demands[1:].tolist())],
        ["cost", float(cost)],
        ["node_flag", *order, *flags],
    ]
    return ",".join(str(word) for part in parts for word in part) + "\n"


def numbered_lines(data: bytes, source: str) -> Iterator[tuple[str, str]]:
    """Each line that is not blank, after its place for messages."""
    for number, line in enumerate(io.BytesIO(data), start=1):
        if text := line.decode("utf-8-sig", "replace").strip():
            yield f"{source}:{number}", text


def split_fields(line: str) -> dict[str, str]:
    """The text after each keyword that the line has."""
    found = sorted((at, keyword) for keyword in _KEYWORDS if (at := line.find(keyword)) >= 0)
    ends = [at for at, _ in found[1:]] + [len(line)]
    return {key: line[at + len(key) : end].strip(", ") for (at, key), end in zip(found, ends, strict=False)}


def parse_numbers(text: str, place: str) -> FloatArray:
    words = text.split(",") if text else []
    try:
        return np.array(words, dtype=np.float64)
    except ValueError as error:
        word = str(error).partition(": ")[2].strip("'")
        raise InputError(f"{place}: {quoted(word)} is not a number.") from None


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
    if len(order) != len(flags) or not are_nodes or not ((flags == 0) | (flags == 1)).all():
        raise InputError(
            f"{place}: 'node_flag' must be followed by the customers in visiting order, and then by as many "
            "flags of 0 or 1."
        )
    return tour_from_flags(order.astype(np.int32), flags.astype(np.int32))
