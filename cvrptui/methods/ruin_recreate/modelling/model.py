"""Builds the kernels' model of some or all of a problem's customers."""

import numpy as np

from cvrptui.methods.ruin_recreate.kernels.overload import load_limits
from cvrptui.methods.ruin_recreate.kernels.state import Floats, Indices, Model
from cvrptui.methods.ruin_recreate.modelling.costs import Costs
from cvrptui.methods.ruin_recreate.modelling.neighbours import row_blocks, smallest_in_rows
from cvrptui.problem.problem import Problem

_NEIGHBOURS = 64
# In heavy legs. No move saves that much, so a dearer vehicle would change nothing but the rounding errors.
DEAREST_VEHICLE = 1000


def vehicle_cost_in_search(problem: Problem, heavy_leg: float) -> float:
    """What the search charges for a route. Fewest vehicles first is the highest charge."""
    dearest = DEAREST_VEHICLE * heavy_leg
    if problem.fleet.exact:
        return 0.0
    return dearest if problem.fleet.fewest else min(problem.instance.vehicle_cost, dearest)


def build_model(costs: Costs, nodes: Indices, movable: int, typical_leg: float, route_counts: range) -> Model:
    """The model whose node i is the problem's nodes[i]. The depot comes first, and then the movable ones."""
    instance, heavy_leg = costs.problem.instance, costs.heavy_leg(typical_leg)
    distance = np.empty((len(nodes), len(nodes)))
    for rows in row_blocks(len(nodes), len(nodes)):
        first_column = rows.start if costs.symmetric else 0  # the rest mirrors the rows above
        distance[rows, :first_column] = distance[:first_column, rows].T
        distance[rows, first_column:] = costs.legs(nodes[rows, None], nodes[None, first_column:])
    distance_into = distance if costs.symmetric else distance.T.copy()
    demand = instance.loads.demands[nodes].astype(np.int64)
    return Model(
        distance=distance,
        distance_into=distance_into,
        neighbours=_nearest_nodes(distance, distance_into, movable),
        demand=demand,
        service=costs.service[nodes],
        stop_count=(nodes != 0).astype(np.int64),
        limits=load_limits(instance, demand[1:]),
        max_duration=costs.max_duration,
        vehicle_cost=vehicle_cost_in_search(costs.problem, heavy_leg),
        heavy_leg=heavy_leg,
        min_routes=route_counts[0],
        max_routes=route_counts[-1],
        last_movable=movable,
    )


def _nearest_nodes(distance: Floats, distance_into: Floats, movable: int) -> Indices:
    customers = len(distance) - 1
    own_columns = np.maximum(np.arange(movable + 1, dtype=np.uint32), 1) - 1
    blocks = []
    for rows in row_blocks(movable + 1, customers):
        proximity = np.minimum(distance[rows, 1:], distance_into[rows, 1:], dtype=np.float32)
        proximity[np.arange(len(proximity)), own_columns[rows]] = -1  # makes it its own first neighbour
        blocks.append(smallest_in_rows(proximity, min(_NEIGHBOURS, customers), own_columns[rows]))
    return np.concatenate(blocks) + np.uint32(1)
