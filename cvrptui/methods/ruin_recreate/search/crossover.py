"""Route exchange crossover: a child is one parent, with a few routes replaced by those of the other."""

from typing import NamedTuple

import numpy as np

from cvrptui.methods.ruin_recreate.kernels.state import Flags, Indices, Ints, Model
from cvrptui.methods.ruin_recreate.modelling.tours import NO_CUSTOMERS, join_routes

_MOST_DONATED = 12  # routes
_NOISE = 0.3  # on the scores by which routes are matched, so that two parents have many children


class Individual(NamedTuple):
    """A member of the population."""

    cost: float  # infinite if it is not feasible
    tour: Indices
    route_of: Ints  # for each customer, the number of its route
    adjacent: Ints  # for each customer, one number that encodes the two nodes next to it, in either order
    routes: int


class Child(NamedTuple):
    """An incomplete solution, as the crossover leaves it."""

    tour: Indices
    missing: Indices  # the customers that the tour lacks
    disturbed: Indices  # the customers around which it should be improved, the missing ones among them
    max_routes: int | None = None


def make_individual(cost: float, tour: Indices, nodes: int) -> Individual:
    path = np.concatenate([[0], tour])
    before, stops, after = path[:-2], path[1:-1], path[2:]
    route_of, adjacent = np.zeros((2, nodes), np.int64)
    route_of[stops] = (stops == 0).cumsum()
    adjacent[stops] = np.minimum(before, after) * nodes + np.maximum(before, after)
    route_of[0] = adjacent[0] = 0
    return Individual(cost, tour, route_of, adjacent, int(route_of.max()) + 1)


def random_child(model: Model, rng: np.random.Generator) -> Child:
    customers = rng.permutation(model.last_movable).astype(np.uint32) + np.uint32(1)
    routes = int(rng.integers(model.min_routes, model.max_routes + 1))
    return Child(join_routes(np.array_split(customers, routes)), NO_CUSTOMERS, customers, routes)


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
    kept, given = receiver.tour[from_receiver[receiver.tour]], donor.tour[from_donor[donor.tour]]
    path = np.concatenate([np.zeros(1, np.uint32), kept, given])
    tour = path[1:][(path[1:] | path[:-1]) != 0]  # without the routes that are left empty
    missing = (dropped > donated).nonzero()[0].astype(np.uint32)
    rng.shuffle(missing)
    return Child(tour, missing, (dropped != donated).nonzero()[0].astype(np.uint32))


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
    of_rows = shared.T * ((1 + _NOISE * rng.random(rows)) / shared.sum(axis=1))
    of_columns = shared * ((1 + _NOISE * rng.random(columns)) / shared.sum(axis=0))
    # How much of each route the other's choice covers. It is minus infinity once the route is chosen itself.
    row_cover, column_cover = np.zeros(rows), np.zeros(columns)
    column = donor.route_of[customer]
    for _ in range(1 + rng.integers(max(1, min(_MOST_DONATED, 2 * columns // 3)))):
        column_cover[column] = -np.inf
        row_cover += of_rows[column]
        if row_cover[row := row_cover.argmax()] > 0:
            row_cover[row] = -np.inf
            column_cover += of_columns[row]
        if column_cover[column := column_cover.argmax()] <= 0:
            break
    return row_cover < 0, column_cover < 0
