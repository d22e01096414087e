"""MCS-NNI: section III-D of Demirci, Özdemir and Yayla (2020)."""

from functools import partial

from cvrptui.methods.base import Method, Progress, Search, Task
from cvrptui.methods.common.incumbent import routes_of, take_new_best
from cvrptui.methods.common.problem_data import PAPER_RULES, problem_data, refusal
from cvrptui.methods.common.tree_walk import RolloutRunner, Rollouts
from cvrptui.methods.generators.stream import open_stream
from cvrptui.methods.nearest.nni import NniParams
from cvrptui.methods.nearest.partial_solution import (
    empty_solution,
    new_rollout_context,
    reset,
    roll_out,
    visit,
)


class McsNniParams(NniParams):
    rollouts: Rollouts = 1000


def search(task: Task, params: McsNniParams) -> Search:
    """At each step try every unvisited customer, and go on with the one whose rollouts cost least."""
    data = problem_data(task.problem)
    context = new_rollout_context(data, open_stream(params, task.seed), weighted=True)
    runner = RolloutRunner(task, context.best, params.rollouts)
    walk, child = empty_solution(data), empty_solution(data)
    while waiting := walk.waiting[: walk.state.waiting].tolist():
        totals = {}
        for customer in waiting:
            reset(child, walk)
            visit(data, child, customer)
            steps = (len(waiting) + 1) * (len(data.demand) + 20)
            totals[customer] = yield from runner.total_cost(partial(roll_out, context, child), steps)
        visit(data, walk, min(totals, key=totals.__getitem__))
    yield Progress(runner.done, take_new_best(context.best), walk=routes_of(walk.tour))


METHOD = Method(
    "mcs-nni",
    "Each next customer chosen by rank-weighted rollouts (Demirci et al. 2020)",
    McsNniParams,
    search,
    stops_itself=lambda params: True,
    refusal=refusal,
    rules=PAPER_RULES,
)
