"""Labelling: all the paths from the depot that no other dominates, level by level."""

from typing import NamedTuple

import numpy as np

from cvrptui.bounds.model.arrays import Indices, Record, Records, sum_over_bits
from cvrptui.bounds.pricing.far_legs import FarLegs, sum_up_level, write_far_arcs
from cvrptui.bounds.pricing.graph import CUT_WORDS, Prices
from cvrptui.bounds.pricing.labels import Graph, LabelStore, dominates, extend, least_cost_up_to, levels_left
from cvrptui.methods.compiling import inlined, kernel
from cvrptui.problem.arrays import FloatArray

OVERFLOW = -1
PERIODS = 64  # into which the time from a vertex's earliest to its latest is divided
WORK_IN_A_SLICE = 10_000_000  # steps of a kernel between two looks at the clock: some tens of milliseconds


class Fronts(NamedTuple):
    """For each vertex, copies of the labels that may dominate a later one, cheapest first."""

    labels: Records  # a row for each vertex
    size: Indices
    dominated_from: FloatArray  # every later label at the vertex that costs this much is dominated
    dominated_in_period_from: FloatArray  # the same for each vertex and period, where routes are timed
    candidate: Records  # room for one label
    beam: int  # if not 0, a front keeps only so many of its cheapest labels, which is quick but not exact


@kernel
def label_cells(
    graph: Graph, far: FarLegs, labels: LabelStore, fronts: Fronts, cell: int, below: float, work: int
) -> int:
    """Fill cells from `cell` on, for about `work` steps. Returns the next cell, or OVERFLOW.

    Labels that cannot be part of a route with a reduced cost under `below` may be left out.
    """
    vertices = graph.vertices
    levels, width = labels.last.shape
    level, vertex = divmod(cell, width)
    count = labels.end[cell - 1]
    while level < levels and work > 0:
        found = 0
        is_in_time = (
            not vertices.levels_per_minute or level <= vertices.latest[vertex] * vertices.levels_per_minute
        )
        if level >= vertices.weight[vertex] > 0 and is_in_time:
            # The rest of the route is a path to the mirror. Once those are all known, they bound its cost.
            room = levels_left(vertices, level, vertex)
            rest = least_cost_up_to(labels, room, vertices.mirror[vertex]) if room < level else -np.inf
            source, limit = level - vertices.step[vertex], below - rest
            first, end = graph.arcs.first[vertex], graph.arcs.first[vertex + 1]
            # The listed arcs go first, since their labels lower the limit that rules out far ones.
            for is_far in range(2 if far.least.size else 1):
                limit = min(limit, fronts.dominated_from[vertex])
                if is_far:
                    first, end = (
                        graph.arcs.first[-1],
                        write_far_arcs(graph, far, labels, source, vertex, limit),
                    )
                    work -= far.least.shape[2]
                more, steps = _gather(graph, labels, fronts, first, end, source, vertex, limit)
                found, work = found + more, work - steps
                if more == OVERFLOW:
                    return OVERFLOW
        if count + fronts.size[vertex] > len(labels.all):
            return OVERFLOW
        cell, labels.last[level, vertex] = level * width + vertex, labels.last[level - 1, vertex]
        if found or vertices.levels_per_minute:  # there a label may wait in its front for a later level
            count = _settle(labels, fronts, level, vertex, count)
        labels.end[cell] = count
        labels.least[cell] = labels.all[labels.end[cell - 1]].cost if count > labels.end[cell - 1] else np.inf
        if vertices.levels_per_minute:
            _forget_times(graph, labels, fronts, cell)
        vertex += 1
        if vertex == width:
            sum_up_level(far, labels, level)
            level, vertex = level + 1, 0
    return int(level * width + vertex)


