"""The one place that names the methods."""

from importlib import import_module

from cvrptui.methods.base import AnyMethod
from cvrptui.methods.external import saved_tours
from cvrptui.methods.external.function import function_method, installed_solvers
from cvrptui.problem.errors import InputError, suggestion

DEFAULT_METHOD = "ruin-recreate"

# A method's name, and the module under cvrptui.methods whose METHOD it is.
_MODULES = {
    "ruin-recreate": "ruin_recreate",
    "nni": "nearest.nni",
    "mcs-nni": "nearest.mcs_nni",
    "cws": "savings.cws",
    "binary-cws": "savings.binary_cws",
    "binary-cws-mcs": "savings.binary_cws_mcs",
    "binary-mcs-cws": "savings.binary_mcs_cws",
    "algacea": "savings.algacea",
    "sr-gcws": "savings.sr_gcws",
    "population-sa": "evolution.population_sa",
    "sa": "evolution.sa",
    "ga": "evolution.ga",
    "pyvrp": "peers.pyvrp",
    "hgs": "peers.hgs",
    "ails": "peers.ails",
    "ortools": "peers.ortools",
    "vroom": "peers.vroom",
    "command": "external.command",
}
_PEERS_WITH_ONE_REPORT = ("hgs", "ails", "vroom")


def method_names() -> list[str]:
    """The built-in ones, then those of installed packages."""
    return list({**_MODULES, **installed_solvers()})


def find_method(name: str) -> AnyMethod:
    if name not in _MODULES:
        if function := function_method(name):
            return function
        if name == saved_tours.SAVED_TOURS:  # it cannot solve anything, so it is not among the names
            return saved_tours.METHOD
        raise InputError(f"There is no method {name!r}. {suggestion(name, method_names())}")
    method: AnyMethod = import_module(f"cvrptui.methods.{_MODULES[name]}").METHOD
    return method


def reports_only_at_end(method: str, trace_points: int, polished: bool = False) -> bool:
    """Whether a run's trace hides how its best cost fell, so that no primal integral can be given for it.

    It needs only what every stored batch has: the row's `method`, the length of the run's trace, and
    whether the setting `polish` was on, which may add a point of its own.
    """
    if method in _PEERS_WITH_ONE_REPORT:
        return True
    users_own = method == "command" or method not in _MODULES
    return users_own and trace_points <= (2 if polished else 1)
