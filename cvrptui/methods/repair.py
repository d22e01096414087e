"""Completes and repairs a start solution, such as yesterday's routes with today's customers."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from cvrptui.methods.length_limit import length_limit
from cvrptui.methods.ruin_recreate.modelling.neighbours import NeighbourFinder
from cvrptui.problem.arrays import FloatArray, IntArray, Routes
from cvrptui.problem.checker import check
from cvrptui.problem.problem import Problem
from cvrptui.problem.text import counted, list_briefly

# Up to this many pairs of a missing customer and a leg, every leg is tried for every customer.
_MOST_PAIRS = 10**7
_NEIGHBOURS = 40  # beyond that, only the legs beside this many of a customer's nearest neighbours


class RepairedStart(NamedTuple):
    routes: Routes
    changes: list[str]  # sentences for the user; none if the start was valid


def repair_start(problem: Problem, routes: Routes) -> RepairedStart:
    """Make routes that serve each customer once and keep the rules for a route, changing little.

    The number of routes is left to the solver. A customer who fits nowhere gets a route of its own. That
    route breaks a rule only if the customer can be served solely by way of others, and `changes` says so.
    """
    if not check(problem, routes).faults:
        return RepairedStart(routes, [])
    cleaned, changes = drop_unknown_and_repeated(problem, routes)
    listed = {customer for route in cleaned for customer in route}
    missing = [customer for customer in range(1, problem.instance.customers + 1) if customer not in listed]
    trimmed = [_trim_route(problem, np.array(route)) for route in cleaned if route]
    ejected = sorted(listed.difference(*(route.tolist() for route in trimmed)))
    solution = _PartialSolution(problem, [route for route in trimmed if len(route)])
    routes_before = solution.route_count
    stranded = _insert_all(problem, solution, missing + ejected)
    named = partial(_name_customers, problem)
    if ejected:
        changes.append(
            f"Moved {counted(len(ejected), 'customer')} whose route broke a rule: {named(ejected)}."
        )
    if missing:
        changes.append(f"Inserted {counted(len(missing), 'missing customer')}: {named(missing)}.")
    if opened := solution.route_count - routes_before:
        changes.append(f"Opened {counted(opened, 'new route')}.")
    if stranded:
        changes.append(f"Found no place within the rules for {named(stranded)}, which is left to the solver.")
    return RepairedStart(solution.routes(), changes)


def _name_customers(problem: Problem, customers: list[int]) -> str:
    """By the user's own names, or else by their numbers as a solution file has them."""
    return list_briefly(map(problem.instance.node_name if problem.instance.labels else str, customers))


def drop_unknown_and_repeated(problem: Problem, routes: Routes) -> tuple[Routes, list[str]]:
    """The same number of routes, with only the first visit to each customer, and sentences that say so."""
    customers = problem.instance.customer_nodes
    seen: set[int] = set()
    unknown: set[int] = set()
    repeated: set[int] = set()
    cleaned: Routes = []
    for route in routes:
        cleaned.append([])
        for stop in map(int, route):
            if stop not in customers:
                unknown.add(stop)
            elif stop in seen:
                repeated.add(stop)
            else:
                seen.add(stop)
                cleaned[-1].append(stop)
    changes = []
    if unknown:
        numbers = list_briefly(map(str, sorted(unknown)))
        changes.append(f"Dropped {counted(len(unknown), 'stop')} that the instance does not have: {numbers}.")
    if repeated:
        names = _name_customers(problem, sorted(repeated))
        changes.append(f"Kept only the first visit to {counted(len(repeated), 'customer')}: {names}.")
    return cleaned, changes


