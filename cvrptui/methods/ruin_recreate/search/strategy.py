"""The search of a plain problem, from start to end.

There is one annealing, in `annealing`, and it works on a subproblem: the whole instance if that fits in a
matrix, or else a region of it. The phases differ only in what they give to it.

1. The savings solution, or the user's, is mended, and loses routes if the rules want fewer.
2. A brief descent measures the pace, and short annealings try several sizes of the fleet.
3. A whole instance is annealed several times, and the outcomes are bred. A larger one is annealed once, in
   sweeps over its regions.
4. Small regions of the best solution are annealed again.

Each phase is a generator that yields after every slice of work. `interleaving` spreads it over the threads.
"""

import logging
import math
from collections.abc import Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module

import numpy as np

from cvrptui.methods.base import Search, Task
from cvrptui.methods.ruin_recreate.cooling import Cooling
from cvrptui.methods.ruin_recreate.kernels.state import Indices
from cvrptui.methods.ruin_recreate.modelling.neighbours import TREE_ABOVE
from cvrptui.methods.ruin_recreate.modelling.scale import measure_leg_scale
from cvrptui.methods.ruin_recreate.modelling.subproblem import Subproblem, contract_tour
from cvrptui.methods.ruin_recreate.modelling.tours import add_single_routes, join_routes
from cvrptui.methods.ruin_recreate.search.breeding import breed
from cvrptui.methods.ruin_recreate.search.context import SearchContext
from cvrptui.methods.ruin_recreate.search.initial import savings_routes
from cvrptui.methods.ruin_recreate.search.members import anneal_members, annealings_afforded
from cvrptui.methods.ruin_recreate.search.plans import (
    AnnealingPlan,
    LongAnnealing,
    plan_from,
    try_fleet_sizes,
)
from cvrptui.methods.ruin_recreate.search.regions import Regions
from cvrptui.methods.ruin_recreate.search.route_removal import RouteRemover, attempt_deadline
from cvrptui.methods.ruin_recreate.search.route_set import RouteSet
from cvrptui.methods.ruin_recreate.search.sweeps import Sweeps, can_shed_overload
from cvrptui.methods.ruin_recreate.search.whole import Whole
from cvrptui.methods.ruin_recreate.settings import Settings

logger = logging.getLogger(__name__)

WHOLE_UP_TO = 1500  # customers; a larger instance is searched by regions
_OPENING_ITERATIONS, _OPENING_SHARE = 10, 0.02  # for each customer; the most of the budget
# With fewer iterations for each customer, neither trials of a large instance nor refinement pay.
_AMPLE_BUDGET = 2000
_FEW_ROUTES, _SHORT_ROUTE = 50, 12  # the second is in customers
_REFINING_ITERATIONS = 8000  # for each customer; after so many, nearly every small region is optimal
_MOST_REFINING_SHARE = 0.25
_REFINING_SHARE_AFTER_START = 0.5  # since a user's start may be better than any annealing of it
_BREEDING_SHARE, _MOST_BREEDING_SHARE = 0.15, 0.45  # the first is for each long annealing
_MOST_SURPLUS_ROUTES = 20  # that a given start may have over the savings solution, where routes must go


def search_plain_problem(task: Task, settings: Settings) -> Search:
    if task.problem.instance.customers > TREE_ABOVE:
        with task.clock.paused():
            import_module("scipy.spatial")
    with ThreadPoolExecutor(task.threads) as pool:
        context = SearchContext(task, settings, pool)
        yield from context.follow(_run_phases(context))


