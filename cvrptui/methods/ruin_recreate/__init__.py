"""The default solver: string removal and tail exchanges under simulated annealing."""

from cvrptui.methods.base import Method
from cvrptui.methods.ruin_recreate.search.strategy import run_search
from cvrptui.methods.ruin_recreate.settings import Settings

METHOD = Method(
    name="ruin-recreate",
    summary="String removal and tail exchanges under simulated annealing, for any size",
    params=Settings,
    search=run_search,
    takes_start=True,
    takes_threads=True,
)
