"""Seeded random problems. A leg is about 10 long and takes about 10 minutes, and a day lasts about 100."""

import math
from random import Random

from cvrptui.problem.conventions import ROUNDINGS, Fleet
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Route, Solution
from cvrptui.problem.vehicles import VehicleType

SKILLS = ("crane", "fridge")


def random_fleet_problem(seed):
    return _Maker(seed).problem()


def random_solution(problem, random, near=None):
    """Routes that often break a rule. With `near`, they are one small change away from that solution."""
    instance = problem.instance
    kinds = range(len(instance.vehicle_types) or instance.depot_count)
    customers = range(instance.depot_count, len(instance.demands))
    routes = [Route(kind, [list(trip) for trip in trips]) for kind, trips in (near.routes if near else [])]
    for stop in random.sample(customers, 1 if near else len(customers)):
        trips = [trip for route in routes for trip in route.trips]
        if random.random() < 0.97:  # else it may be served twice
            for trip in trips:
                trip[:] = [other for other in trip if other != stop]
        choice = random.random()
        if choice < 0.25 or not routes:
            routes.append(Route(random.choice(kinds), [[stop]]))
        elif choice < 0.4:
            trips = random.choice(routes).trips
            trips.insert(random.randint(0, len(trips)), [stop])
        elif choice < 0.92:  # else it is left out
            trip = random.choice(trips)
            trip.insert(random.randint(0, len(trip)), stop)
    if routes and random.random() < 0.2:
        routes.append(Route(random.choice(kinds), routes.pop(random.randrange(len(routes))).trips))
    return Solution([Route(kind, list(filter(None, trips))) for kind, trips in routes if any(trips)])


