"""PyVRP (Wouda, Lan and Kool, 2024), with its default settings."""

import math
from functools import partial
from typing import TYPE_CHECKING

from cvrptui.methods.base import Method, Params, Task
from cvrptui.methods.external.child_process import Reporter, in_child_process
from cvrptui.methods.peers.pyvrp.fleet_model import FleetModel
from cvrptui.methods.peers.pyvrp.plain_model import PlainModel
from cvrptui.methods.peers.refusals import cannot_combine, missing_extra, refuse_combinations, too_large
from cvrptui.methods.peers.seeds import seed_within
from cvrptui.methods.peers.whole_fleet import COMMON_FLEET_RULES
from cvrptui.methods.rules import PLAIN_RULES, is_plain
from cvrptui.problem.errors import InputError
from cvrptui.problem.problem import Problem

if TYPE_CHECKING:
    from pyvrp.stop import StoppingCriterion

_MOST_CUSTOMERS = 10_000
_SEEDS = range(2**32)
_FLEET_MINIMISING_SHARE = 0.5  # the most of the budget that goes to finding the fewest vehicles


def _solve(task: Task, params: Params, reporter: Reporter) -> None:
    import pyvrp

    fleet, model = task.problem.fleet, (PlainModel if is_plain(task.problem) else FleetModel)(task.problem)
    best: pyvrp.Solution | None = None

    def rank(solution: pyvrp.Solution) -> tuple[float, ...]:
        cost = solution.distance_cost() + solution.duration_cost() + solution.fixed_vehicle_cost()
        if fleet.fewest and not model.minimises_fleet:  # the costs then put the routes in their place
            return (cost + solution.uncollected_prizes(),)
        return fleet.rank(solution.num_routes(), cost + solution.uncollected_prizes())

    class Callbacks(pyvrp.IteratedLocalSearchCallbacks):
        def on_start(self, ils: pyvrp.IteratedLocalSearch) -> None:
            self.on_best(ils.initial_solution)

        def on_best(self, solution: pyvrp.Solution) -> None:
            nonlocal best
            is_valid = solution.is_feasible() and model.keeps_to_open_legs(solution)
            if is_valid and (best is None or rank(solution) <= rank(best)):
                best = solution
                reporter.report_later(partial(model.read, solution))

    data, seed, start = model.data, seed_within(task.seed, _SEEDS), None
    settings = pyvrp.SolveParams(
        ils=pyvrp.IteratedLocalSearchParams(callbacks=Callbacks()),
        penalty=pyvrp.PenaltyParams(max_penalty=model.max_penalty),
    )
    reporter.start()
    if model.minimises_fleet:
        pyvrp.minimise_fleet(data, _stop_at(_FLEET_MINIMISING_SHARE, task, reporter), seed, settings)
        if best is not None:
            data = data.replace(vehicle_types=[data.vehicle_type(0).replace(num_available=best.num_routes())])
            start = pyvrp.Solution(data, best.routes())
    stop = _stop_at(1.0, task, reporter)
    pyvrp.solve(data, stop, seed, collect_stats=False, params=settings, initial_solution=start)
    reporter.flush()
    if best is None:
        raise InputError(f"PyVRP found no feasible solution in {task.budget}")


def _stop_at(share: float, task: Task, reporter: Reporter) -> "StoppingCriterion":
    """PyVRP's stopping criterion for a share of the budget. It is called once for each iteration."""
    seconds = share * (task.budget.seconds or math.inf)
    iterations = share * (task.budget.iterations or math.inf)

    def stop(best_cost: float) -> bool:
        if reporter.iterations >= iterations or reporter.clock.elapsed >= seconds:
            return True
        reporter.flush_if_due()
        reporter.iterations += 1
        return False

    return stop


def _refusal(problem: Problem, params: Params) -> str | None:
    # Vehicles that differ in where they may go or in their speed each need matrices of their own.
    speeds = [vehicle.speed_factor for vehicle in problem.instance.vehicle_of_type]
    profiles = len(set(zip(map(bytes, problem.instance.may_serve), speeds, strict=True)))
    most = int(_MOST_CUSTOMERS / math.sqrt(profiles))
    if reason := missing_extra("pyvrp") or too_large(problem, most) or refuse_combinations(problem):
        return reason
    for vehicle in problem.instance.vehicle_of_type:
        if vehicle.max_stops < math.inf and vehicle.trips > 1:  # stops are a load, which a reload resets
            return cannot_combine("max_stops", "trips")
        has_own_times = problem.instance.times is not None
        if vehicle.max_distance < math.inf and vehicle.cost_per_driving_minute and has_own_times:
            return cannot_combine("max_distance", "hourly_costs")  # both need its one matrix of distances
    return None


METHOD = Method(
    "pyvrp",
    "Peer: PyVRP's iterated local search (C++)",
    Params,
    in_child_process(_solve, "PyVRP"),
    refusal=_refusal,
    grace_seconds=1.0,
    rules=PLAIN_RULES
    | COMMON_FLEET_RULES
    | {"release_times", "max_duration", "pickups_last", "prizes", "trips"},
)
