"""A solver as a program: randomised nearest neighbour, in plain Python.

Usage: python program.py INSTANCE.vrp SECONDS SEED ROUNDING
"""

import math
import random
import sys
import time
from itertools import pairwise
from pathlib import Path

ROUNDINGS = {
    "round": lambda d: math.floor(d + 0.5),
    "exact": float,
    "ceil": math.ceil,
    "trunc": math.floor,
    "dimacs": lambda d: math.floor(10 * d + 1e-9) / 10,
}
SECTIONS = {"NODE_COORD_SECTION", "DEMAND_SECTION", "SERVICE_TIME_SECTION", "DEPOT_SECTION"}


def read(path):
    header, sections, rows = {}, {}, []
    for line in Path(path).read_text().splitlines():
        if ":" in line:
            key, value = line.split(":", 1)
            header[key.strip()] = value.strip()
        elif line.endswith("_SECTION"):
            rows = sections[line] = []
        elif line != "EOF":
            rows.append([float(word) for word in line.split()[1:]])
    if header["EDGE_WEIGHT_TYPE"] not in ("EUC_2D", "CEIL_2D"):
        sys.exit("this example takes only points in the plane")
    if "DISTANCE" in header:
        sys.exit("this example cannot honour a limit on the length of a route")
    if "--fleet" in header.get("COMMENT", ""):
        sys.exit("this example cannot honour fewest vehicles first, or an exact number of routes")
    if unknown := sections.keys() - SECTIONS:
        sys.exit(f"this example cannot honour {', '.join(sorted(unknown))}")
    demands = [demand for (demand,) in sections["DEMAND_SECTION"]]
    return header, sections["NODE_COORD_SECTION"], demands


def build(distance, demands, capacity, max_stops):
    waiting, routes = set(range(1, len(demands))), []
    while waiting:
        route, here, room = [], 0, capacity
        while len(route) < max_stops and (candidates := [c for c in waiting if demands[c] <= room]):
            here = min(candidates, key=lambda customer: distance[here][customer] * random.uniform(1, 1.5))
            waiting.remove(here)
            route.append(here)
            room -= demands[here]
        routes.append(route)
    return routes


def main(path, seconds, seed, rounding):
    deadline, best = time.monotonic() + float(seconds), math.inf
    random.seed(int(seed))
    header, points, demands = read(path)
    capacity, max_stops = float(header["CAPACITY"]), int(header.get("VEHICLES_MAX_STOPS", len(points)))
    vehicle_cost = float(header.get("VEHICLES_FIXED_COST", 0))
    distance = [[ROUNDINGS[rounding](math.dist(p, q)) for q in points] for p in points]
    if header["TYPE"] == "OVRP":  # open routes do not drive back to the depot
        for row in distance:
            row[0] = 0
    while best == math.inf or time.monotonic() < deadline:
        routes = build(distance, demands, capacity, max_stops)
        cost = sum(distance[a][b] for route in routes for a, b in pairwise([0, *route, 0]))
        cost += vehicle_cost * len(routes)
        if cost < best:
            best = cost
            for number, route in enumerate(routes, start=1):
                print(f"Route #{number}:", *route)
            print("Cost", cost, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
