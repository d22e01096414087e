"""Google OR-Tools' routing solver, set up as in its guide to capacity constraints."""

from functools import partial
from typing import Any, Literal

import numpy as np
from pydantic import Field

from cvrptui.methods.base import Method, Params, Task
from cvrptui.methods.external.child_process import Reporter, in_child_process
from cvrptui.methods.peers.refusals import missing_extra, too_large
from cvrptui.methods.peers.scaling import Roads, enough_vehicles, roads_of, whole_lengths
from cvrptui.methods.peers.seeds import seed_within
from cvrptui.methods.rules import PLAIN_RULES
from cvrptui.problem.arrays import IntArray, Routes
from cvrptui.problem.errors import InputError
from cvrptui.problem.problem import Problem

_MOST_CUSTOMERS = 5_000
_SPARE_VEHICLES = 3
_LARGEST_PENALTY = 2**56  # its costs are 64-bit numbers, and a first solution may pay a penalty many times


class OrToolsParams(Params):
    first_solution: Literal["path_cheapest_arc", "savings", "parallel_cheapest_insertion"] = Field(
        "path_cheapest_arc", description="How it builds its first solution."
    )
    metaheuristic: Literal["guided_local_search", "simulated_annealing", "tabu_search"] = Field(
        "guided_local_search", description="How it escapes local optima."
    )


def _solve(task: Task, params: OrToolsParams, reporter: Reporter) -> None:
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    settings = pywrapcp.DefaultRoutingSearchParameters()
    settings.first_solution_strategy = getattr(
        routing_enums_pb2.FirstSolutionStrategy, params.first_solution.upper()
    )
    settings.local_search_metaheuristic = getattr(
        routing_enums_pb2.LocalSearchMetaheuristic, params.metaheuristic.upper()
    )
    settings.time_limit.FromMilliseconds(max(1, round(1000 * min(task.budget.seconds or 0, 1e9))))
    nodes = _order_nodes(task)
    manager, model = _model(task.problem, nodes)
    successors = [model.NextVar(index) for index in range(model.Size())]
    lowest = None

    def on_solution() -> None:
        nonlocal lowest
        reporter.iterations += 1
        if lowest is None or model.CostVar().Value() < lowest:
            lowest = model.CostVar().Value()
            reporter.report_later(
                partial(_routes, manager, model, nodes, [variable.Value() for variable in successors])
            )
        reporter.flush_if_due()

    model.AddAtSolutionCallback(on_solution)
    reporter.start()
    model.SolveWithParameters(settings)
    reporter.flush()
    if lowest is None:
        raise InputError(f"OR-Tools found no solution in {task.budget}")


def _order_nodes(task: Task) -> IntArray:
    """Its search is not random, but it tries its moves in the order of the nodes. So a seed shuffles those.

    The default seed keeps the order of the file, and so gives the run that OR-Tools itself would make.
    """
    nodes = np.arange(task.problem.instance.customers + 1)
    if task.seed != Task.seed:
        np.random.default_rng(seed_within(task.seed, range(2**62))).shuffle(nodes[1:])
    return nodes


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


def _routes(manager: Any, model: Any, nodes: IntArray, successors: list[int]) -> Routes:
    routes: Routes = []
    for vehicle in range(model.vehicles()):
        routes.append([])
        index = successors[model.Start(vehicle)]
        while index < len(successors):  # the routes' ends are numbered last
            routes[-1].append(nodes.item(manager.IndexToNode(index)))
            index = successors[index]
    return routes


METHOD = Method(
    "ortools",
    "Peer: Google OR-Tools' guided local search (C++)",
    OrToolsParams,
    in_child_process(_solve, "OR-Tools"),
    refusal=lambda problem, params: missing_extra("ortools") or too_large(problem, _MOST_CUSTOMERS),
    takes_iterations=False,
    grace_seconds=2.0,
    rules=PLAIN_RULES,
)
