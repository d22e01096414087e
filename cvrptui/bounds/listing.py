"""Deciding when the gap is small enough to list every route that a better solution could have."""

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from cvrptui.bounds.master.program import MasterProgram
from cvrptui.bounds.model.relaxation import Relaxation
from cvrptui.bounds.model.routes import RouteList
from cvrptui.bounds.model.rows import Duals
from cvrptui.bounds.pricing.enumeration import enumerate_routes
from cvrptui.bounds.pricing.fleet_pricer import FleetPricer
from cvrptui.bounds.pricing.pricer import EXACT, TooManyLabelsError
from cvrptui.bounds.standing import Standing
from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.checker import check_route

_PATHS_FOR_EACH_ROUTE = 15  # a list with more routes than this allows is too slow to search


class Lister:
    """Tries with a fixed effort, and after a failure waits until the gap has narrowed."""

    def __init__(self, most_paths: int, time_share: float, widest_gap: float = math.inf) -> None:
        self._most_paths, self._time_share, self._widest_gap = most_paths, time_share, widest_gap

    def try_listing(
        self, proof: Duals, pricer: FleetPricer, standing: Standing, aim: float = math.inf
    ) -> MasterProgram | None:
        """The routes of the solutions of interest that cost at most `aim`. `proof` holds feasible duals.

        Without an aim, even a try that fails gives up the legs that are of no use.
        """
        gap = math.nextafter(min(standing.cutoff, aim) - proof.objective, math.inf)
        if gap > self._widest_gap or any(network.is_large for network in pricer.networks):
            return None
        listed, watch = None, standing.watch
        with watch.limited_to(self._time_share * watch.left), suppress(TooManyLabelsError):
            listed = self._list(proof, pricer, gap, aim >= standing.cutoff, watch.check)
        if listed is None:
            self._widest_gap = 0.8 * gap
        return listed

    def _list(
        self,
        proof: Duals,
        fleet_pricer: FleetPricer,
        gap: float,
        is_whole_gap: bool,
        check_time: Callable[[], None],
    ) -> MasterProgram | None:
        relaxation = proof.rows.relaxation
        listed = relaxation.omissions
        costs = [relaxation.costs(listed)]
        for pricer in fleet_pricer.pricers:
            graph = pricer.label(proof, EXACT, below=gap)
            if is_whole_gap:
                pricer.discard_legs(graph, gap)
            routes = enumerate_routes(pricer.network, graph, pricer.labels, gap, self._most_paths, check_time)
            if routes is None or (len(listed) + len(routes)) * _PATHS_FOR_EACH_ROUTE > self._most_paths:
                return None
            routes = routes.driven_by(pricer.vehicle_type)
            if pricer.network.needs_checking:
                routes, real_costs = _checked(relaxation, routes, check_time)
                costs.append(real_costs)
            else:
                costs.append(relaxation.costs(routes))
            listed += routes
        return MasterProgram(proof, listed, np.concatenate(costs))


def _checked(
    relaxation: Relaxation, routes: RouteList, check_time: Callable[[], None]
) -> tuple[RouteList, FloatArray]:
    """For each set of stops, the cheapest of these routes that keeps every rule, with its real cost."""
    costs, driven = relaxation.costs(routes), relaxation.as_solution(routes).routes
    cheapest: dict[frozenset[int], int] = {}
    for index in np.argsort(costs).tolist():
        check_time()
        stops = frozenset(driven[index].customers)
        to_beat = costs[cheapest[stops]] if stops in cheapest else math.inf
        if costs[index] < to_beat:
            schedule, violations = check_route(relaxation.problem, driven[index])
            if not violations and schedule.cost < to_beat:
                cheapest[stops], costs[index] = index, schedule.cost
    kept = np.isin(np.arange(len(routes)), list(cheapest.values()))
    return routes.select(kept), costs[kept]
