"""Any program as a solver: it is given an instance file, and prints solutions or writes one to a file."""

import os
import re
import shutil
import signal
import sys
import tempfile
import time
from pathlib import Path
from typing import Self

from pydantic import ConfigDict, Field, model_validator

from cvrptui.methods.base import Method, Params, Progress, Search, Task
from cvrptui.methods.external.printed import Printed, PrintedSolutions
from cvrptui.methods.external.program import Program
from cvrptui.problem.errors import suggestion
from cvrptui.problem.formats.tsplib.writer import format_instance
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem
from cvrptui.problem.text import file_stem, format_amount

_PLACEHOLDERS = ("instance", "solution", "seconds", "seed", "rounding", "vehicles", "python")
_PLACEHOLDER = re.compile(r"\{(\{[a-z]\w*\})\}|\{([a-z]\w*)\}")  # {{name}} stands for a plain {name}

_ASK_SECONDS = 1.0  # past its budget, a program is asked to end
_KILL_SECONDS = 1.5
_GRACE_SECONDS = 2.0
_LARGEST_SOLUTION_FILE = 1 << 26


class CommandParams(Params):
    """Any further setting fills the placeholder of its name."""

    model_config = ConfigDict(extra="allow")

    argv: list[str] = Field(
        min_length=1, description="The program and its arguments, with {instance}, {seconds} and {seed}."
    )
    folder: str = Field("", description="Where it runs. By default the folder of the file that names it.")

    @model_validator(mode="after")
    def _check_placeholders(self) -> Self:
        settings = self.model_extra or {}
        used = {name for argument in self.argv for _, name in _PLACEHOLDER.findall(argument) if name}
        for name in sorted(used - {*_PLACEHOLDERS, *settings}):
            hint = suggestion(name, [*_PLACEHOLDERS, *settings]).rstrip(".")
            raise ValueError(
                f"argv has the unknown placeholder {{{name}}}. {hint} (Plain braces are doubled)"
            )
        for name in settings:
            if name in _PLACEHOLDERS:
                raise ValueError(f"{{{name}}} is filled in for each run, so {name} cannot be set here")
            if name not in used:
                raise ValueError(f"the setting {name!r} is not used. Put {{{name}}} in argv, or remove it")
        if any("\0" in text for text in [*self.argv, self.folder, *map(str, settings.values())]):
            raise ValueError("an argument cannot hold a NUL character")
        return self


def _search(task: Task, params: CommandParams) -> Search:
    problem, seconds = task.problem, task.budget.seconds or 0.0
    with tempfile.TemporaryDirectory(prefix="cvrptui-", ignore_cleanup_errors=True) as scratch:
        instance, solution = (
            Path(scratch, f"{file_stem(problem.instance.name)}.vrp"),
            Path(scratch, "best.sol"),
        )
        with task.clock.paused():
            instance.write_text(format_instance(_instance_for_program(problem)))
        values = {
            "instance": instance,
            "solution": solution,
            "seconds": format_amount(round(seconds, 6)),
            "seed": task.seed,
            "rounding": problem.rounding,
            "vehicles": problem.fleet.limit or problem.instance.customers,
        }
        with Program(_fill_placeholders(params, values), task.log, Path(params.folder)) as program:
            yield from _watch(
                task, program, _SolutionFile(solution, problem.instance.customers), params.argv[0]
            )


def _watch(task: Task, program: Program, file: "_SolutionFile", name: str) -> Search:
    customers = task.problem.instance.customers
    printed, seconds = PrintedSolutions(customers, task.log), task.budget.seconds or 0.0
    signals = [(seconds + _ASK_SECONDS, signal.SIGTERM), (seconds + _KILL_SECONDS, signal.SIGKILL)]
    stopped = solved = False
    while not program.ended:
        lines = program.read()
        # Of a program that was cut short, only whole solutions count.
        finished, now = program.ended and not stopped, task.clock.elapsed
        for solution in printed.take(lines, finished) + file.take(finished):
            solved = True
            yield Progress(0, solution.routes, claimed_cost=solution.claimed_cost, found_at=now)
        if signals and not program.ended and now >= signals[0][0]:
            task.log(f"Still running {now - seconds:.1f} s past its budget: sent {signals[0][1].name}.")
            program.send(signals.pop(0)[1])
            stopped = True
        yield Progress(0)
    if not stopped:
        program.require_success(name)
    elif not solved:  # the caller calls it a timeout once the grace is over
        time.sleep(max(0, seconds + _GRACE_SECONDS - task.clock.elapsed))
        yield Progress(0)


class _SolutionFile:
    """Read whenever it changes, since a program may write each improvement over the last."""

    def __init__(self, path: Path, customers: int) -> None:
        self._path = path
        self._customers = customers
        self._version: tuple[int, int] | None = None

    def take(self, finished: bool) -> list[Printed]:
        if not self._path.is_file():
            return []
        try:
            stat = self._path.stat()
            if (stat.st_mtime_ns, stat.st_size) == self._version and not finished:
                return []
            self._version = (stat.st_mtime_ns, stat.st_size)
            with self._path.open(errors="replace", encoding="utf-8-sig") as file:
                text = file.read(_LARGEST_SOLUTION_FILE)
        except OSError:  # it is being replaced
            return []
        lines = text.splitlines() if finished else text.split("\n")[:-1]
        return PrintedSolutions(self._customers, lambda other: None).take(lines, finished)


def _instance_for_program(problem: Problem) -> Instance:
    """With the conventions in force. An exact fleet is left out, as in the benchmarks' own files."""
    instance, fleet = problem.instance, problem.fleet
    return Instance(
        instance.demands,
        instance.capacity,
        instance.coordinates,
        instance.matrix,
        name=instance.name,
        metric=instance.metric,
        rounding=problem.rounding,
        max_distance=instance.max_distance,
        service_time=instance.service_time,
        vehicles=None if fleet.exact else fleet.limit,
    )


def _fill_placeholders(params: CommandParams, values: dict[str, object]) -> list[str]:
    values = {"python": sys.executable, **(params.model_extra or {}), **values}

    def text(found: re.Match[str]) -> str:
        value = found[1] or values.get(found[2], found[0])
        return str(value).lower() if isinstance(value, bool) else str(value)

    return [_PLACEHOLDER.sub(text, argument) for argument in params.argv]


def _refusal(problem: Problem, params: CommandParams) -> str | None:
    program = _fill_placeholders(params, {})[0]
    if os.sep not in program:
        here = (
            f' For the one in {params.folder}, write "./{program}".' * Path(params.folder, program).is_file()
        )
        hint = " No shell is used, so each argument is an item of argv." * (" " in program)
        return None if shutil.which(program) else f"there is no program {program!r} on the PATH.{here}{hint}"
    path = Path(params.folder, program)
    if not path.is_file():
        return f"there is no program {path}."
    return None if os.access(path, os.X_OK) else f"{path} is not executable. Run chmod +x on it."


METHOD = Method(
    "command",
    "Any program that prints solutions in .sol form",
    CommandParams,
    _search,
    refusal=_refusal,
    takes_iterations=False,
    grace_seconds=_GRACE_SECONDS,
)
