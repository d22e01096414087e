"""Pricing: finding the ng-routes whose reduced cost is negative."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cvrptui.bounds.model.arrays import Indices, Records
from cvrptui.bounds.model.network import Network
from cvrptui.bounds.model.routes import RouteList
from cvrptui.bounds.model.rows import Duals
from cvrptui.bounds.pricing.far_legs import Blocks, FarLegs, form_blocks
from cvrptui.bounds.pricing.graph import Arcs, build_arcs, build_vertices, price_arcs
from cvrptui.bounds.pricing.joining import PARTNER, BestRoutes, join_labels, mark_promising_legs, write_routes
from cvrptui.bounds.pricing.labelling import OVERFLOW, PERIODS, WORK_IN_A_SLICE, Fronts, label_cells
from cvrptui.bounds.pricing.labels import LABEL, Graph, LabelStore
from cvrptui.bounds.pricing.ng_sets import NgSets
from cvrptui.problem.arrays import BoolArray, FloatArray

EXACT = 0  # in place of the width of a beam, which also keeps to the likely legs
# Memory is taken only as labels are written: at most about 450 MB and 250 MB.
_MOST_LABELS = 5_000_000
_ROOM_IN_ALL_FRONTS = 4_000_000
_MOST_LARGE_LABELS = 14_000_000
_PAIRS_IN_A_LABEL = 9  # so many pairs of customers take as much memory as a label
_LEAST_PRICE_OF_A_STOP = 0.01  # in short legs


class TooManyLabelsError(Exception):
    """Labelling ran out of room, so it says nothing about these duals."""


class Priced(NamedTuple):
    routes: RouteList  # for each customer the best route through it, if its reduced cost is negative
    shortfalls: FloatArray  # for each node, its share by weight of that route's reduced cost


class LabelMemory(NamedTuple):
    """The pricers of a fleet share it, so each one's labels last only until another prices."""

    labels: Records
    earlier: Indices
    least_so_far: FloatArray
    fronts: Records

    @classmethod
    def reserve(cls, network: Network) -> "LabelMemory":
        most = _MOST_LABELS
        if network.is_large:  # it needs no memory for all its arcs or for a list of routes
            most = max(most, _MOST_LARGE_LABELS - network.customers**2 // _PAIRS_IN_A_LABEL)
        return cls(
            np.zeros(most, LABEL),
            np.zeros(most, np.int32),
            np.zeros(most),
            np.zeros(_ROOM_IN_ALL_FRONTS, LABEL),
        )


class Pricer:
    """For one vehicle type."""

    def __init__(
        self,
        network: Network,
        vehicle_type: int,
        ng_sets: NgSets,
        memory: LabelMemory,
        check_time: Callable[[], None],
    ) -> None:
        self.network, self.vehicle_type = network, vehicle_type
        self._ng_sets, self._check_time = ng_sets, check_time
        self._vertices = build_vertices(network)
        self._likely = _nearest_legs(network)
        self._blocks = form_blocks(network, check_time) if network.is_large else Blocks.none()
        self._likely_arcs: Arcs | None = None
        self._usable_arcs: Arcs | None = None
        self._worst_quick_ratio = self._worst_exact_ratio = 0.0  # in the latest rounds
        cells = (network.max_weight + 1, len(self._vertices.node))
        self.labels = LabelStore(
            all=memory.labels,
            earlier=memory.earlier,
            least_so_far=memory.least_so_far,
            end=np.ones(cells[0] * cells[1], np.int32),
            least=np.full(cells[0] * cells[1], np.inf),
            last=np.full(cells, -1, np.int32),
        )
        self.labels.earlier[0], self.labels.least[0], self.labels.last[0, 0] = -1, 0.0, 0
        self._front_labels = memory.fronts[len(memory.fronts) % cells[1] :].reshape(cells[1], -1)

    def price(self, duals: Duals, beam: int) -> Priced:
        graph = self.label(duals, beam, below=0.0, of_extra_stop=self._price_of_extra_stop(beam))
        nodes = self.network.customers + 1
        best = BestRoutes(np.zeros(nodes), np.zeros((nodes, 2), np.int32))
        partners, vertex, label = np.empty(self.labels.end[-1], PARTNER), 0, -1
        while vertex < len(self._vertices.node):
            self._check_time()
            vertex, label = join_labels(graph, self.labels, best, partners, vertex, label, WORK_IN_A_SLICE)
        # Several customers often share their best route, and its ratio tells it from the others.
        ratios, customers = np.unique(best.ratio.astype(np.float32), return_index=True)
        halves = best.halves[customers[ratios < 0]]
        longest = self.network.max_weight // int(self.network.weights[1:].min())
        stops = np.empty(len(halves) * (longest + 1), np.int32)
        routes = RouteList.from_stops(stops[: write_routes(self._vertices.node, self.labels, halves, stops)])
        shares = best.ratio
        if beam != EXACT:
            self._worst_quick_ratio = shares.min()
        else:
            self._worst_exact_ratio = shares.min()
            self.favour_legs(routes)
            # A route with fewer stops may have been dominated. Its ratio is no worse, unless that of the
            # other is beyond the price of an extra stop. Then all of the excess may fall on one stop.
            shares = shares + np.minimum(shares + graph.prices.of_extra_stop, 0.0) * self.network.max_weight
        return Priced(routes.driven_by(self.vehicle_type), shares * self.network.weights)

    def _price_of_extra_stop(self, beam: int) -> float:
        """Just above the worst ratio that is likely. A higher price makes many more labels."""
        if beam != EXACT:
            return 0.0
        least = _LEAST_PRICE_OF_A_STOP * float(self.network.near_leg.mean())
        return max(-2 * self._worst_quick_ratio, -self._worst_exact_ratio / 2, least)

    def label(self, duals: Duals, beam: int, below: float, of_extra_stop: float = 0.0) -> Graph:
        """Fill `labels` with what it takes to find the routes with a reduced cost under `below`."""
        arcs = self._arcs(beam)
        prices = price_arcs(self._vertices, arcs, duals, self.vehicle_type, of_extra_stop)
        graph = Graph(self._vertices, arcs, prices, self._ng_sets)
        blocks = self._blocks if beam == EXACT else Blocks.none()
        far = FarLegs.before_labelling(blocks, self._vertices, prices.earnings)
        cell = width = len(self._vertices.node)
        fronts = Fronts(
            self._front_labels,
            np.zeros(width, np.int32),
            np.full(width, np.inf),
            np.full((width, PERIODS if len(arcs.duration) else 0), np.inf),
            np.zeros(1, LABEL),
            beam,
        )
        while cell < len(self.labels.end):
            self._check_time()
            cell = label_cells(graph, far, self.labels, fronts, cell, below, WORK_IN_A_SLICE)
            if cell == OVERFLOW:
                raise TooManyLabelsError
        return graph

    def favour_legs(self, routes: RouteList) -> None:
        """Count the routes' legs among the likely ones from now on."""
        tails, heads = routes.legs()
        if not self._likely[tails, heads].all():
            self._likely[tails, heads] = self._likely[heads, tails] = True
            self._likely_arcs = None

    def discard_legs(self, graph: Graph, below: float) -> None:
        """After exact labelling, give up the legs that are on no route with a reduced cost under `below`."""
        promising = np.zeros_like(self.network.usable)
        for vertex in range(1, len(self._vertices.node)):
            self._check_time()
            mark_promising_legs(graph, self.labels, vertex, below, promising)
        self.network.usable &= promising | promising.T if self.network.symmetric else promising
        self._likely_arcs = self._usable_arcs = None

    def _arcs(self, beam: int) -> Arcs:
        if beam == EXACT and not self.network.is_large:
            self._usable_arcs = self._usable_arcs or build_arcs(
                self.network, self.network.usable, self._check_time
            )
            return self._usable_arcs
        self._likely_arcs = self._likely_arcs or build_arcs(
            self.network, self._likely & self.network.usable, self._check_time
        )
        return self._likely_arcs


def _nearest_legs(network: Network) -> BoolArray:
    """The legs between near customers, and those of the depot."""
    legs = np.zeros_like(network.usable)
    nodes = np.arange(len(legs))[:, None]
    legs[nodes, network.nearest] = legs[network.nearest, nodes] = legs[0] = legs[:, 0] = True
    return legs
