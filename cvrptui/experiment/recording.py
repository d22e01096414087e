"""Makes the row of a run from what its method found."""

import json

from cvrptui import __version__
from cvrptui.experiment.plan.planned import Run
from cvrptui.experiment.results import RowStatus, RunRow
from cvrptui.experiment.scoring import solution_counts
from cvrptui.methods.attempt import Attempt
from cvrptui.methods.clock import Budget


def make_row(run: Run, attempt: Attempt, budget: Budget, status: RowStatus = "running") -> RunRow:
    """The row of a run. `status` is used while the attempt has not ended, and so has none of its own."""
    instance, solver, best, reference = run.instance, run.solver, attempt.best, run.instance.reference
    feasible = best if best and best.status != "infeasible" else None
    comparable = feasible is not None and (
        reference is None or reference.comparable(feasible.vehicles, feasible.left_out)
    )
    counted = best if best and solution_counts(best, reference) else None
    walk_cost, walk_vehicles = attempt.walk_cost, attempt.walk_vehicles
    return RunRow(
        instance=instance.name,
        customers=instance.customers,
        solver=solver.label,
        method=solver.method,
        params=solver.params_json,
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
        bks=reference.bks if reference else None,
        gap=reference.gap(feasible.cost) if reference and feasible else None,
        comparable=comparable,
        seconds=attempt.seconds,
        cpu_seconds=attempt.cpu_seconds,
        seconds_to_best=best.seconds if best else None,
        iterations=attempt.iterations,
        hit=bool(reference and counted and reference.is_hit(counted.cost)),
        record=bool(reference and counted and reference.is_record(counted.cost)),
        walk_cost=walk_cost,
        walk_gap=reference.gap(walk_cost) if reference and walk_cost is not None else None,
        walk_comparable=None
        if walk_vehicles is None
        else not reference or reference.comparable(walk_vehicles),
        budget_seconds=budget.seconds,
        budget_iterations=budget.iterations,
        threads=solver.threads,
        set=reference.set if reference else None,
        variant=solver.variant,
        fingerprint=instance.fingerprint,
        stats=json.dumps(attempt.stats),
        note=attempt.note,
        solution_file=None,
        run=run.key,
        version=__version__,
        data_set=instance.data_set,
        data_set_index=instance.index,
    )


def waiting_row(run: Run) -> RunRow:
    """The row of a run that has not started."""
    return make_row(run, Attempt(), run.budget, "waiting")
