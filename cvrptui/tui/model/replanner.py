"""Keeps an edited plan in a file, and has `cvrptui solve` go on from there in a process of its own."""

import json
import subprocess
import sys
from collections.abc import Sequence
from datetime import datetime
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from cvrptui.formats.solution import parse_solution
from cvrptui.formats.stop_names import match_solution
from cvrptui.problem.errors import InputError
from cvrptui.problem.options import ProblemOptions, as_flags
from cvrptui.problem.problem import Problem
from cvrptui.problem.solution import Solution
from cvrptui.problem.text import file_stem
from cvrptui.report.export import export_solution
from cvrptui.tui.model.edited_plan import EditedPlan


class SolveRequest(NamedTuple):
    seconds: float
    change_cost: float
    balance: bool


class Replanner:
    def __init__(self, workspace: Path, problem: Problem, instance: str, options: ProblemOptions) -> None:
        """`instance` and `options` are those from which the problem was made."""
        self._workspace, self._arguments = workspace, [*as_flags(options), "--", instance]
        self.file = unused_file(workspace / "plans", problem, ".json")
        self._process: subprocess.Popen[str] | None = None

    def save(self, plan: EditedPlan) -> None:
        self.file.parent.mkdir(exist_ok=True)
        export_solution(self.file, plan.problem, plan.driven)

    def solve(self, plan: EditedPlan, request: SolveRequest) -> EditedPlan:
        """Returns when the solver has ended, so call it in a BackgroundQueue."""
        flags = ["--seconds", str(request.seconds), *(["--balance"] if request.balance else [])]
        flags += [word for number in sorted(plan.locked) for word in ("--lock", str(number))]
        flags += ["--change-cost", str(request.change_cost)]
        with TemporaryDirectory() as folder:
            export_solution(start := Path(folder, "start.json"), plan.problem, plan.driven)
            printed, messages = self._run(["--start", str(start), *flags])
        result = json.loads(printed) if printed else {}
        if result.get("routes") is None:
            errors = [
                line.removeprefix("error: ") for line in messages.splitlines() if line.startswith("error")
            ]
            raise InputError(" ".join(errors) or "The solver ended without a plan.")
        instance = plan.problem.instance
        if result["fingerprint"] != instance.fingerprint:
            raise InputError(
                f"The files of {instance.name} have changed. Open it again, with {self.file} as its start."
            )
        solution = match_solution(instance, parse_solution(printed, "the solver")).solution
        return plan.solved(solution).examined()

    def stop(self) -> None:
        """The solver still gives its best plan so far."""
        if self._process:
            self._process.terminate()

    def _run(self, flags: Sequence[str]) -> tuple[str, str]:
        command = [sys.executable, "-P", "-m", "cvrptui", "solve", "--json", *flags, *self._arguments]
        self._process = subprocess.Popen(
            command,
            cwd=self._workspace,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        return self._process.communicate()


def write_driver_sheets(workspace: Path, problem: Problem, solution: Solution) -> Path:
    """Returns the file's path from the workspace."""
    file = unused_file(workspace / "exports", problem, "_sheets.html")
    file.parent.mkdir(exist_ok=True)
    export_solution(file, problem, solution)
    return file.relative_to(workspace)


def unused_file(folder: Path, problem: Problem, ending: str) -> Path:
    stem = f"{file_stem(problem.instance.name)}_{datetime.now():%Y-%m-%d_%H%M}"
    files = (folder / f"{stem}{f'-{attempt}' if attempt > 1 else ''}{ending}" for attempt in count(1))
    return next(file for file in files if not file.exists())
