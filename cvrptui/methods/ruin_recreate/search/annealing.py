"""The one annealing, which every phase of the search uses on a subproblem of its choice."""

import math
from collections.abc import Iterator
from functools import partial

from cvrptui.methods.ruin_recreate.cooling import Cooling
from cvrptui.methods.ruin_recreate.kernels.state import Indices
from cvrptui.methods.ruin_recreate.run import Job
from cvrptui.methods.ruin_recreate.search.annealer import Annealer, Stage
from cvrptui.methods.ruin_recreate.search.context import SHORTEST_SLICE, SearchContext
from cvrptui.methods.ruin_recreate.search.penalties import INFEASIBLE_SHARE

_FEWEST_STAGES = 8
_FIRST_OVERLOADED_SHARE = 0.3  # of the routes, under soft penalties
_HASTE_BELOW, _MOST_HASTE = 100_000, 4  # the penalties of an annealing with fewer iterations adapt faster
_LATE_HASTE = 3  # and faster again once all overload should be gone
# These three are shares of the cooling.
_PARTS_FROM = 0.6  # at higher temperatures, the solution and the best one share no parts
_OVERLOAD_ENDS_AT = 0.85
QUENCH_FROM = 0.97
_QUENCH_TEMPERATURE = 0.4  # times the scheduled one
_REPAIR_ITERATIONS = 3  # for each customer


def anneal(
    context: SearchContext,
    annealer: Annealer,
    cooling: Cooling,
    *,
    around: Indices | None = None,
    part_of: tuple[float, int] | None = None,
) -> Iterator[Job]:
    """Yields each stage as a job, until the cooling is over.

    An annealing `around` a few customers is so brief that it has a single stage. A region that is `part_of` a
    longer cooling is told its own iterations, and the number of routes in the whole solution.
    """
    left, routes = part_of or (math.inf, annealer.route_count)
    while True:
        length, began = context.length_of(cooling), cooling.share
        wanted = max(length / _FEWEST_STAGES, SHORTEST_SLICE) if around is None else length
        iterations = math.ceil(min(wanted, length, context.slice_iterations, left))
        ends = began + iterations / length
        overloaded_share = _FIRST_OVERLOADED_SHARE * (1 - ends / _OVERLOAD_ENDS_AT) if around is None else 0
        haste = min(max(_HASTE_BELOW / length, 1), _MOST_HASTE)
        stage = Stage(
            context.take_iterations(iterations),
            temperatures=(_temperature(cooling, began), _temperature(cooling, ends)),
            # Spread over all routes, the second leaves about that share of the solutions infeasible.
            overloaded_share=max(overloaded_share, INFEASIBLE_SHARE / routes),
            haste=haste * (_LATE_HASTE if ends > _OVERLOAD_ENDS_AT else 1),
            keeps_parts=ends > _PARTS_FROM,
        )
        cooling.advance(iterations)
        yield partial(annealer.run, stage, around)
        if (left := left - iterations) <= 0 or cooling.share >= 1:
            return


def _temperature(cooling: Cooling, share: float) -> float:
    return cooling.temperature_at(share) * (_QUENCH_TEMPERATURE if share > QUENCH_FROM else 1)


def repair(
    context: SearchContext, annealer: Annealer, temperature: float, *, everywhere: bool = False
) -> Job:
    """A brief search for a feasible solution, around the routes that are not."""
    iterations = min(_REPAIR_ITERATIONS * annealer.customer_count, context.slice_iterations)
    return partial(annealer.repair, temperature, context.take_iterations(iterations), everywhere=everywhere)
