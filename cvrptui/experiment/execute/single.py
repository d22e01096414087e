"""One run in this process, without a batch folder."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from cvrptui.experiment.plan.grid import InstanceTable
from cvrptui.experiment.plan.planned import Run
from cvrptui.experiment.plan.planning import plan_instance, plan_solver, require_fit
from cvrptui.experiment.plan.solvers import resolve_solver
from cvrptui.experiment.results import RunRow, make_row
from cvrptui.methods.attempt import Alternative, Attempt, TracePoint
from cvrptui.methods.base import AnyMethod, Params, Task
from cvrptui.methods.clock import Budget
from cvrptui.methods.registry import DEFAULT_METHOD
from cvrptui.methods.running import effective_budget, run_method
from cvrptui.problem.arrays import Routes
from cvrptui.problem.checker import check
from cvrptui.problem.errors import InputError
from cvrptui.problem.instance import Instance
from cvrptui.problem.options import ProblemOptions
from cvrptui.problem.problem import Problem


@dataclass(frozen=True, kw_only=True)
class Result(RunRow):
    """The fields of a row of results.parquet, with the run's improvements, pool and log."""

    routes: Routes | None
    trace: list[TracePoint] = field(repr=False)
    alternatives: list[Alternative] = field(repr=False)
    log: str = field(repr=False)

    def as_json(self) -> dict[str, Any]:
        nested = {"params": json.loads(self.params), "stats": json.loads(self.stats), "routes": self.routes}
        return self.as_dict() | nested


@dataclass(frozen=True)
class SingleRun:
    run: Run
    method: AnyMethod
    params: Params
    problem: Problem
    budget: Budget
    start: Routes | None

    @classmethod
    def prepare(
        cls,
        instance: Instance,
        solver: Mapping[str, Any],
        *,
        seed: int,
        options: ProblemOptions,
        start: Routes | None,
        workspace: Path,
    ) -> Self:
        """`solver` is a table as in a grid, budget included. Raises InputError before anything runs."""
        if not isinstance(seed, int) or not 0 <= seed < 2**63:
            raise InputError(f"The seed must be a whole number from 0 to 2^63 - 1, not {seed!r}.")
        entry = InstanceTable(use=instance.name, options=options)
        solver = {"use": DEFAULT_METHOD, **solver}
        table = resolve_solver(solver, workspace, Path(), "solve")
        if table.size > 1:
            raise InputError(
                f"{table.name} lists {table.size} combinations of settings. Run it in a grid, or set one."
            )
        params = next(table.expand())
        planned, problem = plan_instance(instance, entry)
        require_fit(table, params, problem)
        run = Run(planned, plan_solver(table, params, table.keys, [seed]), seed)
        if start is not None:
            if not table.method.takes_start:
                raise InputError(f"{table.method.name} builds its own solutions and cannot start from one.")
            if faults := check(problem, start).faults:
                raise InputError(f"The start solution does not fit {instance.name}: {'; '.join(faults[:3])}.")
            start = [list(route) for route in start if len(route)]
        budget = effective_budget(table.method, params, run.budget, instance.customers)
        return cls(run, table.method, params, problem, budget, start)

    def execute(
        self,
        on_slice: Callable[[Attempt], None] = lambda attempt: None,
        on_compile: Callable[[], None] = lambda: None,
        cancelled: Callable[[], bool] = lambda: False,
    ) -> Result:
        task = Task(self.problem, self.run.seed, self.budget, self.start, self.run.solver.threads)
        attempt = run_method(
            self.method, self.params, task, on_slice=on_slice, on_compile=on_compile, cancelled=cancelled
        )
        return Result(
            **make_row(self.run, attempt, self.budget).as_dict(),
            routes=attempt.routes,
            trace=attempt.trace,
            alternatives=attempt.alternatives,
            log=attempt.log,
        )
