"""Giant tours: a whole solution in one array, as each route's customers followed by a 0."""

from collections.abc import Sequence

import numpy as np

from cvrptui.methods.ruin_recreate.kernels.state import Indices, Ints

NO_CUSTOMERS = np.zeros(0, np.uint32)
_DEPOT = np.zeros(1, np.uint32)


def join_routes(routes: Sequence[Indices]) -> Indices:
    return np.concatenate([part for route in routes for part in (route, _DEPOT)])


def split_tour(tour: Indices) -> list[Indices]:
    """The routes that are not empty."""
    ends = np.flatnonzero(tour == 0).tolist()
    return [tour[last + 1 : end] for last, end in zip([-1, *ends], ends, strict=False) if end > last + 1]


def count_routes(tour: Indices) -> int:
    return int(np.count_nonzero(tour[1:][tour[:-1] > 0] == 0))


def add_single_routes(routes: list[Indices], min_routes: int) -> list[Indices]:
    """Give customers routes of their own until there are enough routes, or no customer shares one."""
    kept, singles = [], list[Indices]()
    for route in routes:
        taken = max(0, min(len(route) - 1, min_routes - len(routes) - len(singles)))
        singles += [route[position : position + 1] for position in range(taken)]
        kept.append(route[taken:])
    return kept + singles


def drop_lightest_routes(routes: list[Indices], demand: Ints, keep: int) -> tuple[list[Indices], Indices]:
    """The `keep` heaviest routes, and the customers of the others in falling order of demand."""
    by_load = sorted(routes, key=lambda route: -int(demand[route].sum()))
    dropped = np.concatenate([NO_CUSTOMERS, *by_load[keep:]])
    return by_load[:keep], dropped[np.argsort(-demand[dropped], kind="stable")]
