"""Google OR-Tools' routing solver."""

from functools import partial
from typing import Literal

from pydantic import Field

from cvrptui.methods.base import Method, Params, Task
from cvrptui.methods.external.child_process import Reporter, in_child_process
from cvrptui.methods.peers.ortools.fleet_model import FleetRouting
from cvrptui.methods.peers.ortools.plain_model import PlainRouting
from cvrptui.methods.peers.refusals import missing_extra, refuse_combinations, too_large
from cvrptui.methods.peers.seeds import order_nodes
from cvrptui.methods.peers.whole_fleet import COMMON_FLEET_RULES
from cvrptui.methods.rules import PLAIN_RULES, is_plain
from cvrptui.problem.errors import InputError
from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Route, Solution

_MOST_CUSTOMERS = 5_000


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
    routing = (PlainRouting if is_plain(task.problem) else FleetRouting)(task.problem, order_nodes(task))
    model = routing.model
    successors = [model.NextVar(index) for index in range(model.Size())]
    lowest = None

    def on_solution() -> None:
        nonlocal lowest
        reporter.iterations += 1
        if (lowest is None or model.CostVar().Value() < lowest) and routing.serves_required_stops():
            lowest = model.CostVar().Value()
            reporter.report_later(partial(_read, routing, [variable.Value() for variable in successors]))
        reporter.flush_if_due()

    model.AddAtSolutionCallback(on_solution)
    reporter.start()
    model.SolveWithParameters(settings)
    reporter.flush()
    if lowest is None:
        may_insert = params.first_solution != "parallel_cheapest_insertion"
        advice = ". Try the setting first_solution=parallel_cheapest_insertion." if may_insert else ""
        raise InputError(f"OR-Tools found no solution in {task.budget}{advice}")


def _read(routing: PlainRouting | FleetRouting, successors: list[int]) -> Solution:
    routes = []
    for vehicle, vehicle_type in enumerate(routing.vehicle_types):
        stops, index = [], successors[routing.model.Start(vehicle)]
        while index < len(successors):  # the routes' ends are numbered last
            stops.append(routing.nodes.item(routing.manager.IndexToNode(index)))
            index = successors[index]
        routes.append(Route(vehicle_type, [stops]))
    return Solution(routes).without_empty_routes()


def _refusal(problem: Problem, params: OrToolsParams) -> str | None:
    return missing_extra("ortools") or too_large(problem, _MOST_CUSTOMERS) or refuse_combinations(problem)


METHOD = Method(
    "ortools",
    "Peer: Google OR-Tools' guided local search (C++)",
    OrToolsParams,
    in_child_process(_solve, "OR-Tools"),
    refusal=_refusal,
    takes_iterations=False,
    grace_seconds=2.0,
    rules=PLAIN_RULES | COMMON_FLEET_RULES | {"release_times", "max_duration", "pickups_last", "prizes"},
)
