"""A solution that grows by one customer at a time."""

from typing import NamedTuple

import numpy as np

from cvrptui.methods.compiling import inlined, kernel
from cvrptui.methods.generators.blocks import Stream
from cvrptui.methods.generators.stream import modulo
from cvrptui.methods.incumbent import Incumbent, copy, improves, new_incumbent, new_tour
from cvrptui.methods.network import Network, Node, in_time
from cvrptui.methods.records import record
from cvrptui.problem.arrays import IntArray


class Front:
    """How far the building has come."""

    size: int  # of the tour so far
    waiting: int  # customers not yet visited
    routes: int
    cost: float  # of the closed routes
    load: int  # this and the rest are of the open route
    length: float
    stops: int


class Partial(NamedTuple):
    front: Front
    tour: IntArray
    waiting: IntArray  # the unvisited customers come first
    unvisited: IntArray  # for a node, 1 or 0


def empty_solution(network: Network) -> Partial:
    nodes = np.arange(len(network.demand), dtype=Node)
    front = record(Front, size=1, waiting=len(nodes) - 1, routes=0, cost=0.0, load=0, length=0.0, stops=0)
    return Partial(front, new_tour(len(nodes) - 1), nodes[1:], np.minimum(nodes, 1))


@kernel
def reset(partial: Partial, start: Partial) -> None:
    to, front = partial.front, start.front
    to.size, to.waiting, to.routes, to.cost = front.size, front.waiting, front.routes, front.cost
    to.load, to.length, to.stops = front.load, front.length, front.stops
    copy(partial.tour, start.tour, len(start.tour))
    copy(partial.waiting, start.waiting, front.waiting)
    copy(partial.unvisited, start.unvisited, len(start.unvisited))


@inlined
def _here(partial: Partial) -> np.uint16:
    return Node(partial.tour[partial.front.size - 1])


@inlined
def fits(network: Network, partial: Partial, customer: int) -> bool:
    front, distance = partial.front, network.distance
    length = front.length + distance[_here(partial), customer] + distance[customer, 0]
    has_room = front.load + network.demand[customer] <= network.limits.capacity
    return bool(has_room and in_time(network.limits, length, front.stops + 1))


@inlined
def close_route(network: Network, partial: Partial) -> None:
    front = partial.front
    if front.stops:
        front.cost += front.length + network.distance[_here(partial), 0]
        front.size, front.routes = front.size + 1, front.routes + 1
        front.load, front.length, front.stops = 0, 0.0, 0


@kernel
def visit(network: Network, partial: Partial, customer: int) -> None:
    """Add a customer to the open route or, if it does not fit there, to a new one."""
    front = partial.front
    if not fits(network, partial, customer):
        close_route(network, partial)
    front.length += network.distance[_here(partial), customer]
    front.load += network.demand[customer]
    partial.tour[front.size] = customer
    partial.unvisited[customer] = 0
    front.size, front.stops, front.waiting = front.size + 1, front.stops + 1, front.waiting - 1
    place = 0
    while partial.waiting[place] != customer:
        place += 1
    partial.waiting[place] = partial.waiting[front.waiting]


@inlined
def _unvisited_of_rank(partial: Partial, neighbours: IntArray, rank: int) -> int:
    k = -1
    while rank:
        k += 1
        rank -= partial.unvisited[neighbours[k]]
    return int(np.int64(neighbours[k]))


@inlined
def draw_rank(stream: Stream, candidates: int) -> int:
    """A rank from 1, with weight 1 − rank / (candidates + 1)."""
    ticket = modulo(stream, candidates * (candidates + 1) // 2)
    return candidates - int((np.sqrt(8 * ticket + 1) - 1) / 2)


class Builder(NamedTuple):
    """What rollouts need besides their start."""

    network: Network
    stream: Stream
    by_nearness: IntArray  # for each node, all nodes from the nearest to the farthest
    weighted: bool  # draw the next customer by rank, instead of taking the nearest
    partial: Partial  # the rollout in hand
    best: Incumbent


def new_builder(network: Network, stream: Stream, weighted: bool) -> Builder:
    by_nearness = np.argsort(network.distance, axis=1, kind="stable").astype(Node)
    best = new_incumbent(len(network.demand) - 1)
    return Builder(network, stream, by_nearness, weighted, empty_solution(network), best)


@kernel
def roll_out(builder: Builder, start: Partial, count: int, total: float) -> float:
    """Finish `start` `count` times, and return `total` plus the costs."""
    network, partial, front = builder.network, builder.partial, builder.partial.front
    for _ in range(count):
        reset(partial, start)
        while front.waiting:
            if front.stops:
                rank = draw_rank(builder.stream, front.waiting) if builder.weighted else 1
                customer = _unvisited_of_rank(partial, builder.by_nearness[_here(partial)], rank)
                if fits(network, partial, customer):
                    visit(network, partial, customer)
                    continue
                close_route(network, partial)
            visit(network, partial, int(np.int64(partial.waiting[modulo(builder.stream, front.waiting)])))
        close_route(network, partial)
        if improves(builder.best.score, network.limits, front.cost, front.routes):
            copy(builder.best.tour, partial.tour, len(partial.tour))
        total += front.cost
    return total
