"""Plans for annealing a whole solution, and the trials that find out how many routes to plan with.

Annealing seldom empties a route by itself, since spare room makes every move easier. Yet the best solutions
of tight instances use few routes, and those of others use more than the fewest. So several numbers are tried.
"""

import math
from collections.abc import Generator, Sequence
from itertools import permutations
from typing import NamedTuple, Protocol

import numpy as np

from cvrptui.methods.ruin_recreate.cooling import Cooling
from cvrptui.methods.ruin_recreate.kernels.state import Indices
from cvrptui.methods.ruin_recreate.search.context import SearchContext
from cvrptui.methods.ruin_recreate.search.route_removal import RouteRemover

_TRIAL_ITERATIONS = 100  # for each customer, as far as the next two shares of the budget allow
_TRIAL_SHARES = (0.03, 0.15)
_FLEET_HELD_UNTIL = 0.75  # of the cooling; by then it is clear whether the routes suffice
# A short annealing makes a tight fleet look worse than a long one would. So in comparing the trials, each
# route is charged this share of the mean cost of a route.
_CHARGE_PER_ROUTE = 0.05
_MUCH_HIGHER = 1.01  # times another trial's cost


class AnnealingPlan(NamedTuple):
    """How to anneal a whole solution."""

    routes: list[Indices]  # where it starts, in the problem's numbers
    holds_fleet: bool = False  # whether it may use no more routes than that
    strict: bool = False

    def most_routes(self, share: float) -> int | None:
        """Its limit at a share of the cooling. Soft penalties may need another route to become feasible."""
        return len(self.routes) if self.holds_fleet and (self.strict or share < _FLEET_HELD_UNTIL) else None


class AnnealingOutcome(NamedTuple):
    cost: float  # infinite if no feasible solution was found
    routes: list[Indices]


class LongAnnealing(Protocol):
    """A way to anneal all of an instance: whole, or in sweeps."""

    plans_at_once: int

    def anneal(
        self, plans: Sequence[AnnealingPlan], cooling: Cooling
    ) -> Generator[None, None, list[AnnealingOutcome]]: ...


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
) -> Generator[None, None, list[Trial]]:
    """Anneal with any number of routes, and then with fewer than that came to. The best trial is first."""

    wanted = _TRIAL_ITERATIONS / max(context.iterations_per_customer, 1)
    share_each = float(np.clip(wanted, *_TRIAL_SHARES)) * (1 - context.share_spent)

    def run_trials(plans: list[AnnealingPlan]) -> Generator[None, None, list[Trial]]:
        trials = list[Trial]()
        for first in range(0, len(plans), annealing.plans_at_once):
            batch, until = plans[first : first + annealing.plans_at_once], context.share_spent + share_each
            outcomes = yield from annealing.anneal(
                batch, Cooling(context, context.start_temperature, until=until)
            )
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
