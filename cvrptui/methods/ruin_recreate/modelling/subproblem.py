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

BOND = 1e6  # in typical legs


class Subproblem(NamedTuple):
    """The model numbers the depot first, then the movable customers, then both ends of each stretch."""

    model: Model
    tour: Indices  # the routes as a giant tour, in the model's numbers
    nodes: Indices  # for each of the model's nodes, the problem's
    interiors: list[Indices]  # for each stretch, the customers between its ends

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
    model = build_model(costs, tour[positions], typical_leg, route_counts)._replace(last_movable=len(movable))
    _bond_stretches(costs, model, tour, heads, tails, BOND * typical_leg + 10 * costs.missing_road_length)
    interiors = [tour[head + 1 : tail] for head, tail in zip(heads.tolist(), tails.tolist(), strict=True)]
    is_interior = is_fixed & follows_fixed & precedes_fixed
    return Subproblem(model, model_numbers[~is_interior], tour[positions], interiors)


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
    positions = np.flatnonzero(tour > last_movable)
    ends = tour[positions].astype(np.int64) - last_movable - 1  # stretch i has the ends 2i and 2i + 1
    if (positions[1::2] != positions[::2] + 1).any() or (ends[1::2] != ends[::2] ^ 1).any():
        return None
    pieces = np.split(subproblem.nodes[tour], positions[1::2])
    parts = [pieces[0]]
    for first_end, piece in zip(ends[::2].tolist(), pieces[1:], strict=True):
        interior = subproblem.interiors[first_end // 2]
        parts += [interior[::-1] if first_end % 2 else interior, piece]
    return [route.copy() for route in split_tour(np.concatenate(parts))]
