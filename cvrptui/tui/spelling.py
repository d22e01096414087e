"""How states and figures are spelled, the same in every view."""

from cvrptui.experiment.results import RunRow
from cvrptui.experiment.storage.status import BatchStatus
from cvrptui.problem.text import format_cost
from cvrptui.sketch.look import Look
from cvrptui.tui.theme import Tone, Toned

_STATES: dict[str, tuple[str, Tone]] = {
    "waiting": ("· waiting", "muted"),
    "compiling": ("● compiling", "accent"),
    "running": ("● running", "primary"),
    "ok": ("✓ ok", "success"),
    "finished": ("✓ finished", "success"),
    "fleet_missed": ("! fleet", "warning"),
    "cancelled": ("– cancelled", "warning"),
    "unfinished": ("– unfinished", "warning"),
}


def state(name: str) -> Toned:
    return Toned(*_STATES.get(name, (f"✗ {name}", "error")))


def run_state(row: RunRow) -> Toned:
    if row.status == "ok" and (row.record or row.hit):
        return Toned("★ record" if row.record else "★ at BKS", "success")
    return state(row.status)


def cost(value: float | None) -> str:
    return "" if value is None else format_cost(value)


def gap(value: float | None, comparable: bool = True) -> Toned:
    if value is None:
        return Toned("")
    if not comparable:
        return Toned(f"[{value:z.2f}%]", "muted")
    return Toned(f"{value:z.2f}%", "success" if value < 0.005 else "foreground" if value < 2 else "warning")


def outcome(row: RunRow) -> list[str | Toned]:
    """A run's cost and gap, for a panel's border."""
    return [cost(row.cost), "  " * (row.gap is not None), gap(row.gap, row.comparable)]


def speed(row: RunRow) -> str:
    if not (row.iterations and row.seconds):
        return ""
    rate = row.iterations / row.seconds
    unit, size = next(
        (unit, size) for unit, size in (("G", 1e9), ("M", 1e6), ("k", 1e3), ("", 0)) if rate >= size
    )
    rate /= size or 1
    return f"{rate:.{int(rate < 9.95)}f}{unit}/s"


def meter(share: float, width: int, look: Look) -> tuple[str, str]:
    """The full and the empty part of a bar."""
    full = min(round(share * width), width)
    return look.pick("━", "#") * full, look.pick("┄", ".") * (width - full)


def progress(status: BatchStatus) -> str:
    return f"{status.done:,}/{status.total:,}"
