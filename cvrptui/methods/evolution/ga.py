"""Rodrigues's genetic algorithm: tournaments with an elite, BRBAX, and two mutations."""

from collections.abc import Generator
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np
from pydantic import Field

from cvrptui.methods.base import Method, Progress, Search, Task
from cvrptui.methods.clock import Budget
from cvrptui.methods.common.incumbent import (
    Incumbent,
    copy,
    new_incumbent,
    new_tour,
    routes_of,
    run_in_slices,
    take_new_best,
)
from cvrptui.methods.common.problem_data import PAPER_RULES, ProblemData, problem_data, refusal
from cvrptui.methods.common.records import record
from cvrptui.methods.compiling import inlined, kernel
from cvrptui.methods.evolution.crossover import CrossoverBuffers, count_routes, cross, new_crossover_buffers
from cvrptui.methods.evolution.interchange import (
    InterchangeTable,
    apply_two_opt,
    copy_route,
    draw_neighbour,
    new_route_table,
    route_table_of,
    update_best,
    write_tour,
)
from cvrptui.methods.evolution.random_tours import fleet_size, random_tour
from cvrptui.methods.evolution.sa import SaParams, anneal_from, savings_start
from cvrptui.methods.generators.blocks import Stream
from cvrptui.methods.generators.settings import RandomParams
from cvrptui.methods.generators.stream import below, open_stream, uniform
from cvrptui.problem.arrays import FloatArray, IntArray, Routes

_CROSSOVER_ATTEMPTS = 20  # for one offspring; if all are infeasible, a parent is copied instead


class GaParams(RandomParams):
    population: int = Field(120, ge=4, le=2000, description="N: solutions in a generation.")
    generations: int = Field(10000, ge=1, le=10**12, description="G: generations to make.")
    mutation: float = Field(0.5, ge=0, le=1, description="M: the chance that an offspring mutates.")
    elite: float = Field(0.1, ge=0, le=0.5, description="The share that survives without a tournament.")
    initial: Literal["seeded", "random"] = Field(
        "seeded", description="Start with both savings solutions and one from `sa`, or only random ones."
    )
    sa_moves: int = Field(25000, ge=1, le=10**12, description="Moves at each temperature for that `sa`.")


class GenerationCounters:
    generation: int
    best_generation: int  # the one that found the best solution


class GaContext(NamedTuple):
    data: ProblemData
    stream: Stream
    vehicles: int  # the most routes that an offspring should have
    elite: int  # how many of the best solutions survive without a tournament
    mutation: float  # the chance that an offspring mutates
    tours: IntArray  # the population: a row for each solution
    cost: FloatArray  # of each row's solution
    ranking: IntArray  # the rows' numbers; after a selection, the survivors come first
    buffers: CrossoverBuffers
    pair: InterchangeTable  # the two routes that a mutation changes
    counters: GenerationCounters
    best: Incumbent


@inlined
def _draw_two(stream: Stream, count: int) -> tuple[int, int]:
    first, second = below(stream, count), below(stream, count - 1)
    return first, second + (second >= first)


