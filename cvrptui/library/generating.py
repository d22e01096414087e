"""New instances by the recipe behind the X set (Uchoa et al., 2017)."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from cvrptui.problem.arrays import IntArray
from cvrptui.problem.errors import InputError, suggestion
from cvrptui.problem.formats.limits import MAX_NODES
from cvrptui.problem.instance import Instance

DEPOTS = ("central", "eccentric", "random")
LAYOUTS = ("random", "clustered", "random-clustered")
DEMANDS = ("unit", "1-10", "5-10", "1-100", "50-100", "quadrant", "many-small")

_SIDE, _DECAY = 1000, 40  # the grid, and the distance over which a cluster's pull falls by a factor e
# No two nodes share a point, so past this size the grid and the clusters grow to keep the density.
_MOST_ON_THE_USUAL_GRID = 10_000
_MOST_CLUSTERS = 100


class Recipe(NamedTuple):
    depot: str
    layout: str
    clusters: int
    demands: str
    route_size: float  # the mean number of customers on a full route, which sets the capacity


def generate(customers: int, seed: int = 1, **choices: Any) -> Instance:
    """`choices` are fields of Recipe. The others are drawn from the seed, as they were for the X set."""
    if not 1 <= customers < MAX_NODES:
        raise InputError(f"the number of customers must be from 1 to {MAX_NODES - 1:,}, not {customers}.")
    recipe = draw_recipe(seed, **choices)
    # A stream for each part, so that another demand distribution leaves the map as it is.
    for_places, for_demands = np.random.default_rng(seed).spawn(2)
    side = round(_SIDE * math.sqrt(max(1, customers / _MOST_ON_THE_USUAL_GRID)))
    points = _places(for_places, customers, side, recipe)
    demands = _demands(for_demands, recipe.demands, points[1:], side)
    total = int(demands.sum())
    capacity = max(math.ceil(recipe.route_size * total / customers), int(demands.max()))
    name = f"U-n{customers + 1}-k{-(-total // capacity)}-s{seed}"
    return Instance(np.append(0, demands), capacity, points, name=name, rounding="round")


def draw_recipe(
    seed: int,
    *,
    depot: str | None = None,
    layout: str | None = None,
    clusters: int | None = None,
    demands: str | None = None,
    route_size: float | None = None,
) -> Recipe:
    if not 0 <= seed < 2**64:
        raise InputError(f"the seed must be from 0 to 2^64 - 1, not {seed}.")
    if route_size is not None and not 1 <= route_size <= MAX_NODES:
        raise InputError(f"the route size must be from 1 to {MAX_NODES:,} customers, not {route_size:g}.")
    if clusters is not None and not 1 <= clusters <= _MOST_CLUSTERS:
        raise InputError(f"the number of clusters must be from 1 to {_MOST_CLUSTERS}, not {clusters}.")
    random = np.random.default_rng(seed)
    drawn_clusters, drawn_size = int(random.integers(3, 8, endpoint=True)), random.triangular(3, 6, 25)
    return Recipe(
        _choice("depot position", depot, DEPOTS, random),
        _choice("layout", layout, LAYOUTS, random),
        clusters or drawn_clusters,
        _choice("demand distribution", demands, DEMANDS, random),
        route_size or round(drawn_size, 1),
    )


def _choice(what: str, given: str | None, choices: Sequence[str], random: Generator) -> str:
    drawn = choices[
        int(random.integers(len(choices)))
    ]  # drawn in any case, so that later draws stay the same
    if given is not None and given not in choices:
        raise InputError(f"unknown {what} {given!r}. {suggestion(given, choices)}")
    return given or drawn


def _places(random: Generator, customers: int, side: int, recipe: Recipe) -> IntArray:
    """Distinct points of the grid, the depot first."""

    def anywhere(count: int) -> IntArray:
        return random.integers(0, side, (count, 2), endpoint=True)

    first = {"central": np.full((1, 2), side // 2), "eccentric": np.zeros((1, 2), int), "random": anywhere(1)}
    clustered = {"random": 0, "clustered": customers, "random-clustered": customers // 2}[recipe.layout]
    points = _filled(first[recipe.depot], 1 + min(recipe.clusters, clustered), anywhere)
    seeds = points[1:]
    points = _filled(points, 1 + clustered, lambda count: _near(random, seeds, side, count))
    points = _filled(points, 1 + customers, anywhere)
    return np.vstack([points[:1], points[1 + random.permutation(customers)]])


def _filled(points: IntArray, size: int, draw: Callable[[int], IntArray]) -> IntArray:
    """Add drawn points that are still free until there are `size`."""
    while len(points) < size:
        points = np.vstack([points, draw(2 * (size - len(points)) + size // 4)])
        _, firsts = np.unique(points[:, 0].astype(np.int64) * 2**32 + points[:, 1], return_index=True)
        points = points[np.sort(firsts)[:size]]
    return points


def _near(random: Generator, seeds: IntArray, side: int, count: int) -> IntArray:
    """Up to `count` points, each as likely as its pull: the sum of exp(-distance / decay) over the seeds.

    The recipe draws anywhere and accepts with that chance, which rejects nearly every draw. Drawing around a
    seed gives the same distribution at once, but for a pull above 1, which is thinned.
    """
    decay = _DECAY * side / _SIDE
    radius, angle = random.gamma(2, decay, count), random.uniform(0, 2 * np.pi, count)
    offsets = radius[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
    points = seeds[random.integers(len(seeds), size=count)] + np.rint(offsets).astype(np.int64)
    pull = sum(np.exp(-np.hypot(*(points - seed).T) / decay) for seed in seeds)
    on_grid = ((points >= 0) & (points <= side)).all(axis=1)
    kept: IntArray = points[on_grid & (random.random(count) * pull <= 1)]
    return kept


def _demands(random: Generator, distribution: str, points: IntArray, side: int) -> IntArray:
    def between(low: int, high: int) -> IntArray:
        return random.integers(low, high, len(points), endpoint=True)

    if distribution == "quadrant":
        east, north = (points >= side / 2).T
        return np.where(east == north, between(51, 100), between(1, 50))
    if distribution == "many-small":
        is_small = random.permutation(len(points)) < random.uniform(0.7, 0.95) * len(points)
        return np.where(is_small, between(1, 10), between(50, 100))
    return between(1, 1) if distribution == "unit" else between(*map(int, distribution.split("-")))
