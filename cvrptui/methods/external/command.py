"""Any program as a solver: it is given an instance file, and prints solutions or writes one to a file."""

import os
import re
import shutil
import signal
import sys
import tempfile
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

from pydantic import ConfigDict, Field, model_validator

from cvrptui.formats.decoding import decode, read_at_most
from cvrptui.formats.limits import MAX_MATRIX_NODES
from cvrptui.formats.lkh_tours import split_lkh_tour
from cvrptui.formats.solution import SolutionStream, WrittenSolution, parse_solution
from cvrptui.formats.stop_names import match_solution
from cvrptui.methods.base import NO_DEFAULT, Method, Params, Progress, Search, Task
from cvrptui.methods.external.limits import time_limit
from cvrptui.methods.external.problem_file import problem_text
from cvrptui.methods.external.program import Program
from cvrptui.methods.external.program_input import (
    EXPLICIT_MATRIX,
    PLACEHOLDERS,
    RESERVED_PLACEHOLDERS,
    distance_type,
    instance_text,
    rules_beyond_instance_file,
)
from cvrptui.methods.external.sources import command_sources
from cvrptui.methods.rules import ALL_RULES, PLAIN_RULES, describe_other_rules
from cvrptui.problem.errors import InputError, suggestion
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem
from cvrptui.problem.text import file_stem

_PLACEHOLDER = re.compile(r"\{(\{[a-z]\w*\})\}|\{([a-z]\w*)\}")  # {{name}} stands for a plain {name}

# This long after its budget, a program is asked to end, then killed, and then its run is given up.
_TERMINATE_SECONDS = 1.0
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
        used = _placeholders_in(self.argv)
        known = list(dict.fromkeys([*RESERVED_PLACEHOLDERS, "problem", *PLACEHOLDERS, *settings]))
        for name in sorted(used.difference(known)):
            hint = suggestion(name, known).rstrip(".")
            raise ValueError(
                f"argv has the unknown placeholder {{{name}}}. {hint} (Plain braces are doubled)"
            )
        for name in settings:
            if name in RESERVED_PLACEHOLDERS:
                raise ValueError(f"{{{name}}} is filled in for each run, so {name} cannot be set here")
            if name not in used:
                raise ValueError(f"the setting {name!r} is not used. Put {{{name}}} in argv, or remove it")
        if any("\0" in text for text in [*self.argv, self.folder, *map(str, settings.values())]):
            raise ValueError("an argument cannot hold a NUL character")
        return self


def _search(task: Task, params: CommandParams) -> Search:
    problem = task.problem
    with tempfile.TemporaryDirectory(prefix="cvrptui-", ignore_cleanup_errors=True) as scratch:
        stem = file_stem(problem.instance.name)
        instance_file, problem_file = Path(scratch, f"{stem}.vrp"), Path(scratch, f"{stem}.json")
        solution_file = Path(scratch, "best.sol")
        with task.clock.paused():
            if _is_told("instance", params):
                instance_file.write_text(instance_text(problem, as_matrix=_needs_matrix(problem, params)))
            if _is_told("problem", params):
                problem_file.write_text(problem_text(problem))
        values = {name: value_for(task) for name, value_for in PLACEHOLDERS.items()}
        paths = {"instance": instance_file, "problem": problem_file, "solution": solution_file}
        argv = _fill_placeholders(params, {**values, **paths})
        with Program(argv, task.log, task.clock.add_cpu_seconds, Path(params.folder)) as program:
            file = _SolutionFile(solution_file, problem.instance)
            yield from _collect_solutions(task, program, file, params.argv[0])


