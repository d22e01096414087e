"""How distances are rounded, when two costs are the same, and how many routes a solution may have."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

Rounding = Literal["round", "exact", "ceil", "trunc", "dimacs"]  # the last cuts off after one decimal
ROUNDINGS: tuple[Rounding, ...] = get_args(Rounding)
WHOLE_ROUNDINGS: tuple[Rounding, ...] = ("round", "ceil", "trunc")  # under which every leg is a whole number

# A route that is exactly at a limit on its length or its times must not fail on the last bit of a float sum.
LENGTH_TOLERANCE = 1e-9

# Up to here a float64 holds every whole number, so rounded distances add up exactly.
LARGEST_VALUE = 2.0**53

Objective = Literal["distance", "time"]

# What a user may ask for. The library decides what "auto" means for each instance.
RoundingChoice = Literal["auto"] | Rounding
FleetChoice = str | int  # "auto", "free", "fewest", "exactly K", or the most vehicles allowed

_TOLERATED_SHARE = 1e-9
_MOST_TOLERATED = 0.005  # too little to show in a printed cost, and so whole costs get no tolerance


def cost_tolerance(cost: float, constant: float = 0.0) -> float:
    """Costs that differ by no more are the same cost, added up in another order.

    `constant` is a part of the cost that every solution pays. It earns only the last digit that it rounds.
    """
    return min(_TOLERATED_SHARE * (cost - constant) + 2 * math.ulp(cost), _MOST_TOLERATED)


def is_same_cost(cost: float, other: float) -> bool:
    return abs(cost - other) <= cost_tolerance(max(cost, other))


@dataclass(frozen=True)
class Fleet:
    """How many routes a solution may have: any number, at most `limit`, or exactly `limit`."""

    limit: int | None = None
    exact: bool = False
    fewest: bool = False  # a solution with fewer routes is better, whatever it costs
    conventional: bool = False  # only a benchmark's custom, which neither the user nor the file asked for

    def allows(self, routes: int) -> bool:
        if self.limit is None:
            return True
        return routes == self.limit if self.exact else routes <= self.limit

    def rank(self, routes: int, cost: float, left_out: int = 0) -> tuple[int, int, int, float]:
        """Of two solutions whose routes keep the rules, the one with the lower rank is better.

        `left_out` counts the required stops that it does not serve.
        """
        # A user who has K vehicles is better off with K + 1 routes than with K + 2. Outside a benchmark's
        # convention, a solution is left out of the tables however near it comes, so there the cost decides.
        miss = 0 if self.allows(routes) else 1 if self.conventional else abs(routes - (self.limit or 0))
        return miss, left_out, routes if self.fewest else 0, cost

    def __str__(self) -> str:
        if self.limit is None:
            return "fewest" if self.fewest else "free"
        limit = f"{'exactly' if self.exact else 'at most'} {self.limit}"
        return f"fewest, {limit}" if self.fewest else limit

    @classmethod
    def parse(cls, text: str) -> "Fleet":
        """Read what `str` writes."""
        last_word = text.split()[-1]
        limit = int(last_word) if last_word.isdecimal() else None
        return cls(limit, exact=text.startswith("exactly"), fewest=text.startswith("fewest"))
