"""One annealing from hot to cold, of a patch on each thread."""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from cvrptui.methods.ruin_recreate.cooling import Cooling
from cvrptui.methods.ruin_recreate.fleets.patches import Patch, Patchwork
from cvrptui.methods.ruin_recreate.interleaving import interleave
from cvrptui.methods.ruin_recreate.run import Job, SearchRun

_END_HEAT = 2.0  # times the settings' end temperature, since these moves are larger than the plain ones
_FIRST_BROKEN_SHARE = 0.15  # of the routes
_OVERRATING = 0.7  # of the prizes, for each typical leg of the temperature
# These three are shares of the cooling.
_FORGETTING_UNTIL = 0.3
_BROKEN_UNTIL = 0.8
_QUENCH_FROM = 0.96
_QUENCH_TEMPERATURE = 0.3  # times the scheduled one
# To balance routes, an annealing first asks for routes that are shorter by a share, and pays for longer ones.
_SHORTENINGS = (0.03, 0.3)
_BALANCE_WEIGHTS = (0.5, 10.0)


class PatchCooling(NamedTuple):
    heat: float  # times the settings' start temperature
    iterations: float = math.inf  # these two are those of a `Cooling`
    until: float = 1.0
    steps: int = 30  # the fewest in which the temperature falls
    is_independent: bool = False  # whether its best solution must be one of its own, and not its start


def cool(
    run: SearchRun, solution: Patchwork, patches: list[Patch], schedule: PatchCooling, longest_slice: int
) -> Iterator[None]:
    """Yields after each slice, when it has put back what the patch has gained."""
    hot = schedule.heat * run.settings.start_temperature / _END_HEAT
    step = int(np.clip(schedule.iterations / schedule.steps, 10, longest_slice))
    shortening, weight = run.draw_between(*_SHORTENINGS), run.draw_between(*_BALANCE_WEIGHTS)

    def anneal(patch: Patch, cooling: Cooling) -> Iterator[Job]:
        annealer, share = patch.annealer, 0.0
        while share < 1:
            temperature = _END_HEAT * cooling.temperature_at(share)
            temperature *= _QUENCH_TEMPERATURE if share > _QUENCH_FROM else 1
            annealer.aim_for_broken(_FIRST_BROKEN_SHARE * (1 - share / _BROKEN_UNTIL))
            if run.task.balance:
                annealer.aim_for_balance(shortening * (1 - share) ** 2, weight / temperature)
            if run.problem.instance.prizes is not None:
                # Hot routes are sloppy, so they would give up stops that pay once the routes have cooled.
                annealer.overrate_prizes(1 + _OVERRATING * temperature * (1 - share**4))
            if schedule.is_independent and share < _FORGETTING_UNTIL:
                annealer.forget_best()
            yield partial(annealer.run, temperature, run.take_iterations(step))
            solution.put_back(patch)
            cooling.advance(step)
            share = cooling.share

    return interleave(
        run, [anneal(patch, Cooling(run, hot, schedule.iterations, schedule.until)) for patch in patches]
    )
