"""Runs what `solve` prepared, and prints the result."""

import json
import shutil
import sys
import time
from contextlib import redirect_stdout
from pathlib import Path

from rich.console import Console

from cvrptui.cli.output import ExitCode, say, show
from cvrptui.cli.progress import COMPILING, record_notice
from cvrptui.cli.signals import StopRequest
from cvrptui.experiment.execute.single import Result, SingleRun
from cvrptui.experiment.results import ended_badly
from cvrptui.library.reference import problem_warnings
from cvrptui.methods.attempt import Attempt
from cvrptui.problem.text import counted, format_cost, printable
from cvrptui.report.export import check_export, export_solution
from cvrptui.sketch import sketch_routes, unicode_supported

_MOST_STOPS_LISTED = 200


def run_single(single: SingleRun, out: Path | None, as_json: bool, ascii_only: bool) -> int:
    if out:
        check_export(out, single.problem)
    for warning in problem_warnings(single.problem):
        say(f"warning: {warning}")
    # A Python solver's prints must not end up in the data on stdout.
    with StopRequest(abrupt=True) as stop, _Ticker(single, stop) as ticker, redirect_stdout(sys.stderr):
        result = single.execute(ticker.on_slice, ticker.on_compile, stop.requested)
    if as_json:
        show(json.dumps(result.as_json()))
    else:
        show(_summary(single, result))
        _show_routes(single, result, ascii_only)
    failed = ended_badly(result)
    if result.error and result.status != "cancelled":
        say(f"{'error' if failed else 'warning'}: {result.status}: {result.error}")
    if result.status in ("failed", "timeout") and result.log:
        say("The end of its log:\n" + "\n".join(result.log.splitlines()[-5:]))
    for remark in filter(None, (result.note, record_notice(result))):
        say(f"note: {remark}.")
    if out and result.routes is not None:
        export_solution(out, single.problem, result.routes, result.as_json())
        say(f"Saved {out}")
    return stop.exit_code or (ExitCode.FAILED if failed else ExitCode.DONE)


class _Ticker:
    """One line on a terminal's stderr that follows the search."""

    def __init__(self, single: SingleRun, stop: StopRequest) -> None:
        self._budget, self._stop = single.budget, stop
        self._on_terminal = bool(sys.stderr and sys.stderr.isatty())
        self._draw_at = time.monotonic() + 0.3
        self._told_of_compiling = False

    def __enter__(self) -> "_Ticker":
        return self

    def __exit__(self, *_: object) -> None:
        self._draw("")

    def on_compile(self) -> None:
        if not self._told_of_compiling:
            self._told_of_compiling = True
            self._draw("")
            say(COMPILING)

    def on_slice(self, attempt: Attempt) -> None:
        # From here on a signal lets the search end in order. A second one still exits at once.
        self._stop.abrupt = self._stop.requested()
        if attempt.best and time.monotonic() > self._draw_at:
            self._draw_at = time.monotonic() + 0.2
            limit = f" of {self._budget.seconds:g}" if self._budget.seconds else ""
            self._draw(
                f"{attempt.seconds:.1f}{limit} s, best {format_cost(attempt.best.cost)}. Ctrl-C keeps it."
            )

    def _draw(self, line: str) -> None:
        try:
            if self._on_terminal:
                print(f"\r{line}\x1b[K", end="", file=sys.stderr, flush=True)
        except OSError:  # the terminal has gone
            self._on_terminal = False


def _summary(single: SingleRun, result: Result) -> str:
    problem = single.problem
    lines = {
        "instance": f"{result.instance}: {counted(result.customers, 'customer')}, "
        f"rounding {problem.rounding}, fleet {problem.fleet}",
        "solver": f"{result.solver}, seed {result.seed}",
        "status": result.status,
    }
    if result.cost is not None:
        lines["cost"] = f"{format_cost(result.cost)} with {counted(result.vehicles or 0, 'vehicle')}"
    if result.walk_cost is not None:
        lines["walk"] = f"{format_cost(result.walk_cost)} at the end of the tree walk"
    if (reference := single.run.instance.reference) and result.gap is not None:
        known = f"the {'optimum' if reference.optimal else 'best known'}, {format_cost(reference.bks)}"
        lines["gap"] = (
            f"{result.gap:.2f}% to {known}"
            if result.comparable
            else f"[{result.gap:.2f}%] to {known}, which has {reference.fleet} routes: not comparable"
        )
    lines["search"] = f"{result.seconds:.2f} s, {result.iterations:,} iterations"
    if result.seconds_to_best is not None:
        lines["search"] += f", best after {result.seconds_to_best:.2f} s"
    return "\n".join(f"{name:9} {printable(text)}" for name, text in lines.items())


def _show_routes(single: SingleRun, result: Result, ascii_only: bool) -> None:
    if not result.routes or result.status == "infeasible":
        return
    instance = single.problem.instance
    columns, lines = shutil.get_terminal_size()
    console = Console(width=columns)
    sketch = sketch_routes(
        instance,
        result.routes,
        min(columns, 120),
        min(max(lines - 10, 14), 36),
        ascii_only=ascii_only or not unicode_supported(),
        colour=console.is_terminal and not console.no_color,
    )
    with console.capture() as drawn:
        console.print(sketch, crop=True, no_wrap=True)
    show("\n" + "\n".join(line.rstrip() for line in drawn.get().splitlines()) + "\n")
    if instance.customers > _MOST_STOPS_LISTED:
        return
    for number, route in enumerate(result.routes, start=1):
        stops = (
            " > ".join(instance.labels[stop] for stop in route)
            if instance.labels
            else " ".join(map(str, route))
        )
        show(printable(f"Route #{number}: {stops}"))
