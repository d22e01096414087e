"""The first solution: Clarke and Wright's savings, between near neighbours only."""

from typing import NamedTuple

import numpy as np

from cvrptui.methods.compiling import inlined, kernel
from cvrptui.methods.ruin_recreate.kernels.state import Floats, Indices, Ints
from cvrptui.methods.ruin_recreate.modelling.model import duration_limit
from cvrptui.methods.ruin_recreate.modelling.neighbours import NeighbourFinder
from cvrptui.methods.ruin_recreate.modelling.tours import split
from cvrptui.problem.problem import Problem

_NEIGHBOURS = 24
_ROUNDS = 4  # later rounds join the routes whose ends were not among each other's neighbours


class Chains(NamedTuple):
    """Partial routes. All but the links hold only for the customers at their ends."""

    links: Indices  # for each customer the two nodes beside it; if directed, the one before comes first
    other_end: Indices
    load: Ints
    duration: Floats
    directed: bool


@inlined
def free_side(chains: Chains, customer: int, wanted: int) -> int:
    """The side on which a customer is linked to the depot, or -1."""
    if chains.links[customer, wanted] == 0:
        return wanted
    return 1 - wanted if not chains.directed and chains.links[customer, 1 - wanted] == 0 else -1


@kernel
def merge(
    chains: Chains, lasts: Indices, firsts: Indices, savings: Floats, capacity: int, limit: float
) -> None:
    for pair in range(len(savings)):
        last, first = lasts[pair], firsts[pair]
        last_side, first_side = free_side(chains, last, 1), free_side(chains, first, 0)
        if last_side < 0 or first_side < 0 or chains.other_end[last] == first:
            continue
        load = chains.load[last] + chains.load[first]
        duration = chains.duration[last] + chains.duration[first] - savings[pair]
        if load <= capacity and duration <= limit:
            chains.links[last, last_side], chains.links[first, first_side] = first, last
            head, tail = chains.other_end[last], chains.other_end[first]
            chains.other_end[head], chains.other_end[tail] = tail, head
            chains.load[head] = chains.load[tail] = load
            chains.duration[head] = chains.duration[tail] = duration


@kernel
def walk(chains: Chains, tour: Indices) -> None:
    filled = 0
    for head in range(1, len(chains.links)):
        if free_side(chains, head, 0) < 0 or (not chains.directed and chains.other_end[head] < head):
            continue
        previous, customer = 0, head
        while customer != 0:
            tour[filled] = customer
            filled += 1
            beside = np.int64(chains.links[customer, 0]) + np.int64(chains.links[customer, 1])
            previous, customer = customer, int(beside - previous)
        filled += 1


def savings_routes(problem: Problem) -> list[Indices]:
    instance = problem.instance
    nodes = np.arange(instance.customers + 1, dtype=np.uint32)
    out, home = problem.distances(0, nodes), problem.distances(nodes, 0)
    chains = Chains(
        links=np.zeros((len(nodes), 2), np.uint32),
        other_end=nodes.copy(),
        load=instance.loads.demands.astype(np.int64),
        duration=out + home + instance.service_time,
        directed=not problem.symmetric,
    )
    for _ in range(_ROUNDS):
        nearness = NeighbourFinder(problem, nodes[1:][(chains.links[1:] == 0).any(axis=1)])
        ends = nearness.by_place()
        near = nearness.nearest(ends, _NEIGHBOURS)
        savings = (home[ends, None] + out[near] - problem.distances(ends[:, None], near)).ravel()
        useful = np.flatnonzero((savings >= 0) & (near != ends[:, None]).ravel())
        useful = useful[np.argsort(-savings[useful], kind="stable")]
        lasts, firsts = ends[useful // near.shape[1]], near.ravel()[useful]
        merge(chains, lasts, firsts, savings[useful], instance.loads.capacity, duration_limit(problem))
    tour = np.zeros(2 * len(nodes), np.uint32)
    walk(chains, tour)
    return split(tour)
