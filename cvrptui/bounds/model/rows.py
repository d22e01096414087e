"""The rows of the set-partitioning model, and the bound that their duals give.

In order: each customer is served once, there are at least `min_routes` routes, minus their number is at least
minus `max_routes`, the same for each type that is limited, and then the cuts.
The duals of the customers are free, and all others are at least 0.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from cvrptui.bounds.model.cuts import Cuts
from cvrptui.bounds.model.relaxation import Relaxation
from cvrptui.bounds.model.routes import RouteList
from cvrptui.problem.arrays import FloatArray

_UNDERFLOW = 1e-300  # near 0, a rounding error is no longer a share of the number


@dataclass(frozen=True)
class Rows:
    relaxation: Relaxation
    cuts: Cuts

    @property
    def first_cut(self) -> int:
        return self.relaxation.customers + 2 + len(self.relaxation.max_routes_by_type)

    @cached_property
    def least(self) -> FloatArray:
        """The right-hand sides."""
        most = [self.relaxation.max_routes, *self.relaxation.max_routes_by_type.values()]
        fleet = np.append(self.relaxation.min_routes, np.negative(most))
        return np.concatenate([np.ones(self.relaxation.customers), fleet, self.cuts.least])

    @cached_property
    def lowest_duals(self) -> FloatArray:
        return np.where(np.arange(len(self.least)) < self.relaxation.customers, -np.inf, 0.0)

    def matrix(self, routes: RouteList) -> sparse.csc_array:
        """A column for each route."""
        # Each route's closing 0 becomes its two entries in the rows of the fleet.
        customers, ends = self.relaxation.customers, routes.starts[1:]
        rows = np.insert(np.where(routes.stops == 0, customers, routes.stops - 1), ends, customers + 1)
        values = np.where(rows > customers, -1.0, 1.0)
        starts = routes.starts + np.arange(len(routes) + 1)
        driven = routes.vehicle_types >= 0
        values[starts[1:] - 1] *= driven
        values[starts[1:] - 2] *= driven
        visits = sparse.csc_array((values, rows, starts), shape=(customers + 2, len(routes)))
        visits.sum_duplicates()
        if types := list(self.relaxation.max_routes_by_type):
            is_of_type = np.array(types)[:, None] == routes.vehicle_types
            visits = stack_rows(visits, sparse.csc_array(-1.0 * is_of_type))
        return stack_rows(visits, cut_matrix(self.cuts, routes))


def cut_matrix(cuts: Cuts, routes: RouteList) -> sparse.csc_array:
    return sparse.csc_array(cuts.coefficients(routes), shape=(len(cuts), len(routes)))


def stack_rows(upper: sparse.csc_array, lower: sparse.csc_array) -> sparse.csc_array:
    return sparse.vstack([upper, lower], format="csc") if lower.shape[0] else upper


@dataclass(frozen=True)
class Duals:
    """A price for each row. A route's reduced cost is its cost less the prices of its coefficients.

    A solution costs at least `objective` plus the reduced costs of its routes. So where no feasible route
    has a negative reduced cost, the duals are feasible, and `objective` is a lower bound.
    """

    rows: Rows
    values: FloatArray
    inherited_margin: float = 0.0  # of the duals that these were worked out from

    def __post_init__(self) -> None:
        # A solver's tolerances may leave a dual a little on the wrong side of 0.
        object.__setattr__(self, "values", np.maximum(self.values, self.rows.lowest_duals))

    def of_nodes(self, vehicle_type: int) -> FloatArray:
        """The customers' duals, after what a route of that type earns at the depot."""
        relaxation = self.rows.relaxation
        at_least, at_most, *of_types = self.values[relaxation.customers : self.rows.first_cut]
        of_type = dict(zip(relaxation.max_routes_by_type, of_types, strict=True)).get(vehicle_type, 0.0)
        charge = relaxation.networks[vehicle_type].fixed_cost + of_type
        return np.append(at_least - at_most - charge, self.values[: relaxation.customers])

    @property
    def of_cuts(self) -> FloatArray:
        return self.values[self.rows.first_cut :]

    @cached_property
    def objective(self) -> float:
        return math.fsum(self.values * self.rows.least) - self.margin

    @property
    def margin(self) -> float:
        """More than the rounding errors in a whole solution's reduced costs."""
        rows, magnitudes = self.rows, np.abs(self.values)
        largest_activity = np.abs(rows.least) + np.append(
            np.zeros(rows.first_cut), rows.cuts.members.sum(axis=1)
        )
        # Each sum has fewer terms than there are rows, and its error is at most that many last digits.
        error = 16 * len(rows.least) * math.ulp(1.0) * float(magnitudes @ largest_activity)
        return self.inherited_margin + error + _UNDERFLOW

    def repaired(self, shortfalls: FloatArray) -> "Duals":
        """Feasible duals, given for each node its share of the reduced cost of the worst route through it.

        Each customer gives up that share. Over a route, that is at least what the route lacked. Unlike the
        usual Lagrangian bound, a bad dual so costs only the customers near it.
        """
        values = self.values.copy()
        values[: self.rows.relaxation.customers] += shortfalls[1:]
        return Duals(self.rows, values, self.margin)
