"""Binary-CWS-MCS: Algorithm 4 of Demirci, Özdemir and Yayla (2020)."""

from collections.abc import Generator
from functools import partial
from typing import Annotated

import numpy as np
from pydantic import Field

from cvrptui.methods.base import Method, Progress, Search, Task
from cvrptui.methods.incumbent import NOISE, news
from cvrptui.methods.network import Network, network_of, refusal
from cvrptui.methods.savings.fragments import (
    Fragments,
    Pairs,
    can_merge,
    finished,
    keep_open,
    lone_routes,
    merge,
    offer,
    reset,
    savings_list,
)
from cvrptui.methods.savings.rollouts import RolloutParams, Simulator, new_simulator, roll_out
from cvrptui.methods.tree_walk import Rollouts, Sampler

Restarts = Annotated[bool, Field(description="Walk again from the root until the budget is used.")]


class WalkParams(RolloutParams):
    rollouts: Rollouts = 1000
    restarts: Restarts = False


def _walk(
    network: Network, pairs: Pairs, simulator: Simulator, sampler: Sampler
) -> Generator[Progress, None, Fragments]:
    """Go down the list once, and merge a pair if rollouts with it cost no more than rollouts without it."""
    routes, merged = lone_routes(network), lone_routes(network)
    while len(pairs):
        pair, pairs = pairs[0], pairs[1:]
        if not can_merge(routes, pair):
            continue
        reset(merged, routes)
        merge(merged, pair)
        still_open = pairs
        if not simulator.draw_for_every:
            still_open = np.empty_like(pairs)
            still_open = still_open[: keep_open(merged, pairs, still_open)]
        steps = len(pairs) + 10 * len(network.demand)
        yes = yield from sampler.total_cost(partial(roll_out, simulator, merged, still_open), steps)
        no = yield from sampler.total_cost(partial(roll_out, simulator, routes, pairs), steps)
        if yes <= no * (1 + NOISE):
            routes, merged, pairs = merged, routes, still_open
    return routes


def search(task: Task, params: WalkParams) -> Search:
    network = network_of(task.problem)
    pairs = savings_list(network, params.ties)
    simulator = new_simulator(network, pairs, params, task.seed)
    sampler = Sampler(task, simulator.best, params.rollouts)
    walks = 0
    # Where no pair can merge, there is no rollout to make and only one solution.
    while not walks or (params.restarts and sampler.done):
        end = yield from _walk(network, pairs, simulator, sampler)
        offer(simulator.best, end)
        walks += 1
        yield Progress(sampler.done, news(simulator.best), walk=finished(end), stats={"walks": walks})


METHOD = Method(
    "binary-cws-mcs",
    "Savings with each merge decided by rollouts (Demirci et al. 2020)",
    WalkParams,
    search,
    stops_itself=lambda params: not params.restarts,
    refusal=refusal,
)
