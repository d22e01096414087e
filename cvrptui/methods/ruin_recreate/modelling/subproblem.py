"""A region of a large solution as a small model, with the rest of its routes contracted."""

from typing import NamedTuple

import numpy as np

from cvrptui.methods.ruin_recreate.kernels.state import Flags, Indices, Ints, Model
from cvrptui.methods.ruin_recreate.modelling.model import build_model
from cvrptui.methods.ruin_recreate.modelling.tours import split
from cvrptui.problem.problem import Problem

_BOND = 1e6  # in typical legs: what breaking a contracted stretch would cost


class Region(NamedTuple):
    """Each stretch outside the region is two pinned nodes, its ends, joined by a hugely negative leg."""

    model: Model
    tour: Indices  # in the model's numbers
    nodes: Indices  # for each of the model's nodes, the problem's
    insides: list[Indices]  # for each stretch, the customers between its ends


def contract(problem: Problem, tour: Indices, free: Flags, leg: float, routes: range) -> Region:
    """`free` says which stops of the tour may move, and `routes` how many routes there may be."""
    outside = (tour != 0) & ~free
    follows, precedes = np.roll(outside, 1), np.roll(outside, -1)
    heads = np.flatnonzero(outside & ~follows & precedes)
    tails = np.flatnonzero(outside & follows & ~precedes)
    movable = np.flatnonzero((tour != 0) & ~(outside & (follows | precedes)))
    # The tour's last stop is the depot. The ends of stretch i come i-th after the movable nodes, in pairs.
    places = np.concatenate([[len(tour) - 1], movable, np.column_stack([heads, tails]).ravel()])
    numbers = np.zeros(len(tour), np.uint32)
    numbers[places] = np.arange(len(places))
    model = build_model(problem, tour[places], routes[0], routes[-1])._replace(movable=len(movable))
    _bind(problem, model, tour, heads, tails, _BOND * leg)
    insides = [tour[head + 1 : tail] for head, tail in zip(heads.tolist(), tails.tolist(), strict=True)]
    return Region(model, numbers[~(outside & follows & precedes)], tour[places], insides)


def _bind(problem: Problem, model: Model, tour: Indices, heads: Ints, tails: Ints, bond: float) -> None:
    """Give each stretch's first node the load and duration of its inside, and tie it to the last."""
    first = model.movable + 1 + 2 * np.arange(len(heads))
    load = np.cumsum(problem.instance.loads.demands[tour])
    model.demand[first] += load[tails - 1] - load[heads]
    if problem.instance.max_distance is not None:
        along = np.cumsum(problem.distances(np.roll(tour, 1), tour))
        service = problem.instance.service_time * (tails - heads - 1)
        model.service[first] += along[tails] - along[heads] + service + bond
    model.leaving[first, first + 1] = model.arriving[first + 1, first] = -bond


def expand(region: Region, tour: Indices) -> list[Indices] | None:
    """The routes in the problem's numbers, or None if the tour has parted the ends of a stretch."""
    pinned = np.flatnonzero(tour > region.model.movable)
    ends = tour[pinned].astype(np.int64) - region.model.movable - 1
    if (pinned[1::2] != pinned[::2] + 1).any() or (ends[1::2] != ends[::2] ^ 1).any():
        return None
    pieces = np.split(region.nodes[tour], pinned[1::2])
    parts = [pieces[0]]
    for end, piece in zip(ends[::2].tolist(), pieces[1:], strict=True):
        parts += [region.insides[end // 2][:: -1 if end % 2 else 1], piece]
    return [route.copy() for route in split(np.concatenate(parts))]
