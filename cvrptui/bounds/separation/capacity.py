"""Finding violated rounded capacity cuts, by growing a set of customers from each one in turn."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from cvrptui.bounds.model.arrays import Indices
from cvrptui.bounds.model.cuts import Cuts
from cvrptui.bounds.model.relaxation import Relaxation
from cvrptui.bounds.model.routes import RouteList
from cvrptui.methods.compiling import allocating_kernel, inlined
from cvrptui.problem.arrays import BoolArray, FloatArray, IntArray

_LEAST_VIOLATION = 0.03
_LARGEST_SET = 1000
_MOST_OVERLAP = 0.7  # of two new cuts: the share of their customers that they have in common
_MOST_SEEDS = 400


class _Support(NamedTuple):
    """How much the solution drives between each pair of customers, in either direction, by rows."""

    starts: IntArray
    neighbour: Indices
    flow: FloatArray
    visits: FloatArray  # for each customer
    demands: IntArray
    capacity: int
    max_stops: int


def find_capacity_cuts(
    relaxation: Relaxation,
    routes: RouteList,
    usage: FloatArray,
    most: int,
    rng: np.random.Generator,
    check_time: Callable[[], None],
) -> Cuts:
    support, nodes = _measure_support(relaxation, routes, usage), relaxation.customers + 1
    found = []
    for seed in rng.permutation(np.arange(1, nodes))[:_MOST_SEEDS]:
        check_time()
        # One set follows the flow alone. The other also favours demand, which raises the routes needed.
        for demand_appeal in (0.0, rng.uniform(0.3, 1.2) / support.capacity):
            order, violations = _grow_set(support, seed, demand_appeal, min(nodes - 1, _LARGEST_SET))
            # A small set makes a sparser row, so it wins over a large one that is violated little more.
            scores = np.where(
                violations > _LEAST_VIOLATION, violations / np.arange(1, len(order) + 1) ** 0.25, 0
            )
            for size in {int(scores.argmax()) + 1, int(violations.argmax()) + 1}:
                if scores[size - 1]:
                    found.append((scores[size - 1], order[:size]))
    members, sizes, count = np.zeros((most, nodes), np.bool_), np.zeros(most), 0
    for _, customers in sorted(found, key=lambda scored: -scored[0]):
        common = members[:count, customers].sum(axis=1)
        if (common <= _MOST_OVERLAP * (sizes[:count] + len(customers) - common)).all():
            members[count, customers], sizes[count] = True, len(customers)
            count += 1
            if count == most:
                break
    return capacity_cuts(relaxation, members[:count])


def capacity_cuts(relaxation: Relaxation, members: BoolArray) -> Cuts:
    needed = np.maximum(
        -(-(members @ relaxation.demands) // relaxation.capacity),
        -(-members.sum(axis=1) // relaxation.max_stops),
    )
    return Cuts(members, np.zeros_like(members), needed.astype(np.float64))


def _measure_support(relaxation: Relaxation, routes: RouteList, usage: FloatArray) -> _Support:
    (tails, heads), flows, nodes = routes.legs(), routes.at_each_stop(usage), relaxation.customers + 1
    inner = (tails > 0) & (heads > 0) & (flows > 0)
    one_way = sparse.csr_array((flows[inner], (tails[inner], heads[inner])), shape=(nodes, nodes))
    flow = one_way + one_way.T
    return _Support(
        flow.indptr.astype(np.int64),
        flow.indices.astype(np.int32),
        flow.data,
        np.bincount(heads, flows, nodes).astype(np.float64),
        relaxation.demands,
        relaxation.capacity,
        relaxation.max_stops,
    )


@allocating_kernel
def _grow_set(support: _Support, seed: int, demand_appeal: float, largest: int) -> tuple[Indices, FloatArray]:
    """The customers in the order in which they join, and by how much the set is violated after each."""
    order, violations = np.empty(largest, np.int32), np.empty(largest)
    connection, frontier = np.zeros(len(support.visits)), np.empty(len(support.visits), np.int32)
    frontier[0], waiting = seed, 1
    size, load, entries = 0, 0, 0.0
    while waiting and size < largest:
        place = _most_appealing(support, frontier[:waiting], connection, demand_appeal)
        customer = frontier[place]
        waiting -= 1
        frontier[place] = frontier[waiting]
        entries += support.visits[customer] - connection[customer]
        load += support.demands[customer]
        needed = max(-(-load // support.capacity), size // support.max_stops + 1)
        order[size], violations[size] = customer, needed - entries
        size += 1
        connection[customer] = np.inf
        for entry in range(support.starts[customer], support.starts[customer + 1]):
            neighbour = support.neighbour[entry]
            if connection[neighbour] == 0:
                frontier[waiting] = neighbour
                waiting += 1
            connection[neighbour] += support.flow[entry]
    return order[:size], violations[:size]


@inlined
def _most_appealing(
    support: _Support, frontier: Indices, connection: FloatArray, demand_appeal: float
) -> int:
    best, best_appeal = 0, -np.inf
    for place, customer in enumerate(frontier):
        appeal = connection[customer] - support.visits[customer] + demand_appeal * support.demands[customer]
        if appeal > best_appeal:
            best, best_appeal = place, appeal
    return best
