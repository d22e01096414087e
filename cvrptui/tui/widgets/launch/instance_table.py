"""The user's own instances and those of the library."""

from pathlib import Path

from cvrptui.library.finding import natural_order
from cvrptui.problem.text import format_amount
from cvrptui.tui.background import BackgroundQueue
from cvrptui.tui.display.formatting import format_optional_cost
from cvrptui.tui.display.styled_text import StyledText
from cvrptui.tui.display.theme import Appearance
from cvrptui.tui.model.instances import InstanceEntry, list_instances
from cvrptui.tui.model.saved_options import SavedOptions
from cvrptui.tui.widgets.table.columns import Column, max_width_of
from cvrptui.tui.widgets.table.pick_table import PickTable

_READ_AT_ONCE = 25


class InstanceTable(PickTable[InstanceEntry]):
    def __init__(self, appearance: Appearance, workspace: Path, saved: SavedOptions) -> None:
        super().__init__(
            appearance, "Instances", lambda entry: entry.use, _search_text, lambda entry: entry.error
        )
        self._workspace, self._saved = workspace, saved
        self._reading = BackgroundQueue(self)
        self._reads_ahead = False
        self._warned: set[str] = set()

    def list_rows(self) -> list[InstanceEntry]:
        saved, warnings = self._saved.load()
        for warning in set(warnings) - self._warned:
            self._warned.add(warning)
            self.notify(warning, severity="warning")
        return list_instances(self._workspace, saved, self.all_rows)

    def show_rows(self, rows: list[InstanceEntry]) -> None:
        self.set_columns(_make_columns(max_width_of((_name_cell(entry).text for entry in rows), "Instance")))
        first_time = not self.all_rows
        self.show(rows)
        if first_time:  # start on an instance that r can run as it is
            self.move_to_row(next((entry.use for entry in rows if entry.capacity), None))
        if self._reads_ahead:
            self._read_ahead()

    def start_reading_ahead(self) -> None:
        self._reads_ahead = True
        self._read_ahead()

    def _read_ahead(self) -> None:
        """The tightness needs each file read, so that column fills in after the table is up."""
        entries = [entry for entry in self.all_rows if entry.should_read_ahead][:_READ_AT_ONCE]

        def read() -> None:
            for entry in entries:
                entry.examine(self._workspace)

        def show_and_go_on(_: None) -> None:
            self.show(self.all_rows)
            self._read_ahead()

        if entries:
            self._reading.submit(read, show_and_go_on)


def _make_columns(name_width: int) -> list[Column[InstanceEntry]]:
    return [
        Column(
            "Instance", 12, _name_cell, lambda entry: natural_order(entry.name), max_width=min(name_width, 32)
        ),
        Column("Customers", 9, _customers_cell, lambda entry: entry.customers, align_right=True),
        Column("Capacity", 8, _capacity_cell, lambda entry: entry.capacity, align_right=True, drop_order=2),
        Column("Tight", 6, _tightness_cell, lambda entry: entry.tightness, align_right=True),
        Column(
            "BKS", 9, lambda entry: format_optional_cost(entry.bks), lambda entry: entry.bks, align_right=True
        ),
        Column("Proven", 7, _proven_cell, drop_order=3),
        Column("Set", 9, _set_cell, lambda entry: entry.listing.set, drop_order=1),
    ]


def _search_text(entry: InstanceEntry) -> str:
    return f"{entry.name} {entry.listing.set}"


def _name_cell(entry: InstanceEntry) -> StyledText:
    if entry.options:
        return StyledText(f"{entry.name} *", "accent")
    return StyledText(entry.name, "foreground" if entry.listing.path else "muted")


def _customers_cell(entry: InstanceEntry) -> str:
    return "" if entry.customers is None else f"{entry.customers:,}"


def _capacity_cell(entry: InstanceEntry) -> str:
    return format_amount(entry.capacity) if entry.capacity else ""


def _tightness_cell(entry: InstanceEntry) -> StyledText:
    if entry.listing.path is None:
        return StyledText("fetch", "muted")
    if entry.needed_option:
        return StyledText("?", "warning")
    return StyledText("" if entry.tightness is None else f"{entry.tightness:.0%}")


def _proven_cell(entry: InstanceEntry) -> StyledText:
    return StyledText("optimal" if entry.listing.optimal and entry.bks == entry.listing.bks else "", "muted")


def _set_cell(entry: InstanceEntry) -> StyledText:
    return StyledText(entry.listing.set, "muted")
