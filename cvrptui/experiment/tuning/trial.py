"""One choice of settings, and its runs."""

import random
from collections import deque

from cvrptui.experiment.plan.planned import PlannedInstance, PlannedSolver, Run
from cvrptui.experiment.tuning.space import Settings


class TuningTrial:
    """It runs the first seed on every instance, then the second seed, and so on."""

    def __init__(self, solver: PlannedSolver, settings: Settings, instances: list[PlannedInstance]) -> None:
        self.solver, self.settings = solver, settings
        # Each trial has its own order, so that no few instances decide which trials are dropped.
        order = list(filter(solver.runs_on, instances))
        random.Random(solver.label).shuffle(order)
        self._runs = [Run(instance, solver, seed) for seed in solver.seeds for instance in order]
        self.waiting = deque(self._runs)
        self.running: set[str] = set()  # the keys of the runs
        self.scores: dict[int, float] = {}  # by the number of their pair of instance and seed

    @property
    def is_over(self) -> bool:
        return not (self.waiting or self.running)

    def start_run(self) -> Run:
        run = self.waiting.popleft()
        self.running.add(run.key)
        return run

    def cut_short(self) -> None:
        """Drop the runs that wait. A solver has the same seeds on each instance, so a later seed is ended."""
        waiting = {run.key for run in self.waiting}
        begun = [run for run in self._runs if run.key not in waiting]
        seeds = list(dict.fromkeys(run.seed for run in begun))
        names = [run.instance.name for run in begun] if len(seeds) == 1 else None
        self.solver = self.solver.revised(seeds=seeds, instances=names)
        self.waiting = deque(run for run in self.waiting if names is None and run.seed in seeds)
