"""A quick bound for any size of instance, from rings around the depot and from each customer's shortest legs.

Draw a ring at any distance from the depot. The customers beyond it need some number of vehicles, and each of
those crosses the ring. Added up over all rings, that is the least driving towards and away from the depot.
Only a share of that driving is counted so. What remains of each leg counts for the customers at its ends.
"""

from collections.abc import Callable, Iterator

import numpy as np

from cvrptui.problem.arrays import FloatArray, IntArray
from cvrptui.problem.distances import distances
from cvrptui.problem.feasibility import fewest_routes_bound, routes_needed
from cvrptui.problem.problem import Problem
from cvrptui.problem.reach import shortest_paths

_SHARES = (0.0, 0.3, 0.5, 0.65, 0.8, 0.9, 0.95, 0.98)
_SAMPLED_CUSTOMERS = 64  # that choose the share
_MARGIN = 1e-10  # far more than the rounding errors of these sums
_LEGS_AT_ONCE = 100_000
_MOST_LOST_BY_ROUNDING = {"exact": 0.0, "ceil": 0.0, "round": 0.5, "trunc": 1.0, "dimacs": 0.1}


class Rings:
    def __init__(self, problem: Problem, check_time: Callable[[], None]) -> None:
        self._problem, self._check_time = problem, check_time
        instance = problem.instance
        self._nodes = np.arange(instance.customers + 1)
        # No leg is shorter than the difference of its ends' radii by more than the slack.
        if instance.matrix is None:
            self._radius = distances(instance, "exact", 0, self._nodes)
            self._slack = _MOST_LOST_BY_ROUNDING[problem.rounding] + 1e-7 * self._radius.max()
            self._slack += 1.0 if instance.metric == "geo" else 0.0
        else:
            self._radius = shortest_paths(lambda node: self._legs(np.array([node]))[0], len(self._nodes))
            self._radius[np.isinf(self._radius)] = 0.0  # no road joins these nodes to the others
            self._slack = 0.0
        self._vehicles = instance.vehicle_cost * fewest_routes_bound(instance)
        self._crossings = self._add_up_crossings()

    def radial_bound(self) -> float:
        """The rings alone, which take no time."""
        return self._bound(1.0, 0.0, self._problem.instance.customers)

    def bounds(self) -> Iterator[float]:
        """Ever higher bounds, as more customers' legs are looked at."""
        customers = self._nodes[1:]
        sample = customers[:: -(-len(customers) // _SAMPLED_CUSTOMERS)]
        legs, scale = self._legs(sample), len(customers) / len(sample)
        share = max(
            _SHARES, key=lambda share: self._bound(share, scale * self._least_rest(sample, legs, share), 0)
        )
        rest, at_once = 0.0, -(-_LEGS_AT_ONCE // len(customers))
        for first in range(0, len(customers), at_once):
            self._check_time()
            some = customers[first : first + at_once]
            rest += self._least_rest(some, self._legs(some), share)
            yield self._bound(share, rest, len(customers) - first - len(some))

    def _bound(self, share: float, rest: float, unseen_customers: int) -> float:
        rings = self._crossings * (1 - _MARGIN) - 2 * self._slack * unseen_customers
        return float(self._vehicles + share * rings + rest) * (1 - _MARGIN)

    def _add_up_crossings(self) -> float:
        instance = self._problem.instance
        inwards = 1 + np.argsort(-self._radius[1:])
        vehicles = routes_needed(instance, instance.loads.demands[inwards].cumsum(), self._nodes[1:])
        widths = self._radius[inwards] - np.append(self._radius[inwards[1:]], 0.0)
        return float(vehicles @ widths) * (1 if instance.open_routes else 2)

    def _legs(self, nodes: IntArray) -> FloatArray:
        """A row for each node, with its legs to all others in whichever direction is shorter."""
        instance, rounding = self._problem.instance, self._problem.rounding
        legs = distances(instance, rounding, nodes[:, None], self._nodes)
        if instance.matrix is None:
            return legs
        return np.minimum(legs, distances(instance, rounding, self._nodes, nodes[:, None]))

    def _least_rest(self, customers: IntArray, legs: FloatArray, share: float) -> float:
        """The least that these customers' legs add to the share that the rings count."""
        rest = legs - share * np.abs(self._radius[customers, None] - self._radius)
        rows = np.arange(len(customers))
        rest[rows, customers] = np.inf
        if self._problem.instance.open_routes:  # each customer pays for the leg that reaches it
            return float(rest.min(axis=1).sum())
        # Each has two legs. It shares one with the customer at its other end, and may have the depot's twice.
        rest[:, 0] *= 2
        rest[rows, customers] = rest[:, 0]
        nearest = rest.argmin(axis=1)
        first = rest[rows, nearest]
        rest[rows, nearest] = np.inf
        return float((first + rest.min(axis=1)).sum()) / 2
