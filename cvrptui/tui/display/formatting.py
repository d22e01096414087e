"""Formats states and figures, so that they look the same in every view."""

from pathlib import Path

from cvrptui.bounds.certificate import BoundReport, format_lower_bound
from cvrptui.experiment.results import RunRow
from cvrptui.experiment.storage.status import BatchStatus, LiveBound
from cvrptui.problem.problem import Problem
from cvrptui.problem.text import counted, format_cost, format_duration
from cvrptui.report.tables.cells import BORROWED_MARK, certified_cell, mean_cost_decimals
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
    "no_tour": ("✗ no tour", "error"),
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


def format_mean_cost(cost: float | None) -> str:
    """The mean over a data set, with the digits that the report gives it."""
    return "" if cost is None else f"{cost:.{mean_cost_decimals(cost)}f}"


def format_data_set_name(name: str) -> StyledText:
    """The arrow says that the entry can be opened."""
    return StyledText(f"{name} ▸", "primary")


def format_gap(value: float | None, comparable: bool = True) -> StyledText:
    if value is None:
        return StyledText("")
    if not comparable:
        return StyledText(f"[{value:z.2f}%]", "muted")
    return StyledText(
        f"{value:z.2f}%", "success" if value < 0.005 else "foreground" if value < 2 else "warning"
    )


def format_certified(gap: float | None, optimal: bool = False) -> StyledText:
    """Its sign and its colour both tell it from a gap to a BKS."""
    return StyledText(str(certified_cell(gap, optimal) or ""), "accent")


def format_outcome(row: RunRow) -> list[str | StyledText]:
    """A run's cost, its gaps and the required stops that it leaves out, for a panel's border."""
    gaps = (format_gap(row.gap, row.comparable), format_certified(row.certified_gap, row.optimal))
    remarks = (*gaps, StyledText(f"{row.left_out} left out" if row.left_out else "", "warning"))
    return [
        format_optional_cost(row.cost),
        *(StyledText(f"  {text}", tone) for text, tone in remarks if text),
    ]


def format_time(row: RunRow) -> str:
    """Saved tours have the time that the user states, or none."""
    return "unknown" if row.seconds is None else format_duration(row.seconds)


def format_live_bound(bound: LiveBound) -> str:
    if bound.compiling:
        return f"compiling to bound {bound.instance}"
    if bound.lower_bound is None:
        return f"bounding {bound.instance}"
    return f"bounding {bound.instance}: {format_lower_bound(bound.lower_bound)}, {bound.seconds:.0f} s"


def describe_bound(instance_name: str, report: BoundReport | None) -> str:
    """A sentence on how the search for a bound has ended."""
    if report is None:
        return f"Stopped before {instance_name} had a lower bound."
    if report.infeasible:
        return f"No solution of {instance_name} can keep all its rules."
    if report.cost is not None and report.certificate.optimal:
        return f"The optimum of {instance_name} is proven to be {format_cost(report.cost)}."
    return f"The optimum of {instance_name} is at least {format_lower_bound(report.bound.cost)}."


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


def format_tick(is_selected: bool) -> StyledText:
    return StyledText("✓", "success") if is_selected else StyledText("·", "muted")
