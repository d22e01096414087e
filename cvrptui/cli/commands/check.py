"""`cvrptui check`: recompute a solution's cost and list what it violates."""

from pathlib import Path
from typing import Annotated

import typer

from cvrptui.cli.options import (
    CapacityOption,
    FleetOption,
    InstanceArgument,
    JsonOption,
    MatrixOption,
    RoundingOption,
    WorkspaceOption,
    parse_fleet,
)
from cvrptui.cli.output import ExitCode, say, show


def check(
    instance: InstanceArgument,
    solution: Annotated[
        Path, typer.Argument(metavar="SOLUTION", help="A .sol file, or the JSON of `solve`.")
    ],
    rounding: RoundingOption = "auto",
    fleet: FleetOption = "auto",
    capacity: CapacityOption = None,
    matrix: MatrixOption = None,
    as_json: JsonOption = False,
    workspace: WorkspaceOption = Path(),
) -> None:
    """Check a solution: its cost under each rounding, its loads, and every violation.

    Exits with 1 if it is infeasible, misses the fleet rule or states a wrong cost.
    """
    import json
    from dataclasses import asdict
    from typing import cast

    from cvrptui.library.finding import locate
    from cvrptui.library.reference import apply_conventions, problem_warnings
    from cvrptui.problem.conventions import RoundingChoice
    from cvrptui.problem.formats.reading import read_instance
    from cvrptui.problem.formats.solution import read_solution
    from cvrptui.report.audit import audit, audit_text

    data = read_instance(locate(instance, workspace), capacity=capacity, matrix=matrix)
    problem, reference = apply_conventions(data, cast(RoundingChoice, rounding), parse_fleet(fleet))
    for warning in problem_warnings(problem):
        say(f"warning: {warning}")
    result = audit(problem, reference, read_solution(solution))
    show(json.dumps(asdict(result)) if as_json else audit_text(result))
    raise typer.Exit(ExitCode.FAILED if result.violations else ExitCode.DONE)