@inlined
def _gather(
    graph: Graph,
    labels: LabelStore,
    fronts: Fronts,
    first: int,
    end: int,
    level: int,
    vertex: int,
    limit: float,
) -> tuple[int, int]:
    """Extend a level's labels along the arcs from `first` up to `end`, into the front of their vertex.

    Returns how many went in, or OVERFLOW, and the work.
    """
    arcs, candidate = graph.arcs, fronts.candidate[0]
    first_cell = level * labels.last.shape[1]
    found, work = 0, end - first
    for arc in range(np.uint64(first), np.uint64(end)):
        source, arc_cost = first_cell + arcs.source[arc], graph.prices.arc_cost[arc]
        if source < 0 or labels.least[np.uint64(source)] + arc_cost >= limit:
            continue
        for parent in range(labels.end[source - 1] if source else 0, labels.end[source]):
            if labels.all[parent].cost + arc_cost >= limit:
                break
            if len(arcs.duration):
                work += 1
                arrival = labels.all[parent].duration + arcs.duration[arc]
                dominated_from = fronts.dominated_in_period_from[vertex, _period(graph, vertex, arrival)]
                if (
                    arrival > graph.vertices.latest[vertex]
                    or labels.all[parent].cost + arc_cost >= dominated_from
                ):
                    continue
            work += 8 + fronts.size[vertex]
            if not extend(graph, labels.all[parent], arc, vertex, candidate) or candidate.cost >= limit:
                continue
            candidate.parent = parent
            if not _is_dominated(fronts, candidate, graph.prices):
                if not _insert(graph, fronts, candidate):
                    return OVERFLOW, work
                found += 1
                limit = min(limit, fronts.dominated_from[vertex])
    return found, work


@inlined
def _is_dominated(fronts: Fronts, candidate: Record, prices: Prices) -> bool:
    front = fronts.labels[candidate.vertex]
    for place in range(fronts.size[candidate.vertex]):
        if front[place].cost > candidate.cost:
            break
        if dominates(front[place], candidate, prices):
            return True
    return False


@inlined
def _insert(graph: Graph, fronts: Fronts, candidate: Record) -> bool:
    """Add a label to its front, and remove those that it makes needless. Returns whether there was room."""
    vertex, prices = candidate.vertex, graph.prices
    front, size = fronts.labels[vertex], fronts.size[vertex]
    if size == len(front):
        return False
    place = size
    while place and front[place - 1].cost >= candidate.cost:
        front[place] = front[place - 1]
        place -= 1
    front[place] = candidate
    kept = place + 1
    for later in range(place + 1, size + 1):
        if not dominates(candidate, front[later], prices):
            front[kept] = front[later]
            kept += 1
    if kept >= fronts.beam > 0:
        kept = fronts.beam
        fronts.dominated_from[vertex] = min(fronts.dominated_from[vertex], front[kept - 1].cost)
    fronts.size[vertex] = kept
    if not candidate.memory:
        at_worst = candidate.cost + (candidate.stops * prices.of_extra_stop if candidate.stops else 0.0)
        for word in range(CUT_WORDS):
            at_worst += sum_over_bits(candidate.unpaired[word], prices.penalty, word)
        if candidate.duration <= graph.vertices.earliest[vertex]:
            fronts.dominated_from[vertex] = min(fronts.dominated_from[vertex], at_worst)
        else:
            for period in range(_period(graph, vertex, candidate.duration) + 1, PERIODS):
                if fronts.dominated_in_period_from[vertex, period] <= at_worst:
                    break
                fronts.dominated_in_period_from[vertex, period] = at_worst
    return True


@inlined
def _period(graph: Graph, vertex: int, duration: float) -> int:
    """It never falls as the duration rises, so a label is earlier than any of a later period."""
    earliest, latest = graph.vertices.earliest[vertex], graph.vertices.latest[vertex]
    if not earliest < duration < latest:
        return 0 if duration <= earliest else PERIODS - 1
    return min(int(PERIODS * (duration - earliest) / (latest - earliest)), PERIODS - 1)


@inlined
def _settle(labels: LabelStore, fronts: Fronts, level: int, vertex: int, count: int) -> int:
    """Copy the front's labels of this level into their cell. Returns the new number of labels."""
    for place in range(fronts.size[vertex]):
        label = fronts.labels[vertex, place]
        if label.level == level:
            labels.all[count] = label
            labels.least_so_far[count] = min(label.cost, least_cost_up_to(labels, level, vertex))
            labels.earlier[count], labels.last[level, vertex] = labels.last[level, vertex], count
            count += 1
    return count


@inlined
def _forget_times(graph: Graph, labels: LabelStore, fronts: Fronts, cell: int) -> None:
    """A cell's labels are earlier than all that follow. Without their times, few need stay in the front."""
    candidate = fronts.candidate[0]
    for label in range(labels.end[cell - 1], labels.end[cell]):
        fronts.candidate[0] = labels.all[label]
        candidate.duration = graph.vertices.earliest[candidate.vertex]
        if not _is_dominated(fronts, candidate, graph.prices):
            _insert(graph, fronts, candidate)
