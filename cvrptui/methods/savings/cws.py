"""Clarke and Wright's savings method, parallel or sequential."""

from typing import Literal

from pydantic import Field

from cvrptui.methods.base import Method, Params, Progress, Search, Task
from cvrptui.methods.common.problem_data import PAPER_RULES, Node, ProblemData, problem_data, refusal
from cvrptui.methods.compiling import inlined, kernel
from cvrptui.methods.savings.partial_routes import (
    Pairs,
    PartialRoutes,
    Ties,
    can_merge,
    filter_by_capacity,
    merge,
    savings_list,
    single_customer_routes,
    to_routes,
)
from cvrptui.problem.arrays import Routes

Version = Literal["parallel", "sequential"]


class CwsParams(Params):
    version: Version = Field("parallel", description="Grow all routes at once, or one after another.")
    oriented: bool = Field(False, description="Never reverse a route to merge it, as in Rodrigues's report.")
    ties: Ties = "high"


@kernel
def merge_in_parallel(routes: PartialRoutes, pairs: Pairs) -> None:
    for k in range(len(pairs)):
        if can_merge(routes, pairs[k]):
            merge(routes, pairs[k])


@inlined
def _grow(routes: PartialRoutes, pairs: Pairs, customer: int) -> None:
    """Extend the route of a single customer by the best pair at either end, until none fits."""
    first = Node(customer << routes.port_bits)
    last = routes.other_end[first]
    k = 0
    while k < len(pairs):
        a, b = pairs[k]["a"], pairs[k]["b"]
        if (a == first) | (a == last) | (b == first) | (b == last) and can_merge(routes, pairs[k]):
            first, last = routes.other_end[a], routes.other_end[b]
            merge(routes, pairs[k])
            k = 0
        else:
            k += 1


@kernel
def merge_in_sequence(routes: PartialRoutes, pairs: Pairs) -> None:
    for customer in range(1, len(routes.neighbours)):
        if not routes.neighbours[customer]:
            _grow(routes, pairs, customer)
            pairs = pairs[: filter_by_capacity(routes, pairs, pairs)]


def build(data: ProblemData, params: CwsParams) -> Routes:
    routes, pairs = (
        single_customer_routes(data, params.oriented),
        savings_list(data, params.ties, params.oriented),
    )
    if params.version == "parallel":
        merge_in_parallel(routes, pairs)
    else:
        merge_in_sequence(routes, pairs)
    return to_routes(routes)


def search(task: Task, params: CwsParams) -> Search:
    yield Progress(1, build(problem_data(task.problem), params))


METHOD = Method(
    "cws",
    "Clarke and Wright's savings, parallel or sequential",
    CwsParams,
    search,
    stops_itself=lambda params: True,
    refusal=refusal,
    rules=PAPER_RULES,
)
