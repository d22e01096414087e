"""The limits that a grid states, for use in CI."""

from statistics import fmean

from cvrptui.experiment.batch import Batch
from cvrptui.experiment.results import RunRow
from cvrptui.problem.text import counted


def missed_gates(batch: Batch) -> list[str]:
    """One sentence for each. A gate that cannot be judged is missed, so that a failure never passes one."""
    gates, rows = batch.plan.gates, list(batch.rows.values())
    missed = []
    invalid = [row for row in rows if row.status != "ok"]
    if gates.all_valid and invalid:
        missed.append(
            f"all_valid: {counted(len(invalid), 'run')} not ok, such as {_name(invalid[0])} ({invalid[0].status})"
        )
    limits = {
        name: limit for name in ("mean_gap", "worst_gap") if (limit := getattr(gates, name)) is not None
    }
    judged = [row for row in rows if row.bks is not None]
    gaps = {_name(row): row.gap for row in judged if row.comparable and row.gap is not None}
    for gate, limit in limits.items():
        if not judged:
            missed.append(f"{gate}: no instance has a best-known cost, so there is no gap to judge")
        elif without := [_name(row) for row in judged if _name(row) not in gaps]:
            missed.append(
                f"{gate}: {counted(len(without), 'run')} without a comparable gap, such as {without[0]}"
            )
        elif gate == "mean_gap" and (mean := fmean(gaps.values())) > limit:
            missed.append(f"mean_gap: {mean:.3f}% is above the limit of {limit:g}%")
        elif gate == "worst_gap" and (worst := max(gaps.values())) > limit:
            missed.append(
                f"worst_gap: {worst:.3f}% on {max(gaps, key=gaps.__getitem__)} is above the limit of {limit:g}%"
            )
    return missed


def _name(row: RunRow) -> str:
    return f"{row.instance}, {row.solver}, seed {row.seed}"
