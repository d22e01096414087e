"""Exact pricing on a large network, without a list of all its legs.

Only the likely legs are listed as arcs. For the others, customers are grouped into blocks of neighbours. A
block's cheapest label and its shortest leg to a vertex rule most blocks out at one look. The legs from the
few that remain are written down as arcs for as long as one cell needs them.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cvrptui.bounds.model.arrays import Indices, Lengths
from cvrptui.bounds.model.network import Network
from cvrptui.bounds.pricing.graph import Earnings, Vertices, earned_on_leg
from cvrptui.bounds.pricing.labels import Graph, LabelStore
from cvrptui.methods.compiling import inlined
from cvrptui.problem.arrays import FloatArray, IntArray

_LARGEST_BLOCK = 64


class Blocks(NamedTuple):
    """Block b has the customers from `first[b]` up to `first[b + 1]`."""

    first: IntArray
    customers: Indices
    lengths: Lengths  # the network's
    shortest: Lengths  # for each node and block, the shortest leg between them in either direction

    @classmethod
    def none(cls) -> "Blocks":
        empty = np.zeros((0, 0), np.float32)
        return cls(np.zeros(1, np.int64), np.zeros(0, np.int32), empty, empty)


class FarLegs(NamedTuple):
    """What one labelling knows of the blocks."""

    blocks: Blocks
    most_earned: FloatArray  # for each node, the most that a leg can earn at that end
    # For each level, direction and block: the least of a label's cost less what its end can earn.
    least: FloatArray

    @classmethod
    def before_labelling(cls, blocks: Blocks, vertices: Vertices, earnings: Earnings) -> "FarLegs":
        directions = len(vertices.node) // len(earnings.of_nodes)
        least = np.full((vertices.top_level + 1, directions, len(blocks.first) - 1), np.inf)
        return cls(blocks, (earnings.of_nodes + earnings.of_own_cuts) / 2, least)


def form_blocks(network: Network, check_time: Callable[[], None]) -> Blocks:
    lengths = network.lengths
    groups = _split(lengths, np.arange(1, len(lengths), dtype=np.int32))
    shortest = np.empty((len(lengths), len(groups)), np.float32)
    for block, customers in enumerate(groups):
        check_time()
        shortest[:, block] = lengths[customers].min(axis=0)
        if not network.symmetric:
            shortest[:, block] = np.minimum(shortest[:, block], lengths[:, customers].min(axis=1))
    return Blocks(np.cumsum([0, *map(len, groups)]), np.concatenate(groups), lengths, shortest)


def _split(lengths: Lengths, customers: Indices) -> list[Indices]:
    """Into halves, by which of two distant customers each is nearer to. It needs no coordinates."""
    if len(customers) <= _LARGEST_BLOCK:
        return [customers]
    from_one = lengths[customers[lengths[customers[0], customers].argmax()], customers]
    from_other = lengths[customers[from_one.argmax()], customers]
    order = np.argsort(np.nan_to_num(from_one) - np.nan_to_num(from_other))
    return [block for half in np.array_split(customers[order], 2) for block in _split(lengths, half)]


@inlined
def sum_up_level(far: FarLegs, labels: LabelStore, level: int) -> None:
    blocks, nodes = far.blocks, len(far.most_earned)
    of_vertices = labels.least[level * labels.last.shape[1] :]
    for direction in range(far.least.shape[1]):
        for block in range(far.least.shape[2]):
            least = np.inf
            for place in range(blocks.first[block], blocks.first[block + 1]):
                node = blocks.customers[place]
                least = min(least, of_vertices[direction * nodes + node] - far.most_earned[node])
            far.least[level, direction, block] = least


@inlined
def write_far_arcs(
    graph: Graph, far: FarLegs, labels: LabelStore, level: int, vertex: int, limit: float
) -> int:
    """Write, after the listed arcs, those by which a label of a level may reach a vertex under `limit`.

    Returns where they end.
    """
    arcs, blocks, head = graph.arcs, far.blocks, graph.vertices.node[vertex]
    is_backward, end = vertex != head, arcs.first[-1]
    least, shortest = far.least[level, int(is_backward)], blocks.shortest[head]
    is_by_row = is_backward or far.least.shape[1] == 1
    allowance, of_vertices = limit + far.most_earned[head], labels.least[level * labels.last.shape[1] :]
    for block in range(np.uint64(len(least))):
        if least[block] + shortest[block] >= allowance:
            continue
        for place in range(blocks.first[block], blocks.first[block + 1]):
            node = blocks.customers[place]
            tail = node + vertex - head
            at_least = of_vertices[tail] - far.most_earned[node]
            if at_least + shortest[block] >= allowance or node == head:
                continue
            length = blocks.lengths[head, node] if is_by_row else blocks.lengths[node, head]
            if at_least + length < allowance:
                arcs.source[end] = tail
                graph.prices.arc_cost[end] = length - earned_on_leg(graph.prices.earnings, node, head)
                end += 1
    return int(end)
