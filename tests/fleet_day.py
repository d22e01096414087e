"""A day with every kind of rule, which can be worked by hand. A vehicle covers a unit of distance a minute.

The van leaves North at 08:00, waits at School, reloads for 10 minutes, and takes Clinic on a second trip. The
truck goes from South to Harbour and ends at North. Quarry is too heavy, and Kiosk is not worth its prize.
"""

import math

from cvrptui import Instance, VehicleType
from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Route, Solution

ANY_TIME = (0, math.inf)
STOPS = {  # position, kg, m3, window
    "North": ((0, 40), 0, 0, ANY_TIME),
    "South": ((0, 0), 0, 0, ANY_TIME),
    "Mill": ((30, 40), 4, 1, (480, 510)),
    "School": ((30, 80), 5, 0.5, (600, 660)),
    "Clinic": ((-20, 40), 6, 2, ANY_TIME),
    "Harbour": ((-30, 0), 12, 1, ANY_TIME),
    "Quarry": ((25, 10), 99, 1, ANY_TIME),
    "Kiosk": ((-25, 75), 1, 1, ANY_TIME),
}
VAN = VehicleType(name="Van", count=2, capacities=(9, 2), trips=2, fixed_cost=10)
TRUCK = VehicleType(name="Truck", capacities=(20, 5), depot=1, end=0, cost_per_distance=2)
SOLUTION = Solution([Route(0, [[2, 3], [4]]), Route(1, [[5]])])
COST = (10 + 160) + 2 * 80 + 3


def fleet_day(names=tuple(STOPS), **changes):
    positions, kg, m3, windows = zip(*map(STOPS.get, names), strict=True)
    rules = {
        "name": "monday",
        "labels": names,
        "extra_columns": {"Phone": [f"0{len(name)}" for name in names]},
        "depot_count": 2,
        "vehicle_types": [VAN, TRUCK],
        "speed": 60,
        "shift": (480, 1020),
        "time_windows": windows,
        "service_time": 5,
        "reload_time": 10,
        "load_names": ["kg", "m3"],
        "further_demands": [[amount] for amount in m3],
        "further_capacities": [5],
        "prizes": [3 if name == "Kiosk" else math.inf for name in names],
        "allow_unserved": True,
    }
    return Instance(kg, 20, positions, **rules | changes)


PROBLEM = Problem(fleet_day())
