"""The savings list, and partial routes that merge at their ends.

Routes merge at *ports*. Where a route may be reversed, a customer has one port, with the customer's number.
Where it may not, customer c has two: 2c to leave by and 2c + 1 to arrive by. One set of kernels serves both.
"""

from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import Field

from cvrptui.methods.compiling import inlined, kernel
from cvrptui.methods.incumbent import Incumbent, copy, improves, new_tour, routes_of
from cvrptui.methods.network import Limits, Network, Node
from cvrptui.methods.records import record
from cvrptui.problem.arrays import FloatArray, IntArray, Routes

# Two ports, and the distance saved by joining them.
PAIR = np.dtype([("a", Node), ("b", Node), ("saving", np.float64)])
Pairs = np.ndarray
Pair = np.void

Ties = Annotated[
    Literal["low", "high"], Field(description="Which customer numbers come first among equal savings.")
]


class Totals:
    cost: float
    routes: int


class Fragments(NamedTuple):
    """Partial routes, known by their ends."""

    other_end: IntArray  # for a port at one end of a route, the port at the other
    load: IntArray  # that route's load; over capacity for a port inside a route
    duration: FloatArray  # that route's length plus its service times
    neighbours: IntArray  # for a customer, the XOR of the two nodes beside it
    totals: Totals
    port_bits: int  # 1 where a customer has two ports, else 0
    limits: Limits


def savings_list(network: Network, ties: Ties, oriented: bool = False) -> Pairs:
    """All pairs, by falling saving."""
    distance, nodes = network.distance, len(network.demand)
    wanted = ~np.tri(nodes, dtype=bool) if network.symmetric else ~np.eye(nodes, dtype=bool)
    wanted[0] = wanted[:, 0] = False
    # Before the sort, "high" is Juan's listing reversed, and "low" is that of Demirci's Algorithm 2.
    i, j = np.argwhere(wanted)[::-1].T if ties == "high" else np.nonzero(wanted.T)[::-1]
    pairs = np.empty(len(i), dtype=PAIR)
    pairs["a"], pairs["b"], pairs["saving"] = i, j, distance[i, 0] + distance[0, j] - distance[i, j]
    pairs = pairs.take(np.argsort(-pairs["saving"], kind="stable"))
    if network.symmetric and oriented:
        pairs = pairs.repeat(2)
        pairs["a"][1::2], pairs["b"][1::2] = pairs["b"][::2], pairs["a"][::2]
    if oriented or not network.symmetric:
        pairs["a"], pairs["b"] = 2 * pairs["a"], 2 * pairs["b"] + 1
    return pairs


def lone_routes(network: Network, oriented: bool = False) -> Fragments:
    """A route for each customer."""
    port_bits, nodes = int(oriented or not network.symmetric), len(network.demand)
    ports = np.arange(nodes << port_bits)
    lengths = network.distance[0] + network.distance[:, 0]
    return Fragments(
        other_end=(ports ^ port_bits).astype(Node),
        load=network.demand[ports >> port_bits],
        duration=lengths[ports >> port_bits] + network.limits.service,
        neighbours=np.zeros(nodes, dtype=Node),
        totals=record(Totals, cost=lengths.sum(), routes=nodes - 1),
        port_bits=port_bits,
        limits=network.limits,
    )


@inlined
def reset(routes: Fragments, start: Fragments) -> None:
    ports = len(start.load)
    copy(routes.other_end, start.other_end, ports)
    copy(routes.load, start.load, ports)
    copy(routes.duration, start.duration, ports)
    copy(routes.neighbours, start.neighbours, len(start.neighbours))
    routes.totals.cost, routes.totals.routes = start.totals.cost, start.totals.routes


@inlined
def has_room(routes: Fragments, pair: Pair) -> bool:
    """Whether both ports are ends and their loads fit together. Once false, it stays false."""
    return bool(routes.load[pair["a"]] + routes.load[pair["b"]] <= routes.limits.capacity)


@inlined
def can_merge(routes: Fragments, pair: Pair) -> bool:
    a, b = pair["a"], pair["b"]
    in_time = routes.duration[a] + routes.duration[b] - pair["saving"] <= routes.limits.duration
    return bool(has_room(routes, pair) & (routes.other_end[a] != b) & in_time)


@inlined
def merge(routes: Fragments, pair: Pair) -> None:
    a, b = pair["a"], pair["b"]
    first, last = routes.other_end[a], routes.other_end[b]
    load = routes.load[a] + routes.load[b]
    duration = routes.duration[a] + routes.duration[b] - pair["saving"]
    routes.load[a] = routes.load[b] = routes.limits.capacity + 1
    routes.load[first] = routes.load[last] = load  # reopens the one port of a lone customer
    routes.duration[first] = routes.duration[last] = duration
    routes.other_end[first], routes.other_end[last] = last, first
    i, j = Node(a >> routes.port_bits), Node(b >> routes.port_bits)
    routes.neighbours[i] ^= j
    routes.neighbours[j] ^= i
    routes.totals.cost -= pair["saving"]
    routes.totals.routes -= 1


@inlined
def keep_open(routes: Fragments, pairs: Pairs, kept: Pairs) -> int:
    """Copy the pairs that have room into `kept`, and count them. It has no branch to mispredict."""
    count = np.uint64(0)
    for k in range(len(pairs)):
        is_open = has_room(routes, pairs[k])
        kept[count] = pairs[k]
        count += np.uint64(is_open)
    return int(np.int64(count))


@kernel
def write_tour(routes: Fragments, tour: IntArray) -> None:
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
def offer(best: Incumbent, routes: Fragments) -> None:
    if improves(best.score, routes.limits, routes.totals.cost, routes.totals.routes):
        write_tour(routes, best.tour)


def finished(routes: Fragments) -> Routes:
    tour = new_tour(len(routes.neighbours) - 1)
    write_tour(routes, tour)
    return routes_of(tour)
