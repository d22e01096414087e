"""One small instance, as text to edit and as the values that it must be read as."""

from pathlib import Path

import numpy as np

from cvrptui.formats.reading import parse_instance

INPUTS = Path(__file__).parent / "data" / "inputs"
OWN_DATA = INPUTS.with_name("own-data")
CLEAN = (INPUTS / "clean.vrp").read_text()
POINTS = [[50, 50], [12, 81], [27, 94], [88, 73], [95, 41], [64, 9], [33, 14], [8, 37]]
DEMANDS = [0, 4, 3, 5, 2, 6, 3, 4]
NAMES = ["Depot", *"ABCDEFG"]
ROWS = [[name, x, y, demand] for name, (x, y), demand in zip(NAMES, POINTS, DEMANDS, strict=True)]


def parsed(text, source="f.vrp", **options):
    return parse_instance(text if isinstance(text, bytes) else text.encode(), source, **options)


def edited(old, new, text=CLEAN):
    assert old in text
    return text.replace(old, new, 1)


def assert_is_sample(instance):
    assert instance.coordinates.tolist() == POINTS
    assert instance.demands.tolist() == DEMANDS
    assert instance.capacity == 10


def assert_equal(one, other):
    for field in ("demands", "coordinates", "matrix", "service"):
        np.testing.assert_array_equal(getattr(one, field), getattr(other, field))
    rules = ("max_distance", "vehicles", "open_routes", "vehicle_cost", "max_stops")
    for field in ("capacity", "metric", "rounding", *rules):
        assert getattr(one, field) == getattr(other, field), field
