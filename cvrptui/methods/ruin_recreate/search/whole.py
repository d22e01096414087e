"""Long annealings of an instance that fits in one matrix, one on each thread."""

from collections.abc import Generator, Sequence

import numpy as np

from cvrptui.methods.ruin_recreate.kernels.state import Indices
from cvrptui.methods.ruin_recreate.modelling.model import DEAREST_VEHICLE
from cvrptui.methods.ruin_recreate.modelling.subproblem import Subproblem
from cvrptui.methods.ruin_recreate.modelling.tours import join_routes, split_tour
from cvrptui.methods.ruin_recreate.search.annealer import Annealer, Snapshot, anneal_in_parallel
from cvrptui.methods.ruin_recreate.search.context import SearchContext
from cvrptui.methods.ruin_recreate.search.cooling import AnnealingOutcome, AnnealingPlan, stage_at
from cvrptui.problem.feasibility import fewest_routes_bound

_FEWEST_TEMPERATURES = 12  # that an annealing passes through
_HASTE_BELOW, _MOST_HASTE = 100_000, 4  # the penalties of an annealing with fewer iterations adapt faster
_REPAIR_ITERATIONS = 3  # for each customer
_WARMTH = 1.35  # times the temperatures of a large instance, which has less time to recover from them
_LONG_ROUTE = 60  # customers; an iteration on routes this long takes about twice the time


class WholeAnnealing:
    """The model of the whole instance, with an annealer for each thread."""

    def __init__(
        self, context: SearchContext, whole: Subproblem, routes: list[Indices], typical_leg: float
    ) -> None:
        """`routes` are the initial solution, in the problem's numbers."""
        self.context = context
        self.typical_leg = _WARMTH * typical_leg
        self._whole = whole
        self.slice = max(10, int(context.slice_iterations / (1 + max(map(len, routes)) // _LONG_ROUTE)))
        min_routes, max_routes = _allowed_route_counts(context, len(routes))
        self.model = whole.model._replace(min_routes=min_routes, max_routes=max_routes)
        self.annealers = [
            Annealer(self.model, context.moves, self.typical_leg, context.rng)
            for _ in range(context.task.threads)
        ]

    @property
    def plans_at_once(self) -> int:
        return len(self.annealers)

    def anneal(
        self, plans: Sequence[AnnealingPlan], hot: float, until: float
    ) -> Generator[None, None, list[AnnealingOutcome]]:
        context, began, annealers = self.context, self.context.share_spent, self.annealers[: len(plans)]
        for annealer, plan in zip(annealers, plans, strict=True):
            annealer.use_penalties(strict=plan.strict)
            annealer.restart(
                self.tour_of(plan.routes), max_routes=len(plan.routes) if plan.holds_fleet else None
            )
        iterations_each = max(context.planned_iterations * (until - began) / len(self.annealers), 1)
        step = self.step_size(iterations_each, len(annealers))
        haste = float(np.clip(_HASTE_BELOW / iterations_each, 1, _MOST_HASTE))
        while True:
            stage = stage_at(context, hot, context.share_between(began, until), len(plans[0].routes))
            for annealer, plan in zip(annealers, plans, strict=True):
                if not stage.holds_fleet(plan):
                    annealer.allow_all_routes()
            anneal_in_parallel(context, annealers, stage._replace(haste=haste * stage.haste), step)
            for annealer in annealers:
                self.offer(annealer.best())
            yield
            if context.share_spent >= until:
                return list(map(self.conclude, annealers))

    def step_size(self, iterations_each: float, threads: int) -> int:
        """How many iterations each thread makes in one stage of an annealing of this length."""
        longest_step = self.slice * self.context.job_iterations(threads) // self.context.slice_iterations
        return int(np.clip(iterations_each / _FEWEST_TEMPERATURES, 10, longest_step))

    def conclude(self, annealer: Annealer) -> AnnealingOutcome:
        """The outcome of an annealing. A last overload is mended, or all its gains might be lost."""
        context = self.context
        if not annealer.penalties.is_strict and annealer.is_worth_repairing(np.inf):
            annealer.use_penalties(strict=True)
            iterations = min(_REPAIR_ITERATIONS * self.model.last_movable, self.slice)
            annealer.repair(context.settings.end_temperature, context.take_iterations(iterations))
        self.offer(best := annealer.best())
        return AnnealingOutcome(self.cost_of(best), self.routes_of(best.tour))

    def tour_of(self, routes: list[Indices]) -> Indices:
        """Routes of the problem as a giant tour of the model."""
        return self._whole.renumber(join_routes(routes))

    def cost_of(self, solution: Snapshot) -> float:
        """The cost by which the search ranks it, with a heavy charge for each route over the limit."""
        over_limit = max(solution.routes - (self.context.problem.fleet.limit or solution.routes), 0)
        surcharge = DEAREST_VEHICLE * self.context.costs.heavy_leg(self.typical_leg) * over_limit
        return solution.length + self.model.vehicle_cost * solution.routes + surcharge

    def routes_of(self, tour: Indices) -> list[Indices]:
        """A giant tour of the model as routes of the problem."""
        return split_tour(self._whole.nodes[tour])

    def offer(self, solution: Snapshot) -> None:
        if solution.length < np.inf:
            self.context.offer(solution.length, solution.routes, lambda: self.routes_of(solution.tour))


def _allowed_route_counts(context: SearchContext, initial: int) -> tuple[int, int]:
    """The fewest and the most routes that the search may use, given the number in the initial solution."""
    instance, fleet, best = context.problem.instance, context.problem.fleet, context.best
    most = min(initial + max(10, initial // 4), instance.customers)
    if fleet.limit is not None:
        # Where fleet minimisation has not reached the limit, the search improves what it did reach.
        reached = best.routes if best.feasible else most
        most = min(most, fleet.limit if fleet.conventional else max(fleet.limit, reached))
    if fleet.fewest and best.feasible:
        most = min(most, best.routes)
    if fleet.exact and fleet.limit:
        return min(fleet.limit, most), most
    return (min(fewest_routes_bound(instance), most) if fleet.fewest or instance.vehicle_cost else 1), most
