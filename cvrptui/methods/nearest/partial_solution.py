"""A solution that grows by one customer at a time, and the rollouts that complete it."""

from typing import NamedTuple

import numpy as np

from cvrptui.methods.common.incumbent import Incumbent, copy, new_incumbent, new_tour, record_if_better
from cvrptui.methods.common.problem_data import Node, ProblemData, within_length_limit
from cvrptui.methods.common.records import record
from cvrptui.methods.compiling import inlined, kernel
from cvrptui.methods.generators.blocks import Stream
from cvrptui.methods.generators.stream import modulo
from cvrptui.problem.arrays import IntArray


class BuildState:
    """The totals of a partial solution. Its last route is the current one, which may still grow."""

    size: int  # how many positions of the tour are used
    waiting: int  # how many customers are not yet visited
    routes: int  # how many routes are finished
    cost: float  # of the finished routes
    load: int  # of the current route
    length: float  # of the current route, without the way back
    stops: int  # on the current route


class PartialSolution(NamedTuple):
    state: BuildState
    tour: IntArray  # the routes so far, with a 0 before each
    waiting: IntArray  # its first `state.waiting` entries are the unvisited customers, in no order
    unvisited: IntArray  # for each node, 1 if it is an unvisited customer, else 0


def empty_solution(data: ProblemData) -> PartialSolution:
    nodes = np.arange(len(data.demand), dtype=Node)
    state = record(
        BuildState, size=1, waiting=len(nodes) - 1, routes=0, cost=0.0, load=0, length=0.0, stops=0
    )
    return PartialSolution(state, new_tour(len(nodes) - 1), nodes[1:], np.minimum(nodes, 1))


@kernel
def reset(solution: PartialSolution, start: PartialSolution) -> None:
    target, state = solution.state, start.state
    target.size, target.waiting = state.size, state.waiting
    target.routes, target.cost = state.routes, state.cost
    target.load, target.length, target.stops = state.load, state.length, state.stops
    copy(solution.tour, start.tour, len(start.tour))
    copy(solution.waiting, start.waiting, state.waiting)
    copy(solution.unvisited, start.unvisited, len(start.unvisited))


@inlined
def _last_node(solution: PartialSolution) -> np.uint16:
    return Node(solution.tour[solution.state.size - 1])


@inlined
def fits(data: ProblemData, solution: PartialSolution, customer: int) -> bool:
    state, distance = solution.state, data.distance
    length = state.length + distance[_last_node(solution), customer] + distance[customer, 0]
    fits_capacity = state.load + data.demand[customer] <= data.limits.capacity
    return bool(fits_capacity and within_length_limit(data.limits, length, state.stops + 1))


@inlined
def close_route(data: ProblemData, solution: PartialSolution) -> None:
    state = solution.state
    if state.stops:
        state.cost += state.length + data.distance[_last_node(solution), 0]
        state.size, state.routes = state.size + 1, state.routes + 1
        state.load, state.length, state.stops = 0, 0.0, 0


@kernel
def visit(data: ProblemData, solution: PartialSolution, customer: int) -> None:
    """Add a customer to the current route or, if it does not fit there, to a new one."""
    state = solution.state
    if not fits(data, solution, customer):
        close_route(data, solution)
    state.length += data.distance[_last_node(solution), customer]
    state.load += data.demand[customer]
    solution.tour[state.size] = customer
    solution.unvisited[customer] = 0
    state.size, state.stops, state.waiting = state.size + 1, state.stops + 1, state.waiting - 1
    place = 0
    while solution.waiting[place] != customer:
        place += 1
    solution.waiting[place] = solution.waiting[state.waiting]


@inlined
def _unvisited_of_rank(solution: PartialSolution, neighbours: IntArray, rank: int) -> int:
    """The nearest unvisited customer for rank 1, the second nearest for rank 2, and so on."""
    k = -1
    while rank:
        k += 1
        rank -= solution.unvisited[neighbours[k]]
    return int(np.int64(neighbours[k]))


@inlined
def draw_rank(stream: Stream, candidates: int) -> int:
    """A rank from 1, with weight 1 − rank / (candidates + 1)."""
    # The weights are as 1, 2, ..., candidates, so their running sums are the triangular numbers.
    ticket = modulo(stream, candidates * (candidates + 1) // 2)
    return candidates - int((np.sqrt(8 * ticket + 1) - 1) / 2)


class NearestRolloutContext(NamedTuple):
    """What rollouts need, besides the partial solution that they start from."""

    data: ProblemData
    stream: Stream
    neighbours: IntArray  # for each node, all nodes from the nearest to the farthest
    weighted: bool  # draw the next customer by rank, instead of taking the nearest
    solution: PartialSolution  # working space for the current rollout
    best: Incumbent


def new_rollout_context(data: ProblemData, stream: Stream, weighted: bool) -> NearestRolloutContext:
    neighbours = np.argsort(data.distance, axis=1, kind="stable").astype(Node)
    best = new_incumbent(len(data.demand) - 1)
    return NearestRolloutContext(data, stream, neighbours, weighted, empty_solution(data), best)


@kernel
def roll_out(context: NearestRolloutContext, start: PartialSolution, count: int, total: float) -> float:
    """Complete `start` `count` times, and return `total` plus the costs."""
    data, solution, state = context.data, context.solution, context.solution.state
    for _ in range(count):
        reset(solution, start)
        while state.waiting:
            if state.stops:
                rank = draw_rank(context.stream, state.waiting) if context.weighted else 1
                customer = _unvisited_of_rank(solution, context.neighbours[_last_node(solution)], rank)
                if fits(data, solution, customer):
                    visit(data, solution, customer)
                    continue
                close_route(data, solution)
            visit(data, solution, int(np.int64(solution.waiting[modulo(context.stream, state.waiting)])))
        close_route(data, solution)
        if record_if_better(context.best.score, data.limits, state.cost, state.routes):
            copy(context.best.tour, solution.tour, len(solution.tour))
        total += state.cost
    return total