def _run_phases(context: SearchContext) -> Iterator[None]:
    problem, savings = context.problem, savings_routes(context.costs)
    context.adjust_to_routes(savings)
    scale = measure_leg_scale(problem, savings)
    solution = _choose_initial_solution(context, savings)
    yield
    regions = Regions(context, solution, scale)
    sweeps = Sweeps(context, solution, regions)
    yield from sweeps.mend_long_routes()
    everyone = (
        None if problem.instance.customers > WHOLE_UP_TO else _model_of(context, solution, scale.overall)
    )
    remover = RouteRemover(context, solution, everyone or regions, scale.overall)
    # The classic benchmarks that fix the number of routes are small enough for penalties to reach it.
    if not (everyone and problem.fleet.conventional):
        yield from remover.minimise_fleet()

    whole = everyone and Whole(context, everyone, len(solution), scale.overall)
    routes = yield from _open(context, whole or sweeps, solution.snapshot())
    trials = []
    if whole or _trials_pay_in_sweeps(context, len(routes)):
        trials = yield from try_fleet_sizes(context, whole or sweeps, remover, routes)

    until = 1 - _refining_share(context) * (1 - context.share_spent)
    if whole:
        annealings = annealings_afforded(context, len(trials))
        breeding = min(_BREEDING_SHARE * annealings, _MOST_BREEDING_SHARE) * (until - context.share_spent)
        members = yield from anneal_members(context, whole, trials, annealings, until - breeding)
        yield from breed(whole, members, until)
    else:
        plan = plan_from(trials) if trials else AnnealingPlan(routes)
        yield from sweeps.anneal([plan], Cooling(context, context.start_temperature, until=until))
    if until < 1:
        yield from sweeps.refine()


def _model_of(context: SearchContext, solution: RouteSet, typical_leg: float) -> Subproblem:
    tour = join_routes(solution.snapshot())
    return contract_tour(context.costs, tour, tour != 0, typical_leg, range(1, len(solution) + 1))


def _open(
    context: SearchContext, annealing: LongAnnealing, routes: list[Indices]
) -> Generator[None, None, list[Indices]]:
    """A brief descent gives a fair solution to show, and the pace by which the rest is planned."""
    iterations = _OPENING_ITERATIONS * context.problem.instance.customers
    descent = Cooling(context, 0.0, iterations, until=context.share_spent + _OPENING_SHARE)
    (outcome,) = yield from annealing.anneal([AnnealingPlan(routes, strict=True)], descent)
    return outcome.routes if outcome.cost < math.inf else routes


def _has_ample_budget(context: SearchContext) -> bool:
    return context.iterations_per_customer >= _AMPLE_BUDGET


def _trials_pay_in_sweeps(context: SearchContext, route_count: int) -> bool:
    """Many long routes find their number by themselves, and to hold them to the fewest does harm.

    The little room that is left may lie far from an overload, where no region can reach both.
    """
    has_short_routes = context.problem.instance.customers <= _SHORT_ROUTE * route_count
    number_matters = route_count <= _FEW_ROUTES or has_short_routes
    return number_matters and _has_ample_budget(context) and can_shed_overload(context)


def _refining_share(context: SearchContext) -> float:
    """How much of the budget that is left goes to the refinement, which needs a valid solution."""
    if not (_has_ample_budget(context) and context.has_valid_solution):
        return 0.0
    if context.task.start:
        return _REFINING_SHARE_AFTER_START
    return min(_REFINING_ITERATIONS / context.iterations_per_customer, _MOST_REFINING_SHARE)


def _choose_initial_solution(context: SearchContext, savings: list[Indices]) -> RouteSet:
    """The user's start, if there is one, or else the savings solution."""
    fleet, start = context.problem.fleet, context.task.start
    routes = [np.array(route, np.uint32) for route in start if route] if start else savings
    if fleet.exact and fleet.limit:
        routes = add_single_routes(routes, fleet.limit)
    solution = RouteSet(context.costs, routes)
    solution.offer_to(context)
    if start and attempt_deadline(context, solution, fewest_possible=len(savings) + _MOST_SURPLUS_ROUTES):
        # Removing so many routes one at a time would take long, and leave little of the start.
        fallback = RouteSet(context.costs, savings)
        best_before = context.best
        fallback.offer_to(context)
        if context.best is not best_before:
            logger.debug("the start has %d routes, so the search begins from %d", len(routes), len(savings))
            return fallback
    return solution
