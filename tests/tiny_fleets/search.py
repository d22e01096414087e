"""Exhaustive search: each type's cheapest route for each set of stops, and then the best partition."""

import math
from functools import cache
from typing import NamedTuple

from cvrptui.problem.solution import Route, Solution
from tiny_fleets.driver import drivers_of


class Rank(NamedTuple):
    left_out: int  # required stops
    routes: int  # 0 unless the fleet rule is "fewest"
    cost: float


class Optimum(NamedTuple):
    rank: Rank
    solution: Solution


def best_rank(problem):
    """The `Optimum`, or None if the problem has no solution."""
    instance, fleet, drivers = problem.instance, problem.fleet, drivers_of(problem)
    cheapest = [_cheapest_routes(driver) for driver in drivers]

    @cache
    def best(stops, used):
        """For these stops, when so many vehicles of each type are gone: a rank's three parts, and routes."""
        if not stops:
            return (0, 0, 0.0, []) if _fleet_allows(fleet, sum(used)) else None
        first, choices = min(stops), []
        if (price := _price_of_leaving_out(instance, first)) and (rest := best(stops - {first}, used)):
            choices.append((rest[0] + price[0], rest[1], rest[2] + price[1], rest[3]))
        for kind, driver in enumerate(drivers):
            if used[kind] == driver.count:
                continue
            then_used = (*used[:kind], used[kind] + 1, *used[kind + 1 :])
            for served, (cost, trips) in cheapest[kind].items():
                if first in served and served <= stops and (rest := best(stops - served, then_used)):
                    routes = [Route(kind, trips), *rest[3]]
                    choices.append((rest[0], rest[1] + fleet.fewest, rest[2] + cost, routes))
        return min(choices, key=lambda choice: choice[:3], default=None)

    found = best(frozenset(_customers(instance)), (0,) * len(drivers))
    return found and Optimum(Rank(*found[:3]), Solution(found[3]))


def rank_of(problem, solution):
    """None if the solution breaks a rule. Its routes and trips must not be empty."""
    instance, routes, drivers = problem.instance, solution.routes, drivers_of(problem)
    served = [stop for route in routes for trip in route.trips for stop in trip]
    kinds = [route.vehicle_type for route in routes]
    costs = [drivers[route.vehicle_type].cost_of(route.trips) for route in routes]
    prices = [_price_of_leaving_out(instance, stop) for stop in _customers(instance) if stop not in served]
    if (
        None in costs + prices
        or len(set(served)) < len(served)
        or any(kinds.count(kind) > driver.count for kind, driver in enumerate(drivers))
        or not _fleet_allows(problem.fleet, len(routes))
    ):
        return None
    cost = sum(costs) + sum(prize for _, prize in prices)
    return Rank(sum(required for required, _ in prices), len(routes) * problem.fleet.fewest, cost)


def _cheapest_routes(driver):
    """For each set of stops that the vehicle can serve, the least cost and the trips."""
    trips_by_stops, cheapest = {}, {}

    def list_trips(trip):
        # A trip that cannot be carried cannot be mended by going on.
        for stop in driver.stops:
            longer = [*trip, stop]
            if stop not in trip and len(longer) <= driver.max_stops and driver.can_carry(longer):
                trips_by_stops.setdefault(frozenset(longer), []).append(longer)
                list_trips(longer)

    def add_trip(day, served, trips):
        for stops, orders in trips_by_stops.items():
            if stops & served or len(stops) + len(served) > driver.max_stops:
                continue
            now_served = served | stops
            for trip in orders:
                later = driver.drive_trip(day, trip)
                if not (later and driver.is_within_limits(later)):
                    continue
                cost = driver.finish(later)
                if cost is not None and cost < cheapest.get(now_served, [math.inf])[0]:
                    cheapest[now_served] = cost, [*trips, trip]
                if len(trips) + 1 < driver.most_trips and len(now_served) < len(driver.stops):
                    add_trip(later, now_served, [*trips, trip])

    list_trips([])
    add_trip(None, frozenset(), [])
    return cheapest


def _customers(instance):
    return range(instance.depot_count, len(instance.demands))


def _price_of_leaving_out(instance, stop):
    """What it adds to the required stops left out and to the cost, or None if it must be served."""
    if instance.prizes is not None and instance.prizes[stop] < math.inf:
        return 0, float(instance.prizes[stop])
    return (1, 0.0) if instance.allow_unserved else None


def _fleet_allows(fleet, routes):
    return fleet.limit is None or routes == fleet.limit or (routes < fleet.limit and not fleet.exact)
