"""Solvers' labels: how a sweep makes them, and which of them a name stands for."""

import re
from collections import defaultdict
from collections.abc import Sequence
from fnmatch import fnmatchcase
from typing import Any

from cvrptui.experiment.plan.planned import PlannedSolver
from cvrptui.problem.errors import InputError, suggestion


def choose_labels(labels: Sequence[str], name: str) -> list[str]:
    """The label that is the name, or else those that it stands for as a sweep, a version or a pattern."""
    if name in labels:
        return [name]
    stem = re.compile(re.escape(name) + "[ @]")
    if found := [label for label in labels if stem.match(label) or fnmatchcase(label, name)]:
        return found
    raise InputError(f"There is no solver {name!r}. {suggestion(name, labels)}")


def label_by_settings(solvers: list[PlannedSolver]) -> list[PlannedSolver]:
    """Add to each label the settings in which the solver differs from others with that label."""
    keys: defaultdict[str, set[str]] = defaultdict(set)  # by label
    values: defaultdict[tuple[str, str], set[str]] = defaultdict(set)  # by label and key
    for solver in solvers:
        keys[solver.label].update(solver.settings())
    for solver in solvers:
        settings = solver.settings()
        for key in keys[solver.label]:
            values[solver.label, key].add(repr(settings.get(key)))
    labelled: dict[str, PlannedSolver] = {}
    for solver in solvers:
        differences = [
            f"{key}={_format_setting(value)}"
            for key, value in solver.settings().items()
            if len(values[solver.label, key]) > 1 and value is not None
        ]
        label = " ".join([solver.label, *differences])
        if label in labelled:
            raise InputError(f"The grid has the solver {label!r} twice. Drop one, or give it another label.")
        labelled[label] = solver.model_copy(update={"label": label})
    return list(labelled.values())


def _format_setting(value: Any) -> str:
    if isinstance(value, list):
        return ",".join(map(_format_setting, value))
    return str(value).lower() if isinstance(value, bool) else str(value).removesuffix(".0")
