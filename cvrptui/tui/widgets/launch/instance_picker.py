"""The user's own instances and those of the library."""

from pathlib import Path
from typing import ClassVar

from textual.binding import Binding, BindingType

from cvrptui.api.starter import starter_files
from cvrptui.library.finding import natural_order
from cvrptui.problem.text import format_amount
from cvrptui.tui.background import BackgroundQueue
from cvrptui.tui.display.formatting import format_data_set_name, format_optional_cost
from cvrptui.tui.display.styled_text import StyledText
from cvrptui.tui.display.theme import Appearance
from cvrptui.tui.model.instances import InstanceEntry, list_instances
from cvrptui.tui.model.saved_options import SavedOptions
from cvrptui.tui.widgets.table.columns import WidgetColumn, max_width_of
from cvrptui.tui.widgets.table.pick_table import PickTable

_READ_AT_ONCE = 25


class InstancePicker(PickTable[InstanceEntry]):
    """A set of many instances is one row. While it is open, the table shows its members and nothing else."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "screen.open_set", "Open", key_display="enter", tooltip="List the set's instances"),
        Binding("enter", "choose", show=False),
    ]

    def __init__(self, appearance: Appearance, workspace: Path, saved: SavedOptions) -> None:
        super().__init__(
            appearance, "Instances", lambda entry: entry.use, self._list_names, lambda entry: entry.error
        )
        self._workspace, self._saved = workspace, saved
        self._open_set: str | None = None  # its `use`
        self._reading = BackgroundQueue(self)
        self._reads_ahead = False
        self._warned: set[str] = set()

    @property
    def picked(self) -> list[InstanceEntry]:
        """A set that is ticked takes in its members."""
        picked = [entry for entry in super().picked if not (entry.parent and entry.parent.use in self.ticked)]
        return [each for entry in picked for each in (self._members(entry) if entry.is_folder else [entry])]

    def _members(self, folder: InstanceEntry) -> list[InstanceEntry]:
        return [entry for entry in self.listed if entry.parent is folder]

    def _list_names(self, entry: InstanceEntry) -> str:
        """The filter finds a folder by any of its instances."""
        members = self._members(entry) if entry.is_folder else []
        return " ".join([entry.name, entry.listing.set, *(member.name for member in members)])

    def open_set(self, use: str | None) -> None:
        """None closes the one that is open."""
        self._open_set = use
        self.switch_list(opening=use is not None)
        self.show_title(next((entry.name for entry in self.listed if entry.use == use), "Instances"))
        if use:
            self.is_loading = True
            self.reload()
        else:
            self.show_rows(self.listed)
            self.post_message(self.Moved(self))

    def list_rows(self) -> list[InstanceEntry]:
        saved, warnings = self._saved.load()
        for warning in set(warnings) - self._warned:
            self._warned.add(warning)
            self.notify(warning, severity="warning")
        sets = {entry.parent.use for entry in self.listed if entry.parent and entry.use in self.ticked}
        return list_instances(self._workspace, saved, self.listed, sets | {self._open_set or ""})

    def show_rows(self, rows: list[InstanceEntry]) -> None:
        shown = [entry for entry in rows if (entry.parent.use if entry.parent else None) == self._open_set]
        # A name may have a mark after it.
        self.set_columns(_make_columns(max_width_of((entry.name for entry in shown), "Instance") + 2))
        first_time = not self._reads_ahead and not self.all_rows
        self.empty = next((entry.error for entry in rows if entry.use == self._open_set), None) or ""
        self.show(shown)
        if first_time:
            self.move_to_row(_first_choice(shown))
        self._read_ahead()

    def start_reading_ahead(self) -> None:
        self._reads_ahead = True
        self._read_ahead()

    def watch_scroll_y(self, old_value: float, new_value: float) -> None:
        super().watch_scroll_y(old_value, new_value)
        self._read_ahead()

    def _read_ahead(self) -> None:
        """The tightness needs each file read, so that column fills in after the table is up.

        Of a set's thousands of members, only those in view are read.
        """
        if not self._reads_ahead or self._reading.busy:
            return
        wanted = self._rows_in_view() if self._open_set else self.all_rows
        entries = [entry for entry in wanted if entry.should_read_ahead][:_READ_AT_ONCE]

        def read() -> None:
            for entry in entries:
                entry.examine(self._workspace)

        def show_and_go_on(_: None) -> None:
            if self._open_set:
                self.redraw()
            else:
                self.show(self.all_rows)
            self._read_ahead()

        if entries:
            self._reading.submit(read, show_and_go_on)


def _first_choice(entries: list[InstanceEntry]) -> str | None:
    """The user's newest file, or else a single instance that r can run as it is."""
    samples = {file.as_posix() for file in starter_files()}
    if own := [entry for entry in entries if entry.is_own_file and entry.use not in samples]:
        return max(own, key=lambda entry: entry.version[0]).use
    return next((entry.use for entry in entries if entry.capacity and not entry.listing.is_set), None)


def _make_columns(name_width: int) -> list[WidgetColumn[InstanceEntry]]:
    return [
        WidgetColumn("Instance", 12, _name_cell, _sort_by_name, max_width=min(name_width, 32)),
        WidgetColumn("Customers", 9, _customers_cell, lambda entry: entry.customers, align_right=True),
        WidgetColumn(
            "Capacity", 8, _capacity_cell, lambda entry: entry.capacity, align_right=True, drop_order=2
        ),
        WidgetColumn("Tight", 6, _tightness_cell, lambda entry: entry.tightness, align_right=True),
        WidgetColumn(
            "BKS", 9, lambda entry: format_optional_cost(entry.bks), lambda entry: entry.bks, align_right=True
        ),
        WidgetColumn("Proven", 7, _proven_cell, drop_order=3),
        WidgetColumn("Set", 9, _set_cell, lambda entry: entry.listing.set, drop_order=1),
    ]


def _sort_by_name(entry: InstanceEntry) -> object:
    """A set lists its members in order, and they are too many to sort by their names at a key's notice."""
    return entry.index if entry.parent else natural_order(entry.name)


def _name_cell(entry: InstanceEntry) -> StyledText:
    if entry.listing.is_set:
        return format_data_set_name(f"{entry.name} *" if entry.options else entry.name)
    if entry.options and entry.file_entry is entry:
        return StyledText(f"{entry.name} *", "accent")
    return StyledText(entry.name, "foreground" if entry.listing.path else "muted")


def _customers_cell(entry: InstanceEntry) -> str:
    """For a set, its number of instances comes first, as in 10,000×100."""
    if entry.customers is None:
        return ""
    count = entry.listing.instances or entry.instance_count if entry.listing.is_set else None
    return f"{count:,}×{entry.customers:,}" if count else f"{entry.customers:,}"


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
