import hashlib
import math

import numpy as np
import pytest
from scipy.spatial import KDTree

from cvrptui.formats.reading import read_instance
from cvrptui.library.generating import GRID_RECIPES, generate, generate_file
from cvrptui.library.generating.uchoa import (
    LAYOUTS,
    PAPER,
    PUBLISHED_GENERATOR,
    draw_attributes,
    draw_near_centres,
)
from cvrptui.problem.errors import InputError


# The digests were taken from the release that had only one recipe.
@pytest.mark.parametrize(
    ("customers", "seeds", "choices", "digest"),
    [
        (101, range(60), {}, "bca823de53ea4f00"),
        (1, range(10), {}, "56f4b505de10a678"),
        (
            33,
            range(10),
            {"demands": "unit", "route_size": 7.5, "layout": "random-clustered"},
            "6507632a727b71c1",
        ),
        (12_000, [3], {"layout": "clustered", "demands": "many-small"}, "690807f73948920f"),
    ],
)
def test_the_default_recipe_keeps_giving_the_same_files(customers, seeds, choices, digest):
    files = "".join(generate_file(customers, seed, **choices).text for seed in seeds)
    assert hashlib.sha256(files.encode()).hexdigest()[:16] == digest


@pytest.mark.parametrize(("recipe", "variant"), [("x", PAPER), ("xml", PUBLISHED_GENERATOR)])
def test_a_seed_gives_one_instance(recipe, variant):
    drawn = generate(50, 7, recipe).fingerprint
    assert drawn == generate(50, 7, recipe, **draw_attributes(variant, 7)._asdict()).fingerprint
    assert drawn != generate(50, 8, recipe).fingerprint


@pytest.mark.parametrize("recipe", GRID_RECIPES)
@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(("customers", "side"), [(1, 1000), (2, 1000), (10_000, 1000), (40_000, 2000)])
def test_nodes_are_distinct_points_of_the_grid(recipe, layout, customers, side):
    points = generate(customers, recipe=recipe, layout=layout, depot="central", clusters=3).coordinates
    assert len(np.unique(points, axis=0)) == customers + 1
    assert points[0].tolist() == [side / 2] * 2
    assert (points == np.clip(points.round(), 0, side)).all()


def test_clustering_brings_neighbours_closer():
    def spacing(layout):
        points = generate(1000, layout=layout).coordinates
        return KDTree(points).query(points, 2)[0][:, 1].mean()

    assert spacing("clustered") < spacing("random-clustered") < spacing("random")


@pytest.mark.parametrize(
    ("variant", "base", "normalised"),
    [(PAPER, math.e, False), (PUBLISHED_GENERATOR, 2, True)],
    ids=["x", "xml"],
)
def test_clusters_follow_the_recipes_acceptance_rule(variant, base, normalised):
    centres = np.array([[20, 30], [40, 40], [60, 30], [700, 500]])
    grid = np.indices((1001, 1001)).reshape(2, -1).T

    def pull(points):
        return sum(base ** (-np.hypot(*(points - centre).T) / 40) for centre in centres)

    chance = np.minimum(1, pull(grid) / (pull(centres).max() if normalised else 1))
    drawn = draw_near_centres(np.random.default_rng(1), variant, centres, 1000, 200_000)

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


@pytest.mark.parametrize(("route_size", "x", "xml"), [(7.9, 8, 7), (7, 7, 7), (1.5, 2, 1)])
def test_the_capacity_for_unit_demands(route_size, x, xml):
    capacities = [
        generate(30, 1, name, demands="unit", route_size=route_size).capacity for name in ("x", "xml")
    ]
    assert capacities == [x, xml]


def test_what_the_published_generator_draws():
    drawn = [draw_attributes(PUBLISHED_GENERATOR, seed) for seed in range(600)]
    assert {attributes.clusters for attributes in drawn} == {2, 3, 4, 5, 6}
    in_each_class = np.histogram([attributes.route_size for attributes in drawn], [3, 5, 8, 12, 16, 25, 50])[
        0
    ]
    assert in_each_class.sum() == 600
    assert in_each_class == pytest.approx([100] * 6, abs=30)


def test_the_xml_recipe_has_as_many_large_demands_as_the_authors_instances(cvrplib):
    paths = sorted(cvrplib.glob("XML/XML100_??7?_01.vrp"))
    assert paths
    for theirs in map(read_instance, paths):
        # Their route size is not in the file, but the capacity leaves it little room.
        sizes = (theirs.capacity - np.array([0, 1])) * 100 / theirs.demands.sum()
        ours = [generate(100, 1, "xml", demands="many-small", route_size=size) for size in sizes]
        fewest, most = ((instance.demands >= 50).sum() for instance in ours)
        assert fewest <= (theirs.demands >= 50).sum() <= most, theirs.name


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
        {"recipe": "xlm"},
    ],
)
def test_bad_options(options):
    with pytest.raises(InputError, match=r"must be from|Did you mean '(central|xml)'"):
        generate(**{"customers": 5} | options)
