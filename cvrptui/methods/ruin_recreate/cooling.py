"""How far one annealing has come on its way from hot to cold. Both sets of kernels keep time by it."""

import math

from cvrptui.methods.ruin_recreate.run import SearchRun


class Cooling:
    """It ends after the iterations, or when a share of the budget is spent, whichever comes first."""

    def __init__(self, run: SearchRun, hot: float, iterations: float = math.inf, until: float = 1.0) -> None:
        self._run = run
        self._hot = max(hot, run.settings.end_temperature)
        self._made = 0
        self.iterations = iterations
        self.began, self.until = run.share_spent, until

    @property
    def share(self) -> float:
        """How much of it is over. It is 1 or more at the end."""
        if not self._run.has_budget(min(self.until, 1)):
            return 1.0
        return max(self._made / self.iterations, self._run.share_between(self.began, self.until))

    def advance(self, iterations: int) -> None:
        self._made += iterations

    def temperature_at(self, share: float) -> float:
        """It falls geometrically to the end temperature."""
        return float(self._hot * (self._run.settings.end_temperature / self._hot) ** min(max(share, 0), 1))
