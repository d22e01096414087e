"""Rodrigues's simulated annealing: 1-interchange with 2-opt, from a savings solution."""

import math
from typing import NamedTuple

from pydantic import Field

from cvrptui.methods.base import Method, Progress, Search, Task
from cvrptui.methods.compiling import kernel
from cvrptui.methods.evolution.interchange import (
    Plan,
    copy_route,
    draw_neighbour,
    new_plan,
    offer,
    plan_of,
    start_temperature,
)
from cvrptui.methods.generators.blocks import Stream
from cvrptui.methods.generators.settings import RandomParams
from cvrptui.methods.generators.stream import open_stream, uniform
from cvrptui.methods.incumbent import NOISE, Incumbent, new_incumbent, news
from cvrptui.methods.network import Network, network_of, refusal
from cvrptui.methods.records import record
from cvrptui.methods.savings.cws import CwsParams, Version, build
from cvrptui.methods.two_opt import polish
from cvrptui.problem.arrays import Routes
from cvrptui.problem.problem import Problem


class SaParams(RandomParams):
    version: Version = Field("sequential", description="The savings method that gives the start.")
    temperature: float | None = Field(
        None, gt=0, description="The start temperature. By default it is computed."
    )
    heat: float = Field(1.0, gt=0, le=1e6, description="A factor on the start temperature.")
    cooling: float = Field(
        0.005, gt=0, lt=1, description="α: the share of the temperature lost at each step."
    )
    moves: int = Field(35000, ge=1, le=10**12, description="L: moves at each temperature.")
    patience: int = Field(
        300, ge=1, le=10**12, description="M: stop when a step ends with this many moves without a change."
    )


class State:
    temperature: float
    moves: int  # made so far
    unchanged: int  # moves since the cost last changed
    frozen: bool


class Annealer(NamedTuple):
    network: Network
    stream: Stream
    cooling: float
    moves_a_step: int
    patience: int
    plan: Plan
    pair: Plan  # the two routes of a neighbour
    state: State
    best: Incumbent


@kernel
def anneal(work: Annealer, moves: int) -> None:
    """Go on for a number of moves, or until frozen."""
    plan, pair, state, rows = work.plan, work.pair, work.state, len(work.plan.stops)
    cost, routes = offer(work.best, work.network, plan, rows)
    for _ in range(moves):
        state.moves += 1
        state.unchanged += 1
        giver, taker = draw_neighbour(work.network, work.stream, plan, rows, routes, pair)
        change = pair.length[0] + pair.length[1] - plan.length[giver] - plan.length[taker]
        if giver != taker and (change <= 0 or uniform(work.stream) < math.exp(-change / state.temperature)):
            copy_route(plan, giver, pair, 0)
            copy_route(plan, taker, pair, 1)
            if abs(change) > NOISE * cost:
                state.unchanged = 0
            cost, routes = offer(work.best, work.network, plan, rows)
        if state.moves % work.moves_a_step == 0:
            state.temperature *= 1 - work.cooling
            if state.unchanged >= work.patience:
                state.frozen = True
                break


def savings_start(problem: Problem, network: Network, version: Version) -> Routes:
    return polish(problem, build(network, CwsParams.model_validate({"version": version, "oriented": True})))


def anneal_from(task: Task, params: SaParams, network: Network, stream: Stream, start: Routes) -> Search:
    customers = task.problem.instance.customers
    plan = plan_of(network, start, max(len(start), min(network.limits.fewest_routes, customers)))
    temperature = (params.temperature or start_temperature(network, start)) * params.heat
    stats = {"start_temperature": temperature, "start_cost": float(plan.length.sum())}
    state = record(State, temperature=temperature, moves=0, unchanged=0, frozen=False)
    pair, best = new_plan(network, 2), new_incumbent(customers)
    work = Annealer(network, stream, params.cooling, params.moves, params.patience, plan, pair, state, best)
    pacer = task.pacer()
    while not state.frozen:
        anneal(work, pacer.next_slice(int(state.moves)))
        yield Progress(int(state.moves), news(best), stats=stats)


def search(task: Task, params: SaParams) -> Search:
    network = network_of(task.problem)
    start = [route for route in task.start or savings_start(task.problem, network, params.version) if route]
    yield Progress(0, start)
    yield from anneal_from(task, params, network, open_stream(params, task.seed), start)


METHOD = Method(
    "sa",
    "Simulated annealing by 1-interchange from a savings start (Rodrigues)",
    SaParams,
    search,
    stops_itself=lambda params: True,
    refusal=refusal,
    takes_start=True,
)
