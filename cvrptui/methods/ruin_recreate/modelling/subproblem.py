"""Some of a solution's routes as a small model, in which only some customers can move.

A stretch of consecutive customers that may not move is contracted to its two ends. The leg between these is
given a hugely negative length, the bond, so that no move parts them. So a subproblem stays small however
long its routes are.
"""

from typing import NamedTuple

import numpy as np

from cvrptui.methods.ruin_recreate.kernels.state import Flags, Indices, Ints, Model
from cvrptui.methods.ruin_recreate.modelling.costs import Costs
from cvrptui.methods.ruin_recreate.modelling.model import build_model
from cvrptui.methods.ruin_recreate.modelling.tours import split_tour

BOND = 1e6  # in heavy legs


class Subproblem(NamedTuple):
    """The model numbers the depot first, then the movable customers, then both ends of each stretch."""

    model: Model
    tour: Indices  # the routes as a giant tour, in the model's numbers
    nodes: Indices  # for each of the model's nodes, the problem's
    full_tour: Indices  # the routes as they were given, in the problem's numbers
    positions: Ints  # for each of the model's nodes, its place in that tour

    def renumber(self, stops: Indices) -> Indices:
        """Stops of the problem in the model's numbers. The model must hold all of the problem's nodes."""
        return np.argsort(self.nodes).astype(np.uint32)[stops]


def contract_tour(
    costs: Costs, tour: Indices, is_free: Flags, typical_leg: float, route_counts: range
) -> Subproblem:
    """`is_free` says which stops of the giant tour may move. So may any customer between two free ones."""
    is_fixed = (tour != 0) & ~is_free
    follows_fixed, precedes_fixed = np.roll(is_fixed, 1), np.roll(is_fixed, -1)
    # These three hold positions in the tour.
    heads = np.flatnonzero(is_fixed & ~follows_fixed & precedes_fixed)
    tails = np.flatnonzero(is_fixed & follows_fixed & ~precedes_fixed)
    movable = np.flatnonzero((tour != 0) & ~(is_fixed & (follows_fixed | precedes_fixed)))
    depot = len(tour) - 1
    positions = np.concatenate([[depot], movable, np.column_stack([heads, tails]).ravel()])
    model_numbers = np.zeros(len(tour), np.uint32)
    model_numbers[positions] = np.arange(len(positions))
    model = build_model(costs, tour[positions], len(movable), typical_leg, route_counts)
    _bond_stretches(costs, model, tour, heads, tails, BOND * model.heavy_leg + 10 * costs.missing_road_length)
    is_interior = is_fixed & follows_fixed & precedes_fixed
    return Subproblem(model, model_numbers[~is_interior], tour[positions], tour, positions)


def _bond_stretches(costs: Costs, model: Model, tour: Indices, heads: Ints, tails: Ints, bond: float) -> None:
    """Give each stretch's first node the load, stops and duration of its interior, and tie it to the last."""
    first = model.last_movable + 1 + 2 * np.arange(len(heads))
    load_through = np.cumsum(costs.problem.instance.loads.demands[tour])
    model.demand[first] += load_through[tails - 1] - load_through[heads]
    model.stop_count[first] += tails - heads - 1
    if costs.max_duration < np.inf:
        length_through, service_through = np.cumsum(costs.legs_into(tour)), np.cumsum(costs.service[tour])
        length = length_through[tails] - length_through[heads]
        # Adding the bond cancels the negative leg, so that the route's duration is the true one.
        model.service[first] += length + service_through[tails - 1] - service_through[heads] + bond
    model.distance[first, first + 1] = model.distance_into[first + 1, first] = -bond
    if costs.reversible:
        model.distance[first + 1, first] = model.distance_into[first, first + 1] = -bond


def expand_tour(subproblem: Subproblem, tour: Indices) -> list[Indices] | None:
    """A giant tour of the model as routes of the problem, or None if it has parted the ends of a stretch."""
    last_movable = subproblem.model.last_movable
    fixed = np.flatnonzero(tour > last_movable)
    entries, exits = fixed[::2], fixed[1::2]
    ends = tour[fixed].astype(np.int64) - last_movable - 1  # stretch i has the ends 2i and 2i + 1
    if (exits != entries + 1).any() or (ends[1::2] != ends[::2] ^ 1).any():
        return None
    # Each stop is repeated for the customers that it stands for, which lie forwards or backwards from it.
    positions, spans = subproblem.positions[tour], np.ones(len(tour), np.int64)
    spans[entries] = positions[exits] - positions[entries]
    counts = np.abs(spans)
    steps = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    expanded = subproblem.full_tour[np.repeat(positions, counts) + np.repeat(np.sign(spans), counts) * steps]
    return [route.copy() for route in split_tour(expanded)]
