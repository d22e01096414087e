"""Refinement: the best solution is annealed again, one small region at a time, and only the gains are kept.

A long annealing leaves some areas better than others, by chance. A small region can be tried many times over,
and a gain in it is not hidden by a loss elsewhere.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from cvrptui.methods.ruin_recreate.run import Job
from cvrptui.methods.ruin_recreate.search.annealer import Annealer
from cvrptui.methods.ruin_recreate.search.context import SearchContext
from cvrptui.methods.ruin_recreate.search.cooling import Stage, stage_at
from cvrptui.methods.ruin_recreate.search.interleaving import interleave
from cvrptui.methods.ruin_recreate.search.regions import Regions
from cvrptui.methods.ruin_recreate.search.route_set import RouteSet

_REGION_SIZES = (70, 200)  # each annealing draws one from this range, and likewise a temperature
_TEMPERATURES = (0.3, 0.7)  # as multiples of the start temperature
_ITERATIONS_PER_CUSTOMER = 220  # in one annealing of a region
_STAGES = 20
_SHARE, _SHARE_AFTER_START = 0.25, 0.5  # of the budget
_BUDGET_FROM = 2000  # iterations for each customer; with fewer, a longer annealing gains more


def is_one_region(context: SearchContext) -> bool:
    """Whether the instance is too small to be refined."""
    return context.problem.instance.customers <= _REGION_SIZES[1]


def refining_share(context: SearchContext) -> float:
    """How much of the budget to keep for it. A user's start may be better than any long annealing."""
    if is_one_region(context) or context.iterations_per_customer < _BUDGET_FROM:
        return 0.0
    return _SHARE_AFTER_START if context.task.start else _SHARE


def refine(context: SearchContext, solution: RouteSet, regions: Regions) -> Iterator[None]:
    """It needs a feasible solution, and takes the rest of the budget."""
    solution.reset(context.best.build())
    yield from interleave(context, partial(_refine_a_region, context, solution, regions), until=1.0)


def _refine_a_region(context: SearchContext, solution: RouteSet, regions: Regions) -> Iterator[Job]:
    """On several threads the regions may share routes. Few of them gain, so few gains clash."""
    size = min(int(context.draw_between(*_REGION_SIZES)), context.settings.region)
    with regions.searching(regions.next_region(size), context.problem.fleet.limit, strict=False) as search:
        stages, per_stage = _stages(context, len(search.keys)), _ITERATIONS_PER_CUSTOMER * size // _STAGES
        at_once = max(context.slice_iterations // per_stage, 1)
        for first in range(0, _STAGES, at_once):
            if not context.has_budget():
                break
            some = stages[first : first + at_once]
            yield partial(
                _run_stages, search.annealer, some, [context.take_iterations(per_stage) for _ in some]
            )
        regions.close_if_better(search)
    solution.offer_to(context)


def _stages(context: SearchContext, routes: int) -> list[Stage]:
    settings = context.settings
    hot = max(settings.start_temperature * context.draw_between(*_TEMPERATURES), settings.end_temperature)
    shares = np.linspace(0, 1, _STAGES).tolist()
    return [stage_at(context, hot, share, routes)._replace(keeps_parts=True) for share in shares]


def _run_stages(annealer: Annealer, stages: list[Stage], iterations: list[int]) -> None:
    for stage, count in zip(stages, iterations, strict=True):
        annealer.run_stage(stage, count)
