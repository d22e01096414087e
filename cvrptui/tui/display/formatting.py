"""Formats states and figures, so that they look the same in every view."""

from pathlib import Path

from cvrptui.experiment.results import RunRow
from cvrptui.experiment.storage.status import BatchStatus
from cvrptui.problem.problem import Problem
from cvrptui.problem.text import counted, format_cost
from cvrptui.report.tables.cells import BORROWED_MARK
from cvrptui.sketch.look import Look
from cvrptui.tui.display.styled_text import StyledText
from cvrptui.tui.display.theme import Tone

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


def format_state(name: str) -> StyledText:
    return StyledText(*_STATES.get(name, (f"✗ {name}", "error")))


def format_run_state(row: RunRow) -> StyledText:
    if row.status == "ok" and (row.record or row.hit):
        return StyledText("★ record" if row.record else "★ at BKS", "success")
    return format_state(row.status)


def format_optional_cost(value: float | None) -> str:
    return "" if value is None else format_cost(value)


def format_gap(value: float | None, comparable: bool = True) -> StyledText:
    if value is None:
        return StyledText("")
    if not comparable:
        return StyledText(f"[{value:z.2f}%]", "muted")
    return StyledText(
        f"{value:z.2f}%", "success" if value < 0.005 else "foreground" if value < 2 else "warning"
    )


def format_outcome(row: RunRow) -> list[str | StyledText]:
    """A run's cost and gap, for a panel's border."""
    return [
        format_optional_cost(row.cost),
        "" if row.gap is None else "  ",
        format_gap(row.gap, row.comparable),
    ]


def format_rules(problem: Problem) -> str:
    """The rules in force besides the capacity. A fleet that is only a benchmark's convention is no rule."""
    fleet, rules = problem.fleet, problem.describe_rules()
    if fleet.fewest:
        rules.append("fewest routes first")
    if fleet.limit is not None and not fleet.conventional:
        rules.append(f"{'exactly' if fleet.exact else 'at most'} {counted(fleet.limit, 'route')}")
    return ", ".join(rules)


def format_speed(row: RunRow) -> str:
    """Iterations a second, such as 2.4k/s."""
    if not (row.iterations and row.seconds):
        return ""
    rate = row.iterations / row.seconds
    unit, size = next(
        (unit, size) for unit, size in (("G", 1e9), ("M", 1e6), ("k", 1e3), ("", 0)) if rate >= size
    )
    rate /= size or 1
    return f"{rate:.{int(rate < 9.95)}f}{unit}/s"


def draw_meter(share: float, width: int, look: Look) -> tuple[str, str]:
    """The filled and the empty part of a progress bar."""
    full = min(round(share * width), width)
    return look.pick("━", "#") * full, look.pick("┄", ".") * (width - full)


def format_hidden_columns(before: int, after: int) -> StyledText:
    """For the border of a table that scrolls sideways."""
    sides = [f"◂ {before} more" if before > 0 else "", f"{after} more ▸" if after > 0 else ""]
    return StyledText("  ".join(filter(None, sides)), "warning")


def format_batch_gap(status: BatchStatus) -> StyledText:
    """The mean gap and the number of instances behind it, as in "1.23% on 4"."""
    gap = format_gap(status.mean_gap)
    mark = BORROWED_MARK if status.gap_is_borrowed else ""
    instances = f" on {status.gap_instances:,}" if gap.text and status.gap_instances else ""
    return StyledText(gap.text + mark + instances, gap.tone)


def format_progress(status: BatchStatus) -> str:
    return f"{status.done:,}/{status.total:,}"


def shorten_message(message: str, workspace: Path) -> str:
    """Leave out the workspace's path and the words "the grid", which only add noise in the dashboard."""
    return message.replace(f"{workspace}/", "").removeprefix("the grid: ")
