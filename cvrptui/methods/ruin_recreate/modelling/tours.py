"""Solutions outside the kernels: a tour is each route's customers followed by a 0."""

from collections.abc import Sequence

import numpy as np

from cvrptui.methods.ruin_recreate.kernels.state import Indices, Ints

_DEPOT = np.zeros(1, np.uint32)


def join(routes: Sequence[Indices]) -> Indices:
    return np.concatenate([part for route in routes for part in (route, _DEPOT)])


def split(tour: Indices) -> list[Indices]:
    ends = np.flatnonzero(tour == 0).tolist()
    return [tour[last + 1 : end] for last, end in zip([-1, *ends], ends, strict=False) if end > last + 1]


def spread(routes: list[Indices], fewest: int) -> list[Indices]:
    """Give customers routes of their own until there are enough routes, or no customer shares one."""
    kept, alone = [], list[Indices]()
    for route in routes:
        taken = max(0, min(len(route) - 1, fewest - len(routes) - len(alone)))
        alone += [route[place : place + 1] for place in range(taken)]
        kept.append(route[taken:])
    return kept + alone


def drop_lightest(routes: list[Indices], demand: Ints, most: int) -> tuple[list[Indices], Indices]:
    """The heaviest routes, and the customers of the others, heaviest first."""
    by_load = sorted(routes, key=lambda route: -int(demand[route].sum()))
    dropped = np.concatenate([_DEPOT[:0], *by_load[most:]])
    return by_load[:most], dropped[np.argsort(-demand[dropped], kind="stable")]
