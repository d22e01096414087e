"""Writes a plan out as a grid, with every pattern, axis and config resolved."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

from cvrptui.experiment.plan.planned import Plan, PlannedInstance, PlannedSolver


def as_grid(plan: Plan) -> dict[str, Any]:
    """A grid that gives the plan again, without the solver configs and from any folder."""
    entries = {name: name for name in plan.missing} | dict(_instance_tables(plan.instances))
    return _without_none(
        title=plan.title,
        note=plan.note,
        paper=plan.paper,
        skip_missing=bool(plan.missing),
        memory_mb=plan.memory_mb,
        hang_seconds=plan.hang_seconds,
        bound_seconds=plan.bound_seconds,
        instances=[entries[name] for name in dict.fromkeys([*plan.order, *entries]) if name in entries],
        gates=plan.gates.model_dump(exclude_defaults=True) or None,
        solver=[_solver_table(solver) for solver in plan.solvers],
    )


def _instance_tables(instances: list[PlannedInstance]) -> Iterator[tuple[str, Any]]:
    """A grid's entry for each instance, or for each unbroken range of members under the name of its first."""

    def range_key(numbered: tuple[int, PlannedInstance]) -> Any:
        place, instance = numbered
        return place if instance.index is None else (instance.shared_with_siblings(), instance.index - place)

    for _, numbered in groupby(enumerate(instances), range_key):
        first, *others = (instance for _, instance in numbered)
        use, name = f"{first.use}-{others[-1].index}" if others else first.use, first.data_set or first.name
        yield first.name, _without_none(use=use, name=None if name == use else name, **first.options_in_force)


def _solver_table(solver: PlannedSolver) -> dict[str, Any]:
    # A bare list would be read as an axis.
    settings = {
        key: [value] if isinstance(value, list) else value for key, value in solver.settings().items()
    }
    return _without_none(label=solver.label, **settings, seeds=solver.seeds, instances=solver.instances)


def _without_none(**values: Any) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}
