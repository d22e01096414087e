"""Joining forward and backward labels into routes."""

from typing import NamedTuple

import numpy as np

from cvrptui.bounds.model.arrays import Indices, Record, Records
from cvrptui.bounds.pricing.labels import (
    Graph,
    LabelStore,
    joined_cost,
    least_cost_up_to,
    levels_left,
    weight_of,
)
from cvrptui.methods.compiling import inlined, kernel
from cvrptui.problem.arrays import BoolArray, FloatArray


class BestRoutes(NamedTuple):
    """For each customer, the route through it with the least reduced cost by weight, if that is below 0."""

    ratio: FloatArray
    halves: Indices  # its forward and its backward label


# A label as the lighter half of a route. It can only lower a ratio if its merit and the other half's are
# below 0 together. Merit is the cost less the ratio to beat times the weight.
PARTNER = np.dtype(
    [
        ("label", np.int32),
        ("level", np.int32),
        ("duration", np.float64),
        ("merit", np.float64),
        ("best_merit_from_here", np.float64),
    ]
)


@kernel
def join_labels(
    graph: Graph, labels: LabelStore, best: BestRoutes, partners: Records, vertex: int, label: int, work: int
) -> tuple[int, int]:
    """Try labels as a route's heavier half, from a label of a vertex on. Returns where to go on.

    Start with vertex 0 and label -1. `partners` is room to work in.
    """
    vertices = graph.vertices
    while work > 0:
        if label < 0:
            vertex += 1
            if vertex == len(vertices.node):
                break
            label = labels.last[-1, vertex]
        else:
            count = _list_partners(
                graph, labels, vertices.mirror[vertex], best.ratio[vertices.node[vertex]], partners
            )
            label, work = _try_partners(graph, labels, best, partners[:count], label, work - 8 * count)
    return vertex, label


@inlined
def _list_partners(graph: Graph, labels: LabelStore, vertex: int, ratio: float, partners: Records) -> int:
    """A vertex's labels, heaviest first, side by side in memory. Returns how many there are."""
    count, label = 0, labels.last[-1, vertex]
    while label >= 0:
        partners[count].label, partners[count].level = label, labels.all[label].level
        partners[count].duration = labels.all[label].duration
        partners[count].merit = labels.all[label].cost - ratio * weight_of(graph.vertices, labels.all[label])
        count, label = count + 1, labels.earlier[label]
    best_merit = np.inf
    for place in range(count - 1, -1, -1):
        best_merit = min(best_merit, partners[place].merit)
        partners[place].best_merit_from_here = best_merit
    return count


@inlined
def _try_partners(
    graph: Graph, labels: LabelStore, best: BestRoutes, partners: Records, index: int, work: int
) -> tuple[int, int]:
    """Go on until the ratio has fallen so far that the partners are worth listing again."""
    vertices, vertex = graph.vertices, labels.all[index].vertex
    customer, shared = vertices.node[vertex], vertices.weight[vertex]
    ratio, first, enough_work = best.ratio[customer], len(partners), work - 16 * len(partners)
    while index >= 0:
        label = labels.all[index]
        room = min(label.level, levels_left(vertices, label.level, vertex))
        while first and partners[first - 1].level <= room:
            first -= 1
        while first < len(partners) and partners[first].level > room:
            first += 1
        merit = label.cost - best.ratio[customer] * (weight_of(vertices, label) - shared)
        for place in range(first, len(partners)):
            if merit + partners[place].best_merit_from_here >= 0:
                break
            work -= 1
            in_time = label.duration + partners[place].duration <= vertices.max_duration
            if merit + partners[place].merit < 0 and in_time:
                work -= 8
                _keep_if_better(graph, labels, best, index, partners[place].label)
        index = labels.earlier[index]
        if work < min(enough_work, 0) or (work < enough_work and best.ratio[customer] < 1.05 * ratio):
            break
    return index, work


@inlined
def _keep_if_better(graph: Graph, labels: LabelStore, best: BestRoutes, index: int, partner: int) -> None:
    label, other = labels.all[index], labels.all[partner]
    vertices = graph.vertices
    customer, cost = vertices.node[label.vertex], joined_cost(graph, label, other)
    weight = weight_of(vertices, label) + weight_of(vertices, other) - vertices.weight[customer]
    if cost < best.ratio[customer] * weight:
        best.ratio[customer] = cost / weight
        side = 0 if label.vertex == customer else 1
        best.halves[customer, side], best.halves[customer, 1 - side] = index, partner


@kernel
def write_routes(node: Indices, labels: LabelStore, halves: Indices, stops: Indices) -> int:
    """Write each pair of labels as its route's stops, with a 0 after them. Returns how many there are."""
    count = 0
    for route in range(len(halves)):
        forward, backward = halves[route, 0], labels.all[halves[route, 1]].parent
        label = forward
        while label:
            count, label = count + 1, labels.all[label].parent
        place = count
        while forward:
            place -= 1
            stops[place], forward = node[labels.all[forward].vertex], labels.all[forward].parent
        while backward:
            stops[count], backward = node[labels.all[backward].vertex], labels.all[backward].parent
            count += 1
        stops[count] = 0
        count += 1
    return count


@inlined
def can_finish(graph: Graph, labels: LabelStore, label: Record, below: float) -> bool:
    """Whether a path is the start of some ng-route with a reduced cost under `below`."""
    vertices = graph.vertices
    partner = labels.last[levels_left(vertices, label.level, label.vertex), vertices.mirror[label.vertex]]
    while partner >= 0 and label.cost + labels.least_so_far[partner] < below:
        other = labels.all[partner]
        if label.cost + other.cost < below and joined_cost(graph, label, other) < below:
            return True
        partner = labels.earlier[partner]
    return False


@kernel
def mark_promising_legs(graph: Graph, labels: LabelStore, vertex: int, below: float, legs: BoolArray) -> None:
    """Mark the legs into a vertex that may lie on a route with a reduced cost under `below`."""
    vertices, arcs = graph.vertices, graph.arcs
    for arc in range(arcs.first[vertex], arcs.first[vertex + 1]):
        tail = arcs.tail[arc]
        on_the_way = (tail - arcs.source[arc]) // len(vertices.node)
        top = vertices.top_level - on_the_way
        label = labels.last[top - vertices.step[vertex], tail] if top >= vertices.step[vertex] else -1
        while label >= 0:
            room = top - labels.all[label].level
            rest = least_cost_up_to(labels, room, vertices.mirror[vertex])
            if labels.least_so_far[label] + graph.prices.arc_cost[arc] + rest < below:
                if vertex == vertices.node[vertex]:
                    legs[vertices.node[tail], vertex] = True
                else:
                    legs[vertices.node[vertex], vertices.node[tail]] = True
                break
            level = labels.all[label].level
            label = labels.last[level - 1, tail] if level else -1
