"""Rodrigues's simulated annealing: 1-interchange with 2-opt, from a savings solution."""

import math
from typing import NamedTuple

from pydantic import Field

from cvrptui.methods.base import Method, Progress, Search, Task
from cvrptui.methods.common.incumbent import COST_TOLERANCE, Incumbent, new_incumbent, take_new_best
from cvrptui.methods.common.problem_data import PAPER_RULES, ProblemData, problem_data, refusal
from cvrptui.methods.common.records import record
from cvrptui.methods.common.two_opt import polish
from cvrptui.methods.compiling import kernel
from cvrptui.methods.evolution.interchange import (
    InterchangeTable,
    copy_route,
    draw_neighbour,
    new_route_table,
    route_table_of,
    start_temperature,
    update_best,
)
from cvrptui.methods.generators.blocks import Stream
from cvrptui.methods.generators.settings import RandomParams
from cvrptui.methods.generators.stream import open_stream, uniform
from cvrptui.methods.savings.cws import CwsParams, Version, build
from cvrptui.problem.arrays import Routes
from cvrptui.problem.checker import check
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
    frozen: bool  # the stopping rule is met


class AnnealingContext(NamedTuple):
    data: ProblemData
    stream: Stream
    cooling: float
    moves_per_step: int
    patience: int
    table: InterchangeTable  # the current solution
    pair: InterchangeTable  # the two routes in which a neighbour differs from it
    state: State
    best: Incumbent


@kernel
def anneal(context: AnnealingContext, moves: int) -> None:
    """Go on for a number of moves, or until frozen."""
    table, pair, state, rows = context.table, context.pair, context.state, len(context.table.stops)
    cost, routes = update_best(context.best, context.data, table, rows)
    for _ in range(moves):
        state.moves += 1
        state.unchanged += 1
        giver, taker = draw_neighbour(context.data, context.stream, table, rows, routes, pair)
        change = pair.length[0] + pair.length[1] - table.length[giver] - table.length[taker]
        if giver != taker and (
            change <= 0 or uniform(context.stream) < math.exp(-change / state.temperature)
        ):
            copy_route(table, giver, pair, 0)
            copy_route(table, taker, pair, 1)
            if abs(change) > COST_TOLERANCE * cost:
                state.unchanged = 0
            cost, routes = update_best(context.best, context.data, table, rows)
        if state.moves % context.moves_per_step == 0:
            state.temperature *= 1 - context.cooling
            if state.unchanged >= context.patience:
                state.frozen = True
                break


def savings_start(problem: Problem, data: ProblemData, version: Version) -> Routes:
    return polish(problem, build(data, CwsParams.model_validate({"version": version, "oriented": True})))


def anneal_from(task: Task, params: SaParams, data: ProblemData, stream: Stream, start: Routes) -> Search:
    customers = task.problem.instance.customers
    table = route_table_of(data, start, max(len(start), min(data.limits.fewest_routes, customers)))
    temperature = (params.temperature or start_temperature(data, start)) * params.heat
    stats = {"start_temperature": temperature, "start_cost": float(table.length.sum())}
    state = record(State, temperature=temperature, moves=0, unchanged=0, frozen=False)
    pair, best = new_route_table(data, 2), new_incumbent(customers)
    context = AnnealingContext(
        data, stream, params.cooling, params.moves, params.patience, table, pair, state, best
    )
    pacer = task.pacer()
    while not state.frozen:
        anneal(context, pacer.next_slice(int(state.moves)))
        yield Progress(int(state.moves), take_new_best(best), stats=stats)


def search(task: Task, params: SaParams) -> Search:
    data = problem_data(task.problem)
    if task.start and not check(task.problem, task.start).faults:
        start = [route for route in task.start if route]
    else:  # its moves keep a solution feasible, but cannot make it so
        start = savings_start(task.problem, data, params.version)
    yield Progress(0, start)
    yield from anneal_from(task, params, data, open_stream(params, task.seed), start)


METHOD = Method(
    "sa",
    "Simulated annealing by 1-interchange from a savings start (Rodrigues)",
    SaParams,
    search,
    stops_itself=lambda params: True,
    refusal=refusal,
    rules=PAPER_RULES,
    takes_start=True,
)
