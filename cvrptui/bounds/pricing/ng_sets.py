"""The neighbourhoods of ng-routes (Baldacci, Mingozzi and Roberti 2011).

A path remembers a customer for as long as that customer is in the neighbourhood of every later stop, and may
not return to one that it remembers. Every real route is an ng-route, but ng-routes are far easier to price.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from cvrptui.bounds.model.arrays import Indices, Words
from cvrptui.bounds.model.network import Network
from cvrptui.bounds.model.routes import RouteList
from cvrptui.methods.compiling import kernel
from cvrptui.problem.arrays import BoolArray, FloatArray

_LEAST_USAGE = 0.005
# Where no load limits a path, it would otherwise circle among close customers for as long as it has time.
_FIRST_NEIGHBOURS, _FIRST_NEIGHBOURS_BY_TIME = 3, 8
_MOST_NEIGHBOURS = 16
_GROWTH_FOR_EACH_CUSTOMER = 0.3  # at one time, since growth slows pricing down


class NgSets(NamedTuple):
    neighbours: Indices  # a row for each customer, filled up with zeros
    # For a customer and another node, the latter's place in the former's row, counted from 1, or else 0.
    place: Words


def nearest_ng_sets(network: Network) -> NgSets:
    nodes = network.customers + 1
    sets = NgSets(np.zeros((nodes, _MOST_NEIGHBOURS), np.int32), np.zeros((nodes, nodes), np.uint8))
    size = _FIRST_NEIGHBOURS_BY_TIME if network.levels_per_minute else _FIRST_NEIGHBOURS
    for place, neighbours in enumerate(network.nearest.T[:size]):
        sets.neighbours[1:, place] = neighbours[1:]
        sets.place[np.arange(1, nodes), neighbours[1:]] = place + 1
    return sets


def forbid_cycles(sets: NgSets, routes: RouteList, usage: FloatArray) -> bool:
    """Grow the neighbourhoods to forbid the cycles that a solution uses most. Returns whether any grew."""
    weights: defaultdict[tuple[int, ...], float] = defaultdict(float)
    used = usage > _LEAST_USAGE
    for route, share in zip(routes.select(used).as_lists(), usage[used], strict=True):
        last_seen: dict[int, int] = {}
        for position, customer in enumerate(route if len(set(route)) < len(route) else ()):
            if cycle := route[last_seen.get(customer, position) + 1 : position]:
                weights[customer, *sorted(cycle)] += share / len(cycle)
            last_seen[customer] = position
    allowance = growth = int(_GROWTH_FOR_EACH_CUSTOMER * len(sets.neighbours)) + 1
    for customer, *cycle in sorted(weights, key=weights.__getitem__, reverse=True):
        forgetful = {stop for stop in cycle if not sets.place[stop, customer]}
        if len(forgetful) <= allowance and not any(sets.neighbours[stop, -1] for stop in forgetful):
            allowance -= len(forgetful)
            for stop in forgetful:
                size = np.count_nonzero(sets.neighbours[stop])
                sets.neighbours[stop, size], sets.place[stop, customer] = customer, size + 1
    return allowance < growth


def are_ng_routes(sets: NgSets, routes: RouteList) -> BoolArray:
    allowed = np.ones(len(routes), np.bool_)
    _mark_forbidden(sets, routes.stops, allowed)
    return allowed


@kernel
def _mark_forbidden(sets: NgSets, stops: Indices, allowed: BoolArray) -> None:
    route = 0
    for position, customer in enumerate(stops):
        if customer == 0:
            route += 1
            continue
        later = position + 1
        while sets.place[stops[later], customer]:
            later += 1
        if stops[later] == customer:
            allowed[route] = False
