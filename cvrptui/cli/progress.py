"""How a batch shows its progress: a bar on a terminal, plain lines elsewhere, or only problems."""

import sys
from collections.abc import Callable
from datetime import datetime
from typing import Self

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn
from rich.text import Text

from cvrptui.cli.output import say
from cvrptui.experiment.results import RunRow, ended_badly
from cvrptui.experiment.storage.status import LiveRun
from cvrptui.problem.text import format_cost, printable

COMPILING = "Compiling the solver. This is done once, and is not counted in any run's time."


class BatchProgress:
    def __init__(self, done: int, total: int, quiet: bool) -> None:
        self._done, self._total, self._quiet = done, total, quiet
        self._told_of_compiling = quiet
        self._bar = None
        if not quiet and sys.stderr and sys.stderr.isatty():
            columns = (
                BarColumn(),
                MofNCompleteColumn(),
                TimeElapsedColumn(),
                TextColumn("{task.description}", markup=False),
            )
            self._bar = Progress(*columns, console=Console(stderr=True), transient=True, auto_refresh=False)
            self._task = self._bar.add_task("", total=total, completed=done)

    def __enter__(self) -> Self:
        if self._bar:
            self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._on_bar(lambda bar: bar.stop())

    def ended(self, row: RunRow) -> None:
        self._done += 1
        if ended_badly(row) or row.record or not (self._bar or self._quiet):
            self._line(f"[{self._done}/{self._total}] {describe(row)}")

    def tick(self, live: list[LiveRun]) -> None:
        if not self._told_of_compiling and any(run.row.status == "compiling" for run in live):
            self._told_of_compiling = True
            self._line(COMPILING)
        names = printable(", ".join(dict.fromkeys(run.row.instance for run in live)))[:30]
        self._on_bar(
            lambda bar: bar.update(self._task, completed=self._done, description=names, refresh=True)
        )

    def _line(self, text: str) -> None:
        if self._bar:
            self._on_bar(lambda bar: bar.console.print(Text(printable(text))))
        else:
            say(f"{datetime.now():%Y-%m-%d %H:%M:%S} {printable(text)}")

    def _on_bar(self, action: Callable[[Progress], None]) -> None:
        try:
            if self._bar:
                action(self._bar)
        except OSError:  # the terminal has gone
            self._bar = None


def describe(row: RunRow) -> str:
    parts: list[str] = [row.status]
    if row.cost is not None:
        parts.append(f"cost {format_cost(row.cost)}")
    if row.gap is not None:
        parts.append(f"gap {row.gap:.2f}%" if row.comparable else f"gap [{row.gap:.2f}%]")
    parts.append(f"{row.seconds:.2f} s")
    remarks = [row.error if row.error != row.status else None, row.note, record_notice(row)]
    return f"{row.name}: " + "; ".join([", ".join(parts), *filter(None, remarks)])


def record_notice(row: RunRow) -> str | None:
    if not row.record or row.bks is None:
        return None
    return f"possible record: below the best-known {format_cost(row.bks)}. Check CVRPLIB's current value"
