"""One run in this process, without a batch folder."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from cvrptui.experiment.execute.preferences import NO_PREFERENCES, Preferences
from cvrptui.experiment.execute.start import fit_fleet_start, fit_start, with_vehicles_left
from cvrptui.experiment.plan.grid import InstanceTable
from cvrptui.experiment.plan.instances import plan_instance
from cvrptui.experiment.plan.planned import Run
from cvrptui.experiment.plan.planning import plan_solver, require_fit
from cvrptui.experiment.plan.solvers import resolve_solver
from cvrptui.experiment.recording import make_row
from cvrptui.experiment.results import RunRow
from cvrptui.formats.solution import WrittenSolution
from cvrptui.formats.stop_names import MatchedSolution, match_solution
from cvrptui.library.reference import problem_warnings
from cvrptui.methods.attempt import Attempt
from cvrptui.methods.base import AnyMethod, Params, Task
from cvrptui.methods.clock import Budget
from cvrptui.methods.precompiling import second_core_helping
from cvrptui.methods.recorder import first_violations
from cvrptui.methods.registry import DEFAULT_METHOD
from cvrptui.methods.rules import is_plain
from cvrptui.methods.running import effective_budget, run_method
from cvrptui.problem.arrays import Routes
from cvrptui.problem.changes import continue_plan
from cvrptui.problem.checker import check
from cvrptui.problem.errors import InputError
from cvrptui.problem.instance import Instance
from cvrptui.problem.options import ProblemOptions
from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Solution


@dataclass(frozen=True)
class SingleRun:
    """A run that has been validated and is ready to start."""

    run: Run
    method: AnyMethod
    params: Params
    problem: Problem
    budget: Budget
    start: Routes | None
    warnings: list[str]  # what the user should hear first, with any repairs to the start solution
    start_solution: Solution | None = None  # in place of `start`, as `Task` describes
    locked_routes: tuple[int, ...] = ()
    preferences: Preferences = NO_PREFERENCES
    earlier: MatchedSolution | None = None  # the start as it was given

    @classmethod
    def prepare(
        cls,
        instance: Instance,
        solver: Mapping[str, Any],
        *,
        seed: int,
        options: ProblemOptions,
        start: WrittenSolution | None,
        workspace: Path,
        preferences: Preferences = NO_PREFERENCES,
    ) -> Self:
        """`solver` is a table as in a grid, budget included. Raises InputError before anything runs."""
        check_seed(seed)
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
        preferences.refuse_unfit(problem, table.method, has_start=start is not None)
        run = Run(planned, plan_solver(table, params, table.keys, [seed]), seed)
        routes: Routes | None = None
        solution: Solution | None = None
        locked: tuple[int, ...] = ()
        repairs: list[str] = []
        earlier = None if start is None else match_solution(instance, start)
        if start is not None:
            if not table.method.takes_start:
                raise InputError(f"{table.method.name} builds its own solutions and cannot start from one.")
            if is_plain(problem) and not preferences.flags:
                routes, repairs = fit_start(problem, start)
            else:
                solution, locked, repairs = fit_fleet_start(problem, start, preferences.lock)
        budget = effective_budget(table.method, params, run.budget, instance.customers)
        warnings = [*problem_warnings(problem), *repairs]
        return cls(
            run,
            table.method,
            params,
            problem,
            budget,
            routes,
            warnings,
            solution,
            locked,
            preferences,
            earlier,
        )

    def execute(
        self,
        on_slice: Callable[[Attempt], None] = lambda attempt: None,
        on_compile: Callable[[], None] = lambda: None,
        cancelled: Callable[[], bool] = lambda: False,
    ) -> tuple[RunRow, Attempt]:
        task = Task(
            self.problem,
            self.run.seed,
            self.budget,
            self.start,
            self.run.solver.threads,
            start_solution=self.start_solution,
            change_cost=self.preferences.change_cost,
            locked_routes=self.locked_routes,
            balance=self.preferences.balance,
        )
        with second_core_helping(self.method) as start_helper:

            def compiling() -> None:
                if task.is_plain:  # the other kernels are compiled in one piece
                    start_helper()
                on_compile()

            attempt = run_method(
                self.method, self.params, task, on_slice=on_slice, on_compile=compiling, cancelled=cancelled
            )
        if self.earlier and attempt.solution:
            attempt.solution = continue_plan(self.problem, with_vehicles_left(self.earlier), attempt.solution)
            if attempt.status == "infeasible":  # its violations name the routes by their numbers
                attempt.error = "; ".join(first_violations(check(self.problem, attempt.solution).messages))
        return make_row(self.run, attempt, self.budget), attempt


def check_seed(seed: object) -> int:
    if not isinstance(seed, int) or not 0 <= seed < 2**63:
        raise InputError(f"The seed must be a whole number from 0 to 2^63 - 1, not {seed!r}.")
    return seed
