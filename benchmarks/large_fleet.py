"""How soon a large day with time windows and five kinds of vehicle has a valid plan, and in how much memory.

Each size is solved in a process of its own.

    python benchmarks/large_fleet.py [STOPS ...]
"""

import resource
import subprocess
import sys
import time

import numpy as np

import cvrptui

SIZES = (10_000, 20_000, 40_000)
SECONDS = 5
CAPACITIES = (40, 70, 100, 150, 200)


def generated_day(stops: int) -> cvrptui.Instance:
    """Windows of two hours, in a square of 60 km."""
    rng = np.random.default_rng(1)
    opens = rng.integers(480, 900, stops + 1)
    windows = np.column_stack([opens, opens + 120])
    windows[0] = (360, 1200)
    vans = [
        cvrptui.VehicleType(
            count=stops // 80, capacities=(size,), fixed_cost=size / 2, cost_per_distance=0.5 + size / 200
        )
        for size in CAPACITIES
    ]
    demands, places = np.append(0, rng.integers(1, 10, stops)), rng.uniform(0, 60, (stops + 1, 2))
    return cvrptui.Instance(
        demands, max(CAPACITIES), places, speed=40, service_time=6, time_windows=windows, vehicle_types=vans
    )


def measure(stops: int) -> None:
    began = time.perf_counter()
    result = cvrptui.solve(generated_day(stops), seconds=SECONDS)
    first = next(point.seconds for point in result.trace if point.status == "ok")
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(
        f"{stops:,} stops: a valid plan after {first:.1f} s of search, {megabytes:.0f} MB, "
        f"{time.perf_counter() - began:.1f} s in all for a budget of {SECONDS} s"
    )


if __name__ == "__main__":
    sizes = [int(word) for word in sys.argv[1:]] or SIZES
    if len(sizes) == 1:
        measure(sizes[0])
    else:
        for size in sizes:
            subprocess.run([sys.executable, __file__, str(size)], check=True)
