"""SR-GCWS of Juan, Faulin, Ruiz, Barrios and Caballé (2010): savings, with a geometric bias in each pick."""

from dataclasses import replace
from typing import NamedTuple, Self

from pydantic import Field, model_validator

from cvrptui.methods.base import Method, Search, Task
from cvrptui.methods.common.incumbent import (
    Incumbent,
    copy,
    new_incumbent,
    new_tour,
    record_if_better,
    run_in_slices,
)
from cvrptui.methods.common.problem_data import PAPER_RULES, problem_data, refusal, within_fleet
from cvrptui.methods.compiling import kernel
from cvrptui.methods.generators.settings import RandomParams
from cvrptui.methods.generators.stream import open_stream
from cvrptui.methods.savings.biased_picks import BiasedPicker, construct, new_picker
from cvrptui.methods.savings.cws import merge_in_parallel
from cvrptui.methods.savings.partial_routes import (
    PartialRoutes,
    Ties,
    reset,
    savings_list,
    single_customer_routes,
    update_best,
    write_tour,
)
from cvrptui.methods.savings.route_cache import (
    RouteCache,
    SolutionPool,
    add_to_pool,
    apply_best_orders,
    new_cache,
    new_pool,
    pool_solutions,
)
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


class SamplingContext(NamedTuple):
    """What the sampling loop works on."""

    distance: FloatArray
    picker: BiasedPicker
    start: PartialRoutes  # a route for each customer
    routes: PartialRoutes  # the solution being built
    tour: IntArray  # the same solution as a tour
    cache: RouteCache
    pool: SolutionPool
    best: Incumbent


@kernel
def sample(context: SamplingContext, count: int) -> None:
    """Lines 6 to 10 of Figure 2."""
    limits, totals = context.routes.limits, context.routes.totals
    for _ in range(count):
        reset(context.routes, context.start)
        construct(context.picker, context.routes)
        write_tour(context.routes, context.tour)
        cost, grouping = apply_best_orders(context.cache, context.distance, context.tour)
        if record_if_better(context.best.score, limits, cost, totals.routes):
            copy(context.best.tour, context.tour, len(context.tour))
        if within_fleet(limits, totals.routes):
            add_to_pool(context.pool, context.tour, cost, grouping)


def search(task: Task, params: SrGcwsParams) -> Search:
    data, customers = problem_data(task.problem), task.problem.instance.customers
    pairs = savings_list(data, params.ties)
    best, plain = new_incumbent(customers), single_customer_routes(data)
    merge_in_parallel(plain, pairs)
    update_best(best, plain)
    cws_cost = float(plain.totals.cost)
    context = SamplingContext(
        distance=data.distance,
        picker=new_picker(open_stream(params, task.seed), pairs, params.beta_min, params.beta_max),
        start=single_customer_routes(data),
        routes=single_customer_routes(data),
        tour=new_tour(customers),
        cache=new_cache(customers, params.cache),
        pool=new_pool(params.pool, customers, cws_cost),
        best=best,
    )
    for progress in run_in_slices(task, best, lambda count: sample(context, count)):
        stats = {"cws_cost": cws_cost, "cached_routes": int(context.cache.used[0])}
        yield replace(progress, alternatives=lambda: pool_solutions(context.pool), stats=stats)


METHOD = Method(
    "sr-gcws",
    "Savings with geometrically biased picks and a route cache (Juan et al. 2010)",
    SrGcwsParams,
    search,
    refusal=refusal,
    rules=PAPER_RULES,
)
