"""`cvrptui check`: recompute a solution's cost and list what it violates."""

from pathlib import Path
from typing import Annotated

import typer

from cvrptui.cli.completion import complete_instance
from cvrptui.cli.options import JsonOption, WorkspaceOption, with_problem_options
from cvrptui.cli.output import ExitCode, show, warn
from cvrptui.problem.errors import InputError
from cvrptui.problem.options import ProblemOptions


@with_problem_options
def check(
    instance: Annotated[
        str,
        typer.Argument(
            metavar="INSTANCE",
            help="A file, a catalogue name such as E-n51-k5, or a data set.",
            autocompletion=complete_instance,
        ),
    ],
    solution: Annotated[
        Path,
        typer.Argument(
            metavar="SOLUTION",
            help="A .sol file, the JSON of `solve`, or a table with a route and a stop in each row. "
            "For a data set, a file or folder of tours.",
        ),
    ],
    *,
    options: ProblemOptions,
    first: Annotated[
        int, typer.Option(metavar="N", min=0, help="The instance of the data set that the first tour is for.")
    ] = 0,
    as_json: JsonOption = False,
    workspace: WorkspaceOption = Path(),
) -> None:
    """Check one solution, or the tours that a model saved for a data set.

    For one solution, it prints the cost under each rounding, the loads, and every broken rule. For a data
    set, it prints the mean cost, and counts and names the tours that are infeasible or missing.

    It exits with 1 if a solution is infeasible or missing, breaks the fleet rule, or states a wrong cost.
    """
    import json
    from dataclasses import asdict

    from cvrptui.api.data_sets import names_saved_tours

    if names_saved_tours(instance, solution, workspace):
        from cvrptui.api.tours import check_saved_tours

        findings = check_saved_tours(instance, solution, first, options, workspace, warn)
        show(json.dumps(vars(findings)) if as_json else str(findings))
        raise typer.Exit(ExitCode.DONE if findings.ok else ExitCode.FAILED)
    if first:
        raise InputError("--first is for the tours of a data set, and this is one solution. Leave it out.")

    from cvrptui.api.solutions import check_solution
    from cvrptui.report.audit import audit_text

    result = check_solution(instance, solution, options, workspace, warn)
    show(json.dumps(asdict(result)) if as_json else audit_text(result))
    raise typer.Exit(ExitCode.FAILED if result.violations else ExitCode.DONE)
