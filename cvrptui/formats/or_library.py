"""Reading OR-Library's vrpnc files, the original form of the instances of Christofides, Mingozzi and Toth.

The first line holds the number of customers, the capacity, the longest route and the service time. The second
holds the depot's x and y, and each further line a customer's x, y and demand.
"""

import re

import numpy as np

from cvrptui.formats.draft import Draft
from cvrptui.formats.number_rows import worded_rows
from cvrptui.formats.numbers import parse_numbers
from cvrptui.problem.errors import InputError
from cvrptui.problem.options import ProblemOptions
from cvrptui.problem.text import quoted

_NO_LIMIT = 999_999  # how these files say that routes may be of any length
_NUMBER = r"[-+]?[\d.]++"
_START = re.compile(
    rf"\s*+\d++(?:[ \t]++{_NUMBER}){{3}}[ \t]*+\n\s*+{_NUMBER}[ \t]++{_NUMBER}(?:[ \t]++0)?[ \t]*+(?:\n|$)"
)


def is_or_library(text: str) -> bool:
    return _START.match(text[:4096]) is not None


def read_or_library(text: str, source: str, options: ProblemOptions) -> Draft:
    (top_line, top), (depot_line, depot), *customers = worded_rows(text, source)
    place = f"{source}:{top_line}"
    stated, capacity, limit, service_time = parse_numbers(top, ".", lambda _: f"{place}: a value").tolist()
    for line, words in customers:
        if len(words) != 3:
            raise InputError(
                f"{source}:{line}: a customer in OR-Library's vrpnc format has an x, a y and a demand, but "
                f"this is {quoted(' '.join(words))}."
            )
    if len(customers) != stated:
        raise InputError(
            f"{place}: the first line says {stated:.0f} customers, but the file has {len(customers)}."
        )
    lines = [depot_line, *(line for line, _ in customers)]
    cells = [*depot[:2], "0", *(word for _, words in customers for word in words)]
    values = parse_numbers(cells, ".", lambda cell: f"{source}:{lines[cell // 3]}: a value").reshape(-1, 3)
    has_limit = 0 < limit < _NO_LIMIT
    return Draft(
        source,
        np.array(values[:, 2]),
        lines,
        depot=0,
        ids=[str(node) for node in range(1, len(lines) + 1)],
        capacity=capacity,
        coordinates=values[:, :2],
        max_distance=limit if has_limit else None,
        service_time=service_time if has_limit else 0.0,
        origins={"max_distance": place},
    )
