"""Makes the row of a run from what its method found."""

import json
from dataclasses import replace
from typing import Any

from cvrptui import __version__
from cvrptui.experiment.plan.planned import Run
from cvrptui.experiment.results import RowStatus, RunRow
from cvrptui.experiment.scoring import solution_counts
from cvrptui.library.reference import Reference
from cvrptui.methods.attempt import Attempt, TracePoint
from cvrptui.methods.clock import Budget


def make_row(run: Run, attempt: Attempt, budget: Budget, status: RowStatus = "running") -> RunRow:
    """The row of a run. `status` is used while the attempt has not ended, and so has none of its own."""
    instance, solver, best, reference = run.instance, run.solver, attempt.best, run.instance.reference
    walk_cost, walk_vehicles = attempt.walk_cost, attempt.walk_vehicles
    return RunRow(
        instance=instance.name,
        customers=instance.customers,
        solver=solver.label,
        method=solver.method,
        params=solver.all_params_json,
        prng=solver.prng,
        seed=run.seed,
        rounding=instance.rounding,
        fleet=str(instance.fleet),
        status=attempt.status or status,
        error=attempt.error,
        cost=best.cost if best else None,
        distance=attempt.distance,
        conventional_fleet=instance.fleet.conventional,
        vehicles=best.vehicles if best else None,
        left_out=best.left_out if best else None,
        seconds=attempt.seconds,
        cpu_seconds=attempt.cpu_seconds,
        seconds_to_best=best.seconds if best else None,
        iterations=attempt.iterations,
        walk_cost=walk_cost,
        walk_comparable=None
        if walk_vehicles is None
        else not reference or reference.comparable(walk_vehicles),
        budget_seconds=budget.seconds,
        budget_iterations=budget.iterations,
        threads=solver.threads,
        variant=solver.variant,
        fingerprint=instance.fingerprint,
        stats=json.dumps(attempt.stats),
        note=attempt.note,
        solution_file=None,
        run=run.key,
        version=__version__,
        data_set=instance.data_set,
        data_set_index=instance.index,
        **_against_reference(reference, best, walk_cost),
    )


def judge_against(row: RunRow, reference: Reference | None) -> RunRow:
    """A stored row, with its gaps taken to another best-known cost."""
    if reference is None or row.bks == reference.bks:
        return row
    best = None
    if row.cost is not None and row.vehicles is not None:
        status: Any = row.status if row.gap is not None or row.comparable else "infeasible"
        best = TracePoint(0.0, 0, row.cost, row.vehicles, status, row.left_out or 0)
    return replace(row, **_against_reference(reference, best, row.walk_cost))


def _against_reference(
    reference: Reference | None, best: TracePoint | None, walk_cost: float | None
) -> dict[str, Any]:
    """The fields of a row that depend on the best-known cost."""
    feasible = best if best and best.status != "infeasible" else None
    counted = best if best and solution_counts(best, reference) else None
    return {
        "set": reference.set if reference else None,
        "bks": reference.bks if reference else None,
        "gap": reference.gap(feasible.cost) if reference and feasible else None,
        "walk_gap": reference.gap(walk_cost) if reference and walk_cost is not None else None,
        "comparable": feasible is not None
        and (reference is None or reference.comparable(feasible.vehicles, feasible.left_out)),
        "hit": bool(reference and counted and reference.is_hit(counted.cost)),
        "record": bool(reference and counted and reference.is_record(counted.cost)),
    }


def waiting_row(run: Run) -> RunRow:
    """The row of a run that has not started."""
    return make_row(run, Attempt(), run.budget, "waiting")
