"""Nearest-neighbour insertion: Algorithm 1 of Demirci, Özdemir and Yayla (2020)."""

from cvrptui.methods.base import Method, Search, Task
from cvrptui.methods.common.incumbent import run_in_slices, solution_limit
from cvrptui.methods.common.problem_data import PAPER_RULES, problem_data, refusal
from cvrptui.methods.generators.settings import Prng, RandomParams
from cvrptui.methods.generators.stream import open_stream
from cvrptui.methods.nearest.partial_solution import empty_solution, new_rollout_context, roll_out


class NniParams(RandomParams):
    prng: Prng = "lehmer"


def search(task: Task, params: NniParams) -> Search:
    data = problem_data(task.problem)
    context = new_rollout_context(data, open_stream(params, task.seed), weighted=False)
    start = empty_solution(data)
    yield from run_in_slices(
        task, context.best, lambda count: roll_out(context, start, count, 0.0), solution_limit(task)
    )


METHOD = Method(
    "nni",
    "Nearest neighbour from random first customers (Demirci et al. 2020)",
    NniParams,
    search,
    stops_itself=lambda params: True,
    refusal=refusal,
    rules=PAPER_RULES,
)
