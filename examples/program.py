"""A solver as a program: randomised nearest neighbour, in plain Python.

Usage: python program.py INSTANCE.vrp SECONDS SEED ROUNDING
"""

import math
import random
import sys
import time
from itertools import pairwise
from pathlib import Path

ROUNDINGS = {"round": lambda d: math.floor(d + 0.5), "exact": float, "ceil": math.ceil, "trunc": math.floor}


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
    if header["EDGE_WEIGHT_TYPE"] not in ("EUC_2D", "CEIL_2D") or "DISTANCE" in header:
        sys.exit("this example takes only points in the plane, and no limit on a route's length")
    demands = [demand for (demand,) in sections["DEMAND_SECTION"]]
    return sections["NODE_COORD_SECTION"], demands, float(header["CAPACITY"])


def build(distance, demands, capacity):
    waiting, routes = set(range(1, len(demands))), []
    while waiting:
        route, here, room = [], 0, capacity
        while fitting := [customer for customer in waiting if demands[customer] <= room]:
            here = min(fitting, key=lambda customer: distance[here][customer] * random.uniform(1, 1.5))
            waiting.remove(here)
            route.append(here)
            room -= demands[here]
        routes.append(route)
    return routes


def main(path, seconds, seed, rounding):
    deadline, best = time.monotonic() + float(seconds), math.inf
    random.seed(int(seed))
    points, demands, capacity = read(path)
    distance = [[ROUNDINGS[rounding](math.dist(p, q)) for q in points] for p in points]
    while best == math.inf or time.monotonic() < deadline:
        routes = build(distance, demands, capacity)
        cost = sum(distance[a][b] for route in routes for a, b in pairwise([0, *route, 0]))
        if cost < best:
            best = cost
            for number, route in enumerate(routes, start=1):
                print(f"Route #{number}:", *route)
            print("Cost", cost, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
