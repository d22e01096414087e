"""Binary-CWS: Algorithm 3 of Demirci, Özdemir and Yayla (2020)."""

from cvrptui.methods.base import Method, Search, Task
from cvrptui.methods.incumbent import in_slices, once_unless_budgeted
from cvrptui.methods.network import network_of, refusal
from cvrptui.methods.savings.fragments import lone_routes, savings_list
from cvrptui.methods.savings.rollouts import RolloutParams, new_simulator, roll_out


def search(task: Task, params: RolloutParams) -> Search:
    network = network_of(task.problem)
    start, pairs = lone_routes(network), savings_list(network, params.ties)
    simulator = new_simulator(network, pairs, params, task.seed)
    yield from in_slices(
        task,
        simulator.best,
        lambda count: roll_out(simulator, start, pairs, count, 0.0),
        once_unless_budgeted(task),
    )


METHOD = Method(
    "binary-cws",
    "Savings with pairs skipped at random (Demirci et al. 2020)",
    RolloutParams,
    search,
    stops_itself=lambda params: True,
    refusal=refusal,
)
