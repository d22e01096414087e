"""Where the numbers along an axis go."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cvrptui.problem.arrays import FloatArray

Format = Callable[[float], str]

_CELLS_FOR_A_LABEL = 11


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    format: Format
    log: bool = False

    def shares(self, values: ArrayLike) -> FloatArray:
        """How far along the axis each value lies: 0 at the low end, and 1 at the high one."""
        transform = np.log if self.log else np.asarray
        low, high = transform([self.low, self.high])
        return np.asarray((transform(values) - low) / ((high - low) or 1))

    def ticks(self, most: int) -> list[float]:
        """Round values within the axis, or its ends where fewer than two fit."""
        if self.high <= self.low:
            return [self.low]
        found = self._log_ticks(most) if self.log and self.high > 10 * self.low else self._even_ticks(most)
        return found if len(found) > 1 else [self.low, self.high]

    def caption(self, width: int) -> str:
        """The line of numbers below a horizontal axis, each centred on its place as far as it can be."""
        line = ""
        for tick in self.ticks(width // _CELLS_FOR_A_LABEL + 1):
            label = self.format(tick)
            start = min(
                round(float(self.shares(tick)) * (width - 1) - (len(label) - 1) / 2), width - len(label)
            )
            if not line or start > len(line):
                line = line.ljust(start) + label
        return line

    def _even_ticks(self, most: int) -> list[float]:
        smallest_step = (self.high - self.low) / max(most, 1)
        unit = 10.0 ** math.floor(math.log10(smallest_step))
        step = next(unit * factor for factor in (1, 2, 5, 10, 20) if unit * factor > smallest_step)
        first, last = math.ceil(self.low / step - 1e-9), math.floor(self.high / step + 1e-9)
        return [number * step for number in range(first, last + 1)]

    def _log_ticks(self, most: int) -> list[float]:
        powers = range(math.floor(math.log10(self.low)), math.ceil(math.log10(self.high)) + 1)
        for factors in ((1, 2, 5), (1, 3), (1,)):
            ticks = [tick for p in powers for f in factors if self.low <= (tick := f * 10.0**p) <= self.high]
            if len(ticks) <= most:
                break
        return ticks
