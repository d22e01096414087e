import numpy as np
import pytest

from cvrptui.problem.instance import Instance
from cvrptui.problem.plausibility import doubts

BERLIN = [[52.5, 13.4], [52.561, 13.322], [52.583, 13.371], [52.547, 13.503], [52.431, 13.452]]
FIJI = [[-16.8, 179.9], [-16.7, 179.8], [-16.9, 179.7], [-16.6, 179.95], [-16.75, -179.9]]
RANDOM = np.random.default_rng(1).random((30, 2))
GLOBE = {"metric": "great-circle"}


def doubts_about(coordinates=None, matrix=None, **options):
    nodes = len(matrix if coordinates is None else coordinates)
    return doubts(Instance([0] + [1] * (nodes - 1), 5, coordinates, matrix, **options))


@pytest.mark.parametrize(
    ("data", "warning"),
    [
        ({"coordinates": BERLIN}, "look like degrees"),
        ({"coordinates": [*BERLIN, [0, 0]], **GLOBE}, "node 6 is 0, 0"),
        ({"coordinates": [*BERLIN, [48.1, 11.6]], **GLOBE}, "node 6 is far from all others"),
        ({"coordinates": [[13.4, 52.5], *BERLIN], **GLOBE}, "node 1 is far from all others"),
        ({"coordinates": [*(RANDOM * 100 + 50_000), [0, 0]]}, "node 31 is 0, 0"),
        ({"coordinates": [*BERLIN[:2], [13.4, 52.5]], **GLOBE}, "node 3 is far from all others"),
        ({"coordinates": [[13.4, 52.5], *BERLIN[:3]], **GLOBE}, "node 1 is far from all others"),
        ({"matrix": np.zeros((3, 3))}, "every distance is 0"),
        ({"matrix": [[0, 4, 0], [4, 0, 0], [0, 0, 0]]}, "to and from node 3 is 0"),
        ({"coordinates": RANDOM, "service_times": np.arange(30)}, "service times are ignored"),
    ],
    ids=range(10),
)
def test_doubtful_data_gets_one_warning(data, warning):
    (found,) = doubts_about(**data)
    assert warning in found


@pytest.mark.parametrize(
    "data",
    [
        {"coordinates": BERLIN, **GLOBE},
        {"coordinates": FIJI, **GLOBE},
        {"coordinates": [[52.0, 12.0], *BERLIN], **GLOBE},  # a depot well outside the city
        {"coordinates": RANDOM},
        {"coordinates": RANDOM * 80},
        {"coordinates": [[0, 0], *(RANDOM * 100).round()]},
        {"coordinates": RANDOM, "service_times": np.arange(30), "max_distance": 99},
    ],
    ids=range(7),
)
def test_ordinary_data_gets_none(data):
    assert doubts_about(**data) == []


def test_degrees_as_x_and_y_with_a_stop_at_the_origin():
    at_origin, in_degrees = doubts_about([*BERLIN[:3], [0, 0]])
    assert "node 4 is 0, 0" in at_origin
    assert "look like degrees" in in_degrees
