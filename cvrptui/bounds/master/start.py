"""The first master program: the best solution's routes, and a guess at the duals."""

import numpy as np

from cvrptui.bounds.master.program import MasterProgram
from cvrptui.bounds.model.cuts import Cuts
from cvrptui.bounds.model.network import Network
from cvrptui.bounds.model.routes import RouteList
from cvrptui.bounds.model.rows import Duals, Rows
from cvrptui.problem.arrays import Routes


def start_program(network: Network, routes: Routes | None, cost: float | None) -> MasterProgram:
    """A customer pays for its share of a vehicle's round trip, and for the detour that its legs suggest."""
    round_trips = np.nan_to_num(network.lengths[0] + network.lengths[:, 0], posinf=0.0)
    radial = 0.9 * ((round_trips + network.instance.vehicle_cost) * network.weights / network.max_weight)[1:]
    detours = network.near_leg[1:] + 0.01 * typical_leg(network)
    if cost is not None:
        detours *= max(0.97 * cost - radial.sum(), 0.0) / detours.sum()
    rows = Rows(network, Cuts.none(network.customers))
    program = MasterProgram(Duals(rows, np.append(radial + detours, [0.0, 0.0])), RouteList.of(routes or []))
    program.usage[:] = 1
    return program


def typical_leg(network: Network) -> float:
    """The scale on which duals move. It is above 0 even where customers share their places."""
    from_depot = np.nan_to_num(network.lengths[0], posinf=0.0).mean()
    return float(max(network.near_leg[1:].mean(), 0.01 * from_depot)) or 1.0
