"""The instances of the library and the workspace."""

from pathlib import Path

from cvrptui.library.finding import natural_order
from cvrptui.tui.background import BackgroundQueue
from cvrptui.tui.display.formatting import (
    format_optional_cost,
)
from cvrptui.tui.display.styled_text import StyledText
from cvrptui.tui.display.theme import Appearance
from cvrptui.tui.model.instances import InstanceEntry, list_instances
from cvrptui.tui.widgets.table.columns import Column, max_width_of
from cvrptui.tui.widgets.table.pick_table import PickTable

_READ_AT_ONCE = 25


class InstanceTable(PickTable[InstanceEntry]):
    def __init__(self, appearance: Appearance, workspace: Path) -> None:
        super().__init__(appearance, "Instances", lambda entry: entry.name, _words, lambda entry: entry.fault)
        self._workspace = workspace
        self._listing, self._reading = BackgroundQueue(self), BackgroundQueue(self)

    def reload(self) -> None:
        workspace, known = self._workspace, list(self.all_rows)
        self._listing.submit(lambda: list_instances(workspace, known), self._take)

    def _take(self, entries: list[InstanceEntry]) -> None:
        names = max_width_of((entry.name for entry in entries), "Instance")
        self.set_columns(
            [
                Column(
                    "Instance", 12, _name, lambda entry: natural_order(entry.name), max_width=min(names, 32)
                ),
                Column(
                    "Customers",
                    9,
                    lambda e: f"{e.customers:,}" if e.customers is not None else "",
                    lambda e: e.customers,
                    align_right=True,
                ),
                Column(
                    "Capacity", 8, _capacity, lambda e: e.listing.capacity, align_right=True, drop_order=2
                ),
                Column("Tight", 6, _tightness, lambda entry: entry.tightness, align_right=True),
                Column(
                    "BKS",
                    9,
                    lambda entry: format_optional_cost(entry.bks),
                    lambda entry: entry.bks,
                    align_right=True,
                ),
                Column(
                    "Proven",
                    7,
                    lambda e: StyledText("optimal" * bool(e.bks and e.listing.optimal), "muted"),
                    drop_order=3,
                ),
                Column(
                    "Set",
                    9,
                    lambda e: StyledText(e.listing.set, "muted"),
                    lambda e: e.listing.set,
                    drop_order=1,
                ),
            ]
        )
        first_time = not self.all_rows
        self.show(entries)
        if first_time:  # on one that r can run as it is
            self.move_to_row(next((entry.name for entry in entries if entry.listing.capacity), None))
        self.post_message(self.Moved(self))
        self._read_more()

    def _read_more(self) -> None:
        """Tightness needs each file read, so that column fills in after the table is up."""
        workspace, due = (
            self._workspace,
            [entry for entry in self.all_rows if entry.due][:_READ_AT_ONCE],
        )

        def go_on(_: object) -> None:
            self.show(self.all_rows)
            self._read_more()

        if due:
            self._reading.submit(lambda: [entry.examine(workspace) for entry in due], go_on)


def _words(entry: InstanceEntry) -> str:
    return f"{entry.name} {entry.listing.set}"


def _name(entry: InstanceEntry) -> StyledText:
    return StyledText(entry.name, "foreground" if entry.listing.path else "muted")


def _capacity(entry: InstanceEntry) -> str:
    capacity = entry.options.get("capacity", entry.listing.capacity)
    return f"{capacity:g}" if capacity else ""


def _tightness(entry: InstanceEntry) -> StyledText:
    if entry.listing.path is None:
        return StyledText("fetch", "muted")
    if entry.needs_capacity:
        return StyledText("?", "warning")
    return StyledText("" if entry.tightness is None else f"{entry.tightness:.0%}")
