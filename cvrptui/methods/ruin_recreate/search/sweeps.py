"""Annealings that sweep over one solution, a region at a time."""

import math
from collections.abc import Generator, Iterator, Sequence
from functools import partial

import numpy as np

from cvrptui.methods.ruin_recreate.cooling import Cooling
from cvrptui.methods.ruin_recreate.interleaving import repeat
from cvrptui.methods.ruin_recreate.modelling.tours import join_routes
from cvrptui.methods.ruin_recreate.run import Job
from cvrptui.methods.ruin_recreate.search.annealing import QUENCH_FROM, anneal, repair
from cvrptui.methods.ruin_recreate.search.context import SearchContext
from cvrptui.methods.ruin_recreate.search.plans import AnnealingOutcome, AnnealingPlan
from cvrptui.methods.ruin_recreate.search.regions import Regions
from cvrptui.methods.ruin_recreate.search.route_set import RouteSet

_SWEEPS = 40  # how often each customer should be in a region, if the budget allows
_FEWEST_ITERATIONS, _MOST_ITERATIONS = 40, 200  # for each customer, in one visit to a region
# Soft penalties need this many iterations for each customer: in the annealing, to adapt, and in the whole
# budget, so that the last overloads are sure to be mended in time.
_SOFT_ANNEALING_FROM, _SOFT_BUDGET_FROM = 200, 1000
_SOFT_UNTIL = 0.92  # of the cooling
_REFINED_SIZES = (70, 200)  # each refinement draws one from this range, and likewise a temperature
_REFINING_TEMPERATURES = (0.3, 0.7)  # as multiples of the start temperature
_MENDING_SHARE = 0.3  # the most of the budget for making the initial solution feasible


def can_shed_overload(context: SearchContext) -> bool:
    """Whether any customer can be given a route of its own at little cost, which always ends an overload."""
    instance, fleet = context.problem.instance, context.problem.fleet
    may_be_out_of_reach = instance.matrix is not None and context.costs.max_duration < math.inf
    return fleet.limit is None and not (fleet.fewest or instance.vehicle_cost or may_be_out_of_reach)


class Sweeps:
    plans_at_once = 1  # since all threads work on the one solution

    def __init__(self, context: SearchContext, solution: RouteSet, regions: Regions) -> None:
        self._context = context
        self._solution = solution
        self._regions = regions

    def anneal(
        self, plans: Sequence[AnnealingPlan], cooling: Cooling
    ) -> Generator[None, None, list[AnnealingOutcome]]:
        """One cooling of the whole solution, which each region carries a little further."""
        context, solution, (plan,) = self._context, self._solution, plans
        solution.reset(plan.routes)
        self._regions.forget_penalties()
        effort = context.length_of(cooling) * context.task.threads / context.problem.instance.customers
        has_time = effort >= _SOFT_ANNEALING_FROM and context.iterations_per_customer >= _SOFT_BUDGET_FROM
        visit = partial(self._visit_region, plan, cooling, effort / _SWEEPS)
        if has_time and not plan.strict and can_shed_overload(context):
            yield from repeat(context, partial(visit, strict=False), lambda: cooling.share < _SOFT_UNTIL)
        yield from self._mend_overloads()
        yield from repeat(context, partial(visit, strict=True), lambda: cooling.share < 1)
        solution.offer_to(context)
        cost = solution.length + context.problem.instance.vehicle_cost * len(solution)
        return [AnnealingOutcome(math.inf if solution.overtime else cost, solution.snapshot())]

    def _visit_region(
        self, plan: AnnealingPlan, cooling: Cooling, effort: float, *, strict: bool
    ) -> Iterator[Job]:
        context, solution, regions = self._context, self._solution, self._regions
        if len(region := regions.next_region(regions.size, regions.keys_in_use)):
            iterations = regions.size * np.clip(effort, _FEWEST_ITERATIONS, _MOST_ITERATIONS)
            max_routes = plan.most_routes(cooling.share) or context.problem.fleet.limit
            with regions.searching(region, max_routes, strict=strict) as search:
                yield from anneal(context, search.annealer, cooling, part_of=(iterations, len(solution)))
                regions.close(search, keep_best=cooling.share > QUENCH_FROM)
            solution.offer_to(context)

    def refine(self) -> Iterator[None]:
        """Anneal small regions of the best solution again, and keep only the gains.

        A long annealing leaves some areas better than others, by chance. A small region can be tried many
        times over, and a gain in it is not hidden by a loss elsewhere.
        """
        self._solution.reset(self._context.best.build())
        return repeat(self._context, self._refine_region)

    def _refine_region(self) -> Iterator[Job]:
        """On several threads the regions may share routes. Few of them gain, so few gains clash."""
        context, regions, limit = self._context, self._regions, self._context.problem.fleet.limit
        size = min(int(context.draw_between(*_REFINED_SIZES)), regions.size)
        hot = context.settings.start_temperature * context.draw_between(*_REFINING_TEMPERATURES)
        with regions.searching(regions.next_region(size), limit, strict=False) as search:
            yield from anneal(context, search.annealer, Cooling(context, hot, _MOST_ITERATIONS * size))
            regions.close_if_better(search)
        self._solution.offer_to(context)

    def mend_long_routes(self) -> Iterator[None]:
        """Search around the routes that are too long or use a missing road, until there are none."""
        context, solution, regions, rng = self._context, self._solution, self._regions, self._context.rng
        while solution.overtime and context.has_budget(_MENDING_SHARE):
            route = solution.routes[rng.choice(list(solution.overtime))]
            legs = context.costs.legs_into(join_routes([route]))
            # A customer is drawn by the length of its two legs, so one at a missing road is all but certain.
            weights = legs[:-1] + legs[1:] + context.costs.service[route]
            search = regions.open(regions.customers_around(int(rng.choice(route, p=weights / weights.sum()))))
            search.annealer.moves = context.thorough_moves
            repair(context, search.annealer, context.start_temperature)()
            if not search.annealer.is_feasible:  # other routes may have to make room
                repair(context, search.annealer, context.start_temperature, everywhere=True)()
            regions.close(search)
            solution.offer_to(context)
            yield

    def _mend_overloads(self) -> Iterator[None]:
        """Search around the overloaded routes with strict penalties, until there are none."""
        context, solution, regions = self._context, self._solution, self._regions
        while solution.overloaded:
            route = solution.routes[context.rng.choice(sorted(solution.overloaded))]
            search = regions.open(regions.customers_around(int(context.rng.choice(route))))
            repair(context, search.annealer, context.settings.end_temperature)()
            regions.close(search)
            yield
