"""A label is a path from the depot to a vertex, reduced to what decides how it may go on."""

from typing import NamedTuple

import numpy as np

from cvrptui.bounds.model.arrays import NO_BITS, ONE_BIT, Indices, Record, Records, lowest_bit, sum_over_bits
from cvrptui.bounds.pricing.graph import CUT_WORDS, Arcs, Prices, Vertices
from cvrptui.bounds.pricing.ng_sets import NgSets
from cvrptui.methods.compiling import inlined
from cvrptui.problem.arrays import FloatArray

LABEL = np.dtype(
    [
        ("cost", np.float64),  # reduced
        ("memory", np.uint64),  # the places, in its customer's ng-set, of the customers that it remembers
        ("unpaired", np.uint64, CUT_WORDS),  # the subset-row cuts with an odd count of visits, on arrival
        ("duration", np.float64),  # 0 without a limit
        ("stops", np.int32),  # 0 without a limit
        ("level", np.int32),  # the weight of its customers or, on some networks, its duration rounded down
        ("vertex", np.int32),
        ("parent", np.int32),
    ]
)


class Graph(NamedTuple):
    vertices: Vertices
    arcs: Arcs
    prices: Prices
    ng_sets: NgSets


class LabelStore(NamedTuple):
    """The labels that no other dominates. A cell holds those of one level and vertex, cheapest first."""

    all: Records  # cell after cell, by level and then by vertex. The first is the empty path at the depot
    # For each label: the one before it at the same vertex or -1, and the least cost among it and all those.
    earlier: Indices
    least_so_far: FloatArray
    # For each cell: where its labels end, and their least cost.
    end: Indices
    least: FloatArray
    # For each level and vertex: the vertex's last label of this level or a lower one, or -1.
    last: Indices


@inlined
def least_cost_up_to(labels: LabelStore, level: int, vertex: int) -> float:
    last = labels.last[level, vertex]
    return labels.least_so_far[last] if last >= 0 else np.inf


@inlined
def levels_left(vertices: Vertices, level: int, vertex: int) -> int:
    """The highest level of a path to the vertex's mirror that can finish a route."""
    return int(vertices.top_level - level + vertices.step[vertex])


@inlined
def weight_of(vertices: Vertices, label: Record) -> int:
    return int(label.stops if vertices.levels_per_minute else label.level)


@inlined
def extend(graph: Graph, label: Record, arc: int, vertex: int, extended: Record) -> bool:
    """Write the label that follows from driving along an arc. Returns whether the rules allow that."""
    vertices, prices, ng_sets = graph.vertices, graph.prices, graph.ng_sets
    tail, head = vertices.node[label.vertex], vertices.node[vertex]
    if (label.memory >> np.uint64(ng_sets.place[tail, head])) & ONE_BIT:
        return False
    memory, remembered = ONE_BIT << np.uint64(ng_sets.place[head, tail]), label.memory
    while remembered:
        customer = ng_sets.neighbours[tail, lowest_bit(remembered) - 1]
        memory |= ONE_BIT << np.uint64(ng_sets.place[head, customer])
        remembered &= remembered - ONE_BIT
    extended.memory = memory & ~ONE_BIT  # place 0 stands for all that are forgotten
    extended.cost = label.cost + prices.arc_cost[arc]
    for word in range(CUT_WORDS):
        unpaired, visited = label.unpaired[word], prices.member_of[tail, word]
        extended.cost += sum_over_bits(unpaired & visited, prices.penalty, word)
        extended.unpaired[word] = (unpaired ^ visited) & prices.remembered_by[head, word]
    extended.duration = 0.0
    if len(graph.arcs.duration):
        extended.duration = max(label.duration + graph.arcs.duration[arc], vertices.earliest[vertex])
    extended.stops = label.stops + (vertices.max_stops > 0 and vertex > 0)
    extended.level, extended.vertex = label.level + vertices.step[vertex], vertex
    if vertices.levels_per_minute:
        extended.level = int(extended.duration * vertices.levels_per_minute)
    return bool(extended.duration <= vertices.latest[vertex] and extended.stops <= vertices.max_stops)


@inlined
def dominates(label: Record, other: Record, prices: Prices) -> bool:
    """Whether a label of no higher a level can go on in every way that the other can, at no greater cost."""
    if label.memory & ~other.memory or label.duration > other.duration:
        return False
    lead = other.cost - label.cost
    if label.stops > other.stops:
        lead -= (label.stops - other.stops) * prices.of_extra_stop
    for word in range(CUT_WORDS):
        at_risk = label.unpaired[word] & ~other.unpaired[word]
        while at_risk != NO_BITS:
            lead -= prices.penalty[np.uint64(64 * word + lowest_bit(at_risk))]
            if lead < 0:
                return False
            at_risk &= at_risk - ONE_BIT
    return bool(lead >= 0)


@inlined
def joined_cost(graph: Graph, label: Record, partner: Record) -> float:
    """The reduced cost of the route that two labels at one customer make, or infinity if it is forbidden.

    The caller sees to the weight.
    """
    vertices, prices = graph.vertices, graph.prices
    if (
        label.memory & partner.memory
        or label.duration + partner.duration > vertices.max_duration
        or label.stops + partner.stops - 1 > vertices.max_stops
    ):
        return np.inf
    cost: float = label.cost + partner.cost
    for word in range(CUT_WORDS):
        one, other = label.unpaired[word], partner.unpaired[word]
        here = prices.member_of[vertices.node[label.vertex], word]
        cost += sum_over_bits((one & other) | (here & (one | other)), prices.penalty, word)
    return cost