def _collect_solutions(task: Task, program: Program, file: "_SolutionFile", name: str) -> Search:
    """Yield what the program prints or writes until it ends, and end it if it overruns its budget."""
    instance, seconds = task.problem.instance, time_limit(task.budget)
    output = SolutionStream(instance.customers, task.log, instance.depot_count)
    signals = [(seconds + _TERMINATE_SECONDS, signal.SIGTERM), (seconds + _KILL_SECONDS, signal.SIGKILL)]
    stopped = solved = False
    while not program.ended:
        lines = program.read()
        # A program that we stopped may have been halfway through printing, so its last lines do not count.
        finished, now = program.ended and not stopped, task.clock.elapsed
        for written in output.feed(lines, finished) + file.read_if_changed(finished):
            solved = True
            solution = match_solution(instance, written._replace(stop_names=None)).solution
            yield Progress(0, solution, claimed_cost=written.stated_cost, found_at=now)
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
    """The file at {solution}. A program may write each improvement over the last, or after it."""

    def __init__(self, path: Path, instance: Instance) -> None:
        self._path = path
        self._customers, self._depots = instance.customers, instance.depot_count
        self._version: tuple[int, int] | None = None  # its time and size when it was last read

    def read_if_changed(self, finished: bool) -> list[WrittenSolution]:
        """Until the program has `finished`, the file may be half written, so only whole solutions count."""
        if not self._path.is_file():
            return []
        try:
            stat = self._path.stat()
            if (stat.st_mtime_ns, stat.st_size) == self._version and not finished:
                return []
            self._version = (stat.st_mtime_ns, stat.st_size)
            with self._path.open("rb") as file:
                text = decode(read_at_most(file, _LARGEST_SOLUTION_FILE), self._path.name).text
        except (OSError, InputError):  # it is being replaced
            return []
        if finished or text.lstrip().startswith("{"):
            with suppress(InputError):  # as for a file with several solutions, which the stream can read
                solution = parse_solution(text, self._path.name)
                if solution.tour:  # through the nodes of the TSPLIB file that the program was given
                    routes = split_lkh_tour(solution.tour, range(1, self._customers + 2))
                    solution = WrittenSolution(routes)  # its length may be scaled
                if (
                    sum(stop >= self._depots for route in solution.routes for stop in route)
                    <= self._customers
                ):
                    return [solution]
        lines = text.split("\n")
        stream = SolutionStream(self._customers, depots=self._depots)
        return stream.feed(lines if finished else lines[:-1], finished)


def _placeholders_in(argv: list[str]) -> set[str]:
    return {name for argument in argv for _, name in _PLACEHOLDER.findall(argument) if name}


def _own_parameters(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The placeholders that are the user's to fill. `argv` may still be an axis, so its text is searched."""
    filled = {*RESERVED_PLACEHOLDERS, "problem", *PLACEHOLDERS} - {"iterations"}
    return dict.fromkeys(sorted(_placeholders_in([str(settings.get("argv"))]) - filled), NO_DEFAULT)


def _fill_placeholders(params: CommandParams, values: dict[str, object]) -> list[str]:
    """A placeholder without a value stays as it is. The user's own settings win over the run's values."""
    values = {"python": sys.executable, **values, **(params.model_extra or {})}

    def text(found: re.Match[str]) -> str:
        value = found[1] or values.get(found[2], found[0])
        return str(value).lower() if isinstance(value, bool) else str(value)

    return [_PLACEHOLDER.sub(text, argument) for argument in params.argv]


def _needs_matrix(problem: Problem, params: CommandParams) -> bool:
    """Whether {distance_type} will tell the program that the file holds its distances."""
    return _is_told("distance_type", params) and distance_type(problem) == EXPLICIT_MATRIX


def _is_told(placeholder: str, params: CommandParams) -> bool:
    """Whether argv has the placeholder, and no setting of the user's fills it."""
    return placeholder in _placeholders_in(params.argv) - set(params.model_extra or {})


def _refusal(problem: Problem, params: CommandParams) -> str | None:
    if _is_told("instance", params):
        if untold := " or ".join(rules_beyond_instance_file(problem)):
            return f"{{instance}} cannot state {untold}. Put {{problem}}, which can, in its place."
    elif not _is_told("problem", params) and (untold := describe_other_rules(problem, PLAIN_RULES)):
        return f"it would not learn of {untold}. Add {{problem}} to its argv, which states every rule."
    if _is_told("problem", params) and len(problem.instance.demands) > MAX_MATRIX_NODES:
        return f"{{problem}} holds a matrix, and the limit for one is {MAX_MATRIX_NODES:,} nodes."
    if _needs_matrix(problem, params) and problem.instance.customers >= MAX_MATRIX_NODES:
        return (
            "{distance_type} can describe these distances only as a matrix, and the limit for one is "
            f"{MAX_MATRIX_NODES:,} nodes. Use points in the plane, with the rounding round or exact."
        )
    program = _fill_placeholders(params, {})[0]
    path = Path(params.folder, program)
    if os.sep in program:
        if not path.is_file():
            return f"there is no program {path}."
        return None if os.access(path, os.X_OK) else f"{path} is not executable. Run chmod +x on it."
    if shutil.which(program):
        return None
    reason = f"there is no program {program!r} on the PATH."
    if path.is_file():
        reason += f' For the one in {params.folder}, write "./{program}".'
    if " " in program:
        reason += " No shell is used, so each argument is an item of argv."
    return reason


METHOD = Method(
    "command",
    "Any program that prints solutions in .sol form",
    CommandParams,
    _search,
    refusal=_refusal,
    takes_iterations=False,
    grace_seconds=_GRACE_SECONDS,
    rules=ALL_RULES,  # it is told them, and the checker judges what it makes of them
    own_parameters=_own_parameters,
    source_files=lambda params: command_sources(_fill_placeholders(params, {}), params.folder),
)
