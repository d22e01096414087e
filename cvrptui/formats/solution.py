"""The one parser for solutions in files and in programs' output: .sol text, JSON, or LKH's tour."""

import os
import re
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

from cvrptui.formats.content import parse_json
from cvrptui.formats.decoding import clean_pasted_text, read_text
from cvrptui.formats.lkh_tours import parse_lkh_tour
from cvrptui.formats.numbers import parse_number
from cvrptui.formats.written_vehicles import WrittenVehicle, numbers_in_plan, vehicles_in_plan
from cvrptui.problem.arrays import Routes
from cvrptui.problem.errors import InputError
from cvrptui.problem.text import format_amount, quoted

_ROUTE = re.compile(r"route[\s#]*+(?=\d*+\s*+[:=]|\d++(?:\s|$))(\d*)\s*[:=]?(.*)", re.IGNORECASE)
_STANDARD_ROUTE = re.compile(r"route\s*+#?\s*+\d++\s*+:", re.IGNORECASE)
_COST = re.compile(r"(?:total[ _])?cost\b[\s:=]*+(.*)", re.IGNORECASE)
_STOP = re.compile(r"[+-]?\d{1,18}", re.ASCII)
_BROKEN_ROUTE = re.compile(r"[\d\[]|route\b|route\d", re.IGNORECASE)
_FORM = "A route is written as in 'Route #1: 3 1 2'."
_MOST_VEHICLES = 1_000_000  # a higher number after "Route" is some id, and no vehicle's place
# Solvers that need whole numbers multiply each leg by 10 or 1,000, and one set of benchmarks states hundreds.
# Beside each scale is the share of the cost by which rounding the multiplied legs may change it.
_NOISE_BY_SCALE = {10.0: 0.0, 1000.0: 1e-5, 0.01: 0.0}


class WrittenSolution(NamedTuple):
    routes: Routes
    stated_cost: float | None = None
    stop_names: list[list[str]] | None = None  # the user's name for each stop of `routes`, if JSON gives it
    tour: list[int] | None = None  # LKH's, in place of `routes`: only the instance tells where routes end
    vehicles: list[WrittenVehicle] | None = None  # one for each route, if JSON gives them
    route_numbers: list[int] | None = None  # unless they count from 1. A .sol file skips unused vehicles
    warnings: tuple[str, ...] = ()  # what was guessed while reading it

    def agrees_with(self, cost: float, noise: float = 0.0) -> bool:
        """Whether the stated cost, if any, is `cost` to the digits that it was printed with."""
        if self.stated_cost is None:
            return True
        decimals = -int(Decimal(format_amount(self.stated_cost)).as_tuple().exponent)
        # Beyond two decimals, published costs carry the rounding errors of single precision.
        noise += min(0.01, 1e-5 * abs(cost))
        return abs(cost - self.stated_cost) <= 0.5 * 10.0**-decimals + noise

    def scale_of(self, cost: float) -> float | None:
        """The factor by which the stated cost is `cost`, if it is 1 or one that fleets' benchmarks use."""
        scales = {1.0: 0.0} | _NOISE_BY_SCALE
        # A small whole number is no evidence of hundreds: 3 would stand for anything from 250 to 350.
        if self.stated_cost is not None and self.stated_cost < 100:
            del scales[0.01]
        fitting = (by for by, share in scales.items() if self.agrees_with(by * cost, share * by * cost))
        return next(fitting, None)


class _RouteLine(NamedTuple):
    number: int | None  # as in "Route #2:"; "Route:" has none
    stops: list[int]
    standard: bool  # written as "Route #2:", and not in one of the looser forms


def read_solution(path: str | os.PathLike[str]) -> WrittenSolution:
    return parse_solution(read_text(path), os.fspath(path))


