"""A few good solutions, kept apart by a distance that shrinks as the budget runs out."""

import math

import numpy as np

from cvrptui.methods.ruin_recreate.kernels.state import Indices, Ints
from cvrptui.methods.ruin_recreate.search.crossover import Child, Parent, exchange_routes

_FIRST_RADIUS = 0.5  # of the founders' mean distance
_MUTATED = 30  # customers
_THRIFTY_SHARE = 0.5  # of the children, which may use no more routes than either parent


class Population:
    def __init__(self, founders: list[Parent], neighbours: Indices) -> None:
        self.members = founders
        self._neighbours = neighbours
        self._apart = np.array([self._distances(founder) for founder in founders])
        self._first_radius = _FIRST_RADIUS * float(self._apart.mean())

    def _distances(self, solution: Parent) -> Ints:
        """To each member: how many customers have other nodes beside them."""
        return np.array([np.count_nonzero(solution.beside != member.beside) for member in self.members])

    def conceive(self, random: np.random.Generator) -> tuple[Parent, Child]:
        """A child, and the member that it mostly comes from: the better of two drawn at random."""
        donor, *rivals = (self.members[index] for index in random.permutation(len(self.members))[:3])
        receiver = min(rivals, key=lambda member: member.length, default=donor)
        differing = np.flatnonzero(receiver.beside != donor.beside)
        if len(differing):
            child = exchange_routes(receiver, donor, int(random.choice(differing)), random)
        else:
            child = Child(receiver.tour, receiver.tour[:0], receiver.tour[:0])
        if not len(child.disturbed):
            centre = random.integers(1, len(self._neighbours))
            child = child._replace(disturbed=self._neighbours[centre, :_MUTATED])
        if random.random() < _THRIFTY_SHARE and max(receiver.length, donor.length) < math.inf:
            child = child._replace(most_routes=min(receiver.routes, donor.routes))
        return receiver, child

    def consider(self, child: Parent, share_spent: float) -> None:
        """Replace the worst member. One that is near a better solution counts as worse than any other."""
        radius = max(1, self._first_radius * (1 - share_spent))
        lengths, distances = np.array([member.length for member in self.members]), self._distances(child)
        near = distances < radius
        if child.length == math.inf or (lengths[near] <= child.length).any():
            return
        crowded = near | ((self._apart < radius) & (lengths < lengths[:, None])).any(axis=1)
        leaving = int(np.where(crowded, lengths, -1).argmax() if crowded.any() else lengths.argmax())
        if crowded.any() or child.length < lengths[leaving]:
            self.members[leaving] = child
            distances[leaving] = 0
            self._apart[leaving] = self._apart[:, leaving] = distances
