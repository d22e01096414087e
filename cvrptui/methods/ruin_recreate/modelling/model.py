"""Builds the kernels' model of some or all of a problem's customers."""

import numpy as np

from cvrptui.methods.ruin_recreate.kernels.state import NO_STOP_LIMIT, Indices, Model
from cvrptui.methods.ruin_recreate.modelling.costs import Costs
from cvrptui.methods.ruin_recreate.modelling.neighbours import smallest_in_rows
from cvrptui.problem.problem import Problem

_NEIGHBOURS = 64
_ROWS_AT_ONCE = 64  # keeps numpy's temporaries in the processor's cache
# In typical legs. No move saves that much, so a dearer vehicle would change nothing but the rounding errors.
DEAREST_VEHICLE = 1000


def vehicle_cost_in_search(problem: Problem, typical_leg: float) -> float:
    """What the search charges for a route. Fewest vehicles first is the highest charge."""
    dearest = DEAREST_VEHICLE * typical_leg
    if problem.fleet.exact:
        return 0.0
    return dearest if problem.fleet.fewest else min(problem.instance.vehicle_cost, dearest)


def build_model(costs: Costs, nodes: Indices, typical_leg: float, route_counts: range) -> Model:
    """The model whose node i is the problem's nodes[i]. The depot must come first."""
    instance = costs.problem.instance
    blocks = np.array_split(nodes, 1 + len(nodes) // _ROWS_AT_ONCE)
    distance = np.concatenate([costs.legs(block[:, None], nodes[None, :]) for block in blocks])
    distance_into = distance if costs.symmetric else distance.T.copy()
    proximity = np.minimum(distance, distance_into)
    np.fill_diagonal(proximity, -1)  # makes each customer its own first neighbour
    own_columns = np.maximum(np.arange(len(nodes), dtype=np.uint32), 1) - 1
    nearest = smallest_in_rows(proximity[:, 1:], min(_NEIGHBOURS, len(nodes) - 1), own_columns)
    demand = instance.loads.demands[nodes].astype(np.int64)
    return Model(
        distance=distance,
        distance_into=distance_into,
        neighbours=nearest + np.uint32(1),
        demand=demand,
        service=costs.service[nodes],
        stop_count=(nodes != 0).astype(np.int64),
        capacity=instance.loads.capacity,
        max_duration=costs.max_duration,
        max_stops=min(instance.max_stops, instance.customers) if instance.max_stops else NO_STOP_LIMIT,
        overload_per_stop=max(int(demand[1:].mean()), 1),
        vehicle_cost=vehicle_cost_in_search(costs.problem, typical_leg),
        min_routes=route_counts[0],
        max_routes=route_counts[-1],
        last_movable=len(nodes) - 1,
    )
