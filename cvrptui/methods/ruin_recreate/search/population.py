"""A few good solutions, kept diverse by a least distance that shrinks as the budget runs out."""

import math

import numpy as np

from cvrptui.methods.ruin_recreate.kernels.state import Indices, Ints
from cvrptui.methods.ruin_recreate.modelling.tours import NO_CUSTOMERS
from cvrptui.methods.ruin_recreate.search.crossover import Child, Individual, exchange_routes

_INITIAL_LEAST_DISTANCE = 0.5  # of the mean distance between the initial members
_MUTATED = 30  # customers that are disturbed where the crossover disturbs none
_LIMITED_SHARE = 0.5  # of the children, which may use no more routes than either parent


class Population:
    def __init__(self, members: list[Individual], neighbours: Indices) -> None:
        self.members = members
        self._neighbours = neighbours
        self._distances = np.array([self._distances_to(member) for member in members])  # between members
        self._initial_least_distance = _INITIAL_LEAST_DISTANCE * float(self._distances.mean())

    def _distances_to(self, other: Individual) -> Ints:
        """For each member, the broken-pairs distance: how many customers have other nodes next to them."""
        return np.array([np.count_nonzero(other.adjacent != member.adjacent) for member in self.members])

    def make_child(self, rng: np.random.Generator) -> tuple[Individual, Child]:
        """A child, after the parent that gives it most of its routes. That one wins a binary tournament."""
        donor, *rivals = (self.members[index] for index in rng.permutation(len(self.members))[:3])
        receiver = min(rivals, key=lambda member: member.cost, default=donor)
        differing = (receiver.adjacent != donor.adjacent).nonzero()[0]
        if len(differing):
            child = exchange_routes(receiver, donor, differing[rng.integers(len(differing))], rng)
        else:
            child = Child(receiver.tour, NO_CUSTOMERS, NO_CUSTOMERS)
        if not len(child.disturbed):
            centre = rng.integers(1, len(self._neighbours))
            child = child._replace(disturbed=self._neighbours[centre, :_MUTATED])
        if rng.random() < _LIMITED_SHARE and max(receiver.cost, donor.cost) < math.inf:
            child = child._replace(max_routes=min(receiver.routes, donor.routes))
        return receiver, child

    def consider(self, newcomer: Individual, share_spent: float) -> None:
        """Let the newcomer replace the worst member, unless it is too close to one that is no worse.

        A member that is too close to a better solution is crowded, and leaves before any that is not.
        """
        least_distance = max(1, self._initial_least_distance * (1 - share_spent))
        costs, distances = np.array([member.cost for member in self.members]), self._distances_to(newcomer)
        is_close = distances < least_distance
        if newcomer.cost == math.inf or (costs[is_close] <= newcomer.cost).any():
            return
        is_crowded = is_close | ((self._distances < least_distance) & (costs < costs[:, None])).any(axis=1)
        leaving = int(np.where(is_crowded, costs, -1).argmax() if is_crowded.any() else costs.argmax())
        if is_crowded.any() or newcomer.cost < costs[leaving]:
            self.members[leaving] = newcomer
            distances[leaving] = 0
            self._distances[leaving] = self._distances[:, leaving] = distances
