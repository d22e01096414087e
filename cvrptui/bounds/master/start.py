"""The first master program: the best solution's routes, and a guess at the duals."""

import numpy as np

from cvrptui.bounds.master.program import MasterProgram
from cvrptui.bounds.model.cuts import Cuts
from cvrptui.bounds.model.network import Network
from cvrptui.bounds.model.relaxation import Relaxation
from cvrptui.bounds.model.routes import RouteList
from cvrptui.bounds.model.rows import Duals, Rows
from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.solution import Solution


def start_program(relaxation: Relaxation, best: Solution | None, cost: float | None) -> MasterProgram:
    """A customer pays for its share of a vehicle's round trip, and for the detour that its legs suggest.

    The row of the fewest routes pays for the vehicles. Duals move by about a leg in each round, so one that
    had to climb to the cost of a vehicle would never get there.
    """
    networks, customers = relaxation.networks, relaxation.customers
    routes = relaxation.as_routes(best) if best else RouteList.of([])
    vehicle = min(network.fixed_cost for network in networks) if relaxation.min_routes else 0.0
    shares = np.min([_shares_of_round_trips(network, vehicle) for network in networks], axis=0)
    radial = 0.9 * np.nan_to_num(shares[1:], posinf=0.0)
    detours = _near_legs(relaxation) + 0.01 * typical_leg(relaxation)
    if best is not None and cost is not None:
        detours *= max(0.97 * (cost - vehicle * len(best.routes)) - radial.sum(), 0.0) / detours.sum()
    rows = Rows(relaxation, Cuts.none(customers))
    duals = np.zeros(rows.first_cut)
    duals[:customers], duals[customers] = np.minimum(radial + detours, relaxation.prizes[1:]), vehicle
    program = MasterProgram(Duals(rows, duals), routes)
    program.usage[:] = 1
    return program


def typical_leg(relaxation: Relaxation) -> float:
    """The scale on which duals move. It is above 0 even where customers share their places."""
    from_depot = np.nan_to_num([network.lengths[0] for network in relaxation.networks], posinf=0.0).mean()
    return float(max(_near_legs(relaxation).mean(), 0.01 * from_depot)) or 1.0


def _near_legs(relaxation: Relaxation) -> FloatArray:
    return np.asarray(np.mean([network.near_leg[1:] for network in relaxation.networks], axis=0))


def _shares_of_round_trips(network: Network, paid_already: float) -> FloatArray:
    round_trips = network.lengths[0] + network.lengths[:, 0] + network.fixed_cost - paid_already
    shares = np.nan_to_num(round_trips, posinf=0.0) * network.weights / network.max_weight
    return np.where(network.usable.any(axis=0), shares, np.inf)
