"""İlhan's (2020) population-based simulated annealing: Figure 3."""

import math
from dataclasses import replace
from typing import Literal, NamedTuple, Self, get_args

import numpy as np
from pydantic import Field, model_validator

from cvrptui.methods.base import Method, Progress, Search, Task
from cvrptui.methods.compiling import inlined, kernel
from cvrptui.methods.evolution.random_tours import fleet_size, random_tour
from cvrptui.methods.evolution.tour_moves import (
    MARK,
    Marks,
    apply,
    change,
    draw_move,
    heaviest_load,
    is_proper,
    mark,
    stays_in_time,
)
from cvrptui.methods.generators.blocks import Stream
from cvrptui.methods.generators.settings import RandomParams
from cvrptui.methods.generators.stream import below, open_stream, uniform
from cvrptui.methods.incumbent import Incumbent, improves, in_slices, new_incumbent, news, store
from cvrptui.methods.network import Network, Node, network_of, refusal
from cvrptui.methods.records import record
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


class Tally:
    trials: int  # made so far
    best_step: int  # the step that found the best solution, from 1


class Annealer(NamedTuple):
    network: Network
    stream: Stream
    operators: IntArray
    attempts: int
    trials: int
    temperatures: FloatArray
    tours: IntArray  # a row for each solution
    sizes: IntArray  # how much of its row each uses
    marks: Marks  # of the solution in hand
    scratch: IntArray
    tally: Tally
    best: Incumbent


@inlined
def _trial(work: Annealer, tour: IntArray, routes: int, temperature: float) -> bool:
    """Lines 12 to 26. True if the tour changed."""
    network, limits, stream = work.network, work.network.limits, work.stream
    operator = work.operators[below(stream, len(work.operators))]
    for _ in range(work.attempts):
        move = draw_move(stream, operator, len(tour))
        if not is_proper(move, len(tour)) or heaviest_load(work.marks, move) > limits.capacity:
            continue
        cost, more_routes = change(network, tour, work.marks, move)
        if more_routes < 0 and routes + more_routes < limits.fewest_routes:
            continue
        if limits.duration < math.inf and not stays_in_time(network, tour, move, work.scratch):
            continue
        if cost > 0 and uniform(stream) >= math.exp(-cost / temperature):
            return False
        apply(tour, move)
        return True
    return False


@kernel
def anneal(work: Annealer, trials: int) -> None:
    """Go on for a number of trials: each solution in turn has its share at each temperature."""
    tally, end = work.tally, work.tally.trials + trials
    while tally.trials < end:
        turn = tally.trials // work.trials
        step, member = divmod(turn, len(work.sizes))
        tour, turn_end = work.tours[member, : work.sizes[member]], (turn + 1) * work.trials
        cost, routes = mark(work.network, tour, work.marks)
        while tally.trials < min(end, turn_end):
            if _trial(work, tour, routes, work.temperatures[step]):
                cost, routes = mark(work.network, tour, work.marks)
            tally.trials += 1
        if tally.trials == turn_end and improves(work.best.score, work.network.limits, cost, routes):
            store(work.best, tour)
            tally.best_step = step + 1


def search(task: Task, params: PopulationSaParams) -> Search:
    network, customers = network_of(task.problem), task.problem.instance.customers
    stream, best = open_stream(params, task.seed), new_incumbent(customers)
    width = 3 * customers + 2
    tours, sizes = np.zeros((params.population, width), dtype=Node), np.zeros(params.population, np.int64)
    marks = np.zeros(width, dtype=MARK)
    for member in range(params.population):
        tour = random_tour(network, stream, fleet_size(task.problem))
        tours[member, : len(tour)], sizes[member] = tour, len(tour)
        if not member:
            improves(best.score, network.limits, *mark(network, tour, marks))
            store(best, tour)
        yield Progress(0, news(best))
    if customers < 2:
        return
    chosen = [
        k
        for k, name in enumerate(get_args(Operator))
        if params.operators == "all" or name in params.operators
    ]
    work = Annealer(
        network=network,
        stream=stream,
        operators=np.array(chosen),
        attempts=params.attempts if params.infeasible == "redraw" else 1,
        trials=params.trials,
        temperatures=np.geomspace(params.start_temperature, params.end_temperature, params.steps),
        tours=tours,
        sizes=sizes,
        marks=marks,
        scratch=np.zeros(width, dtype=Node),
        tally=record(Tally, trials=0, best_step=0),
        best=best,
    )
    all_trials = params.steps * params.population * params.trials
    for progress in in_slices(task, best, lambda trials: anneal(work, trials), all_trials):
        yield replace(progress, stats={"best_step": int(work.tally.best_step)})


METHOD = Method(
    "population-sa",
    "A population annealed by exchange, insertion and reversion (İlhan 2020)",
    PopulationSaParams,
    search,
    stops_itself=lambda params: True,
    refusal=refusal,
)
