"""How a single search shows its progress."""

import sys
import time

from cvrptui.cli.output import say
from cvrptui.cli.progress import COMPILING
from cvrptui.cli.signals import StopRequest
from cvrptui.methods.attempt import Attempt
from cvrptui.methods.clock import Budget
from cvrptui.problem.text import format_cost


class Ticker:
    """One line on a terminal's stderr that follows the search."""

    def __init__(self, budget: Budget, stop: StopRequest) -> None:
        self._budget, self._stop = budget, stop
        self._on_terminal = bool(sys.stderr and sys.stderr.isatty())
        self._draw_at = time.monotonic() + 0.3
        self._told_of_compiling = False

    def __enter__(self) -> "Ticker":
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
