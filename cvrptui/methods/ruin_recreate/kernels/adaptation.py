"""Adapts each route's overload penalty, until the route is overloaded for a given share of the time.

Room is worth more in some routes than in others. With one penalty for all, it would be so high that most
routes were never overloaded. An overload that persists is pushed on to routes that can shed it.
"""

from typing import NamedTuple

from cvrptui.methods.compiling import inlined
from cvrptui.methods.ruin_recreate.kernels.solution import overload_of
from cvrptui.methods.ruin_recreate.kernels.state import Floats, Model, Penalties, RouteRows

ADAPT_EVERY = 100  # iterations


class Adaptation(NamedTuple):
    rise: float  # the factor on the penalty of a route that is overloaded
    fall: float  # and on that of a route that is not
    lowest: Floats  # for each node, the least penalty of a route that has it halfway along
    highest: float


@inlined
def adapt_penalties(model: Model, penalties: Penalties, routes: RouteRows, adaptation: Adaptation) -> None:
    for route in range(len(routes.size)):
        if routes.size[route] > 0:
            factor = adaptation.rise if overload_of(model, routes, route, 0, 0) > 0 else adaptation.fall
            lowest = adaptation.lowest[routes.stops[route, (routes.size[route] + 1) // 2]]
            penalties.overload[route] = min(
                max(factor * penalties.overload[route], lowest), adaptation.highest
            )