@kernel
def select(stream: Stream, cost: FloatArray, ranking: IntArray, elite: int) -> int:
    """Bring the elite to the front, then winners of tournaments until half survive. Returns how many."""
    for place in range(len(ranking) // 2):
        if place < elite:
            winner = place
            for k in range(place + 1, len(ranking)):
                winner = k if cost[ranking[k]] < cost[ranking[winner]] else winner
        else:
            first, second = _draw_two(stream, len(ranking) - place)
            first, second = place + first, place + second
            winner = first if cost[ranking[first]] <= cost[ranking[second]] else second
        ranking[place], ranking[winner] = ranking[winner], ranking[place]
    return len(ranking) // 2


@inlined
def _mutate(context: GaContext, rows: int) -> None:
    child = context.buffers.child
    giver, taker = draw_neighbour(context.data, context.stream, child, rows, rows, context.pair)
    if giver != taker:
        copy_route(child, giver, context.pair, 0)
        copy_route(child, taker, context.pair, 1)
    apply_two_opt(context.data, child, below(context.stream, rows))


@inlined
def _breed(context: GaContext, survivors: int, member: int) -> None:
    """Replace a solution with an offspring of two survivors."""
    first = 0
    for _ in range(_CROSSOVER_ATTEMPTS):
        first, second = _draw_two(context.stream, survivors)
        first, second = context.ranking[first], context.ranking[second]
        # Where no parent keeps to the fleet, a child need only do as well as the better one.
        routes = min(count_routes(context.tours[first]), count_routes(context.tours[second]))
        rows = cross(
            context.data,
            context.buffers,
            context.tours[first],
            context.tours[second],
            max(context.vehicles, routes),
        )
        if rows and rows >= min(context.data.limits.fewest_routes, routes):
            if uniform(context.stream) < context.mutation:
                _mutate(context, rows)
            context.cost[member], _ = update_best(context.best, context.data, context.buffers.child, rows)
            write_tour(context.buffers.child, rows, context.tours[member])
            return
    copy(context.tours[member], context.tours[first], context.tours.shape[1])
    context.cost[member] = context.cost[first]


@kernel
def evolve(context: GaContext, generations: int) -> None:
    for _ in range(generations):
        context.counters.generation += 1
        best_cost = context.best.score.cost
        survivors = select(context.stream, context.cost, context.ranking, context.elite)
        for member in context.ranking[survivors:]:
            _breed(context, survivors, member)
        if context.best.score.cost != best_cost:
            context.counters.best_generation = context.counters.generation


def _set_member(context: GaContext, member: int, routes: Routes) -> None:
    table = route_table_of(context.data, routes, len(routes))
    context.cost[member], _ = update_best(context.best, context.data, table, len(routes))
    write_tour(table, len(routes), context.tours[member])


def _add_seed_solutions(task: Task, params: GaParams, context: GaContext) -> Generator[Progress, None, int]:
    """Add both savings solutions and an annealed one to the population (section IV-C). Returns how many."""
    _set_member(context, 0, savings_start(task.problem, context.data, "parallel"))
    yield Progress(0, take_new_best(context.best))
    start = savings_start(task.problem, context.data, "sequential")
    _set_member(context, 1, start)
    settings = SaParams.model_validate({"heat": 10, "cooling": 0.05, "moves": params.sa_moves})
    by_time = replace(task, budget=Budget(task.budget.seconds))  # an iteration budget counts generations
    annealed = start
    for progress in anneal_from(by_time, settings, context.data, context.stream, start):
        if isinstance(progress.best, list):
            annealed = progress.best
            table = route_table_of(context.data, annealed, len(annealed))
            update_best(context.best, context.data, table, len(annealed))
        yield Progress(0, take_new_best(context.best))
    _set_member(context, 2, annealed)
    return 3


def search(task: Task, params: GaParams) -> Search:
    data, customers = problem_data(task.problem), task.problem.instance.customers
    context = GaContext(
        data=data,
        stream=open_stream(params, task.seed),
        vehicles=fleet_size(task.problem),
        elite=round(params.elite * params.population),
        mutation=params.mutation,
        tours=np.tile(new_tour(customers), (params.population, 1)),
        cost=np.zeros(params.population),
        ranking=np.arange(params.population),
        buffers=new_crossover_buffers(data),
        pair=new_route_table(data, 2),
        counters=record(GenerationCounters, generation=0, best_generation=0),
        best=new_incumbent(customers),
    )
    seeded = (yield from _add_seed_solutions(task, params, context)) if params.initial == "seeded" else 0
    for member in range(seeded, params.population):
        _set_member(context, member, routes_of(random_tour(data, context.stream, context.vehicles)))
        yield Progress(0, take_new_best(context.best))
    start_cost = float(context.best.score.cost)
    for progress in run_in_slices(
        task, context.best, lambda count: evolve(context, count), params.generations
    ):
        stats = {"start_cost": start_cost, "best_generation": int(context.counters.best_generation)}
        yield replace(progress, stats=stats)


METHOD = Method(
    "ga",
    "A genetic algorithm with BRBAX crossover (Rodrigues)",
    GaParams,
    search,
    stops_itself=lambda params: True,
    refusal=refusal,
    rules=PAPER_RULES,
)
