"""Nearest-neighbour insertion: Algorithm 1 of Demirci, Özdemir and Yayla (2020)."""

from cvrptui.methods.base import Method, Search, Task
from cvrptui.methods.generators.settings import Prng, RandomParams
from cvrptui.methods.generators.stream import open_stream
from cvrptui.methods.incumbent import in_slices, once_unless_budgeted
from cvrptui.methods.nearest.building import empty_solution, new_builder, roll_out
from cvrptui.methods.network import network_of, refusal


class NniParams(RandomParams):
    prng: Prng = "lehmer"


def search(task: Task, params: NniParams) -> Search:
    network = network_of(task.problem)
    builder = new_builder(network, open_stream(params, task.seed), weighted=False)
    start = empty_solution(network)
    yield from in_slices(
        task, builder.best, lambda count: roll_out(builder, start, count, 0.0), once_unless_budgeted(task)
    )


METHOD = Method(
    "nni",
    "Nearest neighbour from random first customers (Demirci et al. 2020)",
    NniParams,
    search,
    stops_itself=lambda params: True,
    refusal=refusal,
)
