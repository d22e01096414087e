"""Telling a solver's settings from a problem's options, where one call has keywords for both.

A user's own solver may have a setting of any name, such as `capacity` or `max_stops`. That setting wins.
"""

from collections.abc import Collection

from cvrptui.experiment.plan.solvers import SolverTable
from cvrptui.methods.external.command import CommandParams
from cvrptui.methods.external.function import installed_solvers
from cvrptui.methods.external.keywords import keywords_taken


def settings_among(names: Collection[str], table: SolverTable) -> list[str]:
    """Those of `names` that a user's program or function takes as settings."""
    if table.method.params is CommandParams:
        return [name for name in names if f"{{{name}}}" in str(table.settings.get("argv"))]
    plugin = installed_solvers().get(table.method.name)
    function = plugin.value if plugin else table.method.name
    return keywords_taken(function, str(table.settings.get("folder", "")), names)
