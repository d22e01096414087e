"""Finds out how many routes to anneal with.

Annealing seldom empties a route by itself, since spare room makes every move easier. Yet the best solutions
of tight instances use few routes, and those of others use more than the fewest. So several numbers are tried.
"""

import math
from collections.abc import Generator
from itertools import permutations
from typing import NamedTuple

from cvrptui.methods.ruin_recreate.kernels.state import Indices
from cvrptui.methods.ruin_recreate.search.context import SearchContext
from cvrptui.methods.ruin_recreate.search.cooling import AnnealingOutcome, AnnealingPlan, LongAnnealing
from cvrptui.methods.ruin_recreate.search.fleet import RouteRemover

# A short annealing makes a tight fleet look worse than a long one would. So in comparing the trials, each
# route is charged this share of the mean cost of a route.
_CHARGE_PER_ROUTE = 0.05
_MUCH_HIGHER = 1.01  # times another trial's cost


class Trial(NamedTuple):
    plan: AnnealingPlan
    outcome: AnnealingOutcome


def plan_from(trials: list[Trial]) -> AnnealingPlan:
    """The plan that goes on from the best trial, with no more routes than that ended with.

    Soft penalties do better in a long annealing than in a short one. So strict ones are chosen only if soft
    ones lost a tight packing, which shows in more routes or a much higher cost from the same start.
    """
    best = trials[0]
    if best.outcome.cost == math.inf:
        return best.plan
    loses_packing = any(
        len(soft.outcome.routes) > max(len(strict.outcome.routes), len(best.outcome.routes))
        or soft.outcome.cost > _MUCH_HIGHER * strict.outcome.cost
        for soft, strict in permutations(trials, 2)
        if soft.plan.routes is strict.plan.routes and strict.plan.strict and not soft.plan.strict
    )
    return AnnealingPlan(best.outcome.routes, holds_fleet=True, strict=best.plan.strict and loses_packing)


def try_fleet_sizes(
    context: SearchContext,
    annealing: LongAnnealing,
    remover: RouteRemover,
    routes: list[Indices],
    share_each: float,
) -> Generator[None, None, list[Trial]]:
    """Anneal with any number of routes, and then with fewer than that came to. The best trial is first."""

    def run_trials(plans: list[AnnealingPlan]) -> Generator[None, None, list[Trial]]:
        trials = list[Trial]()
        for first in range(0, len(plans), annealing.plans_at_once):
            batch, until = plans[first : first + annealing.plans_at_once], context.share_spent + share_each
            outcomes = yield from annealing.anneal(batch, context.start_temperature, until)
            trials += map(Trial, batch, outcomes)
        return trials

    fleet = context.problem.fleet
    is_packed = fleet.fewest or (fleet.limit is not None and not fleet.conventional)
    count = max(annealing.plans_at_once, 2 if is_packed else 1)
    trials = yield from run_trials([AnnealingPlan(routes, strict=number % 2 == 1) for number in range(count)])
    best = min((trial.outcome for trial in trials), key=lambda outcome: outcome.cost)
    if best.cost < math.inf and not (fleet.exact or fleet.fewest):
        smaller = yield from remover.find_smaller_fleets(best.routes)
        trials += yield from run_trials(_plans_for(smaller))
    charge = _CHARGE_PER_ROUTE * best.cost / len(best.routes) if best.cost < math.inf else 0.0
    return sorted(trials, key=lambda trial: trial.outcome.cost + charge * len(trial.outcome.routes))


def _plans_for(smaller: list[list[Indices]]) -> list[AnnealingPlan]:
    """Soft penalties can lose a packing that was hard to find, so the tightest is also tried with strict."""
    if not smaller:
        return []
    tightest, midway = smaller[-1], smaller[(len(smaller) - 1) // 2]
    plans = [
        AnnealingPlan(tightest, holds_fleet=True),
        AnnealingPlan(tightest, holds_fleet=True, strict=True),
    ]
    return (
        plans
        if midway is tightest
        else [*plans, AnnealingPlan(midway, holds_fleet=True, strict=len(smaller) > 3)]
    )
