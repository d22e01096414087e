"""The columns of a batch's table of runs."""

from collections.abc import Callable
from typing import Any

from cvrptui.experiment.results import RunRow
from cvrptui.tui.display.formatting import (
    format_certified,
    format_data_set_name,
    format_gap,
    format_mean_cost,
    format_optional_cost,
    format_run_state,
    format_speed,
    format_state,
    format_time,
)
from cvrptui.tui.display.styled_text import StyledText
from cvrptui.tui.model.run_list import DataSetRuns
from cvrptui.tui.model.tracked_batch import RunEntry
from cvrptui.tui.widgets.table.columns import WidgetColumn, max_width_of


def make_run_columns(entries: list[RunEntry]) -> list[WidgetColumn[RunEntry]]:
    """A column that would be empty for all these runs is left out."""
    rows = [entry.record for entry in entries if entry.record]
    known_costs = {entry.run.instance.reference.bks for entry in entries if entry.run.instance.reference}
    # Guessing the costs' width from the BKS keeps the columns still when the first results come in.
    cost_width = max_width_of([format_optional_cost(2 * max(known_costs, default=49999.99))], "Cost")
    columns = [*_make_name_columns(entries), _cost_column(cost_width)]
    if any(row.left_out for row in rows):
        columns.append(
            _number_column(
                "Left out",
                8,
                lambda row: StyledText(str(row.left_out or ""), "warning"),
                lambda row: row.left_out,
            )
        )
    if any(row.distance not in (None, row.cost) for row in rows):
        columns.append(
            _number_column(
                "Distance",
                max(cost_width, 8),
                lambda row: format_optional_cost(row.distance),
                lambda row: row.distance,
                drop_order=1,
            )
        )
    if known_costs:
        columns.append(
            _number_column("Gap", 7, lambda row: format_gap(row.gap, row.comparable), lambda row: row.gap)
        )
    if any(row.certified_gap is not None for row in rows):
        columns.append(
            _number_column(
                "Certified",
                9,
                lambda row: format_certified(row.certified_gap, row.optimal),
                lambda row: row.certified_gap,
            )
        )
    return [
        *columns,
        _number_column("Veh", 3, lambda row: str(row.vehicles or ""), lambda row: row.vehicles, drop_order=2),
        _number_column("Time", 6, format_time, lambda row: row.seconds, drop_order=2),
        _number_column(
            "Speed", 6, format_speed, lambda row: row.iterations / (row.seconds or 1), drop_order=4
        ),
    ]


def _make_name_columns(entries: list[RunEntry]) -> list[WidgetColumn[RunEntry]]:
    data_sets = [entry for entry in entries if isinstance(entry, DataSetRuns)]
    states = [*map(format_state, {entry.status for entry in entries}), *map(_state_cell, data_sets)]
    instances = {entry.instance_name for entry in entries} | {_name_cell(entry).text for entry in data_sets}
    names = max_width_of(instances, "Instance")
    labels = max_width_of({entry.run.solver.label for entry in entries}, "Solver")
    seeds = {entry.run.seed for entry in entries}
    return [
        WidgetColumn(
            "Status", max(9, max_width_of(state.text for state in states)), _state_cell, lambda e: e.status
        ),
        WidgetColumn("Instance", min(names, 11), _name_cell, _sort_by_instance, max_width=names),
        WidgetColumn("Solver", min(labels, 13), _label_of, _label_of, max_width=labels),
        WidgetColumn(
            "Seed",
            max_width_of([str(max(seeds, default=1))], "Seed"),
            _seed_cell,
            lambda entry: entry.run.seed,
            align_right=True,
            drop_order=1 if len(seeds) > 1 else 5,
        ),
    ]


def _state_cell(entry: RunEntry) -> StyledText:
    if not isinstance(entry, DataSetRuns):
        return format_run_state(entry.row)
    if entry.ended < entry.planned:
        done = f"{100 * entry.ended // entry.planned}% done"
        return (
            StyledText(f"● {done}", "primary") if entry.batch_is_running else StyledText(f"· {done}", "muted")
        )
    return StyledText(f"✗ {entry.failures:,} bad", "error") if entry.failures else format_state("ok")


def _name_cell(entry: RunEntry) -> StyledText:
    name = entry.instance_name
    return format_data_set_name(name) if isinstance(entry, DataSetRuns) else StyledText(name)


def _sort_by_instance(entry: RunEntry) -> tuple[str, int]:
    """The instances of a data set go by their numbers."""
    instance = entry.run.instance
    return instance.data_set or instance.name, instance.index or 0


def _label_of(entry: RunEntry) -> str:
    return entry.run.solver.label


def _seed_cell(entry: RunEntry) -> StyledText:
    is_mean = isinstance(entry, DataSetRuns) and len(entry.run.solver.seeds) > 1
    return StyledText("all" if is_mean else str(entry.run.seed), "muted")


def _cost_column(width: int) -> WidgetColumn[RunEntry]:
    def cost_of(entry: RunEntry) -> float | None:
        return entry.record.cost if entry.record else None

    def cell(entry: RunEntry) -> str:
        return (format_mean_cost if isinstance(entry, DataSetRuns) else format_optional_cost)(cost_of(entry))

    return WidgetColumn("Cost", width, cell, cost_of, align_right=True)


def _number_column(
    title: str,
    width: int,
    cell: Callable[[RunRow], str | StyledText],
    sort_key: Callable[[RunRow], Any],
    drop_order: int = 0,
) -> WidgetColumn[RunEntry]:
    """A column that is empty until the run starts."""
    return WidgetColumn(
        title,
        width,
        lambda entry: cell(entry.record) if entry.record else "",
        lambda entry: sort_key(entry.record) if entry.record else None,
        align_right=True,
        drop_order=drop_order,
    )
