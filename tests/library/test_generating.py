import math

import numpy as np
import pytest
from scipy.spatial import KDTree

from cvrptui.library.generating import LAYOUTS, _near, draw_recipe, generate
from cvrptui.problem.errors import InputError


def test_a_seed_gives_one_instance():
    assert generate(50, 7).fingerprint == generate(50, 7).fingerprint != generate(50, 8).fingerprint
    assert generate(50, 7, **draw_recipe(7)._asdict()).fingerprint == generate(50, 7).fingerprint


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(("customers", "side"), [(1, 1000), (2, 1000), (10_000, 1000), (40_000, 2000)])
def test_nodes_are_distinct_points_of_the_grid(layout, customers, side):
    points = generate(customers, layout=layout, depot="central", clusters=3).coordinates
    assert len(np.unique(points, axis=0)) == customers + 1
    assert points[0].tolist() == [side / 2] * 2
    assert (points == np.clip(points.round(), 0, side)).all()


def test_clustering_brings_neighbours_closer():
    def spacing(layout):
        points = generate(1000, layout=layout).coordinates
        return KDTree(points).query(points, 2)[0][:, 1].mean()

    assert spacing("clustered") < spacing("random-clustered") < spacing("random")


def test_clusters_follow_the_recipes_acceptance_rule():
    seeds = np.array([[20, 30], [40, 40], [60, 30], [700, 500]])
    grid = np.indices((1001, 1001)).reshape(2, -1).T
    chance = np.minimum(1, sum(np.exp(-np.hypot(*(grid - seed).T) / 40) for seed in seeds))
    drawn = _near(np.random.default_rng(1), seeds, 1000, 200_000)

    def shares(points, weights=None):
        counts = np.histogram2d(*points.T, bins=20, range=[[0, 1000]] * 2, weights=weights)[0]
        return counts / counts.sum()

    np.testing.assert_allclose(shares(drawn), shares(grid, chance), atol=0.003)


@pytest.mark.parametrize(
    ("name", "low", "high"),
    [("unit", 1, 1), ("1-10", 1, 10), ("5-10", 5, 10), ("1-100", 1, 100), ("50-100", 50, 100)],
)
def test_demands_and_capacity(name, low, high):
    instance = generate(2000, demands=name, route_size=7.5, depot="eccentric")
    assert set(instance.demands[1:]) == set(range(low, high + 1))
    assert instance.capacity == math.ceil(7.5 * instance.demands.sum() / 2000)
    assert instance.coordinates[0].tolist() == [0, 0]


def test_mixed_demands():
    by_quadrant, many_small = (generate(2000, demands=name) for name in ("quadrant", "many-small"))
    east, north = (by_quadrant.coordinates[1:] >= 500).T
    assert ((by_quadrant.demands[1:] > 50) == (east == north)).all()
    assert 0.7 <= np.mean(many_small.demands[1:] <= 10) <= 0.95
    assert (many_small.coordinates == by_quadrant.coordinates).all()


@pytest.mark.parametrize(
    "options",
    [
        {"customers": 0},
        {"customers": 10**9},
        {"seed": -1},
        {"route_size": math.nan},
        {"clusters": 0},
        {"depot": "centre"},
    ],
)
def test_bad_options(options):
    with pytest.raises(InputError, match=r"must be from|Did you mean 'central'"):
        generate(**{"customers": 5} | options)
