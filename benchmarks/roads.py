"""From an extract to the start of the search: the first time, from the cache, and the memory that it takes.

Run with `python benchmarks/roads.py liechtenstein-latest.osm.pbf`.
The stops are buildings near a road. It exits with 1 if a target is missed.
"""

import json
import os
import random
import resource
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import osmium
import psutil

from cvrptui.formats.cache import find_cache
from cvrptui.roads.network import RoadNetwork

MOST_SECONDS_AT_FIRST, MOST_SECONDS_FROM_CACHE, MOST_MEGABYTES = 15, 2, 1500
NEAR_A_ROAD = 100  # metres


class Figures(NamedTuple):
    seconds: float  # of the whole command, less its search
    processor_seconds: float  # the same, of all its processes
    megabytes: float  # the peak of all its processes together


def buildings_near_roads(extract):
    ways = osmium.FileProcessor(extract).with_locations().with_filter(osmium.filter.KeyFilter("building"))
    corners = (way.nodes[0].location for way in ways if way.is_way())
    places = np.array([(corner.lat, corner.lon) for corner in corners if corner.valid()])
    with RoadNetwork.named(extract, "car").connect() as client:
        return places[client.offsets(places) < NEAR_A_ROAD].tolist()


def write_stops(path, places, count):
    chosen = random.Random(1).sample(places, count + 1)
    rows = (f"{number},{lat},{lon},{min(number, 1)}" for number, (lat, lon) in enumerate(chosen))
    path.write_text("\n".join(["id,lat,lon,demand", *rows]))
    return path


def children_processor_seconds():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def solve(stops, extract, cache):
    command = [sys.executable, "-m", "cvrptui", "solve", stops, "--roads", extract, "--capacity", "40"]
    began, used, peak = time.perf_counter(), children_processor_seconds(), 0
    with tempfile.TemporaryFile() as output:
        process = psutil.Popen(
            [*command, "--iterations", "1", "--json"],
            env=os.environ | {"CVRPTUI_CACHE": str(cache)},
            stdout=output,
            stderr=subprocess.PIPE,
        )
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in [process, *process.children(True)]))
            time.sleep(0.02)
        seconds, used = time.perf_counter() - began, children_processor_seconds() - used
        assert process.returncode == 0, process.stderr.read().decode()
        output.seek(0)
        result = json.load(output)
    return Figures(seconds - result["seconds"], used - result["cpu_seconds"], peak / 1e6)


def empty_cache(folder):
    """It has the compiled solver, but no roads."""
    folder.mkdir()
    (folder / "kernels").symlink_to(find_cache() / "kernels")
    return folder


def show(what, figures, measure, most):
    print(
        f"{what}: {figures.seconds:.1f} s, {figures.processor_seconds:.1f} s of processor time, "
        f"{figures.megabytes:,.0f} MB (target {most:,} {'s' if measure == 'seconds' else 'MB'})"
    )
    return getattr(figures, measure) <= most


def main(extract):
    places = buildings_near_roads(extract)
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        few, some, many = (write_stops(folder / f"{n}.csv", places, n) for n in (50, 1000, 3000))
        solve(few, extract, find_cache())  # compiles, if need be
        cache = empty_cache(folder / "cache")
        return [
            show(
                "1,000 stops, the first time", solve(some, extract, cache), "seconds", MOST_SECONDS_AT_FIRST
            ),
            show(
                "1,000 stops, from the cache", solve(some, extract, cache), "seconds", MOST_SECONDS_FROM_CACHE
            ),
            show("3,000 stops", solve(many, extract, cache), "megabytes", MOST_MEGABYTES),
        ]


if __name__ == "__main__":
    if sys.argv[1:]:
        sys.exit(not all(main(sys.argv[1])))
    print("Skipped. Name an extract of Liechtenstein: make bench MAP=liechtenstein-latest.osm.pbf")
