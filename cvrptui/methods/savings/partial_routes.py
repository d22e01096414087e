"""The savings list, and partial routes that merge at their ends.

A *port* is a side of a customer at which its route can be joined to another. If routes may be reversed,
the two sides are alike, so customer c has the one port c. If they may not, as with one-way distances, it
has two: 2c, by which a vehicle leaves, and 2c + 1, by which it arrives. One set of kernels serves both.
"""

from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import Field

from cvrptui.methods.common.incumbent import Incumbent, copy, new_tour, record_if_better, routes_of
from cvrptui.methods.common.problem_data import Limits, Node, ProblemData
from cvrptui.methods.common.records import record
from cvrptui.methods.compiling import inlined, kernel
from cvrptui.problem.arrays import FloatArray, IntArray, Routes

# Two ports, and the distance saved by joining them.
PAIR = np.dtype([("a", Node), ("b", Node), ("saving", np.float64)])
Pairs = np.ndarray
Pair = np.void

Ties = Annotated[
    Literal["low", "high"], Field(description="Which customer numbers come first among equal savings.")
]


class MergeTotals:
    cost: float
    routes: int


class PartialRoutes(NamedTuple):
    """Partial routes. A merge needs only their ends, so a route's figures are stored at its two end ports."""

    other_end: IntArray  # for each end port, the port at the other end of its route
    load: IntArray  # for each end port, its route's load; capacity + 1 for a port inside a route
    duration: FloatArray  # for each end port, its route's length plus service times
    # For each customer, the XOR of the two nodes beside it. Knowing one gives the other, so a route can
    # be followed from either end, and reversing it costs nothing.
    neighbours: IntArray
    totals: MergeTotals
    port_bits: int  # 1 where a customer has two ports, else 0
    limits: Limits


def savings_list(data: ProblemData, ties: Ties, oriented: bool = False) -> Pairs:
    """All pairs of ports that could be joined, the largest saving first."""
    distance, nodes = data.distance, len(data.demand)
    wanted = ~np.tri(nodes, dtype=bool) if data.symmetric else ~np.eye(nodes, dtype=bool)
    wanted[0] = wanted[:, 0] = False
    # The sort is stable, so this order breaks its ties: "high" as Juan does, "low" as Demirci's Algorithm 2.
    i, j = np.argwhere(wanted)[::-1].T if ties == "high" else np.nonzero(wanted.T)[::-1]
    pairs = np.empty(len(i), dtype=PAIR)
    pairs["a"], pairs["b"], pairs["saving"] = i, j, distance[i, 0] + distance[0, j] - distance[i, j]
    pairs = pairs.take(np.argsort(-pairs["saving"], kind="stable"))
    if data.symmetric and oriented:
        pairs = pairs.repeat(2)
        pairs["a"][1::2], pairs["b"][1::2] = pairs["b"][::2], pairs["a"][::2]
    if oriented or not data.symmetric:
        pairs["a"], pairs["b"] = 2 * pairs["a"], 2 * pairs["b"] + 1
    return pairs


def single_customer_routes(data: ProblemData, oriented: bool = False) -> PartialRoutes:
    """The start of the savings method: a route for each customer."""
    port_bits, nodes = int(oriented or not data.symmetric), len(data.demand)
    ports = np.arange(nodes << port_bits)
    lengths = data.distance[0] + data.distance[:, 0]
    return PartialRoutes(
        other_end=(ports ^ port_bits).astype(Node),
        load=data.demand[ports >> port_bits],
        duration=lengths[ports >> port_bits] + data.limits.service,
        neighbours=np.zeros(nodes, dtype=Node),
        totals=record(MergeTotals, cost=lengths.sum(), routes=nodes - 1),
        port_bits=port_bits,
        limits=data.limits,
    )


@inlined
def reset(routes: PartialRoutes, start: PartialRoutes) -> None:
    ports = len(start.load)
    copy(routes.other_end, start.other_end, ports)
    copy(routes.load, start.load, ports)
    copy(routes.duration, start.duration, ports)
    copy(routes.neighbours, start.neighbours, len(start.neighbours))
    routes.totals.cost, routes.totals.routes = start.totals.cost, start.totals.routes


@inlined
def fits_capacity(routes: PartialRoutes, pair: Pair) -> bool:
    """Whether both ports are ends and their loads fit together. Once false, it stays false."""
    return bool(routes.load[pair["a"]] + routes.load[pair["b"]] <= routes.limits.capacity)


@inlined
def can_merge(routes: PartialRoutes, pair: Pair) -> bool:
    a, b = pair["a"], pair["b"]
    within_length_limit = routes.duration[a] + routes.duration[b] - pair["saving"] <= routes.limits.duration
    return bool(fits_capacity(routes, pair) & (routes.other_end[a] != b) & within_length_limit)


@inlined
def merge(routes: PartialRoutes, pair: Pair) -> None:
    a, b = pair["a"], pair["b"]
    first, last = routes.other_end[a], routes.other_end[b]
    load = routes.load[a] + routes.load[b]
    duration = routes.duration[a] + routes.duration[b] - pair["saving"]
    routes.load[a] = routes.load[b] = routes.limits.capacity + 1
    routes.load[first] = routes.load[last] = load  # a customer that was alone is still an end
    routes.duration[first] = routes.duration[last] = duration
    routes.other_end[first], routes.other_end[last] = last, first
    i, j = Node(a >> routes.port_bits), Node(b >> routes.port_bits)
    routes.neighbours[i] ^= j
    routes.neighbours[j] ^= i
    routes.totals.cost -= pair["saving"]
    routes.totals.routes -= 1


@inlined
def filter_by_capacity(routes: PartialRoutes, pairs: Pairs, kept: Pairs) -> int:
    """Copy the pairs that pass `fits_capacity` into `kept`, and return how many there are."""
    # Each pair is written and then perhaps overwritten, which avoids a branch that is hard to predict.
    count = np.uint64(0)
    for k in range(len(pairs)):
        fits = fits_capacity(routes, pairs[k])
        kept[count] = pairs[k]
        count += np.uint64(fits)
    return int(np.int64(count))


@kernel
def write_tour(routes: PartialRoutes, tour: IntArray) -> None:
    size = 1
    for first in range(1, len(routes.neighbours)):
        port = first << routes.port_bits | routes.port_bits
        # A route that may be reversed is written from its lower end.
        if routes.load[port] <= routes.limits.capacity and (
            routes.port_bits or port <= routes.other_end[port]
        ):
            before, customer = 0, first
            while customer:
                tour[size] = customer
                size += 1
                before, customer = customer, routes.neighbours[customer] ^ before
            tour[size] = 0
            size += 1
    for rest in range(size, len(tour)):
        tour[rest] = 0


@inlined
def update_best(best: Incumbent, routes: PartialRoutes) -> None:
    if record_if_better(best.score, routes.limits, routes.totals.cost, routes.totals.routes):
        write_tour(routes, best.tour)


def to_routes(routes: PartialRoutes) -> Routes:
    tour = new_tour(len(routes.neighbours) - 1)
    write_tour(routes, tour)
    return routes_of(tour)
