"""What a long annealing is given, how it proceeds, and what it returns, whatever the instance's size."""

from collections.abc import Generator, Sequence
from typing import NamedTuple, Protocol

from cvrptui.methods.ruin_recreate.kernels.state import Indices
from cvrptui.methods.ruin_recreate.search.context import SearchContext

INFEASIBLE_SHARE = 0.5  # of the iterations, which the penalties aim for once feasible solutions are wanted
_FIRST_OVERLOADED_SHARE = 0.2  # of the routes, under soft penalties
# These four are shares of the cooling.
_PARTS_FROM = 0.6  # at higher temperatures, the solution and the best one share no parts
_FLEET_HELD_UNTIL = 0.75  # by then it is clear whether the routes suffice, and there is time to add one
_OVERLOAD_ENDS_AT = 0.85
_QUENCH_FROM = 0.97
_QUENCH_TEMPERATURE = 0.4  # times the scheduled one
_LATE_HASTE = 3  # how much faster the penalties adapt once all overload should be gone


class AnnealingPlan(NamedTuple):
    """How to make one annealing."""

    routes: list[Indices]  # where it starts, in the problem's numbers
    holds_fleet: bool = False  # whether it may use no more routes than that
    strict: bool = False


class AnnealingOutcome(NamedTuple):
    cost: float  # infinite if no feasible solution was found
    routes: list[Indices]


class LongAnnealing(Protocol):
    """A way to anneal all of an instance, from hot to cold."""

    @property
    def plans_at_once(self) -> int: ...

    def anneal(
        self, plans: Sequence[AnnealingPlan], hot: float, until: float
    ) -> Generator[None, None, list[AnnealingOutcome]]:
        """Carry out the plans side by side, until a share of the budget is spent."""


class Stage(NamedTuple):
    """The conditions at one moment of a long annealing."""

    share: float  # of the cooling that is over
    temperature: float
    overloaded_share: float  # of the routes, which soft penalties aim for
    haste: float  # a factor on the rate at which they adapt
    keeps_parts: bool  # whether the best solution takes over the parts that are better in the current one

    @property
    def is_quench(self) -> bool:
        return self.share > _QUENCH_FROM

    def holds_fleet(self, plan: AnnealingPlan) -> bool:
        """Soft penalties may need another route to become feasible, so they are allowed one in the end."""
        return plan.holds_fleet and (plan.strict or self.share < _FLEET_HELD_UNTIL)


def stage_at(context: SearchContext, hot: float, share: float, routes: int) -> Stage:
    temperature = context.cooled(hot, share) * (_QUENCH_TEMPERATURE if share > _QUENCH_FROM else 1)
    # Spread over all routes, that share leaves about as many of the solutions infeasible.
    overloaded_share = max(
        _FIRST_OVERLOADED_SHARE * (1 - share / _OVERLOAD_ENDS_AT), INFEASIBLE_SHARE / routes
    )
    haste = _LATE_HASTE if share > _OVERLOAD_ENDS_AT else 1
    return Stage(share, temperature, overloaded_share, haste, keeps_parts=share > _PARTS_FROM)
