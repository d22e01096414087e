"""İlhan's three operators on a tour, each judged in constant time.

They treat the depot's zeros like any other point, so they also move the borders between routes.
"""

from typing import NamedTuple

import numpy as np

from cvrptui.methods.compiling import inlined, kernel
from cvrptui.methods.generators.blocks import Stream
from cvrptui.methods.generators.stream import below
from cvrptui.methods.incumbent import copy
from cvrptui.methods.network import Network, in_time
from cvrptui.methods.two_opt import reverse
from cvrptui.problem.arrays import IntArray

EXCHANGE, INSERTION, REVERSION = range(3)

# Running figures for each position of a tour.
MARK = np.dtype(
    [
        ("load", np.int64),  # of all earlier positions
        ("turning", np.float64),  # what driving backwards from here to the start would add
        ("depot_before", np.uint32),  # the nearest position of a depot, this one included
        ("depot_after", np.uint32),
    ]
)
Marks = np.ndarray


class Move(NamedTuple):
    """Swap the blocks [a, b) and [c, d), of which one may be empty, or else reverse [a, d)."""

    a: int
    b: int
    c: int
    d: int
    reverses: bool


@inlined
def draw_move(stream: Stream, operator: int, size: int) -> Move:
    """Two random points of a tour of `size` positions, and one or two points from each."""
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
def is_proper(move: Move, size: int) -> bool:
    """Whether the blocks lie apart and inside the tour, and the move changes it."""
    a, b, c, d, _ = move
    return (b <= c) & (d < size) & ((b < c) | ((a < b) & (c < d)))


@kernel
def mark(network: Network, tour: IntArray, marks: Marks) -> tuple[float, int]:
    """Bring the running figures up to date. Returns the tour's cost and number of routes."""
    distance = network.distance
    cost, turning, load, depot, routes = 0.0, 0.0, 0, 0, 0
    for k in range(1, len(tour)):
        before, node = tour[k - 1], tour[k]
        cost += distance[before, node]
        turning += distance[node, before] - distance[before, node]
        depot = depot if node else k
        routes += (before != 0) & (node == 0)
        marks[k]["load"], marks[k]["turning"], marks[k]["depot_before"] = load, turning, depot
        load += network.demand[node]
    for k in range(len(tour) - 1, -1, -1):
        depot = depot if tour[k] else k
        marks[k]["depot_after"] = depot
    return cost, routes


@inlined
def _load(marks: Marks, begin: int, end: int) -> int:
    return int(marks[np.uint64(end)]["load"] - marks[np.uint64(begin)]["load"])


@inlined
def _drive(marks: Marks, begin: int, end: int, backwards: bool, load: int, heaviest: int) -> tuple[int, int]:
    """The open route's load, and the heaviest route closed, after driving through positions [begin, end)."""
    first_depot = marks[np.uint64(begin)]["depot_after"]
    if first_depot >= end:
        return load + _load(marks, begin, end), heaviest
    head, tail = (
        _load(marks, begin, first_depot),
        _load(marks, marks[np.uint64(end - 1)]["depot_before"], end),
    )
    return (head, max(heaviest, load + tail)) if backwards else (tail, max(heaviest, load + head))


@inlined
def heaviest_load(marks: Marks, move: Move) -> int:
    """Of the routes that a move changes."""
    a, b, c, d, reverses = move
    load = _load(marks, marks[np.uint64(a - 1)]["depot_before"], a)
    if reverses:
        load, heaviest = _drive(marks, a, d, True, load, 0)
    else:
        load, heaviest = _drive(marks, c, d, False, load, 0)
        load, heaviest = _drive(marks, b, c, False, load, heaviest)
        load, heaviest = _drive(marks, a, b, False, load, heaviest)
    return max(heaviest, load + _load(marks, d, marks[np.uint64(d)]["depot_after"]))


@inlined
def change(network: Network, tour: IntArray, marks: Marks, move: Move) -> tuple[float, int]:
    """What a move adds to the cost, and to the number of routes."""
    a, b, c, d, reverses = move
    distance, last = network.distance, tour[a - 1]
    cost = marks[d - 1]["turning"] - marks[a]["turning"] if reverses else 0.0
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
def apply(tour: IntArray, move: Move) -> None:
    a, b, c, d, reverses = move
    if not reverses:
        reverse(tour, a, b - 1)
        reverse(tour, b, c - 1)
        reverse(tour, c, d - 1)
    reverse(tour, a, d - 1)


@kernel
def stays_in_time(network: Network, tour: IntArray, move: Move, trial: IntArray) -> bool:
    """Whether every route keeps the length limit after a move. It takes a pass over the tour."""
    copy(trial, tour, len(tour))
    apply(trial, move)
    length, stops = 0.0, 0
    for k in range(1, len(tour)):
        length += network.distance[trial[k - 1], trial[k]]
        if trial[k]:
            stops += 1
        elif in_time(network.limits, length, stops):
            length, stops = 0.0, 0
        else:
            return False
    return True
