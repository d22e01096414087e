"""A seeded run of every method must give the stored routes, so that no change shifts a search unseen.

After a deliberate change to a search, `CVRPTUI_UPDATE_PINS=1 pytest tests/methods/test_pinned_runs.py`
stores the new runs. The peers are left out, because their searches are not ours.
"""

import hashlib
import json
import os
import threading
from pathlib import Path

import numpy as np
import pytest
from small_problems import NOT_OURS, PAPER_METHODS

import cvrptui
from cvrptui.methods.registry import method_names
from cvrptui.methods.ruin_recreate.search import strategy
from cvrptui.methods.ruin_recreate.search.annealer import Annealer
from cvrptui.methods.ruin_recreate.search.regions import Regions
from cvrptui.methods.ruin_recreate.search.route_removal import PoolSearch

PINS = Path(__file__).parents[1] / "data" / "pinned-runs.json"


def scattered(customers, **rules):
    # RandomState, unlike numpy's newer generators, promises the same numbers in every release.
    rng = np.random.RandomState(customers)
    demands = np.append(0, rng.randint(1, 20, customers))
    return cvrptui.Instance(demands, 100, rng.randint(0, 1000, (customers + 1, 2)), rounding="round", **rules)


def one_way_roads(customers):
    rng = np.random.RandomState(customers)
    demands = np.append(0, rng.randint(1, 20, customers))
    return cvrptui.Instance(demands, 100, matrix=rng.randint(1, 500, (customers + 1, customers + 1)))


INSTANCES = {
    "A-n45-k6": lambda: "A-n45-k6",
    "X-n148-k46": lambda: "X-n148-k46",
    "one-way": lambda: one_way_roads(40),
    "length-limit": lambda: scattered(60, max_distance=3000, service_time=50),
    "stop-limit": lambda: scattered(60, max_stops=8),
    "medium": lambda: scattered(700),
    "large": lambda: scattered(4000),
    "windows": lambda: "RC101",
    "trips": lambda: scattered(30, trips=3, vehicle_cost=500, speed=600, max_duration=500),
}
RUNS = {
    f"{method} on {instance}": (instance, method, {"iterations": 300, **settings})
    for method, settings in PAPER_METHODS.items()
    for instance in ("A-n45-k6", "one-way", "length-limit")
} | {
    f"ruin-recreate on {instance}": (instance, "ruin-recreate", {"iterations": 20_000})
    for instance in INSTANCES
}
RUNS["ruin-recreate with a population"] = (
    "X-n148-k46",
    "ruin-recreate",
    {"iterations": 150_000, "population": 4},
)
RUNS["nni with 2-opt"] = ("A-n45-k6", "nni", {"iterations": 5, "polish": "2-opt"})


# The default solver takes these paths only with a long budget, a large instance or several threads.
# Each is known by a method that nothing else calls.
PATHS = {
    "refinement": (Regions, "close_if_better"),
    "soft regions": (Regions, "_soften"),
    "fleet minimisation": (PoolSearch, "step"),
}
BY_REGIONS = {"iterations": 240_000, "region": 80}
# For each: the rules of its 220 customers, its settings, and the paths that it must take.
LONG_RUNS = {
    "refinement": ({}, {"iterations": 440_000}, {"refinement"}),
    "refinement on threads": ({}, {"iterations": 440_000, "threads": 2}, {"refinement", "threads"}),
    "soft regions": ({}, BY_REGIONS, {"soft regions"}),
    "soft regions under rules": ({"max_stops": 9, "max_distance": 2800}, BY_REGIONS, {"soft regions"}),
    "soft regions on threads": ({}, {**BY_REGIONS, "threads": 2}, {"soft regions", "threads"}),
    "a population on threads": (
        {},
        {"iterations": 60_000, "threads": 2, "population": 4},
        {"threads"},
    ),
    "fleet minimisation": (
        {"max_stops": 10, "vehicle_cost": 2000},
        {"iterations": 40_000},
        {"fleet minimisation"},
    ),
}


@pytest.fixture
def paths_taken(monkeypatch):
    taken = set()

    def watch(owner, name, path, counts=lambda: True):
        original = getattr(owner, name)

        def spy(*arguments, **keywords):
            if counts():
                taken.add(path)
            return original(*arguments, **keywords)

        monkeypatch.setattr(owner, name, spy)

    for path, (owner, name) in PATHS.items():
        watch(owner, name, path)
    watch(Annealer, "run", "threads", lambda: threading.current_thread() is not threading.main_thread())
    return taken


def assert_pinned(name, result):
    assert result.routes, result.error
    found = {"cost": result.cost, "routes": hashlib.sha256(str(result.routes).encode()).hexdigest()[:16]}
    pins = json.loads(PINS.read_text())
    if os.environ.get("CVRPTUI_UPDATE_PINS"):
        pins[name] = found
        PINS.write_text(json.dumps(pins, indent=1, sort_keys=True) + "\n")
    assert found == pins[name]


@pytest.mark.parametrize("name", RUNS)
def test_a_seeded_run_gives_the_pinned_routes(name):
    instance, method, settings = RUNS[name]
    assert_pinned(name, cvrptui.solve(INSTANCES[instance](), method, seed=7, **settings))


@pytest.mark.parametrize("name", LONG_RUNS)
def test_a_long_run_takes_its_path_and_gives_the_pinned_routes(name, paths_taken, monkeypatch):
    rules, settings, paths = LONG_RUNS[name]
    if "region" in settings:  # an instance that is really large would take several seconds
        monkeypatch.setattr(strategy, "WHOLE_UP_TO", 0)
    result = cvrptui.solve(scattered(220, **rules), "ruin-recreate", seed=7, **settings)
    assert paths <= paths_taken
    assert_pinned(f"ruin-recreate with {name}", result)


def test_every_method_of_ours_is_pinned():
    assert {method for _, method, _ in RUNS.values()} == set(method_names()) - NOT_OURS
