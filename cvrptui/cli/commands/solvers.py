"""`cvrptui solvers`."""

import json
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cvrptui.cli.options import WorkspaceOption
from cvrptui.cli.output import say, show
from cvrptui.problem.text import printable

if TYPE_CHECKING:
    from cvrptui.experiment.plan.solvers import SolverTable


def solvers(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="Show this solver's settings.")] = None,
    workspace: WorkspaceOption = Path(),
) -> None:
    """List the methods and the configs in solvers/, or show one's settings."""
    from cvrptui.experiment.plan.solvers import list_solvers, resolve_solver
    from cvrptui.report.render.table import Column, ReportTable, to_text

    if name:
        _show_settings(resolve_solver({"use": name}, workspace, Path(), "solvers"))
        return
    rows = [
        [listing.name, "broken" if listing.error else "config" if listing.path else "method", listing.summary]
        for listing in list_solvers(workspace)
    ]
    columns = [Column(heading, numeric=False) for heading in ("Solver", "Kind", "Summary")]
    show(to_text(ReportTable("", columns, rows), width=10_000))
    say("`cvrptui solvers NAME` shows a solver's settings.")


def _show_settings(table: "SolverTable") -> None:
    from cvrptui.methods.base import NO_DEFAULT
    from cvrptui.methods.rules import RULES

    show(printable(f"{table.method.name}: {table.method.summary}"))
    if refused := [rule.description for name, rule in RULES.items() if name not in table.method.rules]:
        show(textwrap.fill(f"It refuses {'; '.join(refused)}.", 80, break_on_hyphens=False))
    for key, field in table.method.params.model_fields.items():
        value = table.settings.get(
            key, None if field.is_required() else field.get_default(call_default_factory=True)
        )
        show(
            f"\n{key} (required)"
            if field.is_required() and value is None
            else f"\n{key} = {json.dumps(value, default=str)}"
        )
        choices = table.method.params.model_json_schema()["properties"][key].get("enum")
        text = (field.description or "") + (f" One of: {', '.join(map(str, choices))}." if choices else "")
        show(textwrap.fill(text, 80, initial_indent="    ", subsequent_indent="    "))
    for key, default in table.own_settings.items():
        value = table.settings.get(key, default)
        shown = "(required)" if value is NO_DEFAULT else f"= {json.dumps(value, default=str)}"
        show(f"\n{printable(key)} {shown}")
        stated = "" if default is NO_DEFAULT else f" Its default is {json.dumps(default)}."
        show(f"    A setting of your solver's own.{stated}")
