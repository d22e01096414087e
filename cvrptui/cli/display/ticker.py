"""How a single search shows its progress, and when a signal may end it at once."""

import shutil
import sys
import time
from collections.abc import Callable
from typing import Self

from cvrptui.bounds.certificate import BoundReport, format_certified_gap, format_lower_bound
from cvrptui.cli.output import say
from cvrptui.cli.signals import StopRequest
from cvrptui.methods.attempt import Attempt
from cvrptui.methods.clock import Budget
from cvrptui.problem.text import format_cost

_COMPILING = "Compiling what this search needs. It is kept for next time, and is not counted as search time."
_REDRAW_SECONDS = 0.2


class _StatusLine:
    """One line on a terminal's stderr, which is drawn over and over."""

    def __init__(self) -> None:
        self._on_terminal = bool(sys.stderr and sys.stderr.isatty())
        self._told_of_compiling = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._draw()

    def _tell_of_compiling(self) -> None:
        if not self._told_of_compiling:
            self._told_of_compiling = True
            self._say(_COMPILING)

    def _say(self, line: str) -> None:
        """Print a line that stays."""
        self._draw()
        say(line)

    def _draw(self, *parts: str) -> None:
        """Parts that do not fit are left off, since a line that wraps cannot be drawn over."""
        if not self._on_terminal:
            return
        while len("".join(parts)) >= shutil.get_terminal_size().columns:
            parts = parts[:-1]
        try:
            print(f"\r{''.join(parts)}\x1b[K", end="", file=sys.stderr, flush=True)
        except OSError:  # the terminal has gone
            self._on_terminal = False


class SolveTicker(_StatusLine):
    """Shows a solver's best cost so far."""

    def __init__(self, budget: Budget, stop: StopRequest) -> None:
        super().__init__()
        self._budget, self._stop = budget, stop
        self._draw_at = time.monotonic() + 0.3

    def on_compile(self) -> None:
        self._tell_of_compiling()

    def on_slice(self, attempt: Attempt) -> None:
        # From here on a signal lets the search end in order. A second one still exits at once.
        self._stop.abrupt = self._stop.requested()
        if attempt.best and time.monotonic() > self._draw_at:
            self._draw_at = time.monotonic() + _REDRAW_SECONDS
            limit = f" of {self._budget.seconds:g}" if self._budget.seconds else ""
            best = format_cost(attempt.best.cost)
            self._draw(f"{attempt.seconds:.1f}{limit} s, best {best}.", " Ctrl-C keeps it.")


class BoundTicker(_StatusLine):
    """Shows the solution and the bound closing in on each other.

    A row is printed when either has moved, less often as time goes on, so that a log stays short. On a
    terminal, the line below the rows has the latest figures.

    The compiler cannot be asked to stop. A signal that comes while it runs, or a second signal, has
    `keep` called with the latest report, if there is one, and then ends the process.
    """

    def __init__(
        self, seconds: float, stop: StopRequest, keep: Callable[[BoundReport | None], object]
    ) -> None:
        super().__init__()
        self._seconds, self._stop, self._keep = seconds, stop, keep
        self._latest: BoundReport | None = None
        self._printed_figures: tuple[str, ...] = ()
        self._print_at = self._draw_at = 0.0  # on the search's clock

    def __enter__(self) -> Self:
        self._stop.abrupt, self._stop.before_abrupt_exit = False, self._keep_latest
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.abrupt, self._stop.before_abrupt_exit = False, None
        self._draw()

    def on_compile(self) -> None:
        self._stop.abrupt = True
        self._tell_of_compiling()

    def on_progress(self, report: BoundReport) -> None:
        self._latest, self._stop.abrupt = report, False
        if report.seconds >= self._print_at:
            self.print_row(report)
        if report.seconds >= self._draw_at:
            self._draw_at = report.seconds + _REDRAW_SECONDS
            row = _format_row(f"{report.seconds:.1f}", *_figures(report))
            self._draw(row, f"  {report.stage}", f" (up to {self._seconds:g} s; Ctrl-C keeps it)")

    def print_row(self, report: BoundReport) -> None:
        """Unless the figures are those of the row before."""
        figures = _figures(report)
        if figures == self._printed_figures:
            return
        if not self._printed_figures:
            self._say(_format_row("Seconds", "Best cost", "Lower bound", "Gap at most"))
        self._printed_figures, self._print_at = figures, 1.5 * report.seconds + _REDRAW_SECONDS
        self._say(f"{_format_row(f'{report.seconds:.1f}', *figures)}  {report.stage}")

    def _keep_latest(self) -> None:
        self._draw()
        self._keep(self._latest)


def _figures(report: BoundReport) -> tuple[str, str, str]:
    gap = report.certificate.certified_gap
    # A bound that has met the cost is the same figure, and rounding it down would set them apart.
    format_bound = format_cost if gap == 0 else format_lower_bound
    return (
        "-" if report.cost is None else format_cost(report.cost),
        "-" if report.infeasible else format_bound(report.bound.cost),
        "-" if gap is None else format_certified_gap(gap),
    )


def _format_row(seconds: str, cost: str, bound: str, gap: str) -> str:
    return f"{seconds:>7}  {cost:>11}  {bound:>11}  {gap:>11}"
