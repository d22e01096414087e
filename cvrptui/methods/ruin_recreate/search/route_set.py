"""A solution of any size in the problem's own numbers, cheap to change a few routes at a time."""

import numpy as np

from cvrptui.methods.ruin_recreate.kernels.state import Indices
from cvrptui.methods.ruin_recreate.modelling.costs import Costs
from cvrptui.methods.ruin_recreate.search.context import SearchContext

NO_ROUTE = -1


class RouteSet:
    """Each route has a key. Routes are replaced and never edited, so a list of them is a snapshot.

    Some may be overloaded during an annealing. Without the triangle inequality some may be too long.
    """

    def __init__(self, costs: Costs, routes: list[Indices]) -> None:
        self._costs = costs
        self._next_key = 0
        self.routes: dict[int, Indices] = {}
        self.route_of = np.full(costs.problem.instance.customers + 1, NO_ROUTE)  # each customer's key
        self.length = 0.0
        self._length_of: dict[int, float] = {}
        self.overtime: dict[int, float] = {}  # of the routes that are too long, by key
        self.overloaded: set[int] = set()  # the keys of the routes over the capacity or the limit on stops
        self.replace([], routes)

    def __len__(self) -> int:
        return len(self.routes)

    def snapshot(self) -> list[Indices]:
        return list(self.routes.values())

    def reset(self, routes: list[Indices]) -> None:
        self.replace(list(self.routes), routes)

    def replace(self, keys: list[int], routes: list[Indices]) -> None:
        """Remove the routes with these keys, and add others."""
        if keys:
            removed = [self.routes.pop(key) for key in keys]
            self.length -= sum(self._length_of.pop(key) for key in keys)
            self.route_of[np.concatenate(removed)] = NO_ROUTE
            for key in keys:
                self.overtime.pop(key, None)
            self.overloaded.difference_update(keys)
        if routes:
            lengths, overtimes, is_overloaded = self._costs.measure_routes(routes)
            self.length += float(lengths.sum())
            new_keys = range(self._next_key, self._next_key + len(routes))
            self.routes.update(zip(new_keys, routes, strict=True))
            self._length_of.update(zip(new_keys, lengths.tolist(), strict=True))
            self.route_of[np.concatenate(routes)] = np.repeat(new_keys, list(map(len, routes)))
            self.overtime.update((new_keys[row], float(overtimes[row])) for row in np.flatnonzero(overtimes))
            self.overloaded.update((self._next_key + np.flatnonzero(is_overloaded)).tolist())
            self._next_key += len(routes)

    def keys_of(self, routes: list[Indices]) -> list[int] | None:
        """The keys that these routes have now, or None if one of them has changed."""
        keys = [int(self.route_of[route[0]]) for route in routes]
        unchanged = all(
            np.array_equal(self.routes[key], route) for key, route in zip(keys, routes, strict=True)
        )
        return keys if unchanged else None

    def overtime_of(self, keys: list[int]) -> float:
        return sum(self.overtime.get(key, 0.0) for key in keys)

    def adds_overtime(self, keys: list[int], routes: list[Indices]) -> bool:
        """Whether these routes, in place of those with the keys, would be further over the duration limit."""
        if self._costs.max_duration == np.inf:
            return False
        return float(self._costs.measure_routes(routes).overtime.sum()) > self.overtime_of(keys)

    def offer_to(self, context: SearchContext) -> None:
        if not self.overloaded:
            routes = self.snapshot()
            context.offer(self.length, len(routes), lambda: routes, feasible=not self.overtime)
