"""The lengths and durations of routes, as the search counts them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cvrptui.methods.length_limit import length_limit
from cvrptui.methods.ruin_recreate.kernels.overload import load_limits, measure_overload
from cvrptui.methods.ruin_recreate.kernels.state import Flags, Floats, Indices
from cvrptui.methods.ruin_recreate.modelling.tours import join_routes
from cvrptui.problem.problem import Problem

_LONGEST_LEG_IN_HEAVY_LEGS = 250
_HEAVIEST_LEG = 1e6  # in typical legs; with more, a sum that holds a bond would lose the short legs


class RouteMeasures(NamedTuple):
    length: Floats  # for each route
    overtime: Floats  # for each route, its duration above the limit
    is_overloaded: Flags  # for each route


class Costs:
    """A problem's distances, service times and duration limit, with missing roads folded into them.

    The kernels know nothing of missing roads. Such a leg is made longer than a route may be, so that a route
    which uses one is too long. A problem without a limit gets one that every route on real roads keeps.
    """

    def __init__(self, problem: Problem) -> None:
        instance, matrix = problem.instance, problem.instance.matrix
        self.problem = problem
        self.service = instance.service if instance.max_distance else np.zeros(instance.customers + 1)
        self.limits = load_limits(instance, instance.loads.demands[1:])
        self.max_duration = length_limit(instance)
        self.missing_road_length = 0.0
        self.share_of_roads_missing = 0.0
        self._longest_leg = 0.0
        # Whether a stretch of customers is as long backwards as forwards. Unlike a route, it may be open.
        self.reversible = matrix is None or bool(np.array_equal(matrix, matrix.T))
        self.symmetric = self.reversible and not instance.open_routes
        if matrix is not None and instance.has_missing_roads:
            is_road = np.isfinite(matrix)
            # Rounding adds at most 1 to a leg.
            longest_route = (float(matrix.max(where=is_road, initial=0.0)) + 1) * len(matrix)
            self.max_duration = min(self.max_duration, longest_route + float(self.service.sum()))
            self.missing_road_length = 2 * max(self.max_duration, longest_route)
            self.share_of_roads_missing = 1 - float(is_road.mean())

    def note_longest_leg(self, routes: list[Indices]) -> None:
        """Taken from a solution, since a huge entry elsewhere in a matrix may mean "forbidden"."""
        legs = self.legs_into(join_routes(routes))
        self._longest_leg = float(legs.max(where=legs != self.missing_road_length, initial=0.0))

    def heavy_leg(self, typical_leg: float) -> float:
        """The unit of all that must outweigh any detour: strict penalties, the dearest vehicle and the bond.

        Mostly it is the typical leg. But among tight clusters that lie far apart, that is a step within a
        cluster, while a rule may force a route from one cluster to another.
        """
        needed = self._longest_leg / _LONGEST_LEG_IN_HEAVY_LEGS
        return min(max(needed, typical_leg), _HEAVIEST_LEG * typical_leg)

    def legs(self, origins: ArrayLike, targets: ArrayLike) -> Floats:
        """The length of each leg between two arrays of nodes, which broadcast against each other."""
        lengths = self.problem.distances(origins, targets)
        if self.missing_road_length:
            return np.where(lengths >= self.problem.no_road_length, self.missing_road_length, lengths)
        return lengths

    def legs_into(self, tour: Indices) -> Floats:
        """For each stop of a giant tour, the length of the leg that arrives there."""
        return self.legs(np.roll(tour, 1), tour)

    def measure_routes(self, routes: list[Indices]) -> RouteMeasures:
        tour, sizes = join_routes(routes), np.array([len(route) + 1 for route in routes])
        starts = np.cumsum(sizes) - sizes
        lengths = np.add.reduceat(self.legs_into(tour), starts)
        durations = lengths + np.add.reduceat(self.service[tour], starts)
        loads = np.add.reduceat(self.problem.instance.loads.demands[tour], starts)
        is_overloaded = measure_overload(self.limits, loads, sizes - 1) > 0
        return RouteMeasures(lengths, np.maximum(durations - self.max_duration, 0.0), is_overloaded)
