"""The line that tells a user how a run has ended."""

from cvrptui.experiment.results import RunRow, describe_left_out
from cvrptui.library.reference import OWN_SET
from cvrptui.problem.text import format_cost


def describe_run(row: RunRow) -> str:
    parts: list[str] = [row.status]
    if row.cost is not None:
        parts.append(f"cost {format_cost(row.cost)}")
    if row.left_out:
        parts.append(describe_left_out(row.left_out))
    if row.gap is not None:
        parts.append(f"gap {row.gap:.2f}%" if row.comparable else f"gap [{row.gap:.2f}%]")
    if row.seconds is not None:
        parts.append(f"{row.seconds:.2f} s as stated" if row.timing == "stated" else f"{row.seconds:.2f} s")
    remarks = [row.error if row.error != row.status else None, row.note, record_notice(row)]
    return f"{row.name}: " + "; ".join([", ".join(parts), *filter(None, remarks)])


def record_notice(row: RunRow) -> str | None:
    """What to say of a run that is below the best-known cost."""
    if not row.record or row.bks is None:
        return None
    if row.set == OWN_SET:
        return f"below your best-known cost of {format_cost(row.bks)}"
    return f"possible record: below the best-known {format_cost(row.bks)}. Check CVRPLIB's current value"
