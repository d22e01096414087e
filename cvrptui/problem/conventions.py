"""The two conventions that decide what a solution costs and whether it counts."""

from dataclasses import dataclass
from typing import Literal, get_args

Rounding = Literal["round", "exact", "ceil", "trunc"]
ROUNDINGS: tuple[Rounding, ...] = get_args(Rounding)

# What a user may ask for. "auto" is settled for each instance by the library.
RoundingChoice = Literal["auto"] | Rounding
FleetChoice = Literal["auto", "free"] | int


@dataclass(frozen=True)
class Fleet:
    """How many routes a solution may have: any number, at most `limit`, or exactly `limit`."""

    limit: int | None = None
    exact: bool = False

    def allows(self, routes: int) -> bool:
        if self.limit is None:
            return True
        return routes == self.limit if self.exact else routes <= self.limit

    def __str__(self) -> str:
        if self.limit is None:
            return "free"
        return f"{'exactly' if self.exact else 'at most'} {self.limit}"

    @classmethod
    def parse(cls, text: str) -> "Fleet":
        """The inverse of `str`."""
        return cls() if text == "free" else cls(int(text.split()[-1]), text.startswith("exactly"))
