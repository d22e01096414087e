"""The arrays that the kernels work on. Node 0 is the depot.

Kernels cannot allocate or assign to a named tuple, so a number that they change is an array of one cell.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cvrptui.methods.ruin_recreate.kernels.overload import LoadLimits

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
# Unsigned, so that indexing with one compiles without a test for a negative index.
Indices = NDArray[np.uint32]


class Model(NamedTuple):
    """A problem small enough for a full matrix: a whole instance, or one region of a large one."""

    distance: Floats  # [i, j] is the distance from i to j
    distance_into: Floats  # the transpose, so that the legs into a node lie in one row too
    neighbours: Indices  # for each movable node a row of its nearest customers, itself first
    demand: Ints  # for each node
    service: Floats  # for each node, what a visit adds to its route's duration
    stop_count: Ints  # for each node, how many customers it stands for: 1, unless it is contracted
    limits: LoadLimits
    max_duration: float  # of a route; infinite without a limit
    vehicle_cost: float
    heavy_leg: float  # the unit of all that must outweigh any detour; see `Costs.heavy_leg`
    min_routes: int
    max_routes: int
    last_movable: int  # nodes with higher numbers are fixed: a ruin never removes them


class RouteRows(NamedTuple):
    """Routes, one in each row of every array."""

    stops: Indices  # the depot, the customers in order, and the depot again
    legs: Floats  # the distance from each of those stops to the next
    size: Indices  # the number of nodes between the two visits to the depot
    stop_count: Ints  # the number of customers that they stand for; kept only under a limit on stops
    load: Ints
    length: Floats
    duration: Floats  # length plus service times


class CurrentSolution(NamedTuple):
    """The current solution. Its routes may be empty, overloaded or too long."""

    routes: RouteRows
    route_of: Indices  # for each customer, its row in `routes`
    position: Indices  # for each customer, its index in that row's stops; 0 while it is in no route
    load_through: Ints  # for each customer, its route's load up to and including it
    routes_used: Ints  # one cell: the number of routes that are not empty
    violations: Ints  # two cells: the number of routes that are overloaded, and that are too long


class BestSolution(NamedTuple):
    """The cheapest feasible solution that the annealing has passed through."""

    tour: Indices  # a giant tour, padded with zeros
    length: Floats  # one cell; infinite until there is a tour
    routes_used: Ints  # one cell


class LegList(NamedTuple):
    """Some legs of several routes, in no order, so that an insertion can scan them in a single loop."""

    start: Indices  # for each leg, the node that it leaves
    end: Indices  # for each leg, the node that it reaches
    length: Floats  # for each leg
    row: Indices  # for each leg, its route's row in the candidate
    total: Indices  # one cell: the number of legs
    is_listed: Flags  # for each customer, whether it is removed or one of its legs is here
    leaving: Indices  # scratch space: the leg that leaves each node, and then the depot in each row


class Candidate(NamedTuple):
    """A neighbouring solution, as edited copies of the few routes that a move touches.

    To reject the move is to forget the copies, which costs nothing.
    """

    routes: RouteRows
    legs: LegList  # in a ruin and recreate, these are up to date and the stops in `routes` are not
    rows: Indices  # one cell: the number of rows of `routes` in use
    original: Indices  # for each row, the route of the solution that it would replace
    is_copied: Flags  # for each route of the solution, whether it has a row here
    row_of: Indices  # for each copied route, that row
    window_start: Ints  # for each copied route, the first of its legs that is listed
    window_end: Ints  # and the one after the last
    removed: Indices  # the customers that wait to be inserted
    sort_keys: Ints  # scratch space: one for each removed customer
    surcharge: Floats  # scratch space: for each row, what the next insertion costs there besides its detour


class Penalties(NamedTuple):
    """What the search adds to a solution's length, in units of distance."""

    overload: Floats  # for each route of the solution, and each unit of demand over its capacity
    overtime: float  # for each unit of duration over the limit
    # Makes the penalty grow with the square of an overload. Otherwise, while overload is cheap, one route
    # would swallow another whole.
    convexity: float
    # What a move gains by leaving a route empty. It is at most the model's vehicle cost.
    empty_route_reward: float


class MoveSettings(NamedTuple):
    """The sizes of the moves, and how removed customers are inserted again."""

    mean_removed: float  # customers in one ruin
    longest_string: float
    insertion_neighbours: int  # how many of a customer's neighbours, itself included, offer it a place
    two_opt_tries: int  # in each iteration
    swap_tries: int  # likewise
    ruin_share: float  # of the iterations in which neither of those finds a move
    # Whether to drop a move as soon as it costs too much. That assumes the triangle inequality, under which
    # no later insertion can make it cheaper again.
    gives_up_early: bool
    # Whether the last removed customers are put into emptied routes, if there would be too few otherwise.
    refills_routes: bool
    # Whether a customer may go anywhere in a route that the move has touched, and not only near that place.
    lists_whole_routes: bool = False


def empty_route_rows(rows: int, nodes: int) -> RouteRows:
    # An odd width keeps the rows from competing for the same cache lines.
    width = (nodes + 1) | 17
    return RouteRows(
        stops=np.zeros((rows, width), np.uint32),
        legs=np.zeros((rows, width)),
        size=np.zeros(rows, np.uint32),
        stop_count=np.zeros(rows, np.int64),
        load=np.zeros(rows, np.int64),
        length=np.zeros(rows),
        duration=np.zeros(rows),
    )


def empty_solution(model: Model) -> CurrentSolution:
    nodes = len(model.demand)
    return CurrentSolution(
        routes=empty_route_rows(model.max_routes, nodes),
        route_of=np.zeros(nodes, np.uint32),
        position=np.zeros(nodes, np.uint32),
        load_through=np.zeros(nodes, np.int64),
        routes_used=np.zeros(1, np.int64),
        violations=np.zeros(2, np.int64),
    )


def empty_candidate(model: Model) -> Candidate:
    nodes, rows = len(model.demand), model.max_routes
    return Candidate(
        routes=empty_route_rows(rows, nodes),
        legs=LegList(
            start=np.zeros(nodes + rows, np.uint32),
            end=np.zeros(nodes + rows, np.uint32),
            length=np.zeros(nodes + rows),
            row=np.zeros(nodes + rows, np.uint32),
            total=np.zeros(1, np.uint32),
            is_listed=np.zeros(nodes, np.bool_),
            leaving=np.zeros(nodes + rows, np.uint32),
        ),
        rows=np.zeros(1, np.uint32),
        original=np.zeros(rows, np.uint32),
        is_copied=np.zeros(rows, np.bool_),
        row_of=np.zeros(rows, np.uint32),
        window_start=np.zeros(rows, np.int64),
        window_end=np.zeros(rows, np.int64),
        removed=np.zeros(nodes, np.uint32),
        sort_keys=np.zeros(nodes, np.int64),
        surcharge=np.zeros(rows),
    )
