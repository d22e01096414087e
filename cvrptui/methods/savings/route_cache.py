"""SR-GCWS's memory: the best known order for each set of customers, and a pool of good solutions."""

from typing import NamedTuple

import numpy as np

from cvrptui.methods.common.incumbent import COST_TOLERANCE, copy, new_tour, routes_of
from cvrptui.methods.common.problem_data import Node
from cvrptui.methods.compiling import inlined, kernel
from cvrptui.methods.generators.blocks import Word
from cvrptui.problem.arrays import FloatArray, IntArray, Routes

# A full cache learns no new sets, and goes on improving those that it has.
_SLOTS = 2**21
_MOST_STOPS = 2**24

_ENTRY = np.dtype([("key", np.uint64), ("length", np.float64), ("begin", np.int64)])


class RouteCache(NamedTuple):
    customer_key: (
        IntArray  # a random word for each customer; the sum over a set of customers is the set's key
    )
    entries: np.ndarray  # a hash table of sets, with the length of each one's best order; key 0 is free
    stops: IntArray  # all the stored orders in a row; an entry's own starts at its `begin`
    used: IntArray  # used[0] counts the entries in use, and used[1] the stops


class SolutionPool(NamedTuple):
    """Good solutions, no two of which divide the customers into the same routes."""

    key: IntArray  # for each place, a hash of how its solution groups the customers; 0 if it is free
    cost: FloatArray  # for each place, its solution's cost; if it is free, the cost that a solution must beat
    tours: IntArray  # a row for each place


def new_cache(customers: int, learning: bool) -> RouteCache:
    customer_key = np.random.PCG64(0).random_raw(customers + 1)
    slots = min(_SLOTS, 4 << customers) if learning else 1  # one slot is always left free
    return RouteCache(
        customer_key, np.zeros(slots, _ENTRY), np.zeros(_MOST_STOPS, Node), np.zeros(2, np.int64)
    )


def new_pool(size: int, customers: int, cost_to_beat: float) -> SolutionPool:
    tours = np.tile(new_tour(customers), (size, 1))
    return SolutionPool(np.zeros(size, np.uint64), np.full(size, cost_to_beat), tours)


def pool_solutions(pool: SolutionPool) -> list[Routes]:
    """The pool's solutions, cheapest first."""
    return [routes_of(pool.tours[k]) for k in np.argsort(pool.cost, kind="stable") if pool.key[k]]


@inlined
def _best_order(cache: RouteCache, route: IntArray, key: Word, length: float) -> float:
    """Leave the better order both in `route` and in the cache, and return its length."""
    last_slot = np.uint64(len(cache.entries) - 1)
    slot = key & last_slot
    while cache.entries[slot]["key"] != key and cache.entries[slot]["key"]:
        slot = (slot + np.uint64(1)) & last_slot
    entry = cache.entries[slot]
    if not entry["key"]:
        if cache.used[0] >= len(cache.entries) * 3 // 4 or cache.used[1] + len(route) > len(cache.stops):
            return length
        entry["key"], entry["length"], entry["begin"] = key, np.inf, cache.used[1]
        cache.used[0] += 1
        cache.used[1] += len(route)
    if length < entry["length"]:
        entry["length"] = length
        copy(cache.stops[entry["begin"] :], route, len(route))
    else:
        copy(route, cache.stops[entry["begin"] :], len(route))
    return float(entry["length"])


@kernel
def apply_best_orders(cache: RouteCache, distance: FloatArray, tour: IntArray) -> tuple[float, Word]:
    """Put each route of a tour in its best known order. Returns the cost, and a key for the grouping."""
    cost, grouping, begin = 0.0, np.uint64(0), 1
    while tour[begin]:
        key, length, end = np.uint64(0), distance[0, tour[begin]], begin
        while tour[end]:
            key += cache.customer_key[tour[end]]
            length += distance[tour[end], tour[end + 1]]
            end += 1
        cost += _best_order(cache, tour[begin:end], key, length)
        grouping += key * (key >> np.uint64(32))  # the plain sum would be the same for every solution
        begin = end + 1
    return cost, grouping


@inlined
def add_to_pool(pool: SolutionPool, tour: IntArray, cost: float, key: Word) -> None:
    """Let a solution replace the one with the same grouping or else the costliest, if it is cheaper."""
    place = 0
    for k in range(len(pool.key)):
        if pool.key[k] == key:
            place = k
            break
        if pool.cost[k] > pool.cost[place]:
            place = k
    if len(pool.key) and cost < pool.cost[place] * (1 - COST_TOLERANCE):
        pool.key[place], pool.cost[place] = key, cost
        copy(pool.tours[place], tour, len(tour))
