"""Drives the real app as a user would, and reads its screen."""

import asyncio
import os
import re
import threading
import time
from contextlib import asynccontextmanager
from functools import wraps
from pathlib import Path

from made_up_batches import made_up
from textual.events import Key

from cvrptui.bounds.certificate import BoundReport, LowerBound
from cvrptui.experiment.storage.bounds import EndedSearch
from cvrptui.methods.attempt import Alternative, Attempt, Frame, TracePoint
from cvrptui.problem.checker import check
from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Solution
from cvrptui.tui.app import Dashboard
from cvrptui.tui.background import THREAD_NAME

NARROW, WIDE = (80, 24), (200, 50)
KEY_NAMES = {"/": "slash", "?": "question_mark", " ": "space", "+": "plus", ",": "comma", ".": "full_stop"}
KEY_NAMES |= {"\r": "enter", "\t": "tab", "\x1b": "escape", "\x10": "ctrl+p", "\x15": "ctrl+u"}
KEY_NAMES |= {"\x12": "ctrl+r"}
KEY_NAMES |= {"↑": "up", "↓": "down", "←": "left", "→": "right"}

# Solutions of E-n22-k4, from poor to optimal.
POOR = [[1, 6, 7, 2, 5, 9], [3, 10, 4, 8, 11, 13], [12, 18, 15, 20, 17], [19, 14, 21, 16]]
FAIR = [[6, 2, 1, 5, 7, 9], [10, 8, 3, 4, 11, 13], [12, 18, 15, 20, 17], [14, 21, 19, 16]]
BEST = [[6, 1, 2, 5, 7, 9], [10, 8, 3, 4, 11, 13], [12, 15, 18, 20, 17], [14, 21, 19, 16]]


class User:
    def __init__(self, app, pilot):
        self.app, self.pilot = app, pilot

    @property
    def lines(self):
        return [strip.text for strip in self.app.screen._compositor.render_strips()]

    @property
    def screen(self):
        return "\n".join(self.lines)

    async def type(self, keys):
        await self.send(keys)
        handled = asyncio.ensure_future(self.app.keys.join())
        while not (await asyncio.wait([handled], timeout=0.5))[0]:
            assert self.app.return_code is None, "the dashboard has ended"

    async def send(self, keys):
        """All at once, as over a slow connection, and without waiting until they are handled."""
        for key in keys:
            character = key if key.isprintable() and key not in "↑↓←→" else None
            self.app.post_message(Key(KEY_NAMES.get(key, key), character))
        await self.pilot.pause(0)

    async def see(self, pattern, seconds=120):
        deadline = time.monotonic() + seconds
        while not (found := re.search(pattern, self.screen)):
            assert time.monotonic() < deadline, f"no {pattern!r} in\n{self.screen}"
            assert self.app.is_running
            await asyncio.sleep(0.04)
        return found

    async def do(self, keys, pattern):
        await self.type(keys)
        return await self.see(pattern)

    async def click(self, text, **options):
        y, line = next((y, line) for y, line in enumerate(self.lines) if text in line)
        await self.pilot.click(offset=(line.index(text), y), **options)

    async def wait_until_idle(self):
        """Wait until nothing is being read or drawn."""
        before = None
        while before != self.screen or any(thread.name == THREAD_NAME for thread in threading.enumerate()):
            before = self.screen
            await self.pilot.pause(0.05)

    async def matches_snapshot(self, name):
        """CVRPTUI_UPDATE_SNAPSHOTS=1 writes them anew."""
        await self.wait_until_idle()
        shown = re.sub(r"\d{4}-\d\d-\d\d \d\d:\d\d", "YYYY-MM-DD hh:mm", self.screen)
        shown = re.sub(r"(?<= of )\d+(?= ─╯)", lambda count: "n" * len(count[0]), shown)
        shown = "".join(line.rstrip() + "\n" for line in shown.splitlines())
        path = Path(__file__).with_name("snapshots") / f"{name}.txt"
        if os.environ.get("CVRPTUI_UPDATE_SNAPSHOTS"):
            path.write_text(shown, encoding="utf-8")
        assert shown == path.read_text(encoding="utf-8")


@asynccontextmanager
async def dashboard(workspace, size=NARROW, first_screen="[×x] 1 seed", **options):
    app = Dashboard(workspace, **options)
    async with app.run_test(size=size, notifications=True) as pilot:
        user = User(app, pilot)
        await user.see(first_screen)
        yield user


def driven(test):
    @wraps(test)
    def run(*arguments, **fixtures):
        asyncio.run(test(*arguments, **fixtures))

    return run


def improving(problem: Problem, *solutions):
    """A run that found these in turn, a second apart, and kept them all as its pool."""
    steps = [(float(n), check(problem, routes).cost, routes) for n, routes in enumerate(solutions, start=1)]
    return Attempt(
        status="ok",
        seconds=5.0,
        iterations=12_000,
        solution=Solution.of(problem.instance, solutions[-1]),
        trace=[TracePoint(seconds, 1, cost, len(routes), "ok") for seconds, cost, routes in steps],
        frames=[
            Frame(seconds, cost, Solution.of(problem.instance, routes)) for seconds, cost, routes in steps
        ],
        alternatives=[Alternative(cost, len(routes), 0.9, 0.5, routes) for _, cost, routes in steps[::-1]],
    )


def store_bound(batch, instance, cost):
    search = EndedSearch(problem=instance.problem_key, status="ok", budget_seconds=1, bound=LowerBound(cost))
    batch.bounds.append(search, None, "")
    return BoundReport(LowerBound(cost), None, None, 1.0, "made up")


def past_batch(workspace, problem, name="past", labels=("good", "weak")):
    """Two solvers and three seeds on E-n22-k4, of which one run failed."""

    def outcome(run):
        if run.solver.label == labels[0]:
            return improving(problem, *[POOR, FAIR, BEST][: 2 if run.seed == 3 else 3])
        failed = Attempt(status="failed", error="it [b]crashed", log="its last words\x1b[2J")
        return failed if run.seed == 3 else improving(problem, *[POOR, FAIR][: run.seed])

    solvers = [{"use": "cws", "label": label} for label in labels]
    return made_up(workspace / "runs" / name, outcome, title=name, solver=solvers, seeds=3)
