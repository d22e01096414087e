"""Pricing for each vehicle type in turn, and for the stops that may be left out."""

from collections.abc import Callable

import numpy as np

from cvrptui.bounds.model.network import Network
from cvrptui.bounds.model.relaxation import Relaxation
from cvrptui.bounds.model.routes import RouteList
from cvrptui.bounds.model.rows import Duals
from cvrptui.bounds.pricing.ng_sets import nearest_ng_sets
from cvrptui.bounds.pricing.pricer import LabelMemory, Priced, Pricer


class FleetPricer:
    def __init__(
        self, relaxation: Relaxation, networks: list[Network], check_time: Callable[[], None]
    ) -> None:
        """`networks` are those of the relaxation, or looser ones."""
        self._relaxation, self._omissions, self.networks = relaxation, relaxation.omissions, networks
        self.ng_sets = nearest_ng_sets(max(networks, key=lambda network: network.near_leg.sum()))
        memory = LabelMemory.reserve(networks[0])
        self.pricers = [
            Pricer(network, vehicle_type, self.ng_sets, memory, check_time)
            for vehicle_type, network in enumerate(networks)
        ]

    def price(self, duals: Duals, beam: int) -> tuple[RouteList, Duals]:
        """Routes with a negative reduced cost, and duals that are feasible if the pricing was exact."""
        routes, shortfalls = self._price_omissions(duals)
        for pricer in self.pricers:
            priced = pricer.price(duals, beam)
            routes, shortfalls = routes + priced.routes, np.minimum(shortfalls, priced.shortfalls)
        return routes, duals.repaired(shortfalls)

    def favour_legs(self, routes: RouteList) -> None:
        for pricer in self.pricers:
            pricer.favour_legs(routes)

    def _price_omissions(self, duals: Duals) -> Priced:
        omissions, shortfalls = self._omissions, np.zeros(self._relaxation.customers + 1)
        if not len(omissions):
            return Priced(omissions, shortfalls)
        reduced_costs = self._relaxation.costs(omissions) - duals.rows.matrix(omissions).T @ duals.values
        shortfalls[omissions.stops[::2]] = np.minimum(reduced_costs, 0.0)
        return Priced(omissions.select(reduced_costs < 0), shortfalls)
