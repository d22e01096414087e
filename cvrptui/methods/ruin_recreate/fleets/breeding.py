"""A few good solutions of a small instance, and hybrids that take some routes from each of two of them.

The crossover follows the selective route exchange of Nagata and Kobayashi (2010).
"""

from collections import Counter
from typing import NamedTuple

import numpy as np

from cvrptui.methods.ruin_recreate.fleets.annealer import Found
from cvrptui.methods.ruin_recreate.fleets.kernels.state import Indices, RegionModel

_FIRST_LEAST_DISTANCE = 0.5  # of the mean distance between the first members
_MOST_GIVEN = 8  # routes
_UNEVEN_SHARE = 0.3  # of the hybrids, which may have a route more or fewer than their receiver
_ALWAYS_DISTURBED = 10  # customers around the centre
_PRIME = 7919  # mixes two nodes into one number

MarkedRoute = list[int]  # a route's part of a tour, from its marker on


class Hybrid(NamedTuple):
    tour: Indices  # which may lack customers
    disturbed: Indices  # the customers whose surroundings are new


class Stock:
    """It stays diverse by a least distance between members, which shrinks as the budget runs out."""

    def __init__(self, model: RegionModel, members: list[Found], max_routes: int) -> None:
        self._model, self._members, self._max_routes = model, members, max_routes
        self._links = np.array([self._links_of(member.tour) for member in members])
        distances = (self._links[:, None] != self._links).sum(axis=2)
        self._first_least_distance = _FIRST_LEAST_DISTANCE * float(distances.mean())

    def _links_of(self, tour: Indices) -> Indices:
        """For each customer, a number that stands for the two nodes beside it. A depot counts as its type."""
        markers = tour[np.maximum.accumulate(np.where(tour < 0, np.arange(len(tour)), 0))]
        before, after = (
            np.where(beside > 0, beside, markers) for beside in (np.roll(tour, 1), np.roll(tour, -1))
        )
        links = np.zeros(len(self._model.stops), np.int32)
        links[tour[tour > 0]] = (before * after + _PRIME * (before + after))[tour > 0]
        return links

    def make_hybrid(self, rng: np.random.Generator) -> Hybrid:
        """The receiver wins a binary tournament. The donor gives it routes near where they differ."""
        donor, *rivals = rng.permutation(len(self._members))[:3].tolist()
        receiver, model = min(rivals, key=self._rank), self._model
        differing = np.flatnonzero(self._links[donor] != self._links[receiver])
        centre = (
            rng.choice(differing) if len(differing) else rng.integers(model.first_customer, len(model.stops))
        )
        nearby, offered = model.neighbours[centre].tolist(), _routes_in(self._members[donor].tour)
        route_of = {stop: place for place, route in enumerate(offered) for stop in route}
        places = list(dict.fromkeys(route_of[stop] for stop in nearby if stop in route_of))
        count = rng.integers(np.clip(len(offered) // 2, 1, _MOST_GIVEN)) + 1
        given = [offered[place] for place in places[:count]]
        replaced = len(given) + int(rng.integers(-1, 2) if rng.random() < _UNEVEN_SHARE else 0)
        routes, disturbed = self._merge(given, _routes_in(self._members[receiver].tour), replaced)
        seeds = sorted({stop for stop in disturbed if stop > 0}.union(nearby[:_ALWAYS_DISTURBED]))
        return Hybrid(
            np.array([stop for route in routes for stop in route], np.int32), np.array(seeds, np.int32)
        )

    def _merge(
        self, given: list[MarkedRoute], own: list[MarkedRoute], replaced: int
    ) -> tuple[list[MarkedRoute], list[int]]:
        """The given routes replace those that share most stops with them, and any that lose their vehicle."""
        taken = {stop for route in given for stop in route if stop > 0}
        used, routes, disturbed = Counter(route[0] for route in given), list(given), []
        for place, route in enumerate(
            sorted(own, key=lambda route: len(taken.intersection(route)) / len(route))
        ):
            marker, rest = route[0], [stop for stop in route if stop not in taken]
            has_vehicle = used[marker] < self._model.vehicles["available"][-1 - marker]
            stays = has_vehicle and place < len(own) - replaced and len(routes) < self._max_routes
            if stays:
                used[marker] += 1
                routes.append(rest)
            if not stays or len(rest) < len(route):
                disturbed += rest
        return routes, disturbed

    def consider(self, newcomer: Found, share_spent: float) -> None:
        """Let it replace the worst member, or the worst that is close to it, unless a close one is better."""
        links = self._links_of(newcomer.tour)
        least_distance = max(self._first_least_distance * (1 - share_spent), 1)
        close = np.flatnonzero((self._links != links).sum(axis=1) < least_distance).tolist()
        worst = max(close or range(len(self._members)), key=self._rank)
        if all(newcomer.beats(self._members[index]) for index in close or [worst]):
            self._members[worst], self._links[worst] = newcomer, links

    def _rank(self, index: int) -> tuple[float, float, float]:
        return self._members[index][:3]


def _routes_in(tour: Indices) -> list[MarkedRoute]:
    return [route.tolist() for route in np.split(tour, np.flatnonzero(tour < 0))[1:]]
