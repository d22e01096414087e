"""İlhan's (2020) population-based simulated annealing: Figure 3."""

import math
from dataclasses import replace
from typing import Literal, NamedTuple, Self, get_args

import numpy as np
from pydantic import Field, model_validator

from cvrptui.methods.base import Method, Progress, Search, Task
from cvrptui.methods.common.incumbent import (
    Incumbent,
    new_incumbent,
    record_if_better,
    run_in_slices,
    store_tour,
    take_new_best,
)
from cvrptui.methods.common.problem_data import PAPER_RULES, Node, ProblemData, problem_data, refusal
from cvrptui.methods.common.records import record
from cvrptui.methods.compiling import inlined, kernel
from cvrptui.methods.evolution.random_tours import fleet_size, random_tour
from cvrptui.methods.evolution.tour_moves import (
    PREFIX,
    PrefixSums,
    apply_move,
    draw_move,
    evaluate_move,
    heaviest_load,
    is_valid,
    keeps_length_limit,
    update_prefixes,
)
from cvrptui.methods.generators.blocks import Stream
from cvrptui.methods.generators.settings import RandomParams
from cvrptui.methods.generators.stream import below, open_stream, uniform
from cvrptui.problem.arrays import FloatArray, IntArray

Operator = Literal["exchange", "insertion", "reversion"]  # in the order of their numbers in tour_moves


class PopulationSaParams(RandomParams):
    steps: int = Field(400, ge=2, le=10**6, description="Temperatures: the paper's iterations.")
    population: int = Field(20, ge=1, le=1000, description="Solutions that anneal side by side.")
    trials: int = Field(40, ge=1, le=10**9, description="Moves for each solution at each temperature.")
    start_temperature: float = Field(100.0, gt=0, description="The temperature of the first step.")
    end_temperature: float = Field(1e-5, gt=0, description="The temperature of the last step.")
    operators: Literal[
        "all",
        "exchange",
        "insertion",
        "reversion",
        "exchange+insertion",
        "exchange+reversion",
        "insertion+reversion",
    ] = Field("all", description="The moves to draw from, with equal chances.")
    infeasible: Literal["redraw", "skip"] = Field(
        "redraw", description="After an infeasible move, draw again (section 3.2) or lose the trial (3.1)."
    )
    attempts: int = Field(1000, ge=1, le=10**5, description="The most draws for one trial.")

    @model_validator(mode="after")
    def _cools(self) -> Self:
        if self.end_temperature > self.start_temperature:
            raise ValueError("end_temperature must not exceed start_temperature.")
        return self


class TrialCounters:
    trials: int  # made so far
    best_step: int  # the step that found the best solution, from 1


class PopulationContext(NamedTuple):
    data: ProblemData
    stream: Stream
    operators: IntArray  # the numbers of the operators in use
    attempts: int  # the most moves to draw for one trial
    trials: int  # for each solution at each temperature
    temperatures: FloatArray  # one for each step
    tours: IntArray  # the population: a row for each solution
    sizes: IntArray  # for each row, how many of its positions the tour uses
    prefixes: PrefixSums  # of the solution whose turn it is
    scratch: IntArray  # a copy of that tour, on which a move is tried against the length limit
    counters: TrialCounters
    best: Incumbent


@inlined
def _trial(context: PopulationContext, tour: IntArray, routes: int, temperature: float) -> bool:
    """Draw a feasible move, and accept or reject it (lines 12 to 26). Returns whether the tour changed."""
    data, limits, stream = context.data, context.data.limits, context.stream
    operator = context.operators[below(stream, len(context.operators))]
    for _ in range(context.attempts):
        move = draw_move(stream, operator, len(tour))
        if not is_valid(move, len(tour)) or heaviest_load(context.prefixes, move) > limits.capacity:
            continue
        cost, more_routes = evaluate_move(data, tour, context.prefixes, move)
        if more_routes < 0 and routes + more_routes < limits.fewest_routes:
            continue
        if limits.duration < math.inf and not keeps_length_limit(data, tour, move, context.scratch):
            continue
        if cost > 0 and uniform(stream) >= math.exp(-cost / temperature):
            return False
        apply_move(tour, move)
        return True
    return False


@kernel
def anneal(context: PopulationContext, trials: int) -> None:
    """Go on for a number of trials. At each temperature, the solutions take turns to make theirs."""
    counters, best, limits = context.counters, context.best, context.data.limits
    end = counters.trials + trials
    while counters.trials < end:
        turn = counters.trials // context.trials
        step, member = divmod(turn, len(context.sizes))
        tour, turn_end = context.tours[member, : context.sizes[member]], (turn + 1) * context.trials
        cost, routes = update_prefixes(context.data, tour, context.prefixes)
        while counters.trials < min(end, turn_end):
            if _trial(context, tour, routes, context.temperatures[step]):
                cost, routes = update_prefixes(context.data, tour, context.prefixes)
            counters.trials += 1
        if counters.trials == turn_end and record_if_better(best.score, limits, cost, routes):
            store_tour(best, tour)
            counters.best_step = step + 1


def search(task: Task, params: PopulationSaParams) -> Search:
    data, customers = problem_data(task.problem), task.problem.instance.customers
    stream, best = open_stream(params, task.seed), new_incumbent(customers)
    width = 3 * customers + 2
    tours, sizes = np.zeros((params.population, width), dtype=Node), np.zeros(params.population, np.int64)
    prefixes = np.zeros(width, dtype=PREFIX)
    for member in range(params.population):
        tour = random_tour(data, stream, fleet_size(task.problem))
        tours[member, : len(tour)], sizes[member] = tour, len(tour)
        if not member:
            record_if_better(best.score, data.limits, *update_prefixes(data, tour, prefixes))
            store_tour(best, tour)
        yield Progress(0, take_new_best(best))
    if customers < 2:
        return
    chosen = [
        k
        for k, name in enumerate(get_args(Operator))
        if params.operators == "all" or name in params.operators
    ]
    context = PopulationContext(
        data=data,
        stream=stream,
        operators=np.array(chosen),
        attempts=params.attempts if params.infeasible == "redraw" else 1,
        trials=params.trials,
        temperatures=np.geomspace(params.start_temperature, params.end_temperature, params.steps),
        tours=tours,
        sizes=sizes,
        prefixes=prefixes,
        scratch=np.zeros(width, dtype=Node),
        counters=record(TrialCounters, trials=0, best_step=0),
        best=best,
    )
    all_trials = params.steps * params.population * params.trials
    for progress in run_in_slices(task, best, lambda trials: anneal(context, trials), all_trials):
        yield replace(progress, stats={"best_step": int(context.counters.best_step)})


METHOD = Method(
    "population-sa",
    "A population annealed by exchange, insertion and reversion (İlhan 2020)",
    PopulationSaParams,
    search,
    stops_itself=lambda params: True,
    refusal=refusal,
    rules=PAPER_RULES,
)
