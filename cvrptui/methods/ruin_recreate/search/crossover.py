"""Route exchange crossover: a child is one parent, with a few routes replaced by those of the other."""

from typing import NamedTuple

import numpy as np

from cvrptui.methods.ruin_recreate.kernels.state import Flags, Indices, Ints

_MOST_DONATED = 12  # routes
_NOISE = 0.3  # on the scores by which routes are matched, so that two parents have many children


class Individual(NamedTuple):
    """A member of the population."""

    cost: float  # infinite if it is not feasible
    tour: Indices
    route_of: Ints  # for each customer, the number of its route
    adjacent: Ints  # for each customer, one number that encodes the two nodes next to it, in either order

    @property
    def routes(self) -> int:
        return int(self.route_of.max()) + 1


class Child(NamedTuple):
    """An incomplete solution, as the crossover leaves it."""

    tour: Indices
    missing: Indices  # the customers that the tour lacks
    disturbed: Indices  # the customers around which it should be improved, the missing ones among them
    max_routes: int | None = None


def make_individual(cost: float, tour: Indices, nodes: int) -> Individual:
    stops = tour.astype(np.int64)
    before, after = np.roll(stops, 1), np.roll(stops, -1)
    route_of, adjacent = np.zeros((2, nodes), np.int64)
    route_of[stops] = np.cumsum(stops == 0)
    adjacent[stops] = np.minimum(before, after) * nodes + np.maximum(before, after)
    route_of[0] = adjacent[0] = 0
    return Individual(cost, tour, route_of, adjacent)


def exchange_routes(
    receiver: Individual, donor: Individual, customer: int, rng: np.random.Generator
) -> Child:
    """Replace some of the receiver's routes by some of the donor's, which include the customer's."""
    dropped_routes, donated_routes = _match_routes(receiver, donor, customer, rng)
    # These and the two below hold a flag for each node.
    dropped, donated = dropped_routes[receiver.route_of], donated_routes[donor.route_of]
    dropped[0] = donated[0] = False
    # A customer that would be served twice leaves either the receiver's route or the donor's.
    if rng.random() < 0.5:
        from_receiver, from_donor = ~dropped & ~donated, donated.copy()
    else:
        from_receiver, from_donor = ~dropped, donated & dropped
    from_receiver[0] = from_donor[0] = True
    tour = np.concatenate([receiver.tour[from_receiver[receiver.tour]], donor.tour[from_donor[donor.tour]]])
    tour = tour[(tour != 0) | (np.roll(tour, 1) != 0)]  # without the routes that are left empty
    missing = rng.permutation(np.flatnonzero(dropped & ~donated))
    return Child(tour, missing.astype(np.uint32), np.flatnonzero(dropped != donated).astype(np.uint32))


def _match_routes(
    receiver: Individual, donor: Individual, customer: int, rng: np.random.Generator
) -> tuple[Flags, Flags]:
    """Choose routes of each parent that serve nearly the same customers. Returns a flag for each route.

    The parents take turns to add the route that has the largest share of its customers in the other's choice.
    """
    rows, columns = receiver.routes, donor.routes
    pairs = receiver.route_of[1:] * columns + donor.route_of[1:]
    # [i, j] is the number of customers in both the receiver's route i and the donor's route j.
    shared = np.bincount(pairs, minlength=rows * columns).reshape(rows, columns)
    row_weight = (1 + _NOISE * rng.random(rows)) / shared.sum(axis=1)
    column_weight = (1 + _NOISE * rng.random(columns)) / shared.sum(axis=0)
    dropped, donated = np.zeros(rows, np.bool_), np.zeros(columns, np.bool_)
    route = int(donor.route_of[customer])
    for _ in range(1 + rng.integers(max(1, min(_MOST_DONATED, 2 * columns // 3)))):
        donated[route] = True
        covered = shared @ donated * row_weight * ~dropped
        dropped[covered.argmax()] |= covered.any()
        covered = dropped @ shared * column_weight * ~donated
        if not covered.any():
            break
        route = int(covered.argmax())
    return dropped, donated
