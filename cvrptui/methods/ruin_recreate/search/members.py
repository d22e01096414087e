"""The long annealings of a whole instance, whose outcomes are the first members of the population."""

import math
from collections.abc import Generator
from itertools import count, islice

from cvrptui.methods.ruin_recreate.cooling import Cooling
from cvrptui.methods.ruin_recreate.search.context import SearchContext
from cvrptui.methods.ruin_recreate.search.plans import (
    AnnealingOutcome,
    AnnealingPlan,
    LongAnnealing,
    Trial,
    plan_from,
)

_ANNEALINGS = 10  # times √b / n, with b iterations for each of n customers
_MOST_ANNEALINGS = 30
_CHAINED = 3  # annealings, each of which goes on from the best so far
_TEMPERATURES = (1.0, 1.7)  # times the start temperature; none suits every instance, so each draws its own
_FIRST_ENDS_BY = 0.24  # of the budget, for those who watch the best cost, or stop the run early


def annealings_afforded(context: SearchContext, trials: int) -> int:
    if context.settings.population:
        return max(context.settings.population - trials, 1)
    afforded = _ANNEALINGS * math.sqrt(context.iterations_per_customer) / context.problem.instance.customers
    return min(max(round(afforded), 1), _MOST_ANNEALINGS)


def anneal_members(
    context: SearchContext, annealing: LongAnnealing, trials: list[Trial], annealings: int, until: float
) -> Generator[None, None, list[AnnealingOutcome]]:
    """The trials' outcomes and those of more annealings, the best first.

    The first few go on from the best so far, since the overall shape of the routes settles slowly. The others
    begin from the best trial's outcome or start, some with the other kind of penalties, for variety.
    """
    members, follower, start = [trial.outcome for trial in trials], plan_from(trials), trials[0].plan
    other = AnnealingPlan(start.routes, strict=not start.strict and context.problem.fleet.limit is None)
    turns = count()

    def next_plan(turn: int) -> AnnealingPlan:
        if turn >= _CHAINED:
            return (start, follower, other, start)[turn % 4]
        # The other trials have lost, even if a route more has made one of them cheaper.
        best = min([members[0], *members[len(trials) :]], key=lambda member: member.cost)
        return follower._replace(routes=best.routes) if best.cost < math.inf else follower

    rounds = math.ceil(annealings / annealing.plans_at_once)
    for left in range(rounds, 0, -1):
        began = context.share_spent
        ends = began + (until - began) / left
        if left == rounds > 1 and _FIRST_ENDS_BY - began > began / 2:  # or it would be no longer than a trial
            ends = min(ends, _FIRST_ENDS_BY)
        hot = context.start_temperature * (context.draw_between(*_TEMPERATURES) if rounds > 1 else 1)
        plans = [next_plan(turn) for turn in islice(turns, annealing.plans_at_once)]
        members += yield from annealing.anneal(plans, Cooling(context, hot, until=ends))
    return sorted(members, key=lambda member: member.cost)[: context.settings.population or None]
