"""CVRPLIB's .sol format: a line for each route, then the cost."""

import json
import os
import re
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from cvrptui.problem.arrays import Routes
from cvrptui.problem.errors import InputError
from cvrptui.problem.formats.decoding import plain, read_text
from cvrptui.problem.formats.numbers import parse_number, quoted
from cvrptui.problem.text import format_amount

_ROUTE = re.compile(r"route[\s#]*+(?:\d*+\s*+[:=]|\d++(?=\s|$))(.*)", re.IGNORECASE)
_COST = re.compile(r"(?:total[ _])?cost\b[\s:=]*+(.*)", re.IGNORECASE)
_STOP = re.compile(r"[+-]?\d{1,18}", re.ASCII)
_BROKEN_ROUTE = re.compile(r"[\d\[]|route\b|route\d", re.IGNORECASE)
_FORM = "A route is written as in 'Route #1: 3 1 2'."


class Solution(NamedTuple):
    routes: Routes
    stated_cost: float | None = None

    def agrees_with(self, cost: float) -> bool:
        """Whether the stated cost, if any, is `cost` to the digits that it was printed with."""
        if self.stated_cost is None:
            return True
        decimals = -int(Decimal(format_amount(self.stated_cost)).as_tuple().exponent)
        # Past the cent, published costs carry the noise of single precision.
        noise = min(0.01, 1e-5 * abs(cost))
        return abs(cost - self.stated_cost) <= 0.5 * 10.0**-decimals + noise


def read_solution(path: str | os.PathLike[str]) -> Solution:
    return parse_solution(read_text(path), os.fspath(path))


def parse_solution(text: str, source: str) -> Solution:
    """Read .sol text, or the JSON that `solve` writes. Other lines, such as "Time 3.2", are passed over."""
    text = plain(text)
    if text.lstrip().startswith("{"):
        return _from_json(text, source)
    routes: Routes = []
    cost = None
    for number, line in enumerate(map(str.strip, text.split("\n")), start=1):
        place = f"{source}:{number}"
        if route := _ROUTE.match(line):
            routes.append(_stops(route[1], place))
        elif stated := _COST.match(line):
            if cost is not None:
                raise InputError(f"{place}: a second Cost. Keep one solution in a file.")
            cost = parse_number(stated[1].partition("#")[0].strip(), f"{place}: the cost")
        elif _BROKEN_ROUTE.match(line):
            raise InputError(f"{place}: {quoted(line)} cannot be read. {_FORM}")
    if not routes and cost != 0:
        raise InputError(f"{source}: there are no routes in this file. {_FORM}")
    return Solution(routes, cost)


def format_solution(routes: Sequence[Sequence[int]], cost: float) -> str:
    used = (route for route in routes if len(route))
    lines = [f"Route #{number}: {' '.join(map(str, route))}" for number, route in enumerate(used, start=1)]
    return "\n".join([*lines, f"Cost {format_amount(cost)}", ""])


def _stops(text: str, place: str) -> list[int]:
    words = re.sub(r"->|[,;\[\]]| - ", " ", text.partition("#")[0]).split()
    for word in words:
        if not _STOP.fullmatch(word):
            raise InputError(f"{place}: {quoted(word)} is not a customer's number. {_FORM}")
    stops = list(map(int, words))
    # Some solvers print the depot, 0, at the ends.
    return stops[stops[:1] == [0] : len(stops) - (stops[-1:] == [0])]


def _from_json(text: str, source: str) -> Solution:
    try:
        record = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source}: this is not valid JSON: {error}.") from None
    routes, cost = record.get("routes"), record.get("cost")
    if not isinstance(routes, list) or not all(
        isinstance(route, list) and all(type(stop) is int for stop in route) for route in routes
    ):
        raise InputError(f'{source}: "routes" must be a list of lists of customer numbers.')
    return Solution(routes, None if cost is None else parse_number(str(cost), f"{source}: the cost"))
