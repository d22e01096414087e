"""Instances in the manner of Uchoa et al. (2017), in two variants.

`PAPER` follows their paper's account of the X set. `PUBLISHED_GENERATOR` draws from the distributions of the
program that Queiroga, Sadykov, Uchoa and Vidal (2022) published with the XML set.

Users rely on a seed giving the same instance in every release, so the order of the draws must not change.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from cvrptui.formats.limits import MAX_NODES
from cvrptui.problem.arrays import IntArray
from cvrptui.problem.errors import InputError, suggestion
from cvrptui.problem.instance import Instance

DEPOTS = ("central", "eccentric", "random")
LAYOUTS = ("random", "clustered", "random-clustered")
DEMANDS = ("unit", "1-10", "5-10", "1-100", "50-100", "quadrant", "many-small")

_SIDE = 1000  # of the grid
# No two nodes share a point, so past this size the grid and the clusters grow to keep the density.
_MOST_ON_THE_USUAL_GRID = 10_000
_MOST_CLUSTERS = 100
_ROUTE_SIZE_CLASSES = ((3, 5), (5, 8), (8, 12), (12, 16), (16, 25), (25, 50))


class Attributes(NamedTuple):
    """What a user can choose about an instance, besides its size."""

    depot: str
    layout: str
    clusters: int
    demands: str
    route_size: float  # the mean number of customers on a full route, which sets the capacity


class Variant(NamedTuple):
    """All that the two variants differ in."""

    name_suffix: str
    clusters: tuple[int, int]  # the fewest and the most that are drawn
    draw_route_size: Callable[[Generator], float]
    round_clustered_half: Callable[[float], int]  # for "random-clustered" with an odd number of customers
    decay: float  # the distance over which a cluster's pull falls by a factor e
    normalises_pull: bool  # divides it by the largest pull at any cluster's centre
    count_small_demands: Callable[[Generator, int, float], float]  # from the customers and the route size
    round_unit_capacity: Callable[[float], int]  # from the route size, where every demand is 1


def _route_size_of_a_class(random: Generator) -> float:
    low, high = _ROUTE_SIZE_CLASSES[int(random.integers(len(_ROUTE_SIZE_CLASSES)))]
    return math.floor(100 * random.uniform(low, high)) / 100  # rounding up could change the capacity


def _all_but_large_demands(_: Generator, customers: int, route_size: float) -> float:
    """The published generator aims at 1.5 large demands for each route, and its count falls 1 or 2 short."""
    return customers - (math.ceil(1.5 * customers / route_size) - 2)


PAPER = Variant(
    name_suffix="",
    clusters=(3, 8),
    draw_route_size=lambda random: round(random.triangular(3, 6, 25), 1),
    round_clustered_half=math.floor,
    decay=40,
    normalises_pull=False,
    count_small_demands=lambda random, customers, _: random.uniform(0.7, 0.95) * customers,
    round_unit_capacity=math.ceil,
)
PUBLISHED_GENERATOR = Variant(
    name_suffix="-xml",
    clusters=(2, 6),
    draw_route_size=_route_size_of_a_class,
    round_clustered_half=math.ceil,
    decay=40 / math.log(2),  # the pull is 2^(-d/40)
    normalises_pull=True,
    count_small_demands=_all_but_large_demands,
    round_unit_capacity=math.floor,
)


def generate(
    variant: Variant, customers: int, seed: int, **choices: Any
) -> tuple[Instance, Mapping[str, object]]:
    """The instance, and its attributes by name."""
    attributes = draw_attributes(variant, seed, **choices)
    # Each part has its own random numbers, so that another demand distribution leaves the map as it is.
    for_points, for_demands = np.random.default_rng(seed).spawn(2)
    side = round(_SIDE * math.sqrt(max(1, customers / _MOST_ON_THE_USUAL_GRID)))
    points = _draw_points(for_points, variant, attributes, customers, side)
    demands = _draw_demands(for_demands, variant, attributes, points[1:], side)
    total = int(demands.sum())
    round_capacity = variant.round_unit_capacity if total == customers else math.ceil
    mean_load = attributes.route_size * total / customers
    capacity = max(round_capacity(mean_load), int(demands.max()))
    name = f"U-n{customers + 1}-k{-(-total // capacity)}-s{seed}{variant.name_suffix}"
    instance = Instance(np.append(0, demands), capacity, points, name=name, rounding="round")
    return instance, attributes._asdict()


def draw_attributes(
    variant: Variant,
    seed: int,
    *,
    depot: str | None = None,
    layout: str | None = None,
    clusters: int | None = None,
    demands: str | None = None,
    route_size: float | None = None,
) -> Attributes:
    """Every attribute is drawn even where it is given, so that choosing one does not change the others."""
    if route_size is not None and not 1 <= route_size <= MAX_NODES:
        raise InputError(f"the route size must be from 1 to {MAX_NODES:,} customers, not {route_size:g}.")
    if clusters is not None and not 1 <= clusters <= _MOST_CLUSTERS:
        raise InputError(f"the number of clusters must be from 1 to {_MOST_CLUSTERS}, not {clusters}.")
    random = np.random.default_rng(seed)
    drawn_clusters = int(random.integers(*variant.clusters, endpoint=True))
    drawn_route_size = variant.draw_route_size(random)
    return Attributes(
        _given_or_drawn("depot position", depot, DEPOTS, random),
        _given_or_drawn("layout", layout, LAYOUTS, random),
        clusters or drawn_clusters,
        _given_or_drawn("demand distribution", demands, DEMANDS, random),
        route_size or drawn_route_size,
    )


def draw_near_centres(
    random: Generator, variant: Variant, centres: IntArray, side: int, count: int
) -> IntArray:
    """Up to `count` points of the grid, each as likely as its pull: the sum of exp(-distance / decay).

    The authors draw a point anywhere and accept it with that chance, which rejects nearly every draw. Drawing
    around a centre gives the same distribution at once. Only where the chance would be above 1 are points
    rejected here.
    """
    decay = variant.decay * side / _SIDE

    def pull(points: IntArray) -> Any:
        return sum(np.exp(-np.hypot(*(points - centre).T) / decay) for centre in centres)

    radius, angle = random.gamma(2, decay, count), random.uniform(0, 2 * np.pi, count)
    offsets = radius[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
    points = centres[random.integers(len(centres), size=count)] + np.rint(offsets).astype(np.int64)
    certain_pull = pull(centres).max() if variant.normalises_pull else 1  # at which the chance reaches 1
    on_grid = ((points >= 0) & (points <= side)).all(axis=1)
    kept: IntArray = points[on_grid & (random.random(count) * pull(points) <= certain_pull)]
    return kept


def _given_or_drawn(what: str, given: str | None, choices: Sequence[str], random: Generator) -> str:
    drawn = choices[int(random.integers(len(choices)))]
    if given is not None and given not in choices:
        raise InputError(f"unknown {what} {given!r}. {suggestion(given, choices)}")
    return given or drawn


def _draw_points(
    random: Generator, variant: Variant, attributes: Attributes, customers: int, side: int
) -> IntArray:
    """Distinct points of the grid, the depot first. The clusters' centres are customers too."""

    def anywhere(count: int) -> IntArray:
        return random.integers(0, side, (count, 2), endpoint=True)

    depots = {
        "central": np.full((1, 2), side // 2),
        "eccentric": np.zeros((1, 2), int),
        "random": anywhere(1),
    }
    half = variant.round_clustered_half(customers / 2)
    clustered = {"random": 0, "clustered": customers, "random-clustered": half}[attributes.layout]
    points = _add_free_points(depots[attributes.depot], 1 + min(attributes.clusters, clustered), anywhere)
    centres = points[1:]
    points = _add_free_points(
        points, 1 + clustered, lambda count: draw_near_centres(random, variant, centres, side, count)
    )
    points = _add_free_points(points, 1 + customers, anywhere)
    return np.vstack([points[:1], points[1 + random.permutation(customers)]])


def _add_free_points(points: IntArray, size: int, draw: Callable[[int], IntArray]) -> IntArray:
    """Add drawn points that are not yet taken, until there are `size`."""
    while len(points) < size:
        points = np.vstack([points, draw(2 * (size - len(points)) + size // 4)])
        _, firsts = np.unique(points[:, 0].astype(np.int64) * 2**32 + points[:, 1], return_index=True)
        points = points[np.sort(firsts)[:size]]
    return points


def _draw_demands(
    random: Generator, variant: Variant, attributes: Attributes, points: IntArray, side: int
) -> IntArray:
    customers, distribution = len(points), attributes.demands

    def between(low: int, high: int) -> IntArray:
        return random.integers(low, high, customers, endpoint=True)

    if distribution == "quadrant":
        east, north = (points >= side / 2).T
        return np.where(east == north, between(51, 100), between(1, 50))
    if distribution == "many-small":
        ranks = random.permutation(customers)
        is_small = ranks < variant.count_small_demands(random, customers, attributes.route_size)
        return np.where(is_small, between(1, 10), between(50, 100))
    return between(1, 1) if distribution == "unit" else between(*map(int, distribution.split("-")))
