"""One long annealing, carried out a region at a time. Each thread works on routes of its own."""

import math
from collections.abc import Generator, Iterator, Sequence
from functools import partial

import numpy as np

from cvrptui.methods.ruin_recreate.run import Job
from cvrptui.methods.ruin_recreate.search.context import SearchContext
from cvrptui.methods.ruin_recreate.search.cooling import AnnealingOutcome, AnnealingPlan, Stage, stage_at
from cvrptui.methods.ruin_recreate.search.interleaving import interleave
from cvrptui.methods.ruin_recreate.search.regions import Regions, mend_overloads
from cvrptui.methods.ruin_recreate.search.route_set import RouteSet

_SWEEPS = 40  # how often each customer should be in a region, if the budget allows
_FEWEST_ITERATIONS, _MOST_ITERATIONS = 40, 200  # for each customer, in one search of a region
# Soft penalties need this many iterations for each customer: in the annealing, to adapt, and in the whole
# budget, so that the last overloads are sure to be mended in time.
_SOFT_ANNEALING_FROM, _SOFT_BUDGET_FROM = 200, 1000
_SOFT_UNTIL = 0.92  # of the cooling


def can_shed_overload(context: SearchContext) -> bool:
    """Whether any customer can be given a route of its own at little cost, which always ends an overload."""
    instance, fleet = context.problem.instance, context.problem.fleet
    may_be_out_of_reach = instance.matrix is not None and context.costs.max_duration < math.inf
    return fleet.limit is None and not (fleet.fewest or instance.vehicle_cost or may_be_out_of_reach)


class AnnealingByRegions:
    plans_at_once = 1

    def __init__(self, context: SearchContext, solution: RouteSet, regions: Regions) -> None:
        self._context = context
        self._solution = solution
        self._regions = regions

    def anneal(
        self, plans: Sequence[AnnealingPlan], hot: float, until: float
    ) -> Generator[None, None, list[AnnealingOutcome]]:
        context, solution, (plan,) = self._context, self._solution, plans
        solution.reset(plan.routes)
        yield from self._cool(plan, hot, until)
        solution.offer_to(context)
        cost = solution.length + context.problem.instance.vehicle_cost * len(solution)
        return [AnnealingOutcome(math.inf if solution.overtime else cost, solution.snapshot())]

    def _cool(self, plan: AnnealingPlan, hot: float, until: float) -> Iterator[None]:
        context, solution, regions = self._context, self._solution, self._regions
        customers, began = context.problem.instance.customers, context.share_spent
        per_customer = context.planned_iterations * (until - began) / customers
        per_region = regions.size * np.clip(per_customer / _SWEEPS, _FEWEST_ITERATIONS, _MOST_ITERATIONS)
        steps = math.ceil(per_region / context.slice_iterations)
        has_time = (
            per_customer >= _SOFT_ANNEALING_FROM and context.iterations_per_customer >= _SOFT_BUDGET_FROM
        )
        is_soft = has_time and not plan.strict and can_shed_overload(context)
        regions.forget_penalties()

        def current_stage() -> Stage:
            return stage_at(context, hot, context.share_between(began, until), len(solution))

        def anneal_a_region(deadline: float, *, strict: bool) -> Iterator[Job]:
            if not len(region := regions.next_region(regions.size, regions.keys_in_use)):
                return
            stage = current_stage()
            max_routes = len(solution) if stage.holds_fleet(plan) else context.problem.fleet.limit
            with regions.searching(region, max_routes, strict=strict) as search:
                for _ in range(steps):
                    stage, iterations = current_stage(), context.take_iterations(int(per_region / steps))
                    yield partial(search.annealer.run_stage, stage, iterations)
                    if not context.has_budget(deadline):
                        break
                regions.close(search, keep_best=stage.is_quench)
            solution.offer_to(context)

        if is_soft:
            soft_until = began + _SOFT_UNTIL * (until - began)
            yield from interleave(context, partial(anneal_a_region, soft_until, strict=False), soft_until)
        yield from mend_overloads(context, solution, regions)
        yield from interleave(context, partial(anneal_a_region, until, strict=True), until)
