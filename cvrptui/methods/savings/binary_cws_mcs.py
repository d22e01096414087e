"""Binary-CWS-MCS: Algorithm 4 of Demirci, Özdemir and Yayla (2020)."""

from collections.abc import Generator
from functools import partial
from typing import Annotated

import numpy as np
from pydantic import Field

from cvrptui.methods.base import Method, Progress, Search, Task
from cvrptui.methods.common.incumbent import COST_TOLERANCE, take_new_best
from cvrptui.methods.common.problem_data import PAPER_RULES, ProblemData, problem_data, refusal
from cvrptui.methods.common.tree_walk import RolloutRunner, Rollouts
from cvrptui.methods.savings.partial_routes import (
    Pairs,
    PartialRoutes,
    can_merge,
    filter_by_capacity,
    merge,
    reset,
    savings_list,
    single_customer_routes,
    to_routes,
    update_best,
)
from cvrptui.methods.savings.rollouts import RolloutContext, RolloutParams, new_rollout_context, roll_out

Restarts = Annotated[bool, Field(description="Walk again from the root until the budget is used.")]


class WalkParams(RolloutParams):
    rollouts: Rollouts = 1000
    restarts: Restarts = False


def _walk(
    data: ProblemData, pairs: Pairs, context: RolloutContext, runner: RolloutRunner
) -> Generator[Progress, None, PartialRoutes]:
    """Go down the list once, and merge a pair if rollouts with it cost no more than rollouts without it."""
    routes, merged = single_customer_routes(data), single_customer_routes(data)
    while len(pairs):
        pair, pairs = pairs[0], pairs[1:]
        if not can_merge(routes, pair):
            continue
        reset(merged, routes)
        merge(merged, pair)
        still_open = pairs
        if not context.draw_for_every:
            still_open = np.empty_like(pairs)
            still_open = still_open[: filter_by_capacity(merged, pairs, still_open)]
        steps = len(pairs) + 10 * len(data.demand)
        yes = yield from runner.total_cost(partial(roll_out, context, merged, still_open), steps)
        no = yield from runner.total_cost(partial(roll_out, context, routes, pairs), steps)
        if yes <= no * (1 + COST_TOLERANCE):
            routes, merged, pairs = merged, routes, still_open
    return routes


def search(task: Task, params: WalkParams) -> Search:
    data = problem_data(task.problem)
    pairs = savings_list(data, params.ties)
    context = new_rollout_context(data, pairs, params, task.seed)
    runner = RolloutRunner(task, context.best, params.rollouts)
    walks = 0
    # Where no pair can merge, there is no rollout to make and only one solution.
    while not walks or (params.restarts and runner.done):
        end = yield from _walk(data, pairs, context, runner)
        update_best(context.best, end)
        walks += 1
        yield Progress(runner.done, take_new_best(context.best), walk=to_routes(end), stats={"walks": walks})


METHOD = Method(
    "binary-cws-mcs",
    "Savings with each merge decided by rollouts (Demirci et al. 2020)",
    WalkParams,
    search,
    stops_itself=lambda params: not params.restarts,
    refusal=refusal,
    rules=PAPER_RULES,
)
