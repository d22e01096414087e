"""Route exchange: a child is one parent with a few related routes of the other."""

from typing import NamedTuple

import numpy as np

from cvrptui.methods.ruin_recreate.kernels.state import Flags, Indices, Ints

_MOST_DONATED = 12  # routes
_NOISE = 0.3


class Parent(NamedTuple):
    length: float
    tour: Indices
    route_of: Ints  # for each customer
    beside: Ints  # for each customer, one number for the two nodes next to it, in either order

    @property
    def routes(self) -> int:
        return int(self.route_of.max()) + 1


class Child(NamedTuple):
    tour: Indices
    missing: Indices  # the customers that the tour lacks
    disturbed: Indices  # those, and the customers that both parents' routes claimed
    most_routes: int | None = None


def parent_of(length: float, tour: Indices, nodes: int) -> Parent:
    stops = tour.astype(np.int64)
    before, after = np.roll(stops, 1), np.roll(stops, -1)
    route_of, beside = np.zeros((2, nodes), np.int64)
    route_of[stops] = np.cumsum(stops == 0)
    beside[stops] = np.minimum(before, after) * nodes + np.maximum(before, after)
    route_of[0] = beside[0] = 0
    return Parent(length, tour, route_of, beside)


def exchange_routes(receiver: Parent, donor: Parent, customer: int, random: np.random.Generator) -> Child:
    """Replace some of the receiver's routes by the donor's, starting with the customer's."""
    dropped_routes, donated_routes = _matching_routes(receiver, donor, customer, random)
    dropped, donated = dropped_routes[receiver.route_of], donated_routes[donor.route_of]
    dropped[0] = donated[0] = False
    # A customer that is now served twice leaves either the receiver's route or the donor's.
    if random.random() < 0.5:
        stays, comes = ~dropped & ~donated, donated.copy()
    else:
        stays, comes = ~dropped, donated & dropped
    stays[0] = comes[0] = True
    tour = np.concatenate([receiver.tour[stays[receiver.tour]], donor.tour[comes[donor.tour]]])
    tour = tour[(tour != 0) | (np.roll(tour, 1) != 0)]
    missing = random.permutation(np.flatnonzero(dropped & ~donated))
    return Child(tour, missing.astype(np.uint32), np.flatnonzero(dropped != donated).astype(np.uint32))


def _matching_routes(
    receiver: Parent, donor: Parent, customer: int, random: np.random.Generator
) -> tuple[Flags, Flags]:
    """Grow a set of routes in each parent by turns, so that both serve nearly the same customers."""
    rows, columns = receiver.routes, donor.routes
    pairs = receiver.route_of[1:] * columns + donor.route_of[1:]
    shared = np.bincount(pairs, minlength=rows * columns).reshape(rows, columns)
    row_weight = (1 + _NOISE * random.random(rows)) / shared.sum(axis=1)
    column_weight = (1 + _NOISE * random.random(columns)) / shared.sum(axis=0)
    dropped, donated = np.zeros(rows, np.bool_), np.zeros(columns, np.bool_)
    route = int(donor.route_of[customer])
    for _ in range(1 + random.integers(max(1, min(_MOST_DONATED, 2 * columns // 3)))):
        donated[route] = True
        covered = shared @ donated * row_weight * ~dropped
        dropped[covered.argmax()] |= covered.any()
        covered = dropped @ shared * column_weight * ~donated
        if not covered.any():
            break
        route = int(covered.argmax())
    return dropped, donated
