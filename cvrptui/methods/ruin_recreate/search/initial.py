"""The initial solution: Clarke and Wright's savings, between near neighbours only."""

import numpy as np

from cvrptui.methods.length_limit import length_limit
from cvrptui.methods.ruin_recreate.kernels.savings import LinkedRoutes, merge_routes, write_merged_routes
from cvrptui.methods.ruin_recreate.kernels.state import Indices
from cvrptui.methods.ruin_recreate.modelling.costs import Costs
from cvrptui.methods.ruin_recreate.modelling.neighbours import NeighbourFinder
from cvrptui.methods.ruin_recreate.modelling.tours import split_tour

_NEIGHBOURS = 24
_ROUNDS = 4  # later rounds join the routes whose ends were not among each other's neighbours


def savings_routes(costs: Costs) -> list[Indices]:
    """The routes keep every rule, unless a customer cannot be served alone and finds no route to join."""
    problem, instance, fleet = costs.problem, costs.problem.instance, costs.problem.fleet
    nodes = np.arange(instance.customers + 1, dtype=np.uint32)
    from_depot, to_depot = costs.legs(0, nodes), costs.legs(nodes, 0)
    routes = LinkedRoutes(
        adjacent=np.zeros((len(nodes), 2), np.uint32),
        other_end=nodes.copy(),
        load=instance.loads.demands.astype(np.int64),
        stop_count=np.ones(len(nodes), np.int64),
        duration=from_depot + to_depot + costs.service,
        directed=not costs.symmetric,
    )
    limits, longest = costs.limits, length_limit(instance)
    merges_left = instance.customers - (fleet.limit if fleet.exact and fleet.limit else 1)
    saved_on_vehicle = np.inf if fleet.fewest else instance.vehicle_cost
    for _ in range(_ROUNDS):
        finder = NeighbourFinder(problem, nodes[1:][(routes.adjacent[1:] == 0).any(axis=1)])
        ends = finder.in_spatial_order()
        near = finder.nearest(ends, _NEIGHBOURS)
        joins = costs.legs(ends[:, None], near)
        savings = (to_depot[ends, None] + from_depot[near] - joins).ravel()
        can_join = (near != ends[:, None]) & (joins < costs.max_duration)
        pairs = np.flatnonzero((savings >= -saved_on_vehicle) & can_join.ravel())
        pairs = pairs[np.argsort(-savings[pairs], kind="stable")]
        lasts, firsts = ends[pairs // near.shape[1]], near.ravel()[pairs]
        merges_left -= merge_routes(routes, limits, longest, lasts, firsts, savings[pairs], merges_left)
        if len(ends) <= _NEIGHBOURS:  # every pair has been tried
            break
    tour = np.zeros(2 * len(nodes), np.uint32)
    write_merged_routes(routes, tour)
    return split_tour(tour)
