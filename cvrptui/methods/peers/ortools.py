"""Google OR-Tools' routing solver, set up as in its guide to capacity constraints."""

from functools import partial
from typing import Any, Literal

from pydantic import Field

from cvrptui.methods.base import Method, Params, Task
from cvrptui.methods.external.child_process import Reporter, in_child_process
from cvrptui.methods.peers.scaling import enough_vehicles, missing_extra, too_large, whole_lengths
from cvrptui.problem.arrays import Routes
from cvrptui.problem.errors import InputError
from cvrptui.problem.problem import Problem

_MOST_CUSTOMERS = 5_000
_SPARE_VEHICLES = 3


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
    manager, model = _model(task.problem)
    successors = [model.NextVar(index) for index in range(model.Size())]
    lowest = None

    def on_solution() -> None:
        nonlocal lowest
        reporter.iterations += 1
        if lowest is None or model.CostVar().Value() < lowest:
            lowest = model.CostVar().Value()
            reporter.report_later(
                partial(_routes, manager, model, [variable.Value() for variable in successors])
            )
        reporter.flush_if_due()

    model.AddAtSolutionCallback(on_solution)
    reporter.start()
    model.SolveWithParameters(settings)
    reporter.flush_if_due(last=True)
    if lowest is None:
        raise InputError(f"OR-Tools found no solution in {task.budget}")


def _model(problem: Problem) -> tuple[Any, Any]:
    from ortools.constraint_solver import pywrapcp

    matrix, loads = problem.matrix(), problem.instance.loads
    lengths = whole_lengths(problem, matrix)
    vehicles = min(enough_vehicles(problem, matrix) + _SPARE_VEHICLES, problem.instance.customers)
    manager = pywrapcp.RoutingIndexManager(len(matrix), vehicles, 0)
    model = pywrapcp.RoutingModel(manager)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(lengths.distances.tolist()))
    model.AddDimension(
        model.RegisterUnaryTransitVector(loads.demands.tolist()), 0, loads.capacity, True, "load"
    )
    if lengths.durations is not None:
        durations = lengths.durations.copy()
        durations[1:] += lengths.service_time
        model.AddDimension(model.RegisterTransitMatrix(durations.tolist()), 0, lengths.limit, True, "length")
    # With no vehicle to spare it often finds no first solution, so those beyond the fleet are only costly.
    for vehicle in range(problem.fleet.limit or vehicles, vehicles):
        model.SetFixedCostOfVehicle(2 * int(lengths.distances[0].sum()), vehicle)
    return manager, model


def _routes(manager: Any, model: Any, successors: list[int]) -> Routes:
    routes: Routes = []
    for vehicle in range(model.vehicles()):
        routes.append([])
        index = successors[model.Start(vehicle)]
        while index < len(successors):  # the routes' ends are numbered last
            routes[-1].append(manager.IndexToNode(index))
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
)
