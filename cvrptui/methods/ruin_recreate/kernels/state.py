"""The arrays that the kernels work on. Node 0 is the depot."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
# Unsigned, so that indexing with one compiles without a test for a negative index.
Indices = NDArray[np.uint32]


class Model(NamedTuple):
    """A problem small enough for a full matrix: a whole instance, or one region of a large one."""

    leaving: Floats  # [i, j] is the distance from i to j
    arriving: Floats  # [j, i] is the same distance, so that both legs of a detour read one row
    neighbours: Indices  # for each node the nearest customers, itself first
    demand: Ints
    service: Floats  # what a visit adds to its route's duration
    capacity: int
    max_duration: float  # infinite without a limit
    movable: int  # nodes above this number are pinned: a ruin leaves them where they are
    fewest_routes: int
    most_routes: int


class Routes(NamedTuple):
    """A table of routes, one a row."""

    stops: Indices  # the depot, the customers in order, and the depot again
    legs: Floats  # the distance from each stop to the next
    size: Indices  # the number of customers
    load: Ints
    length: Floats
    duration: Floats  # length plus service


class Plan(NamedTuple):
    """The current solution. Its routes may be empty, overloaded or too long."""

    routes: Routes
    route_of: Indices  # for each customer
    position: Indices  # for each customer, its place in its route's stops; 0 while it has none
    load_through: Ints  # for each customer, its route's load up to and including it
    used: Ints  # one cell: the number of routes that are not empty
    broken: Ints  # two cells: the numbers of routes that are overloaded, and too long


class Legs(NamedTuple):
    """Legs of several routes, in no order."""

    start: Indices
    end: Indices
    length: Floats
    row: Indices  # of the draft
    listed: Indices  # one cell: the number of legs
    following: Indices  # for each customer the next stop, while the legs are put in order


class Draft(NamedTuple):
    """Edited copies of the few routes that a move touches. Dropping them undoes the move."""

    routes: Routes
    legs: Legs  # during a repair these stand for the routes' stops
    rows: Indices  # one cell: the number of rows in use
    origin: Indices  # for each row, the plan's route that it would replace
    copied: Flags  # for each of the plan's routes, whether it has a row here
    removed: Indices  # the customers that wait to be inserted
    keys: Ints  # for each of those, its sort key
    surcharge: Floats  # for each row, what the overload costs that the next customer would add
    hosts: Indices  # that customer's neighbours in other routes with room
    gap: Indices  # for each ruined row, the stop after which its string was removed


class Prices(NamedTuple):
    """What the search pays for breaking a constraint, in distance per unit of excess."""

    overload: float
    overtime: float
    steepening: float  # makes overload convex, or one route would swallow another when it is cheap


class Moves(NamedTuple):
    """The shape of the moves."""

    removed: float  # the mean number of customers that a ruin removes
    longest_string: float
    reach: int  # how many neighbours lead to routes that the ruin left alone
    links: int  # how many 2-opt and 2-opt* moves are looked at before each ruin


def empty_routes(rows: int, nodes: int) -> Routes:
    # An odd width keeps the rows from competing for the same cache lines.
    width = (nodes + 1) | 17
    return Routes(
        stops=np.zeros((rows, width), np.uint32),
        legs=np.zeros((rows, width)),
        size=np.zeros(rows, np.uint32),
        load=np.zeros(rows, np.int64),
        length=np.zeros(rows),
        duration=np.zeros(rows),
    )


def empty_plan(model: Model) -> Plan:
    nodes = len(model.demand)
    return Plan(
        routes=empty_routes(model.most_routes, nodes),
        route_of=np.zeros(nodes, np.uint32),
        position=np.zeros(nodes, np.uint32),
        load_through=np.zeros(nodes, np.int64),
        used=np.zeros(1, np.int64),
        broken=np.zeros(2, np.int64),
    )


def empty_draft(model: Model) -> Draft:
    nodes, rows = len(model.demand), model.most_routes
    return Draft(
        routes=empty_routes(rows, nodes),
        legs=Legs(
            start=np.zeros(nodes + rows, np.uint32),
            end=np.zeros(nodes + rows, np.uint32),
            length=np.zeros(nodes + rows),
            row=np.zeros(nodes + rows, np.uint32),
            listed=np.zeros(1, np.uint32),
            following=np.zeros(nodes, np.uint32),
        ),
        rows=np.zeros(1, np.uint32),
        origin=np.zeros(rows, np.uint32),
        copied=np.zeros(rows, np.bool_),
        removed=np.zeros(nodes, np.uint32),
        keys=np.zeros(nodes, np.int64),
        surcharge=np.zeros(rows),
        hosts=np.zeros(nodes, np.uint32),
        gap=np.zeros(rows, np.uint32),
    )
