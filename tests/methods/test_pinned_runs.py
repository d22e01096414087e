"""A seeded run of every method must give the stored routes, so that no change shifts a search unseen.

After a deliberate change to a search, `CVRPTUI_UPDATE_PINS=1 pytest tests/methods/test_pinned_runs.py`
stores the new runs. The peers are left out, because their searches are not ours.
"""

import hashlib
import json
import os
from pathlib import Path

import numpy as np
import pytest
from small_problems import NOT_OURS, PAPER_METHODS

import cvrptui
from cvrptui.methods.registry import method_names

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
    "medium": lambda: scattered(700),
    "large": lambda: scattered(4000),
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


@pytest.mark.parametrize("name", RUNS)
def test_a_seeded_run_gives_the_pinned_routes(name):
    instance, method, settings = RUNS[name]
    result = cvrptui.solve(INSTANCES[instance](), method, seed=7, **settings)
    assert result.routes, result.error
    found = {"cost": result.cost, "routes": hashlib.sha256(str(result.routes).encode()).hexdigest()[:16]}
    pins = json.loads(PINS.read_text())
    if os.environ.get("CVRPTUI_UPDATE_PINS"):
        pins[name] = found
        PINS.write_text(json.dumps(pins, indent=1, sort_keys=True) + "\n")
    assert found == pins[name]


def test_every_method_of_ours_is_pinned():
    assert {method for _, method, _ in RUNS.values()} == set(method_names()) - NOT_OURS
