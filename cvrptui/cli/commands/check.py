"""`cvrptui check`: recompute a solution's cost and list what it violates."""

from pathlib import Path
from typing import Annotated

import typer

from cvrptui.cli.options import InstanceArgument, JsonOption, WorkspaceOption, with_problem_options
from cvrptui.cli.output import ExitCode, show, warn
from cvrptui.problem.options import ProblemOptions


@with_problem_options
def check(
    instance: InstanceArgument,
    solution: Annotated[
        Path, typer.Argument(metavar="SOLUTION", help="A .sol file, or the JSON of `solve`.")
    ],
    *,
    options: ProblemOptions,
    as_json: JsonOption = False,
    workspace: WorkspaceOption = Path(),
) -> None:
    """Check a solution: its cost under each rounding, its loads, and every violation.

    Exits with 1 if it is infeasible, misses the fleet rule or states a wrong cost.
    """
    import json
    from dataclasses import asdict

    from cvrptui.api.solutions import check_solution
    from cvrptui.report.audit import audit_text

    result = check_solution(instance, solution, options, workspace, warn)
    show(json.dumps(asdict(result)) if as_json else audit_text(result))
    raise typer.Exit(ExitCode.FAILED if result.violations else ExitCode.DONE)
