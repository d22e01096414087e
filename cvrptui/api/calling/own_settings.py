"""Telling a solver's settings from cvrptui's own keywords, where one call has both.

A user's own solver may have a setting of any name, such as `capacity` or `bound`. That setting wins.
"""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from cvrptui.api.arguments import as_builtin
from cvrptui.experiment.plan.grid import SolverKeys
from cvrptui.experiment.plan.solvers import SolverTable, resolve_solver
from cvrptui.methods.registry import DEFAULT_METHOD
from cvrptui.problem.errors import InputError, suggestion, wrong_argument


def split_keywords(
    keywords: Mapping[str, Any], our_names: Collection[str], solver: str | None, workspace: Path, where: str
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The keywords that are cvrptui's, and those that are the solver's settings. `where` is for errors."""
    if not isinstance(solver, str | None):
        raise wrong_argument("solver", 'the name of a method or a config, or "module:function"', solver)
    ours = {key: value for key, value in keywords.items() if key in our_names}
    settings = {key: value for key, value in keywords.items() if key not in our_names}
    named = {"use": DEFAULT_METHOD, **settings} | ({} if solver is None else {"use": solver})
    table = resolve_solver({key: as_builtin(value) for key, value in named.items()}, workspace, Path(), where)
    params = table.method.params
    if params.model_config.get("extra") != "allow":
        if unknown := [key for key in table.settings if key in settings and key not in params.model_fields]:
            hint = suggestion(unknown[0], [*params.model_fields, *our_names, *SolverKeys.model_fields])
            raise InputError(f"{where}: unknown key {unknown[0]!r}. {hint}")
    elif ours:
        for key in _settings_among(list(ours), table):
            settings[key] = ours.pop(key)
    return ours, settings


def _settings_among(names: Collection[str], table: SolverTable) -> list[str]:
    """Those of `names` that a user's program or function takes as settings."""
    from cvrptui.methods.external.command import CommandParams
    from cvrptui.methods.external.function import installed_solvers
    from cvrptui.methods.external.keywords import keywords_taken

    if table.method.params is CommandParams:
        return [name for name in names if f"{{{name}}}" in str(table.settings.get("argv"))]
    plugin = installed_solvers().get(table.method.name)
    function = plugin.value if plugin else table.method.name
    return keywords_taken(function, str(table.settings.get("folder", "")), names)
