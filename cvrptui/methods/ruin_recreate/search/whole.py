"""Annealings of an instance that fits in one matrix, each of a solution of its own."""

from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from cvrptui.methods.ruin_recreate.cooling import Cooling
from cvrptui.methods.ruin_recreate.interleaving import interleave
from cvrptui.methods.ruin_recreate.kernels.state import Indices
from cvrptui.methods.ruin_recreate.modelling.model import DEAREST_VEHICLE
from cvrptui.methods.ruin_recreate.modelling.subproblem import Subproblem
from cvrptui.methods.ruin_recreate.modelling.tours import join_routes, split_tour
from cvrptui.methods.ruin_recreate.run import Job
from cvrptui.methods.ruin_recreate.search.annealer import Annealer, Snapshot
from cvrptui.methods.ruin_recreate.search.annealing import anneal, repair
from cvrptui.methods.ruin_recreate.search.context import SearchContext
from cvrptui.methods.ruin_recreate.search.plans import AnnealingOutcome, AnnealingPlan
from cvrptui.problem.feasibility import fewest_routes_bound

_WARMTH = 1.35  # times the temperatures of a large instance, which has less time to recover from them


class Whole:
    """The model of the whole instance, which is built once, and the annealers that work on it."""

    def __init__(self, context: SearchContext, whole: Subproblem, routes: int, typical_leg: float) -> None:
        """`routes` is their number in the initial solution."""
        self.context = context
        self.plans_at_once = context.task.threads
        self._typical_leg = _WARMTH * typical_leg
        self._whole = whole
        min_routes, max_routes = _allowed_route_counts(context, routes)
        self.model = whole.model._replace(min_routes=min_routes, max_routes=max_routes)
        self._idle: list[Annealer] = []

    @contextmanager
    def annealer(self) -> Iterator[Annealer]:
        """Lends one that no other annealing is using."""
        context = self.context
        idle = self._idle or [Annealer(self.model, context.moves, self._typical_leg, context.rng)]
        yield (annealer := idle.pop())
        self._idle.append(annealer)

    def anneal(
        self, plans: Sequence[AnnealingPlan], cooling: Cooling
    ) -> Generator[None, None, list[AnnealingOutcome]]:
        outcomes = dict[int, AnnealingOutcome]()

        def carry_out(number: int, plan: AnnealingPlan) -> Iterator[Job]:
            with self.annealer() as annealer:
                annealer.penalties.start_afresh(strict=plan.strict)
                annealer.restart(self.tour_of(plan.routes), max_routes=plan.most_routes(0))
                for job in anneal(self.context, annealer, cooling):
                    if not plan.most_routes(cooling.share):
                        annealer.allow_all_routes()
                    yield job
                    self.offer(annealer.best())
                best = yield from self.conclude(annealer, strictly=True)
                outcomes[number] = AnnealingOutcome(self.cost_of(best), self.routes_of(best.tour))

        yield from interleave(self.context, map(carry_out, range(len(plans)), plans))
        return [outcomes[number] for number in range(len(plans))]

    def conclude(
        self, annealer: Annealer, cost_to_beat: float = np.inf, *, strictly: bool = False
    ) -> Generator[Job, None, Snapshot]:
        """The best solution of an annealing. A last overload is mended, or all its gains might be lost."""
        if annealer.is_worth_repairing(cost_to_beat):
            if strictly:
                annealer.penalties.start_afresh(strict=True)
            yield repair(self.context, annealer, self.context.settings.end_temperature)
        self.offer(best := annealer.best())
        return best

    def tour_of(self, routes: list[Indices]) -> Indices:
        """Routes of the problem as a giant tour of the model."""
        return self._whole.renumber(join_routes(routes))

    def cost_of(self, solution: Snapshot) -> float:
        """The cost by which the search ranks it, with a heavy charge for each route over the limit."""
        over_limit = max(solution.routes - (self.context.problem.fleet.limit or solution.routes), 0)
        surcharge = DEAREST_VEHICLE * self.context.costs.heavy_leg(self._typical_leg) * over_limit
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
