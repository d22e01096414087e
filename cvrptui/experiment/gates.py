"""The limits that a grid states, for use in CI."""

from statistics import fmean

from cvrptui.experiment.results import RunRow
from cvrptui.experiment.storage.batch import Batch
from cvrptui.problem.text import counted


def missed_gates(batch: Batch) -> list[str]:
    """One sentence for each. A gate that cannot be judged is missed, so that a failure never passes one."""
    gates, rows = batch.plan.gates, list(batch.rows.values())
    faults = {
        "all_valid": _validity_fault(rows) if gates.all_valid else None,
        "mean_gap": _gap_fault(rows, gates.mean_gap, worst=False),
        "worst_gap": _gap_fault(rows, gates.worst_gap, worst=True),
    }
    return [f"{gate}: {fault}" for gate, fault in faults.items() if fault]


def _validity_fault(rows: list[RunRow]) -> str | None:
    invalid = [row for row in rows if row.status != "ok"]
    if not invalid:
        return None
    return f"{counted(len(invalid), 'run')} not ok, such as {invalid[0].name} ({invalid[0].status})"


def _gap_fault(rows: list[RunRow], limit: float | None, worst: bool) -> str | None:
    if limit is None:
        return None
    judged = [row for row in rows if row.bks is not None]
    if not judged:
        return "no instance has a best-known cost, so there is no gap to judge"
    gaps = {row.name: row.gap for row in judged if row.comparable and row.gap is not None}
    if without := [row.name for row in judged if row.name not in gaps]:
        return f"{counted(len(without), 'run')} without a comparable gap, such as {without[0]}"
    value = max(gaps.values()) if worst else fmean(gaps.values())
    where = f" on {max(gaps, key=gaps.__getitem__)}" if worst else ""
    return f"{value:.3f}%{where} is above the limit of {limit:g}%" if value > limit else None
