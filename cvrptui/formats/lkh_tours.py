"""LKH's solution files, which have all routes as one tour through the nodes of a TSPLIB file."""

import re
from collections.abc import Sequence
from itertools import groupby

from cvrptui.problem.arrays import Routes
from cvrptui.problem.errors import InputError
from cvrptui.problem.text import quoted

# The tour of TOUR_FILE, and the routes of MTSP_SOLUTION_FILE.
_START = re.compile(r"^[ \t]*+(?:TOUR_SECTION[ \t:]*+|The tours traveled by .*)$", re.MULTILINE)
_LENGTH = re.compile(r"\b(?:Length|Cost) ?[=:] ?(?:\d+_)?(\d{1,18})\b")  # a penalty may come first


def parse_lkh_tour(text: str, source: str) -> tuple[list[int], float | None] | None:
    """The nodes of the tour, and the length that the file states. None for a text of another kind."""
    start = _START.search(text)
    if start is None:
        return None
    tour, has_ended = [], False
    for number, line in enumerate(text[start.end() :].split("\n"), text.count("\n", 0, start.end()) + 1):
        for word in line.partition("(")[0].split():
            if word in ("-1", "EOF"):
                has_ended = True
            elif has_ended:
                raise InputError(f"{source}:{number}: a second tour. Keep one solution in a file.")
            elif re.fullmatch(r"[1-9]\d{0,17}", word, re.ASCII):
                tour.append(int(word))
            else:
                raise InputError(f"{source}:{number}: {quoted(word)} is not a node. They count from 1.")
    if not tour:
        raise InputError(f"{source}: the tour has no nodes.")
    length = _LENGTH.search(text, 0, start.start())
    return tour, float(length[1]) if length else None


def split_lkh_tour(tour: Sequence[int], ids: Sequence[int]) -> Routes:
    """`ids` are the file's numbers for the depot and the customers. Any higher one is a copy of the depot."""
    customer_of = {node: customer for customer, node in enumerate(ids)}
    stops = [customer_of.get(node, 0) for node in tour]
    first = stops.index(0) if 0 in stops else 0  # a tour is a ring, and may be written from any node
    return [list(route) for is_route, route in groupby(stops[first:] + stops[:first], bool) if is_route]
