"""Picks solutions in .sol form out of a program's output, as it comes."""

import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

from cvrptui.problem.arrays import Routes

_ROUTE = re.compile(r"\s*route\s*#?\s*(\d{1,9})\s*:((?:\s*+-?\d{1,18}(?!\d))*)\s*", re.IGNORECASE)
_COST = re.compile(r"\s*cost\s*[:=]?\s*(-?\d+\.?\d*(?:e[+-]?\d{1,2})?)\s*", re.IGNORECASE)


class Printed(NamedTuple):
    routes: Routes
    claimed_cost: float | None


class PrintedSolutions:
    """A solution ends at its Cost line, where the routes' numbers start again, or with the output."""

    def __init__(self, customers: int, log: Callable[[str], None]) -> None:
        self._customers = customers
        self._log = log
        self._routes: Routes = []
        self._stops = 0
        self._number = -1  # of the last route
        self._shown = False

    def take(self, lines: Iterable[str], last: bool = False) -> list[Printed]:
        """The solutions that these lines complete. All other lines go to the log."""
        found, other = [], []
        for line in lines:
            if route := _ROUTE.fullmatch(line):
                # No solution has that many stops, and an endless list must not fill the memory.
                if int(route[1]) <= self._number or self._stops > 10 * self._customers:
                    found += self._close(None)
                self._add(int(route[1]), [int(stop) for stop in re.findall(r"-?\d+", route[2])])
            elif self._routes and (cost := _COST.fullmatch(line)):
                found += self._close(float(cost[1]))
            else:
                other.append(line)
        if other:
            self._log("\n".join(other))
        if last:
            return found + self._close(None)
        if self._stops >= self._customers and not self._shown:  # it need not wait for a Cost line
            self._shown = True
            found.append(Printed(list(self._routes), None))
        return found

    def _add(self, number: int, stops: list[int]) -> None:
        self._number = number
        if stops:
            self._routes.append(stops)
            self._stops, self._shown = self._stops + len(stops), False

    def _close(self, claimed_cost: float | None) -> list[Printed]:
        is_news = self._routes and (claimed_cost is not None or not self._shown)
        closed = [Printed(self._routes, claimed_cost)] if is_news else []
        self._routes, self._stops, self._number, self._shown = [], 0, -1, False
        return closed
