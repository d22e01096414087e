"""What a lower bound promises about a solution."""

import math
from dataclasses import dataclass

from cvrptui.problem.arrays import Routes
from cvrptui.problem.conventions import cost_tolerance
from cvrptui.problem.solution import Solution
from cvrptui.problem.text import format_cost


class FalseBoundError(RuntimeError):
    """A checked solution beats a bound. That is a fault of cvrptui's, never of the solver or the user."""


def solved_despite_proof() -> FalseBoundError:
    """For a checked solution of a problem that was proven to have none."""
    return FalseBoundError(
        "a checked solution keeps every rule, but the bound says that none does. This is a fault in "
        "cvrptui. Do not trust the bound, and please report it with the instance."
    )


@dataclass(frozen=True)
class Certificate:
    """The three fields of a solution that has been held against a bound."""

    lower_bound: float
    # The most that the solution can be above the optimum, in percent. It is None if the bound is 0, or if
    # the solution has more routes, or leaves out more stops, than the bound covers.
    certified_gap: float | None
    optimal: bool


@dataclass(frozen=True)
class LowerBound:
    """No solution costs less than `cost`, or has fewer than `min_routes` routes."""

    cost: float
    min_routes: int = 0
    # Set when the fewest routes come first. `cost` then covers the solutions with at most this many routes,
    # which include the optimum. A solution with more routes may be cheaper.
    max_routes: int | None = None
    constant: float = 0.0  # the part of `cost` that was set aside for vehicles that every solution needs
    # The same for required stops, where as few as possible may be left out.
    min_left_out: int = 0
    max_left_out: int | None = None

    def covers(self, routes: int, left_out: int) -> bool:
        limits = (routes, self.max_routes), (left_out, self.max_left_out)
        return all(limit is None or number <= limit for number, limit in limits)

    def certify(self, cost: float, routes: int, left_out: int = 0) -> Certificate:
        """Judge a solution that the checker has accepted under the same rules, the fleet's included."""
        if left_out < self.min_left_out:
            raise solved_despite_proof()
        if not self.covers(routes, left_out):
            return Certificate(self.cost, None, optimal=False)
        tolerance = cost_tolerance(self.cost, self.constant)
        if self.cost - cost > max(tolerance, 2 * math.ulp(self.cost)) or routes < self.min_routes:
            raise FalseBoundError(
                f"a checked solution of {routes} routes costs {cost:.16g}, but the bound says that none has "
                f"fewer than {self.min_routes} routes or costs less than {self.cost:.16g}. "
                "This is a fault in cvrptui. Do not trust the bound, and please report it with the instance."
            )
        if cost - self.cost <= tolerance:
            has_fewest = self.max_routes is None or routes == self.min_routes
            return Certificate(self.cost, 0.0, optimal=has_fewest and left_out == self.min_left_out)
        return Certificate(self.cost, 100 * (cost / self.cost - 1) if self.cost > 0 else None, optimal=False)


@dataclass(frozen=True)
class BoundReport:
    """Where the search for a bound stands."""

    bound: LowerBound
    routes: Routes | None  # the best solution that keeps every rule, if one is known
    cost: float | None  # its cost, from the checker
    seconds: float  # without the time spent compiling
    stage: str  # what the search is doing, or why it ended, as a short phrase
    infeasible: bool = False  # it is proven that no solution keeps every rule
    solution: Solution | None = None  # `routes`, with their vehicles and trips
    left_out: int = 0  # the required stops that it does not serve

    @property
    def certificate(self) -> Certificate:
        if self.routes is None or self.cost is None:
            return Certificate(self.bound.cost, None, optimal=False)
        return self.bound.certify(self.cost, len(self.routes), self.left_out)


def format_lower_bound(bound: float) -> str:
    """Rounded down, so that the text promises no more than the number."""
    if bound == math.floor(bound):
        return format_cost(bound)
    # `format_cost` shows two decimals, or three digits of a cost below 1.
    decimals = 2 - math.floor(math.log10(bound)) if 0 < bound < 1 else 2
    noise = min(cost_tolerance(bound), 1e-6)  # or a proven 1.40 would show as 1.39
    return format_cost(math.floor((bound + noise) * 10**decimals) / 10**decimals)


def format_certified_gap(gap: float) -> str:
    """Rounded up, so that the text promises no more than the number."""
    hundredths = max(math.ceil(round(gap * 100, 7)), int(gap > 0))
    return f"{hundredths / 100:.2f}%"
