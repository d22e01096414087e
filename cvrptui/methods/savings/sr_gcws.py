"""SR-GCWS of Juan, Faulin, Ruiz, Barrios and Caballé (2010): savings, with a geometric bias in each pick."""

from dataclasses import replace
from typing import NamedTuple, Self

from pydantic import Field, model_validator

from cvrptui.methods.base import Method, Search, Task
from cvrptui.methods.compiling import kernel
from cvrptui.methods.generators.settings import RandomParams
from cvrptui.methods.generators.stream import open_stream
from cvrptui.methods.incumbent import Incumbent, copy, improves, in_slices, new_incumbent, new_tour
from cvrptui.methods.network import in_fleet, network_of, refusal
from cvrptui.methods.savings.biased_picks import Picker, construct, new_picker
from cvrptui.methods.savings.cws import merge_in_parallel
from cvrptui.methods.savings.fragments import (
    Fragments,
    Ties,
    lone_routes,
    offer,
    reset,
    savings_list,
    write_tour,
)
from cvrptui.methods.savings.route_cache import Pool, RouteCache, admit, improve, new_cache, new_pool, pooled
from cvrptui.problem.arrays import FloatArray, IntArray


class SrGcwsParams(RandomParams):
    beta_min: float = Field(
        0.05, ge=0.001, le=1, description="The lowest chance to pick the list's top pair."
    )
    beta_max: float = Field(
        0.25, ge=0.001, le=1, description="The highest chance to pick the list's top pair."
    )
    cache: bool = Field(True, description="Remember the best order for each set of customers.")
    pool: int = Field(50, ge=0, le=1000, description="How many alternative solutions to keep.")
    ties: Ties = "high"

    @model_validator(mode="after")
    def _chances_in_order(self) -> Self:
        if self.beta_min > self.beta_max:
            raise ValueError(f"beta_min ({self.beta_min}) must not exceed beta_max ({self.beta_max}).")
        return self


class Sampling(NamedTuple):
    distance: FloatArray
    picker: Picker
    start: Fragments
    routes: Fragments  # the solution in hand
    tour: IntArray  # and its tour
    cache: RouteCache
    pool: Pool
    best: Incumbent


@kernel
def sample(work: Sampling, count: int) -> None:
    """Lines 6 to 10 of Figure 2."""
    limits, totals = work.routes.limits, work.routes.totals
    for _ in range(count):
        reset(work.routes, work.start)
        construct(work.picker, work.routes)
        write_tour(work.routes, work.tour)
        cost, grouping = improve(work.cache, work.distance, work.tour)
        if improves(work.best.score, limits, cost, totals.routes):
            copy(work.best.tour, work.tour, len(work.tour))
        if in_fleet(limits, totals.routes):
            admit(work.pool, work.tour, cost, grouping)


def search(task: Task, params: SrGcwsParams) -> Search:
    network, customers = network_of(task.problem), task.problem.instance.customers
    pairs = savings_list(network, params.ties)
    best, plain = new_incumbent(customers), lone_routes(network)
    merge_in_parallel(plain, pairs)
    offer(best, plain)
    cws_cost = float(plain.totals.cost)
    work = Sampling(
        distance=network.distance,
        picker=new_picker(open_stream(params, task.seed), pairs, params.beta_min, params.beta_max),
        start=lone_routes(network),
        routes=lone_routes(network),
        tour=new_tour(customers),
        cache=new_cache(customers, params.cache),
        pool=new_pool(params.pool, customers, cws_cost),
        best=best,
    )
    for progress in in_slices(task, best, lambda count: sample(work, count)):
        stats = {"cws_cost": cws_cost, "cached_routes": int(work.cache.used[0])}
        yield replace(progress, alternatives=lambda: pooled(work.pool), stats=stats)


METHOD = Method(
    "sr-gcws",
    "Savings with geometrically biased picks and a route cache (Juan et al. 2010)",
    SrGcwsParams,
    search,
    refusal=refusal,
)
