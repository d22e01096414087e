"""Options for an instance that has been read already. It becomes a draft again, and goes the same way."""

from dataclasses import replace

from cvrptui.formats.completing import complete_draft, with_vehicles_opened
from cvrptui.formats.customers.header import Header, find_title
from cvrptui.formats.customers.other_columns import forget_notes_on
from cvrptui.formats.customers.rules.columns import read_rules
from cvrptui.formats.customers.rules.loads import DEMAND_COLUMN, load_columns, read_further_loads
from cvrptui.formats.customers.stops import Stops
from cvrptui.formats.draft import Draft
from cvrptui.formats.splitting import split_orders
from cvrptui.formats.tables.frames import column_table
from cvrptui.formats.unit_rules import convert_to_unit_of_legs
from cvrptui.problem.errors import InputError
from cvrptui.problem.instance import Instance
from cvrptui.problem.options import ProblemOptions, gives_legs, options_for
from cvrptui.problem.options.fleet_kinds import DEMAND
from cvrptui.problem.options.kinds import MATRIX_ROLES, RULE_ROLES

_FOR_FILES_ONLY = ("depot", "demand", "sheet", "places")


def revise_instance(instance: Instance, options: ProblemOptions) -> Instance:
    """The instance with other capacities, vehicles, distances or travel times.

    The labels of a matrix are matched to those of the instance. A column that it has kept as text, such as
    one of deadlines, takes effect as it would in a file.
    """
    if not (options_for("reading", options) or "speed" in options or options.get("allow_unserved")):
        return instance
    _refuse_options_for_files(instance, options)
    options, draft = with_vehicles_opened(options), Draft.of_instance(instance)
    draft.chosen_labels = options.get("columns", {}).get("name", "")
    stops = _kept_columns(draft, options)
    loads = load_columns(stops.header, options, keeps_demand=True)
    read_further_loads(stops, loads, draft, set())
    used = [*loads, *read_rules(stops, draft, options, set())]
    forget_notes_on([stops.header.row.cells[column] for column in used], draft)
    complete_draft(draft, options)
    if "matrix" in options:
        convert_to_unit_of_legs(draft, options)
    if options.get("split_orders"):
        split_orders(draft, options)
    fields = draft.instance_fields()
    if len(draft.lines) > len(instance.demands):
        return replace(instance, **fields)
    if draft.depots == list(range(instance.depot_count)):
        fields["labels"] = instance.labels
    elif instance.labels is None:
        fields["labels"] = [instance.stop_name(node) for node in draft.depots_first]
    return replace(instance, **fields)


def _refuse_options_for_files(instance: Instance, options: ProblemOptions) -> None:
    unusable = [key for key in _FOR_FILES_ONLY if key in options]
    if not gives_legs(options) and options.get("columns", {}).keys() - {*RULE_ROLES, *MATRIX_ROLES}:
        unusable.append("columns")
    if unusable:
        raise InputError(
            f"{unusable[0]} says how to read a file or a frame, but {instance.name} has been read already. "
            "Pass it to read_instance."
        )


def _kept_columns(draft: Draft, options: ProblemOptions) -> Stops:
    """The instance as a list: a column for each of its loads, then those that it has kept as text."""
    loads = draft.load_names or [draft.origins.get(DEMAND_COLUMN, DEMAND)]
    columns = {title: ["0"] * len(draft.lines) for title in loads} | draft.extra_columns
    table = column_table(list(columns), list(columns.values()), draft.source, draft.unit)
    titles, *_ = table.rows()
    named = {role: title for role, title in options.get("columns", {}).items() if role in RULE_ROLES}
    found = {role: at for role, title in named.items() if (at := find_title(title, titles.cells)) is not None}
    header = Header(table, titles, {"demand": 0} | found, {}, named)
    header.check_named_columns()
    cells = zip(*columns.values(), strict=True)
    return Stops(
        header, [titles._replace(line=line, cells=list(row)) for line, row in enumerate(cells, start=1)]
    )
