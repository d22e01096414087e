"""Runs a method: keeps its clock, stops or cancels it, and has what it yields checked and recorded."""

import traceback
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace

from cvrptui.methods.attempt import Attempt
from cvrptui.methods.base import AnyMethod, Params, Task
from cvrptui.methods.clock import Budget, Clock
from cvrptui.methods.compiling import compiling_off_the_clock
from cvrptui.methods.missing_roads import avoiding_missing_roads
from cvrptui.methods.recorder import Recorder
from cvrptui.methods.rules import is_plain
from cvrptui.problem.errors import InputError


def effective_budget(method: AnyMethod, params: Params, budget: Budget, customers: int) -> Budget:
    """Without a budget, a method with no stopping rule gets 0.1 s a customer, from 1 to 60 s."""
    if budget != Budget() or method.stops_itself(params):
        return budget
    return Budget(seconds=min(max(customers / 10, 1.0), 60.0))


def run_method(
    method: AnyMethod,
    params: Params,
    task: Task,
    *,
    on_slice: Callable[[Attempt], None] = lambda attempt: None,
    on_compile: Callable[[], None] = lambda: None,
    cancelled: Callable[[], bool] = lambda: False,
) -> Attempt:
    """Run a method to its end. If it raises, the attempt fails but keeps the best solution so far.

    `on_slice` is called after each of the method's yields, and `on_compile` when numba has to compile.
    """
    attempt = Attempt()
    task = replace(
        task,
        budget=effective_budget(method, params, task.budget, task.problem.instance.customers),
        clock=Clock(),
        log=lambda line: attempt.add_to_log(line.removesuffix("\n") + "\n"),
    )
    recorder = Recorder(task, attempt)
    # Each step runs even if an earlier one raised, so that a late fault does not lose a solution.
    steps: list[Callable[[], object]] = [
        lambda: _search(method, params, task, attempt, recorder, on_slice, cancelled),
        recorder.check_deferred,
        lambda: _polish(params, task, attempt, recorder),
        recorder.conclude,
    ]
    with compiling_off_the_clock(task.clock, on_compile):
        for step in steps:
            try:
                step()
            except (Exception, SystemExit) as error:
                attempt.add_to_log(traceback.format_exc())
                attempt.end("failed", describe_error(error))
    attempt.cpu_seconds = task.clock.cpu_seconds
    return attempt


def _search(
    method: AnyMethod,
    params: Params,
    task: Task,
    attempt: Attempt,
    recorder: Recorder,
    on_slice: Callable[[Attempt], None],
    cancelled: Callable[[], bool],
) -> None:
    if not task.problem.instance.customers:
        recorder.offer([], 0.0, 0)
        return
    seconds, iterations = task.budget.seconds, task.budget.iterations if method.takes_iterations else None
    has_solution = False
    search = method.search(task, params)
    # A method that takes real fleets keeps off missing roads by itself, since a cut would need a vehicle.
    if (
        task.problem.instance.has_missing_roads
        and "missing_roads" not in method.rules
        and is_plain(task.problem)
    ):
        search = avoiding_missing_roads(search, task.problem)
    with closing(search):
        for progress in search:
            attempt.seconds = task.clock.elapsed
            has_solution = has_solution or progress.best is not None
            recorder.take(progress)
            on_slice(attempt)
            if cancelled():
                attempt.end("cancelled", "cancelled")
                return
            if iterations is not None and progress.iterations >= iterations and has_solution:
                return
            if seconds is not None and attempt.seconds >= seconds + method.grace_seconds:
                if not has_solution:
                    attempt.end("timeout", f"no solution within {seconds:g} s")
                return
        attempt.seconds = task.clock.elapsed


def _polish(params: Params, task: Task, attempt: Attempt, recorder: Recorder) -> None:
    if params.polish == "none" or attempt.status or not attempt.routes:
        return
    if attempt.trace[-1].status == "infeasible":
        return
    from cvrptui.methods.common.two_opt import polish

    began = task.clock.elapsed
    routes = polish(task.problem, attempt.routes)
    attempt.seconds += task.clock.elapsed - began
    recorder.offer(routes, attempt.seconds, attempt.iterations)


def describe_error(error: BaseException) -> str:
    if isinstance(error, InputError):
        return str(error)
    return traceback.format_exception_only(error)[-1].strip()[:500]
