"""Binary-CWS: Algorithm 3 of Demirci, Özdemir and Yayla (2020)."""

from cvrptui.methods.base import Method, Search, Task
from cvrptui.methods.common.incumbent import run_in_slices, solution_limit
from cvrptui.methods.common.problem_data import PAPER_RULES, problem_data, refusal
from cvrptui.methods.savings.partial_routes import savings_list, single_customer_routes
from cvrptui.methods.savings.rollouts import RolloutParams, new_rollout_context, roll_out


def search(task: Task, params: RolloutParams) -> Search:
    data = problem_data(task.problem)
    start, pairs = single_customer_routes(data), savings_list(data, params.ties)
    context = new_rollout_context(data, pairs, params, task.seed)
    yield from run_in_slices(
        task,
        context.best,
        lambda count: roll_out(context, start, pairs, count, 0.0),
        solution_limit(task),
    )


METHOD = Method(
    "binary-cws",
    "Savings with pairs skipped at random (Demirci et al. 2020)",
    RolloutParams,
    search,
    stops_itself=lambda params: True,
    refusal=refusal,
    rules=PAPER_RULES,
)
