"""Rodrigues's genetic algorithm: tournaments with an elite, BRBAX, and two mutations."""

from collections.abc import Generator
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np
from pydantic import Field

from cvrptui.methods.base import Method, Progress, Search, Task
from cvrptui.methods.clock import Budget
from cvrptui.methods.compiling import inlined, kernel
from cvrptui.methods.evolution.crossover import Nursery, count_routes, cross, new_nursery
from cvrptui.methods.evolution.interchange import (
    Plan,
    copy_route,
    draw_neighbour,
    new_plan,
    offer,
    plan_of,
    untangle,
    write_tour,
)
from cvrptui.methods.evolution.random_tours import fleet_size, random_tour
from cvrptui.methods.evolution.sa import SaParams, anneal_from, savings_start
from cvrptui.methods.generators.blocks import Stream
from cvrptui.methods.generators.settings import RandomParams
from cvrptui.methods.generators.stream import below, open_stream, uniform
from cvrptui.methods.incumbent import Incumbent, copy, in_slices, new_incumbent, new_tour, news, routes_of
from cvrptui.methods.network import Network, network_of, refusal
from cvrptui.methods.records import record
from cvrptui.problem.arrays import FloatArray, IntArray, Routes

_CROSSINGS = 20  # tried for one offspring, before a parent stands in for it


class GaParams(RandomParams):
    population: int = Field(120, ge=4, le=2000, description="N: solutions in a generation.")
    generations: int = Field(10000, ge=1, le=10**12, description="G: generations to make.")
    mutation: float = Field(0.5, ge=0, le=1, description="M: the chance that an offspring mutates.")
    elite: float = Field(0.1, ge=0, le=0.5, description="The share that survives without a tournament.")
    initial: Literal["seeded", "random"] = Field(
        "seeded", description="Start with both savings solutions and one from `sa`, or only random ones."
    )
    sa_moves: int = Field(25000, ge=1, le=10**12, description="Moves at each temperature for that `sa`.")


class Tally:
    generation: int
    best_generation: int


class Breeder(NamedTuple):
    network: Network
    stream: Stream
    vehicles: int
    elite: int
    mutation: float
    tours: IntArray  # a row for each solution
    cost: FloatArray  # for each row
    ranking: IntArray  # the rows: after a selection, the survivors come first
    nursery: Nursery
    pair: Plan
    tally: Tally
    best: Incumbent


@inlined
def _two_of(stream: Stream, count: int) -> tuple[int, int]:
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
            first, second = _two_of(stream, len(ranking) - place)
            first, second = place + first, place + second
            winner = first if cost[ranking[first]] <= cost[ranking[second]] else second
        ranking[place], ranking[winner] = ranking[winner], ranking[place]
    return len(ranking) // 2


@inlined
def _mutate(work: Breeder, rows: int) -> None:
    child = work.nursery.child
    giver, taker = draw_neighbour(work.network, work.stream, child, rows, rows, work.pair)
    if giver != taker:
        copy_route(child, giver, work.pair, 0)
        copy_route(child, taker, work.pair, 1)
    untangle(work.network, child, below(work.stream, rows))


@inlined
def _breed(work: Breeder, survivors: int, member: int) -> None:
    """Replace a solution with an offspring of two survivors."""
    first = 0
    for _ in range(_CROSSINGS):
        first, second = _two_of(work.stream, survivors)
        first, second = work.ranking[first], work.ranking[second]
        # Where no parent keeps to the fleet, a child need only do as well as the better one.
        routes = min(count_routes(work.tours[first]), count_routes(work.tours[second]))
        rows = cross(
            work.network, work.nursery, work.tours[first], work.tours[second], max(work.vehicles, routes)
        )
        if rows and rows >= min(work.network.limits.fewest_routes, routes):
            if uniform(work.stream) < work.mutation:
                _mutate(work, rows)
            work.cost[member], _ = offer(work.best, work.network, work.nursery.child, rows)
            write_tour(work.nursery.child, rows, work.tours[member])
            return
    copy(work.tours[member], work.tours[first], work.tours.shape[1])
    work.cost[member] = work.cost[first]


@kernel
def evolve(work: Breeder, generations: int) -> None:
    for _ in range(generations):
        work.tally.generation += 1
        best_cost = work.best.score.cost
        survivors = select(work.stream, work.cost, work.ranking, work.elite)
        for member in work.ranking[survivors:]:
            _breed(work, survivors, member)
        if work.best.score.cost != best_cost:
            work.tally.best_generation = work.tally.generation


def _enrol(work: Breeder, member: int, routes: Routes) -> None:
    plan = plan_of(work.network, routes, len(routes))
    work.cost[member], _ = offer(work.best, work.network, plan, len(routes))
    write_tour(plan, len(routes), work.tours[member])


def _seed(task: Task, params: GaParams, work: Breeder) -> Generator[Progress, None, int]:
    """Enrol both savings solutions and an annealed one, as section IV-C sets it up. Returns how many."""
    _enrol(work, 0, savings_start(task.problem, work.network, "parallel"))
    yield Progress(0, news(work.best))
    start = savings_start(task.problem, work.network, "sequential")
    _enrol(work, 1, start)
    settings = SaParams.model_validate({"heat": 10, "cooling": 0.05, "moves": params.sa_moves})
    by_time = replace(task, budget=Budget(task.budget.seconds))  # its moves are not generations
    annealed = start
    for progress in anneal_from(by_time, settings, work.network, work.stream, start):
        if isinstance(progress.best, list):
            annealed = progress.best
            plan = plan_of(work.network, annealed, len(annealed))
            offer(work.best, work.network, plan, len(annealed))
        yield Progress(0, news(work.best))
    _enrol(work, 2, annealed)
    return 3


def search(task: Task, params: GaParams) -> Search:
    network, customers = network_of(task.problem), task.problem.instance.customers
    work = Breeder(
        network=network,
        stream=open_stream(params, task.seed),
        vehicles=fleet_size(task.problem),
        elite=round(params.elite * params.population),
        mutation=params.mutation,
        tours=np.tile(new_tour(customers), (params.population, 1)),
        cost=np.zeros(params.population),
        ranking=np.arange(params.population),
        nursery=new_nursery(network),
        pair=new_plan(network, 2),
        tally=record(Tally, generation=0, best_generation=0),
        best=new_incumbent(customers),
    )
    seeded = (yield from _seed(task, params, work)) if params.initial == "seeded" else 0
    for member in range(seeded, params.population):
        _enrol(work, member, routes_of(random_tour(network, work.stream, work.vehicles)))
        yield Progress(0, news(work.best))
    start_cost = float(work.best.score.cost)
    for progress in in_slices(task, work.best, lambda count: evolve(work, count), params.generations):
        stats = {"start_cost": start_cost, "best_generation": int(work.tally.best_generation)}
        yield replace(progress, stats=stats)


METHOD = Method(
    "ga",
    "A genetic algorithm with BRBAX crossover (Rodrigues)",
    GaParams,
    search,
    stops_itself=lambda params: True,
    refusal=refusal,
)
