"""A Python function as a solver, named as module:function or installed through an entry point.

Only a run imports it, and then in a process of its own.
"""

import inspect
import operator
import os
import pkgutil
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, partial
from importlib import metadata
from typing import Any

from pydantic import ConfigDict, Field

from cvrptui.formats.solution import without_depot
from cvrptui.methods.base import AnyMethod, Method, Params, Task
from cvrptui.methods.external.child_process import Reporter, in_child_process
from cvrptui.methods.external.limits import iteration_limit, time_limit
from cvrptui.methods.external.parameters import read_parameters
from cvrptui.methods.external.sources import find_top_module, module_sources
from cvrptui.methods.rules import ALL_RULES
from cvrptui.problem.errors import InputError
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Route, Solution

ENTRY_POINT_GROUP = "cvrptui.solvers"

_TARGET = re.compile(r"\w+(\.\w+)*:\w+(\.\w+)*")


class InstalledParams(Params):
    """Any further setting is passed on as a keyword argument."""

    model_config = ConfigDict(extra="allow")


class FunctionParams(InstalledParams):
    folder: str = Field(
        "", description="Where the module is. By default the folder of the file that names it."
    )


@cache
def installed_solvers() -> dict[str, metadata.EntryPoint]:
    return {entry.name: entry for entry in sorted(metadata.entry_points(group=ENTRY_POINT_GROUP), key=str)}


def function_method(name: str) -> AnyMethod | None:
    """The method for an entry point's name or for "module:function", or None if the name is neither."""
    if entry := installed_solvers().get(name):
        package = f"{entry.dist.name} {entry.dist.version}" if entry.dist else entry.value
        return _method(name, entry.value, f"From the package {package}", InstalledParams)
    if ":" not in name:
        return None
    if not _TARGET.fullmatch(name) or name.partition(":")[0].endswith(".py"):
        raise InputError(
            f'{name!r} is not module:function. For lib/mine.py, use "mine:solve" with folder = "lib".'
        )
    return _method(name, name, f"The Python function {name}", FunctionParams)


def _method(name: str, target: str, summary: str, params: type[Params]) -> AnyMethod:
    return Method(
        name,
        summary,
        params,
        in_child_process(partial(_solve, target), name),
        refusal=partial(_refusal, target),
        takes_iterations=False,
        grace_seconds=2.0,
        rules=ALL_RULES,  # it is told them, and the checker judges what it makes of them
        source_files=lambda params: module_sources(target, _folder(params)),
        own_parameters=lambda settings: read_parameters(target, str(settings.get("folder", ""))),
    )


def _folder(params: Params) -> str:
    return params.folder if isinstance(params, FunctionParams) else ""


def _refusal(target: str, problem: Problem, params: Params) -> str | None:
    if not isinstance(params, FunctionParams):
        return None
    package = re.split(r"[.:]", target)[0]
    if package == "__main__":
        return "a function must be in a module that can be imported, not in the script or notebook itself."
    if find_top_module(target, params.folder):
        return None
    return (
        f"there is no module {package} in {params.folder}, and none is installed. Set folder to where it is."
    )


def _solve(target: str, task: Task, params: Params, reporter: Reporter) -> None:
    if folder := _folder(params):
        sys.path.insert(0, folder)
        os.chdir(folder)
    solve, seconds = pkgutil.resolve_name(target), time_limit(task.budget)
    keywords = (params.model_extra or {}) | _iteration_keyword(solve, task)
    reporter.start()
    outcome = solve(task.problem, seconds, task.seed, **keywords)
    for solution in outcome if isinstance(outcome, Iterator) else [outcome]:
        reporter.iterations += 1
        if solution is None:
            reporter.flush_if_due()
        else:
            reporter.report(_solution(task.problem.instance, solution))
        if reporter.clock.elapsed >= seconds:
            break
    reporter.flush()


def _iteration_keyword(solve: Callable[..., Any], task: Task) -> dict[str, int]:
    """Without a budget of iterations, a function keeps its own default for them."""
    with suppress(ValueError):  # compiled code may have no signature
        own = inspect.signature(solve).parameters.get("iterations")
        if task.budget.iterations or (own and own.default is own.empty):
            return {"iterations": iteration_limit(task.budget)}
    return {}


def _solution(instance: Instance, answer: Any) -> Solution:
    """What the function gave, with Python's own whole numbers in place of numpy's or torch's."""
    try:
        if not isinstance(answer, Solution):
            return Solution.of(instance, [without_depot(_numbers(route)) for route in answer])
        routes = [Route(operator.index(kind), list(map(_numbers, trips))) for kind, trips in answer.routes]
    except (TypeError, ValueError):
        raise InputError(
            "a solution must be a list of routes, each a list of customer numbers, or a Solution of Routes, "
            f"not {answer!r:.80}"
        ) from None
    types = len(instance.vehicle_of_type)
    for route in routes:
        if route.vehicle_type not in range(types):
            raise InputError(
                f"there is no vehicle type {route.vehicle_type}: they are numbered from 0 to {types - 1}"
            )
    return Solution(routes)


def _numbers(stops: Any) -> list[int]:
    return list(map(operator.index, stops))
