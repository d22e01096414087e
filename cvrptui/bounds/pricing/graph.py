"""The graph that labels walk, priced by a set of duals.

Paths are grown from the depot both forwards and backwards, and a route is one of each, joined at a customer.
Where distances are symmetric the two are the same, and a vertex is a node. Elsewhere each customer has a
second vertex, its mirror, for the backward paths. Vertex 0 is the depot.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cvrptui.bounds.model.arrays import Indices, Words, pack_rows, sum_over_bits
from cvrptui.bounds.model.network import Network
from cvrptui.bounds.model.rows import Duals
from cvrptui.methods.compiling import inlined, kernel
from cvrptui.problem.arrays import BoolArray, FloatArray, IntArray
from cvrptui.problem.feasibility import paths_there_and_back

CUT_WORDS = 3
MOST_SUBSET_ROWS = 64 * CUT_WORDS  # that have a dual above 0 at one time


class Vertices(NamedTuple):
    node: Indices  # the customer that each stands for
    mirror: Indices
    weight: Indices
    step: Indices  # the levels that it adds to a path: its weight, or 0 where levels are times
    earliest: FloatArray  # a path that arrives sooner waits. Backward paths count back from the limit
    latest: FloatArray  # the longest duration after which a path can still return to the depot in time
    top_level: int
    levels_per_minute: float  # 0 where levels are weights
    max_duration: float
    max_stops: int  # 0 if the weights already keep a route within the limit


class Arcs(NamedTuple):
    """The arcs into vertex v are those from `first[v]` up to `first[v + 1]`, shortest first.

    On a large network, room for one more arc from each node follows them.
    """

    first: IntArray
    tail: Indices
    # The cell from which it leads, counted from the first of its head's level less the head's step.
    source: Indices
    length: FloatArray
    duration: FloatArray  # with half the service at each end. It is empty without a limit


class Earnings(NamedTuple):
    """A leg earns half the dual of each end, and half that of each capacity cut that it crosses."""

    of_nodes: FloatArray
    of_cuts: FloatArray  # of the capacity cuts with a dual above 0
    inside: Words  # for each node, the set of those that it is a member of
    of_own_cuts: FloatArray  # for each node, the sum of their duals


class Prices(NamedTuple):
    arc_cost: FloatArray  # less what the arc earns
    earnings: Earnings
    # The subset-row cuts with a dual above 0: for each node a set of them, and what a pair costs in each.
    member_of: Words
    remembered_by: Words
    penalty: FloatArray
    # What a label must be cheaper by, for each stop that it has more than one that it dominates.
    of_extra_stop: float


def build_vertices(network: Network) -> Vertices:
    nodes = np.arange(network.customers + 1, dtype=np.int32)
    node = nodes if network.symmetric else np.tile(nodes, 2)
    mirror = nodes if network.symmetric else np.concatenate([nodes + len(nodes), nodes])
    mirror[0] = 0
    earliest, latest, limit = np.zeros(len(node)), np.full(len(node), np.inf), np.inf
    if timing := network.timing:
        there, back = paths_there_and_back(timing.between_stops())
        limit = timing.limit
        latest = limit - np.concatenate([back, there])[: len(node)]
        if timing.windows is not None:
            opens, closes = timing.windows.T
            earliest = np.concatenate([opens, np.maximum(limit - closes, 0.0)])
            latest = np.minimum(latest, np.concatenate([closes, limit - opens]))
    weight, top, rate = network.weights[node], network.max_weight, network.levels_per_minute
    most_that_fit = np.searchsorted(np.sort(network.weights[1:]).cumsum(), top, side="right")
    step, max_stops = weight, network.max_stops if network.max_stops < most_that_fit else 0
    if rate:  # stops are counted, but no path can pass this limit
        step, max_stops = np.zeros_like(weight), top
    return Vertices(node, mirror, weight, step, earliest, latest, top, rate, limit, max_stops)


def build_arcs(network: Network, legs: BoolArray, check_time: Callable[[], None]) -> Arcs:
    """The arcs of the chosen legs."""
    nodes, timing = network.customers + 1, network.timing
    both_ways = [(legs.T, network.lengths.T, 0), (legs, network.lengths, nodes)]
    directions = [(legs, network.lengths, 0)] if network.symmetric else both_ways
    tails, lengths, durations = [], [], [np.zeros(0)]
    for chosen, matrix, first_vertex in directions:
        for head in range(nodes):
            check_time()
            tail = np.flatnonzero(chosen[head] if head else [])
            tail = tail[np.argsort(matrix[head, tail])]
            tails.append(np.where(tail == 0, 0, tail + first_vertex).astype(np.int32))
            lengths.append(matrix[head, tail])
            if timing:
                driving = timing.legs[head, tail] if first_vertex else timing.legs[tail, head]
                durations.append(driving + (timing.service[head] + timing.service[tail]) / 2)
    first, room = np.cumsum([0, *map(len, tails)]), nodes if network.is_large else 0
    source = all_tails = np.concatenate([*tails, np.zeros(room, np.int32)])
    duration = np.concatenate(durations)
    if network.levels_per_minute:
        levels = np.minimum(duration * network.levels_per_minute, network.max_weight + 1).astype(np.int32)
        source = all_tails - levels * len(tails)
    return Arcs(first, all_tails, source, np.concatenate([*lengths, np.zeros(room)]), duration)


def price_arcs(
    vertices: Vertices, arcs: Arcs, duals: Duals, vehicle_type: int, of_extra_stop: float
) -> Prices:
    cuts, priced = duals.rows.cuts, duals.of_cuts > 0
    capacity_cuts, subset_rows = priced & ~cuts.is_subset_row, priced & cuts.is_subset_row
    inside = pack_rows(cuts.members[capacity_cuts].T, -(-int(capacity_cuts.sum()) // 64))
    of_cuts, arc_cost = duals.of_cuts[capacity_cuts], np.empty_like(arcs.length)
    of_own_cuts = np.einsum("c,cn->n", of_cuts, cuts.members[capacity_cuts])
    earnings = Earnings(duals.of_nodes(vehicle_type), of_cuts, inside, of_own_cuts)
    _reduce_arc_costs(vertices.node, arcs, earnings, arc_cost)
    return Prices(
        arc_cost,
        earnings,
        pack_rows(cuts.members[subset_rows].T, CUT_WORDS),
        pack_rows(cuts.memory[subset_rows].T, CUT_WORDS),
        duals.of_cuts[subset_rows],
        of_extra_stop if vertices.levels_per_minute else np.inf,
    )


@kernel
def _reduce_arc_costs(node: Indices, arcs: Arcs, earnings: Earnings, cost: FloatArray) -> None:
    for vertex in range(len(node)):
        for arc in range(arcs.first[vertex], arcs.first[vertex + 1]):
            cost[arc] = arcs.length[arc] - earned_on_leg(earnings, node[arcs.tail[arc]], node[vertex])


@inlined
def earned_on_leg(earnings: Earnings, tail: int, head: int) -> float:
    inside = earnings.inside
    earned: float = earnings.of_nodes[head] + earnings.of_nodes[tail]
    for word in range(inside.shape[1]):
        earned += sum_over_bits(inside[head, word] ^ inside[tail, word], earnings.of_cuts, word)
    return earned / 2
