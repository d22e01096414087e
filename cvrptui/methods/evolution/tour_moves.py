"""İlhan's three operators on a tour, each evaluated in constant time.

They treat the depot's zeros like any other point, so they also move the borders between routes.
"""

from typing import NamedTuple

import numpy as np

from cvrptui.methods.common.incumbent import copy
from cvrptui.methods.common.problem_data import ProblemData, within_length_limit
from cvrptui.methods.common.two_opt import reverse
from cvrptui.methods.compiling import inlined, kernel
from cvrptui.methods.generators.blocks import Stream
from cvrptui.methods.generators.stream import below
from cvrptui.problem.arrays import IntArray

EXCHANGE, INSERTION, REVERSION = range(3)

# For each position of a tour, the figures from which a move is evaluated without a pass over the tour.
PREFIX = np.dtype(
    [
        ("load", np.int64),  # the sum of the demands at all earlier positions
        ("reversal_cost", np.float64),  # how much longer the tour up to here is when driven backwards
        ("depot_before", np.uint32),  # the last position of a depot, at or before this one
        ("depot_after", np.uint32),  # the first position of a depot, at or after this one
    ]
)
PrefixSums = np.ndarray


class Move(NamedTuple):
    """Swap the blocks [a, b) and [c, d), of which one may be empty, or else reverse [a, d)."""

    a: int
    b: int
    c: int
    d: int
    reverses: bool


@inlined
def draw_move(stream: Stream, operator: int, size: int) -> Move:
    """Draw two positions of a tour of `size`, and a block of one or two nodes that starts at each."""
    first, second = 1 + below(stream, size - 2), 1 + below(stream, size - 2)
    a, c = min(first, second), max(first, second)
    if operator == REVERSION:
        return Move(a, a + 1, c, c + 1, True)
    counts = below(stream, 4)
    left, right = 1 + (counts & 1), 1 + (counts >> 1)
    if operator == EXCHANGE:
        return Move(a, a + left, c, c + right, False)
    if first < second:
        return Move(a, a + left, c + 1, c + 1, False)
    return Move(a, a, c, c + right, False)


@inlined
def is_valid(move: Move, size: int) -> bool:
    """Whether the blocks lie apart and inside the tour, and the move changes it."""
    a, b, c, d, _ = move
    return (b <= c) & (d < size) & ((b < c) | ((a < b) & (c < d)))


@kernel
def update_prefixes(data: ProblemData, tour: IntArray, prefixes: PrefixSums) -> tuple[float, int]:
    """Compute the figures of every position. Returns the tour's cost and number of routes."""
    distance = data.distance
    cost, reversal_cost, load, depot, routes = 0.0, 0.0, 0, 0, 0
    for k in range(1, len(tour)):
        before, node = tour[k - 1], tour[k]
        cost += distance[before, node]
        reversal_cost += distance[node, before] - distance[before, node]
        depot = depot if node else k
        routes += (before != 0) & (node == 0)
        prefixes[k]["load"], prefixes[k]["reversal_cost"], prefixes[k]["depot_before"] = (
            load,
            reversal_cost,
            depot,
        )
        load += data.demand[node]
    for k in range(len(tour) - 1, -1, -1):
        depot = depot if tour[k] else k
        prefixes[k]["depot_after"] = depot
    return cost, routes


@inlined
def _load(prefixes: PrefixSums, begin: int, end: int) -> int:
    return int(prefixes[np.uint64(end)]["load"] - prefixes[np.uint64(begin)]["load"])


@inlined
def _extend_load(
    prefixes: PrefixSums, begin: int, end: int, backwards: bool, load: int, heaviest: int
) -> tuple[int, int]:
    """Drive through positions [begin, end) with `load` on board.

    Returns the load on board afterwards, and the larger of `heaviest` and the load of the route that this
    completes, if it passes a depot.
    """
    first_depot = prefixes[np.uint64(begin)]["depot_after"]
    if first_depot >= end:
        return load + _load(prefixes, begin, end), heaviest
    head, tail = (
        _load(prefixes, begin, first_depot),
        _load(prefixes, prefixes[np.uint64(end - 1)]["depot_before"], end),
    )
    return (head, max(heaviest, load + tail)) if backwards else (tail, max(heaviest, load + head))


@inlined
def heaviest_load(prefixes: PrefixSums, move: Move) -> int:
    """The largest load among the routes that a move changes, as they would be after it."""
    a, b, c, d, reverses = move
    load = _load(prefixes, prefixes[np.uint64(a - 1)]["depot_before"], a)
    if reverses:
        load, heaviest = _extend_load(prefixes, a, d, True, load, 0)
    else:
        load, heaviest = _extend_load(prefixes, c, d, False, load, 0)
        load, heaviest = _extend_load(prefixes, b, c, False, load, heaviest)
        load, heaviest = _extend_load(prefixes, a, b, False, load, heaviest)
    return max(heaviest, load + _load(prefixes, d, prefixes[np.uint64(d)]["depot_after"]))


@inlined
def evaluate_move(data: ProblemData, tour: IntArray, prefixes: PrefixSums, move: Move) -> tuple[float, int]:
    """What a move adds to the cost, and to the number of routes."""
    a, b, c, d, reverses = move
    distance, last = data.distance, tour[a - 1]
    cost = prefixes[d - 1]["reversal_cost"] - prefixes[a]["reversal_cost"] if reverses else 0.0
    empty = 0  # two depots in a row are an empty route
    blocks = ((a, d), (d, d), (d, d), (d, d + 1)) if reverses else ((c, d), (b, c), (a, b), (d, d + 1))
    for begin, end in blocks:
        if begin < end:
            left, head, tail = tour[begin - 1], tour[begin], tour[end - 1]
            entry, way_out = (tail, head) if reverses else (head, tail)
            cost += distance[last, entry] - distance[left, head]
            empty += int(last + entry == 0) - int(left + head == 0)
            last = way_out
    return cost, -empty


@kernel
def apply_move(tour: IntArray, move: Move) -> None:
    a, b, c, d, reverses = move
    if not reverses:  # reversing each part and then the whole swaps the outer parts
        reverse(tour, a, b - 1)
        reverse(tour, b, c - 1)
        reverse(tour, c, d - 1)
    reverse(tour, a, d - 1)


@kernel
def keeps_length_limit(data: ProblemData, tour: IntArray, move: Move, trial: IntArray) -> bool:
    """Whether every route keeps the length limit after a move. It takes a pass over the tour."""
    copy(trial, tour, len(tour))
    apply_move(trial, move)
    length, stops = 0.0, 0
    for k in range(1, len(tour)):
        length += data.distance[trial[k - 1], trial[k]]
        if trial[k]:
            stops += 1
        elif within_length_limit(data.limits, length, stops):
            length, stops = 0.0, 0
        else:
            return False
    return True