def parse_solution(text: str, source: str) -> WrittenSolution:
    """Read a text that holds one solution. Lines that are no part of it, such as "Time 3.2", are skipped."""
    text = clean_pasted_text(text)
    if text.lstrip().startswith("{"):
        return _parse_json(text, source)
    if lkh := parse_lkh_tour(text, source):
        tour, length = lkh
        return WrittenSolution([], length, tour=tour)
    routes: Routes = []
    cost, numbers = None, []
    for number, line in enumerate(map(str.strip, text.split("\n")), start=1):
        place = f"{source}:{number}"
        parsed = _parse_line(line, place)
        if isinstance(parsed, _RouteLine):
            routes.append(parsed.stops)
            numbers.append(parsed.number or 0)
        elif parsed is not None:
            if cost is not None:
                raise InputError(f"{place}: a second Cost. Keep one solution in a file.")
            cost = parsed
        elif _BROKEN_ROUTE.match(line):
            raise InputError(f"{place}: {quoted(line)} cannot be read. {_FORM}")
    if not routes and cost != 0:
        raise InputError(f"{source}: there are no routes in this file. {_FORM}")
    return WrittenSolution(routes, cost, route_numbers=_numbers_with_gaps(numbers))


def has_route_lines(text: str) -> bool:
    return any(_STANDARD_ROUTE.match(line.lstrip()) for line in text.split("\n"))


def format_solution(routes: Sequence[Sequence[int]], cost: float, numbers: Sequence[int] = ()) -> str:
    """Route k is driven by vehicle k, so an empty route is written if a later one is used."""
    end = max((number for number, route in enumerate(routes, start=1) if len(route)), default=0)
    numbered = zip(numbers or range(1, end + 1), routes, strict=False)
    lines = [" ".join([f"Route #{number}:", *map(str, route)]) for number, route in numbered]
    if cost and not lines:  # every stop is left out, and a file with only a cost would look cut off
        lines = ["Route #1:"]
    return "\n".join([*lines, f"Cost {format_amount(cost)}", ""])


def _numbers_with_gaps(numbers: list[int]) -> list[int] | None:
    """None where the routes' order says as much, or the numbers cannot be vehicles'."""
    are_places = len(set(numbers)) == len(numbers) and all(0 < number <= _MOST_VEHICLES for number in numbers)
    return numbers if are_places and numbers != list(range(1, len(numbers) + 1)) else None


class SolutionStream:
    """Picks the solutions out of a program's output as it arrives. It reads each line as a file's is read.

    A solution ends at its Cost line, where a new one visibly starts, or with the output. A program's log may
    look like the looser forms of a route, so those are passed over once it prints the standard form.
    """

    def __init__(
        self, customers: int, log: Callable[[str], None] = lambda text: None, depots: int = 1
    ) -> None:
        self._customers, self._depots = customers, range(depots)
        self._log = log
        self._prints_standard_routes = False
        self._start_solution()

    def _start_solution(self) -> None:
        self._routes: list[_RouteLine] = []
        self._stop_count = 0
        self._visited: set[int] = set()
        self._last_number = -1
        self._renumbered_at = 0  # the route at which the numbers last started again
        self._returned = False  # `feed` has returned these routes, ahead of their Cost line

    def feed(self, lines: Iterable[str], last: bool = False) -> list[WrittenSolution]:
        """The solutions that these lines complete. All other lines go to the log."""
        found, other_lines = [], []
        for line in lines:
            parsed = _parse_output_line(line)
            if isinstance(parsed, _RouteLine) and (parsed.standard or not self._prints_standard_routes):
                found += self._take_route(parsed)
            elif isinstance(parsed, WrittenSolution):
                found += [*self._end_solution(None), parsed]
            elif isinstance(parsed, float) and self._is_final_cost(line):
                found += self._end_solution(parsed)
            else:
                other_lines.append(line)
        if other_lines:
            self._log("\n".join(other_lines))
        if last:
            return found + self._end_solution(None)
        # A solution that has every customer need not wait for a Cost line, which may never come.
        if self._stop_count >= self._customers and self._routes and not self._returned:
            self._returned = True
            found.append(self._written(None))
        return found

    def _is_final_cost(self, line: str) -> bool:
        """Some programs print a running "Total cost" after each route."""
        running_total = line.lstrip().lower().startswith("total") and self._stop_count < self._customers
        return bool(self._routes) and not running_total

    def _take_route(self, route: _RouteLine) -> list[WrittenSolution]:
        """Add a route, and return the earlier solution if this route begins another."""
        if route.standard and not self._prints_standard_routes:
            self._prints_standard_routes = True
            self._start_solution()
        repeats_customer = not self._visited.isdisjoint(route.stops)
        numbers_restart = route.number is None or route.number <= self._last_number
        endless = self._stop_count > 10 * self._customers  # such a list must not fill the memory
        ended = []
        complete = len(self._visited) >= self._customers
        if endless or (numbers_restart and (repeats_customer or complete)):
            ended = self._end_solution(None)
        elif numbers_restart:
            self._renumbered_at = len(self._routes)
        elif repeats_customer and self._renumbered_at:
            # Where the numbers started again, an incomplete solution had ended after all.
            current = self._routes[self._renumbered_at :]
            self._start_solution()
            for earlier in current:
                self._add_route(earlier)
        self._add_route(route)
        return ended

    def _add_route(self, route: _RouteLine) -> None:
        if route.number is not None:
            self._last_number = route.number
        if customers := [stop for stop in route.stops if stop not in self._depots]:  # a depot is a reload
            self._routes.append(route)
            self._stop_count += len(customers)
            self._visited.update(customers)
            self._returned = False

    def _end_solution(self, stated_cost: float | None) -> list[WrittenSolution]:
        worth_returning = self._routes and (stated_cost is not None or not self._returned)
        ended = [self._written(stated_cost)] if worth_returning else []
        self._start_solution()
        return ended

    def _written(self, stated_cost: float | None) -> WrittenSolution:
        numbers = _numbers_with_gaps([route.number or 0 for route in self._routes])
        return WrittenSolution([route.stops for route in self._routes], stated_cost, route_numbers=numbers)


