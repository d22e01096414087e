"""Reading an instance, and a plan to begin from, as the fields of the instance's form ask."""

import os
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from cvrptui.formats.customers.preview import TablePreview
from cvrptui.formats.reading import preview_table
from cvrptui.formats.route_tables.reader import read_plan
from cvrptui.formats.stop_names import match_solution
from cvrptui.problem.errors import InputError
from cvrptui.problem.options import ProblemOptions, options_for
from cvrptui.problem.options.road_kinds import is_server
from cvrptui.tui.model.edited_plan import EditedPlan
from cvrptui.tui.model.folders import resolve_typed_path
from cvrptui.tui.model.inspection import Inspection, inspect_instance
from cvrptui.tui.model.option_fields import START


class FormRequest(NamedTuple):
    options: ProblemOptions
    start: str  # the file of a plan to begin from, or empty


class FormReading(NamedTuple):
    request: FormRequest
    found: Inspection
    table: TablePreview | None
    plan: EditedPlan | None = None


def locate_file(text: str, instance_path: Path, workspace: Path) -> str:
    """A path starts from the workspace or, if no such file is there, from the instance's own folder."""
    for base in (workspace, instance_path.parent):
        path = resolve_typed_path(text, base)
        if os.path.exists(path):  # noqa: PTH110 - Path.exists raises for a name that is too long
            return str(path.relative_to(workspace) if path.is_relative_to(workspace) else path)
    return text


def read_for_form(path: Path, request: FormRequest, workspace: Path, confirmed_roads: object) -> FormReading:
    """A routing server gets the stops only if its address is the one that the user has confirmed."""
    options, table, plan = request.options, None, None
    with suppress(InputError):  # the inspection meets the same error, and reports it
        table = preview_table(path, **options_for("reading", options))
    if is_server(roads := options.get("roads")) and roads != confirmed_roads:
        waiting = Inspection(warnings=[f"Press enter to send the stops' positions to {roads}."])
        return FormReading(request, waiting, table)
    found = inspect_instance(path, options, workspace)
    if request.start and found.problem and not found.error:
        try:
            written = read_plan(workspace / request.start, found.problem.instance)
            plan = EditedPlan.of(found.problem, match_solution(found.problem.instance, written)).examined()
            found.warnings += written.warnings
        except InputError as error:
            found.error, found.needed_option = str(error), START.key
    return FormReading(request, found, table, plan)
