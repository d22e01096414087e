"""Deciding when the gap is small enough to list every route that a better solution could have."""

import math
from contextlib import suppress

from cvrptui.bounds.master.program import MasterProgram
from cvrptui.bounds.model.rows import Duals
from cvrptui.bounds.pricing.enumeration import enumerate_routes
from cvrptui.bounds.pricing.pricer import EXACT, Pricer, TooManyLabelsError
from cvrptui.bounds.standing import Standing

_PATHS_FOR_EACH_ROUTE = 15  # a list with more routes than this allows is too slow to search


class Lister:
    """Tries with a fixed effort, and after a failure waits until the gap has narrowed."""

    def __init__(self, most_paths: int, time_share: float, widest_gap: float = math.inf) -> None:
        self._most_paths, self._time_share, self._widest_gap = most_paths, time_share, widest_gap

    def try_listing(self, proof: Duals, pricer: Pricer, standing: Standing) -> MasterProgram | None:
        """`proof` holds feasible duals. Even a try that fails gives up the legs that are of no use."""
        gap, watch = math.nextafter(standing.cutoff - proof.objective, math.inf), standing.watch
        if gap > self._widest_gap:
            return None
        self._widest_gap = 0.8 * gap
        with watch.limited_to(self._time_share * watch.left), suppress(TooManyLabelsError):
            graph = pricer.label(proof, EXACT, below=gap)
            pricer.discard_legs(graph, gap)
            network = proof.rows.network
            routes = enumerate_routes(network, graph, pricer.labels, gap, self._most_paths, watch.check)
            if routes is not None and len(routes) * _PATHS_FOR_EACH_ROUTE <= self._most_paths:
                return MasterProgram(proof, routes)
        return None
