"""MCS-NNI: section III-D of Demirci, Özdemir and Yayla (2020)."""

from functools import partial

from cvrptui.methods.base import Method, Progress, Search, Task
from cvrptui.methods.generators.stream import open_stream
from cvrptui.methods.incumbent import news, routes_of
from cvrptui.methods.nearest.building import empty_solution, new_builder, reset, roll_out, visit
from cvrptui.methods.nearest.nni import NniParams
from cvrptui.methods.network import network_of, refusal
from cvrptui.methods.tree_walk import Rollouts, Sampler


class McsNniParams(NniParams):
    rollouts: Rollouts = 1000


def search(task: Task, params: McsNniParams) -> Search:
    """At each step try every unvisited customer, and go on with the one whose rollouts cost least."""
    network = network_of(task.problem)
    builder = new_builder(network, open_stream(params, task.seed), weighted=True)
    sampler = Sampler(task, builder.best, params.rollouts)
    walk, child = empty_solution(network), empty_solution(network)
    while waiting := walk.waiting[: walk.front.waiting].tolist():
        totals = {}
        for customer in waiting:
            reset(child, walk)
            visit(network, child, customer)
            steps = (len(waiting) + 1) * (len(network.demand) + 20)
            totals[customer] = yield from sampler.total_cost(partial(roll_out, builder, child), steps)
        visit(network, walk, min(totals, key=totals.__getitem__))
    yield Progress(sampler.done, news(builder.best), walk=routes_of(walk.tour))


METHOD = Method(
    "mcs-nni",
    "Each next customer chosen by rank-weighted rollouts (Demirci et al. 2020)",
    McsNniParams,
    search,
    stops_itself=lambda params: True,
    refusal=refusal,
)
