"""Listing every real route whose reduced cost is under a limit (Baldacci, Christofides and Mingozzi 2008).

Paths grow by one stop in each layer. Of those with the same customers and the same end, one that is no longer
and no later replaces another, since that never makes a solution worse. Where the checker is still to judge
the routes, it may refuse that one, so all are kept.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cvrptui.bounds.model.arrays import Indices, Record, Records, Words
from cvrptui.bounds.model.network import Network
from cvrptui.bounds.model.routes import RouteList
from cvrptui.bounds.pricing.joining import can_finish
from cvrptui.bounds.pricing.labelling import OVERFLOW, WORK_IN_A_SLICE
from cvrptui.bounds.pricing.labels import LABEL, Graph, LabelStore, extend, least_cost_up_to
from cvrptui.methods.compiling import inlined, kernel
from cvrptui.problem.arrays import BoolArray, IntArray

# What a path has besides its label. The key is a hash of its customers.
_FACTS = np.dtype([("length", np.float64), ("load", np.int64), ("key", np.uint64)])


class _Paths(NamedTuple):
    labels: Records  # a finished route ends at vertex 0
    facts: Records
    table: Indices  # a hash table of the newest layer's paths. Older entries count as empty
    on_path: BoolArray  # for each node, whether the path that is being extended has it
    keys: Words  # a random number for each node
    demands: IntArray
    capacity: int
    keeps_twins: bool


def enumerate_routes(
    network: Network,
    graph: Graph,
    labels: LabelStore,
    below: float,
    most_paths: int,
    check_time: Callable[[], None],
) -> RouteList | None:
    """`labels` come from exact labelling with the same limit. Returns None if there are too many paths."""
    nodes = network.customers + 1
    paths = _Paths(
        np.zeros(most_paths, LABEL),
        np.zeros(most_paths, _FACTS),
        np.zeros(1 << (2 * most_paths).bit_length(), np.int32),
        np.zeros(nodes, np.bool_),
        np.random.default_rng(0).integers(2**64, size=nodes, dtype=np.uint64),
        network.demands.copy(),
        network.capacity,
        network.needs_checking,
    )
    path, count, stops, finished = 1, _leave_depot(graph, labels, paths, below), 0, []
    while path < count:
        layer_end, stops = count, stops + 1
        while path < layer_end:
            check_time()
            path, count = _extend_layer(
                graph,
                labels,
                paths,
                below,
                stops < network.max_stops,
                path,
                layer_end,
                count,
                WORK_IN_A_SLICE,
            )
            if count == OVERFLOW:
                return None
        finished.append(
            _stops_of(paths, layer_end + np.flatnonzero(paths.labels["vertex"][layer_end:count] == 0), stops)
        )
    return RouteList.from_stops(np.concatenate([np.zeros(0, np.int32), *finished]))


def _stops_of(paths: _Paths, routes: IntArray, length: int) -> Indices:
    stops = np.zeros((len(routes), length + 1), np.int32)
    for position in reversed(range(length)):
        routes = paths.labels["parent"][routes]
        stops[:, position] = paths.labels["vertex"][routes]
    return stops.ravel()


@kernel
def _leave_depot(graph: Graph, labels: LabelStore, paths: _Paths, below: float) -> int:
    """Write the paths of one stop, after the empty one. Returns how many paths there are."""
    count = 1
    for customer in range(1, len(paths.keys)):
        for arc in range(graph.arcs.first[customer], graph.arcs.first[customer + 1]):
            if graph.arcs.tail[arc] == 0 and _try_leg(graph, labels, paths, below, 0, arc, customer, count):
                count += 1
    return count


@kernel
def _extend_layer(
    graph: Graph,
    labels: LabelStore,
    paths: _Paths,
    below: float,
    may_grow: bool,
    path: int,
    layer_end: int,
    count: int,
    work: int,
) -> tuple[int, int]:
    """Extend paths from `path` on. Returns the next one, and the number of paths or OVERFLOW."""
    mirror, arcs = graph.vertices.mirror, graph.arcs
    while path < layer_end and work > 0:
        # The legs out of a customer are the arcs into its mirror. No arc leads into the depot.
        first, end = (
            arcs.first[mirror[paths.labels[path].vertex]],
            arcs.first[mirror[paths.labels[path].vertex] + 1],
        )
        _mark_stops(paths, path, True)
        for arc in range(first, end):
            head = mirror[arcs.tail[arc]]
            if count == len(paths.labels):
                return path, OVERFLOW
            if paths.on_path[head] or (head and not may_grow):
                continue
            if _try_leg(graph, labels, paths, below, path, arc, head, count):
                count += paths.keeps_twins or _keep_shortest(paths, count, layer_end)
        _mark_stops(paths, path, False)
        path, work = path + 1, work - 40 * (1 + end - first)
    return path, count


@inlined
def _mark_stops(paths: _Paths, path: int, marked: bool) -> None:
    while path:
        paths.on_path[paths.labels[path].vertex] = marked
        path = paths.labels[path].parent


@kernel
def _try_leg(
    graph: Graph, labels: LabelStore, paths: _Paths, below: float, path: int, arc: int, head: int, spare: int
) -> bool:
    """Write the extended path into a spare place. Returns whether a route under the limit can have it."""
    label, before, vertices = paths.labels[path], paths.facts[path], graph.vertices
    room = vertices.top_level - label.level
    if before.load + paths.demands[head] > paths.capacity or room < vertices.step[head]:
        return False
    if (
        label.cost + graph.prices.arc_cost[arc] + least_cost_up_to(labels, room, vertices.mirror[head])
        >= below
    ):
        return False
    extended, after = paths.labels[spare], paths.facts[spare]
    if not extend(graph, label, arc, head, extended):
        return False
    extended.parent = path
    after.length, after.load = before.length + graph.arcs.length[arc], before.load + paths.demands[head]
    after.key = before.key ^ paths.keys[head]
    return can_finish(graph, labels, extended, below) if head else bool(extended.cost < below)


@inlined
def _keep_shortest(paths: _Paths, newest: int, layer_start: int) -> bool:
    """Enter the newest path in the table, or let it compete with its twin. Returns whether it is new."""
    label, facts, mask = paths.labels[newest], paths.facts[newest], np.uint64(len(paths.table) - 1)
    slot = (facts.key + paths.keys[label.vertex]) & mask
    while paths.table[slot] >= layer_start:
        other = paths.table[slot]
        if paths.facts[other].key == facts.key and _is_twin(paths, paths.labels[other], label):
            lead = paths.labels[other].duration - label.duration if label.vertex else 0.0
            if facts.length >= paths.facts[other].length and lead <= 0:
                return False
            if facts.length <= paths.facts[other].length and lead >= 0:
                paths.labels[other], paths.facts[other] = label, facts
                return False
        slot = (slot + np.uint64(1)) & mask
    paths.table[slot] = newest
    return True


@inlined
def _is_twin(paths: _Paths, other: Record, label: Record) -> bool:
    """Equal hashes prove nothing, so compare the stops themselves. Both paths have as many."""
    earlier = other.parent
    while earlier and paths.on_path[paths.labels[earlier].vertex]:
        earlier = paths.labels[earlier].parent
    return bool(earlier == 0 and other.vertex == label.vertex)
