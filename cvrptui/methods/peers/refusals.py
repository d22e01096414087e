"""The reasons to refuse a problem that several peers share."""

from importlib.util import find_spec

from cvrptui.problem.problem import Problem


def missing_extra(*modules: str) -> str | None:
    if all(map(find_spec, modules)):
        return None
    return "it needs the peers extra. Install it with: pip install 'cvrptui[peers]'"


def too_large(problem: Problem, most: int) -> str | None:
    if problem.instance.customers <= most:
        return None
    return f"it holds every distance in memory, so it takes at most {most:,} customers. Use ruin-recreate."
