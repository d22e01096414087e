"""How boldly column generation goes: the length of a step, and the effort spent on the master and on pricing.

It is steered by the *loss* of a round: how much of the master's objective is given up to make the duals
feasible. A large loss means that the duals have outrun the routes that are known.
"""

import math

import numpy as np

_FIRST_STEP, _SHORTEST_STEP, _LONGEST_STEP = 0.3, 0.01, 10.0  # in typical legs
_LEAST_STEP_LIMIT = 0.1
_WIDEST_BEAM = 64
_FEWEST_PASSES, _MOST_PASSES = 2, 50
_QUICK_TIME = 0.2  # a beam is widened only while it takes less than this share of an exact round
_MASTER_TIME = 0.5  # as a share of the time of pricing


class Pace:
    def __init__(self, typical_leg: float) -> None:
        self._leg = typical_leg
        self.step = _FIRST_STEP * typical_leg
        self.passes = 4  # over the master's routes, in each step
        self._beam = 1.0
        self._step_limit = typical_leg
        self.quick_loss = self._quick_seconds = 0.0

    @property
    def beam(self) -> int:
        return int(self._beam)

    def narrow_beam(self) -> None:
        self._beam = 1.0

    def widen_beam(self) -> None:
        self._beam = min(4 * self._beam, _WIDEST_BEAM)

    def after_step(self, seconds: float, pricing_seconds: float) -> None:
        wanted = self.passes * _MASTER_TIME * pricing_seconds / (seconds + 1e-9)
        self.passes = int(np.clip(wanted, _FEWEST_PASSES, _MOST_PASSES))

    def after_quick_round(self, loss: float, tolerable: float, seconds: float) -> None:
        self.quick_loss, self._quick_seconds = loss, seconds
        self._adjust_step(loss, tolerable)

    def after_exact_round(self, loss: float, tolerable: float, seconds: float, gap: float) -> None:
        """Quick rounds see only a part of the loss, so this round also sets limits for them."""
        self._adjust_step(loss, tolerable)
        beam_missed_much = loss > 2 * self.quick_loss + tolerable
        time_to_spare = _QUICK_TIME * seconds / (self._quick_seconds + 1e-9)
        # Where exact rounds are slow they are also rare, so the beam must widen much at once.
        growth = max(2, math.sqrt(time_to_spare)) if beam_missed_much and time_to_spare > 1 else 0.8
        self._beam = float(np.clip(self._beam * growth, 1, _WIDEST_BEAM))
        limit = min(self._step_limit / 2, self.step) if loss > 3 * tolerable else 2 * self._step_limit
        # Where there is no solution, the duals must be free to grow without end.
        self._step_limit = float(
            np.clip(limit, _LEAST_STEP_LIMIT * self._leg, max(_LONGEST_STEP * self._leg, gap))
        )

    def _adjust_step(self, loss: float, tolerable: float) -> None:
        step = self.step * (1.1 if loss <= tolerable else 0.8)
        self.step = float(np.clip(step, _SHORTEST_STEP * self._leg, self._step_limit))