def _trim_route(problem: Problem, route: IntArray) -> IntArray:
    """Take customers out of a route until it keeps the rules, first those whose removal helps most."""
    while len(route):
        path = np.concatenate([[0], route, [0]])
        legs = problem.distances(path[:-1], path[1:])
        detours = legs[:-1] + legs[1:] - problem.distances(path[:-2], path[2:])
        relief = _relief(problem, route, legs, detours)
        if relief is None:
            break
        order = np.lexsort((-detours, -relief))
        # A route that is far over a limit loses half of the customers that must go at once, for speed.
        must_go = int(np.searchsorted(np.cumsum(relief[order]), 1.0)) if relief.any() else 1
        route = np.delete(route, order[: max(must_go // 2, 1)])
    return route


def _relief(problem: Problem, route: IntArray, legs: FloatArray, detours: FloatArray) -> FloatArray | None:
    """For the first rule that a route breaks, the share of the excess that each removal would take away.

    None if the route breaks no rule.
    """
    instance = problem.instance
    demands, service = instance.loads.demands[route], instance.service[route]
    no_road = (legs >= problem.no_road_length).astype(np.float64)
    excesses_and_savings = [
        (no_road.sum(), no_road[:-1] + no_road[1:]),
        (int(demands.sum()) - instance.loads.capacity, demands),
        (legs.sum() + service.sum() - length_limit(problem.instance), detours + service),
        (len(route) - (instance.max_stops or len(route)), np.ones(len(route))),
    ]
    for excess, savings in excesses_and_savings:
        if excess > 0:
            return np.asarray(np.clip(savings / excess, 0.0, 1.0))
    return None


class _PartialSolution:
    """Routes as linked lists, so that an insertion takes constant time.

    A leg is known by where it starts. For n customers, 1 to n are the legs that leave those customers, and
    n + 1 + r is the leg on which route r leaves the depot.
    """

    def __init__(self, problem: Problem, routes: list[IntArray]) -> None:
        self._problem = problem
        self._nodes = nodes = problem.instance.customers + 1
        self.route_count = 0
        # For each leg: its two ends, its length, and its route, which is -1 while the leg does not exist.
        self._start = np.concatenate([np.arange(nodes), np.zeros(nodes, np.int64)])
        self._end = np.zeros(2 * nodes, np.int64)
        self._length = np.zeros(2 * nodes)
        self._route = np.full(2 * nodes, -1)
        self._leg_into = np.zeros(nodes, np.int64)  # for each customer, the leg that arrives there
        # For each route: its load, its number of customers, and its length plus service times.
        self._load = np.zeros(nodes, np.int64)
        self._stops = np.zeros(nodes, np.int64)
        self._duration = np.zeros(nodes)
        for route in routes:
            self.add_route(route)

    def add_route(self, customers: IntArray) -> None:
        instance, route = self._problem.instance, self.route_count
        legs = np.append(self._nodes + route, customers)
        self._end[legs] = np.append(customers, 0)
        self._length[legs] = self._problem.distances(self._start[legs], self._end[legs])
        self._route[legs] = route
        self._leg_into[customers] = legs[:-1]
        self._load[route] = instance.loads.demands[customers].sum()
        self._stops[route] = len(customers)
        self._duration[route] = self._length[legs].sum() + instance.service[customers].sum()
        self.route_count += 1

    def all_legs(self) -> IntArray:
        return np.flatnonzero(self._route >= 0)

    def legs_beside(self, customers: IntArray) -> IntArray:
        served = customers[self._route[customers] >= 0]
        return np.concatenate([served, self._leg_into[served]])

    def insert_cheapest(self, customer: int, legs: IntArray, most_detour: float) -> bool:
        """Insert the customer on the leg where its detour is least, if the rules and `most_detour` allow."""
        problem, instance = self._problem, self._problem.instance
        demand, service = instance.loads.demands[customer], instance.service[customer]
        routes = self._route[legs]
        has_room = self._load[routes] + demand <= instance.loads.capacity
        if instance.max_stops is not None:
            has_room &= self._stops[routes] < instance.max_stops
        legs, routes = legs[has_room], routes[has_room]
        if not len(legs):
            return False
        there = problem.distances(self._start[legs], customer)
        onward = problem.distances(customer, self._end[legs])
        detours = there + onward - self._length[legs]
        too_long = self._duration[routes] + detours + service > length_limit(problem.instance)
        detours[too_long | (np.maximum(there, onward) >= problem.no_road_length)] = np.inf
        best = detours.argmin()
        if detours[best] == np.inf or detours[best] > most_detour:
            return False
        leg, route, following = legs[best], routes[best], self._end[legs[best]]
        self._end[leg], self._length[leg] = customer, there[best]
        self._end[customer], self._length[customer], self._route[customer] = following, onward[best], route
        self._leg_into[customer], self._leg_into[following] = leg, customer
        self._load[route] += demand
        self._stops[route] += 1
        self._duration[route] += detours[best] + service
        return True

    def routes(self) -> Routes:
        following = self._end.tolist()
        routes: Routes = [[] for _ in range(self.route_count)]
        for number, route in enumerate(routes):
            customer = following[self._nodes + number]
            while customer != 0:
                route.append(customer)
                customer = following[customer]
        return routes


def _insert_all(problem: Problem, solution: _PartialSolution, customers: Sequence[int]) -> list[int]:
    """Insert customers, the farthest from the depot first. Returns those whose route breaks a rule."""
    instance, fleet = problem.instance, problem.fleet
    nodes = np.arange(instance.customers + 1)
    round_trips = problem.distances(0, nodes) + problem.distances(nodes, 0)
    has_roads = round_trips < problem.no_road_length
    can_go_alone = has_roads & (round_trips + instance.service <= length_limit(problem.instance))
    waiting = sorted(customers, key=lambda customer: -round_trips[customer])
    neighbours = _nearest_neighbours(problem, waiting)

    def insert(customer: int) -> bool:
        is_fleet_full = fleet.fewest or (fleet.limit is not None and solution.route_count >= fleet.limit)
        avoids_new_route = is_fleet_full or not can_go_alone[customer]
        most_detour = np.inf if avoids_new_route else round_trips[customer] + instance.vehicle_cost
        if neighbours and solution.insert_cheapest(
            customer, solution.legs_beside(neighbours[customer]), most_detour
        ):
            return True
        tries_every_leg = avoids_new_route or not neighbours
        if tries_every_leg and solution.insert_cheapest(customer, solution.all_legs(), most_detour):
            return True
        if can_go_alone[customer]:
            solution.add_route(np.array([customer]))
        return bool(can_go_alone[customer])

    # Without the triangle inequality, one customer's insertion can make a place for another.
    while len(still_waiting := [customer for customer in waiting if not insert(customer)]) < len(waiting):
        waiting = still_waiting
    for customer in waiting:
        solution.add_route(np.array([customer]))
    return sorted(waiting)


def _nearest_neighbours(problem: Problem, customers: list[int]) -> dict[int, IntArray]:
    """Each of these customers' nearest neighbours, or nothing if there is time to try every leg."""
    if len(customers) * problem.instance.customers <= _MOST_PAIRS:
        return {}
    finder = NeighbourFinder(problem, np.arange(1, problem.instance.customers + 1, dtype=np.uint32))
    nearest = finder.nearest(np.array(customers, np.uint32), _NEIGHBOURS).astype(np.int64)
    return dict(zip(customers, nearest, strict=True))