def _parse_output_line(line: str) -> WrittenSolution | _RouteLine | float | None:
    """A line that cannot be read is no error here, since a program may print anything between solutions."""
    line = clean_pasted_text(line).strip()
    try:
        return _parse_json(line, "output") if line.startswith("{") else _parse_line(line, "output")
    except InputError:
        return None


def _parse_line(line: str, place: str) -> _RouteLine | float | None:
    """A route, a cost, or None for any other line."""
    if route := _ROUTE.match(line):
        return _RouteLine(
            int(route[1][-18:]) if route[1] else None,
            _parse_stops(route[2], place),
            bool(_STANDARD_ROUTE.match(line)),
        )
    if cost := _COST.match(line):
        return parse_number(cost[1].partition("#")[0].strip(), f"{place}: the cost")
    return None


def _parse_stops(text: str, place: str) -> list[int]:
    words = re.sub(r"->|[,;\[\]]| - ", " ", text.partition("#")[0]).split()
    for word in words:
        if not _STOP.fullmatch(word):
            raise InputError(f"{place}: {quoted(word)} is not a customer's number. {_FORM}")
    return without_depot(list(map(int, words)))


def without_depot(route: list[int]) -> list[int]:
    """Many solvers give the depot, 0, at one or both ends of a route."""
    start = 1 if route[:1] == [0] else 0
    return route[start:-1] if route[-1:] == [0] else route[start:]


def _parse_json(text: str, source: str) -> WrittenSolution:
    record = parse_json(text, source)
    routes, cost, names = record.get("routes"), record.get("cost"), record.get("names")
    if not _is_list_of_lists(routes, int):
        raise InputError(f'{source}: "routes" must be a list of lists of customer numbers.')
    routes = list(map(without_depot, routes))
    # Another tool's "names" may mean something else, so they count only if there is one for each stop.
    names_fit = _is_list_of_lists(names, str) and list(map(len, names)) == list(map(len, routes))
    stated_cost = None if cost is None else parse_number(str(cost), f"{source}: the cost")
    vehicles = vehicles_in_plan(record.get("plan"), routes)
    numbers = _numbers_with_gaps(numbers_in_plan(record["plan"], routes)) if vehicles else None
    return WrittenSolution(routes, stated_cost, names if names_fit else None, None, vehicles, numbers)


def _is_list_of_lists(value: object, kind: type) -> bool:
    return isinstance(value, list) and all(
        isinstance(row, list) and all(type(item) is kind for item in row) for row in value
    )