class _Maker(Random):
    def __init__(self, seed):
        super().__init__(seed)
        self.name = f"tiny-{seed}"
        self.richness = self.choice([0.5, 1, 1, 1.5])  # scales the chance of every rule
        self.has_trips = self.chance(0.3)
        # Trips multiply the routes to be searched, so they seldom come with six customers.
        self.customers = self.choice([1, 2, 3, 3, 4, 4, 4, 5, 5, 5] + [6] * (1 if self.has_trips else 4))
        self.depots = self.choice([2, 2, 3]) if self.chance(0.35) else 1
        self.kinds_of_load = self.choice([2, 2, 3]) if self.chance(0.25) else 1
        self.divisor = 10 if self.chance(0.25) else 1  # makes amounts such as 0.1 + 0.2
        self.has_open_routes = self.chance(0.15)
        self.is_timed = self.random() < 0.75

    def chance(self, share):
        return self.random() < share * self.richness

    def some(self, **rules):
        """Each rule is a chance and a value."""
        return {key: value for key, (share, value) in rules.items() if self.chance(share)}

    def for_nodes(self, at_depot, at_customer):
        return [at_depot] * self.depots + [at_customer() for _ in range(self.customers)]

    def amount(self, least, most):
        return self.randint(least, most) / self.divisor

    def problem(self):
        fields = self.distances() | self.loads() | self.limits(0.12) | {"open_routes": self.has_open_routes}
        fields |= self.some(
            vehicle_cost=(0.2, self.randint(1, 30)),
            service_time=(0.2, self.randint(1, 6)),
            allow_unserved=(0.25, True),
            prizes=(0.25, self.for_nodes(0, lambda: self.choice([math.inf, self.randint(0, 40)]))),
        )
        if "service_time" not in fields and self.chance(0.35):
            fields["service_times"] = self.for_nodes(0, lambda: self.randint(0, 16) / 2)
        if self.has_trips:
            fields["trips"] = self.choice([2, 2, 3, math.inf])
        if self.is_timed:
            fields |= self.times()
        if self.chance(0.55):
            fields |= self.vehicles()
        instance = Instance(name=self.name, depot_count=self.depots, **fields)
        return Problem(instance, self.choice(ROUNDINGS), self.fleet())

    def fleet(self):
        limit = self.randint((self.customers + 2) // 3, min(self.customers, 4))
        rules = [Fleet(limit), Fleet(limit, exact=True), Fleet(fewest=True), Fleet(limit, fewest=True)]
        return self.choices(rules, [3, 2, 3, 1])[0] if self.chance(0.4) else Fleet()

    def distances(self):
        if self.chance(0.3):
            return {"matrix": self.matrix()}
        nodes = range(self.depots + self.customers)
        return {"coordinates": [(self.randint(0, 20), self.randint(0, 20)) for _ in nodes]}

    def matrix(self):
        """A detour may be shorter than the direct leg."""
        nodes, missing = range(self.depots + self.customers), self.choice([0, 0, 0.15])

        def leg():
            return math.inf if self.random() < missing else self.randint(20, 400) / 20

        legs = [[0 if origin == target else leg() for target in nodes] for origin in nodes]
        if self.random() < 0.3:
            return [[legs[min(a, b)][max(a, b)] for b in nodes] for a in nodes]
        return legs

    def loads(self):
        further = range(self.kinds_of_load - 1)
        demands = self.for_nodes(0, lambda: self.amount(0, 6))
        further_demands = self.for_nodes([0 for _ in further], lambda: [self.amount(0, 5) for _ in further])
        fields = {"demands": demands, "capacity": self.capacity()}
        if further:
            fields |= {
                "further_demands": further_demands,
                "further_capacities": [self.capacity() for _ in further],
            }
        if self.chance(0.3):
            pickups = self.for_nodes([0] * self.kinds_of_load, lambda: [0] * self.kinds_of_load)
            for stop in range(self.depots, len(demands)):
                if self.random() < 0.45:
                    pickups[stop] = [self.amount(0, 6) for _ in pickups[stop]]
                    if self.random() < 0.6:
                        demands[stop], further_demands[stop] = 0, [0 for _ in further]
            fields["pickups"] = pickups if self.random() < 0.5 else [amounts[0] for amounts in pickups]
            fields["pickups_last"] = self.random() < 0.4
        return fields

    def capacity(self):
        return self.amount(6, 9 if self.has_trips else 16)

    def limits(self, share):
        """Those that an instance and a vehicle type both have."""
        limits = self.some(max_distance=(share, self.randint(32, 65)), max_stops=(share, self.randint(1, 4)))
        if self.is_timed:
            start = self.randint(0, 25)
            shift = start, self.choice([math.inf, *(start + self.randint(50, 110) for _ in range(4))])
            limits |= self.some(shift=(1.5 * share, shift), max_duration=(1.5 * share, self.randint(35, 80)))
        return limits

    def times(self):
        sources = {"speed": self.choice([45, 60, 70, 90]), "times": self.matrix(), "time_is_distance": True}
        fields = dict([self.choice(list(sources.items()))])
        windows = [self.depot_window() for _ in range(self.depots)]
        windows += [self.window() for _ in range(self.customers)]
        return fields | self.some(
            minimise=(0.2, "time"),
            time_windows=(0.6, windows),
            release_times=(0.25, self.for_nodes(0, lambda: self.choice([0, self.randint(0, 40)]))),
            reload_time=(0.7 * self.has_trips, self.randint(1, 10)),
        )

    def depot_window(self):
        # Such hours matter to a route that ends elsewhere than it began.
        if self.random() < (0.6 if self.depots > 1 or self.has_open_routes else 0):
            return self.choice([(0, self.randint(5, 35)), (self.randint(40, 90), math.inf)])
        return self.choice([0, 0, self.randint(0, 30)]), self.choice([math.inf, self.randint(70, 140)])

    def window(self):
        opens = self.randint(15, 65)
        closes = opens + self.choice([0, 5, 10, 20, 30, 40])
        return self.choices(
            [(opens, closes), (0, closes + 10), (opens, math.inf), (0, math.inf)], [5, 1, 1, 2]
        )[0]

    def vehicles(self):
        types = [self.vehicle_type(name) for name in ("van", "truck", "bike")[: self.choice([1, 2, 2, 3])]]

        def needs():
            skills = self.choice(types).skills
            return self.sample(skills, self.randint(0, len(skills))) if self.random() < 0.95 else SKILLS

        return {"vehicle_types": types} | self.some(
            needs=(0.35, self.for_nodes((), needs)),
            required_vehicles=(
                0.2,
                self.for_nodes("", lambda: self.choice(["", "", self.choice(types).name])),
            ),
        )

    def vehicle_type(self, name):
        fields = self.limits(0.12) | self.some(
            capacities=(
                0.6,
                [
                    self.capacity() if self.random() < 0.85 else self.amount(0, 5)
                    for _ in range(self.kinds_of_load)
                ],
            ),
            end=(0.7 if self.depots > 1 else 0.2, self.choice(["anywhere", *range(self.depots)])),
            fixed_cost=(0.4, self.randint(1, 30)),
            cost_per_distance=(0.4, self.choice([0, 0.5, 0.8, 1.3, 2])),
            trips=(0.4 * self.has_trips, self.choice([1, 2, 3, math.inf])),
        )
        if self.is_timed:
            fields |= self.some(
                cost_per_hour=(0.35, self.choice([15, 40, 90])),
                cost_per_driving_hour=(0.15, self.choice([20, 60])),
                speed_factor=(0.25, self.choice([0.8, 1.25, 2])),
            )
        return VehicleType(
            name=name,
            count=self.choice([1, 1, 2, None] if self.has_trips else [1, 2, 2, 3, None]),
            depot=self.randrange(self.depots),
            skills=[skill for skill in SKILLS if self.random() < 0.5],
            **fields,
        )
