"""A vehicle's day as one line of characters, on an axis of time that all vehicles share."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Literal

import numpy as np

from cvrptui.problem.checker.schedule import Schedule
from cvrptui.problem.instance import Instance
from cvrptui.problem.text import format_clock
from cvrptui.problem.vehicles import MINUTES_PER_HOUR
from cvrptui.sketch.axes import Axis
from cvrptui.sketch.look import Look

Activity = Literal["driving", "service", "waiting", "reloading"]

_GLYPHS: dict[Activity, tuple[str, str]] = {
    "driving": ("─", "-"),
    "service": ("█", "#"),
    "waiting": ("░", "."),
    "reloading": ("R", "R"),
}


class Timeline:
    """It runs from the first departure to the last end."""

    def __init__(self, instance: Instance, schedules: Sequence[Schedule]) -> None:
        days = [schedule.timings for schedule in schedules if schedule.path]
        self._instance = instance
        self._start = min((day[0].departure for day in days), default=0.0)
        self._end = max((day[-1].departure for day in days), default=0.0)
        self._has_reloads = any(len(schedule.trips) > 1 for schedule in schedules)

    def legend(self, look: Look) -> str:
        shown = (activity for activity in _GLYPHS if self._has_reloads or activity != "reloading")
        return "   ".join(f"{activity} {2 * look.pick(*_GLYPHS[activity])}" for activity in shown)

    def caption(self, width: int) -> str:
        if not self._instance.has_clock:
            return Axis(self._start, self._end, "{:.6g}".format).caption(width)
        start, end = self._start / MINUTES_PER_HOUR, self._end / MINUTES_PER_HOUR
        return Axis(start, end, lambda hours: format_clock(round(hours * MINUTES_PER_HOUR))).caption(width)

    def draw(self, schedule: Schedule, width: int, look: Look) -> str:
        """A cell shows one of the things that happen in it.

        It takes the one that has been shown least for its share so far. So services that are each shorter
        than a cell still appear, in proportion. A reload always does.
        """
        edges = np.linspace(self._start, self._end, width + 1)
        shares = {activity: np.zeros(width) for activity in _GLYPHS}  # of each cell
        reloads = set()
        if cell := (self._end - self._start) / width:
            for activity, start, end in self._periods(schedule):
                shares[activity] += np.diff(np.clip(edges, start, end)) / cell
                if activity == "reloading":
                    reloads.add(min(math.floor((start - self._start) / cell), width - 1))
        owed, line = dict.fromkeys(_GLYPHS, 0.0), ""
        for place in range(width):
            present = [activity for activity in _GLYPHS if shares[activity][place] > 0]
            for activity in present:
                owed[activity] += shares[activity][place]
            chosen = "reloading" if place in reloads else max(present, key=owed.__getitem__, default=None)
            line += look.pick(*_GLYPHS[chosen]) if chosen else " "
            if chosen:
                owed[chosen] -= sum(shares[activity][place] for activity in present)
        return line

    def _periods(self, schedule: Schedule) -> Iterator[tuple[Activity, float, float]]:
        for before, visit in pairwise(schedule.visits):
            yield "driving", before.departure, visit.arrival
            yield "waiting", visit.arrival, visit.start
            yield "reloading" if visit.trip > before.trip else "service", visit.start, visit.departure
