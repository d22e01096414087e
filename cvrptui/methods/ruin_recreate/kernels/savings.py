"""The merging step of Clarke and Wright's savings algorithm."""

from typing import NamedTuple

import numpy as np

from cvrptui.methods.compiling import inlined, kernel
from cvrptui.methods.ruin_recreate.kernels.overload import LoadLimits, overload_at
from cvrptui.methods.ruin_recreate.kernels.state import Floats, Indices, Ints

BEFORE, AFTER, NO_SIDE = 0, 1, -1


class LinkedRoutes(NamedTuple):
    """Routes as doubly linked lists. A route's totals are kept only at the customers at its two ends."""

    adjacent: Indices  # for each customer, the nodes BEFORE and AFTER it; in either order if undirected
    other_end: Indices  # for a customer at one end of a route, the customer at the other
    load: Ints
    stop_count: Ints
    duration: Floats
    directed: bool  # whether a route's length depends on its direction, so that it may not be turned round


@inlined
def side_at_depot(routes: LinkedRoutes, customer: int, wanted: int) -> int:
    """The side of a customer on which the depot is, or NO_SIDE. In a directed route only `wanted` counts."""
    if routes.adjacent[customer, wanted] == 0:
        return wanted
    return 1 - wanted if not routes.directed and routes.adjacent[customer, 1 - wanted] == 0 else NO_SIDE


@kernel
def merge_routes(
    routes: LinkedRoutes,
    limits: LoadLimits,
    max_duration: float,
    lasts: Indices,
    firsts: Indices,
    savings: Floats,
    most_merges: int,
) -> int:
    """For each pair in turn, join the route that ends at `last` to the one that begins at `first`.

    A pair is skipped if it is not two ends of different routes, or breaks a limit. Returns the merges made.
    """
    merges = 0
    for pair in range(len(savings)):
        if merges >= most_merges:
            break
        last, first = lasts[pair], firsts[pair]
        last_side, first_side = side_at_depot(routes, last, AFTER), side_at_depot(routes, first, BEFORE)
        if last_side == NO_SIDE or first_side == NO_SIDE or routes.other_end[last] == first:
            continue
        load = routes.load[last] + routes.load[first]
        stop_count = routes.stop_count[last] + routes.stop_count[first]
        duration = routes.duration[last] + routes.duration[first] - savings[pair]
        if overload_at(limits, load, stop_count) == 0 and duration <= max_duration:
            routes.adjacent[last, last_side], routes.adjacent[first, first_side] = first, last
            head, tail = routes.other_end[last], routes.other_end[first]
            routes.other_end[head], routes.other_end[tail] = tail, head
            routes.load[head] = routes.load[tail] = load
            routes.stop_count[head] = routes.stop_count[tail] = stop_count
            routes.duration[head] = routes.duration[tail] = duration
            merges += 1
    return merges


@kernel
def write_merged_routes(routes: LinkedRoutes, tour: Indices) -> None:
    """Write the routes as a giant tour, into an array of zeros."""
    filled = 0
    for head in range(1, len(routes.adjacent)):
        is_written = not routes.directed and routes.other_end[head] < head  # from its other end
        if side_at_depot(routes, head, BEFORE) == NO_SIDE or is_written:
            continue
        previous, customer = 0, head
        while customer != 0:
            tour[filled] = customer
            filled += 1
            # The next stop is the adjacent node that is not the previous one.
            both = np.int64(routes.adjacent[customer, BEFORE]) + np.int64(routes.adjacent[customer, AFTER])
            previous, customer = customer, int(both - previous)
        filled += 1
