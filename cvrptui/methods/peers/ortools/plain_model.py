"""OR-Tools' model of a plain problem, set up as in its guide to capacity constraints."""

from typing import Any

import numpy as np

from cvrptui.methods.peers.scaling import Roads, enough_vehicles, roads_of, whole_lengths
from cvrptui.problem.arrays import IntArray
from cvrptui.problem.problem import Problem

_SPARE_VEHICLES = 3
_LARGEST_PENALTY = 2**56  # its costs are 64-bit numbers, and a first solution may pay a penalty many times


class PlainRouting:
    """`nodes` has our nodes in the order in which OR-Tools gets them."""

    def __init__(self, problem: Problem, nodes: IntArray) -> None:
        self.nodes = nodes
        self.manager, self.model = _model(problem, nodes)
        self.vehicle_types = [0] * self.model.vehicles()

    def serves_required_stops(self) -> bool:
        return True  # it may leave none out


def _model(problem: Problem, nodes: IntArray) -> tuple[Any, Any]:
    """Open routes need nothing here, because the problem's distances back to the depot are 0.

    With a hard limit on the fleet or on the roads, OR-Tools often finds no first solution. So these are
    costs, each larger than all that ranks below it: missing roads, then the fleet, then the distance.
    """
    from ortools.constraint_solver import pywrapcp

    instance, fleet, roads = problem.instance, problem.fleet, roads_of(problem)
    lengths, vehicles = whole_lengths(problem, roads), _vehicles_to_offer(problem, roads)
    route_penalty = min(lengths.above_any_distance + lengths.vehicle_cost, _LARGEST_PENALTY)
    costs = np.where(roads.missing, min(2 * vehicles * route_penalty, _LARGEST_PENALTY), lengths.distances)
    legs = np.ix_(nodes, nodes)
    manager = pywrapcp.RoutingIndexManager(len(costs), vehicles, 0)
    model = pywrapcp.RoutingModel(manager)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(costs[legs].tolist()))

    def add_limit(name: str, transit: int, limit: int | None) -> Any:
        model.AddDimension(transit, 0, limit, True, name)
        return model.GetDimensionOrDie(name)

    loads = instance.loads
    add_limit("load", model.RegisterUnaryTransitVector(loads.demands[nodes].tolist()), loads.capacity)
    if lengths.durations is not None:
        durations = lengths.durations + np.array(lengths.service_times)[:, None]
        add_limit("length", model.RegisterTransitMatrix(durations[legs].tolist()), lengths.limit)
    must_use_all = fleet.exact and not fleet.conventional
    if instance.max_stops is not None or must_use_all:
        one_for_each_customer = model.RegisterUnaryTransitVector([0] + [1] * instance.customers)
        stops = add_limit("stops", one_for_each_customer, min(instance.max_stops or len(costs), len(costs)))
    for vehicle in range(vehicles):
        fixed_cost = route_penalty if fleet.fewest else lengths.vehicle_cost
        if vehicle >= (fleet.limit or vehicles):
            fixed_cost += route_penalty
        elif must_use_all:
            model.SetVehicleUsedWhenEmpty(True, vehicle)  # or else its penalty would not count
            stops.SetCumulVarSoftLowerBound(model.End(vehicle), 1, route_penalty)
        model.SetFixedCostOfVehicle(fixed_cost, vehicle)
    return manager, model


def _vehicles_to_offer(problem: Problem, roads: Roads) -> int:
    instance, vehicles = problem.instance, enough_vehicles(problem, roads)
    if instance.open_routes or instance.has_missing_roads:  # the best solutions then often have more routes
        vehicles *= 2
    least = (problem.fleet.limit or 0) if problem.fleet.exact else 0
    return min(max(vehicles + _SPARE_VEHICLES, least), instance.customers)
