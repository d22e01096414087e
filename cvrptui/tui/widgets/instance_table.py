"""The instances of the library and the workspace."""

from cvrptui.library.finding import natural_order
from cvrptui.tui import spelling
from cvrptui.tui.context import dashboard
from cvrptui.tui.lane import Lane
from cvrptui.tui.model.instances import InstanceEntry, list_instances
from cvrptui.tui.theme import Toned
from cvrptui.tui.widgets.columns import Column, widest
from cvrptui.tui.widgets.pick_table import PickTable

_READ_AT_ONCE = 25


class InstanceTable(PickTable[InstanceEntry]):
    def __init__(self) -> None:
        super().__init__("Instances", lambda entry: entry.name, _words, lambda entry: entry.fault)
        self._listing, self._reading = Lane(self), Lane(self)

    def reload(self) -> None:
        workspace, known = dashboard(self).workspace, list(self._all)
        self._listing.submit(lambda: list_instances(workspace, known), self._take)

    def _take(self, entries: list[InstanceEntry]) -> None:
        names = widest((entry.name for entry in entries), "Instance")
        self.lay_out(
            [
                Column("Instance", 12, _name, lambda entry: natural_order(entry.name), most=min(names, 32)),
                Column(
                    "Customers",
                    9,
                    lambda e: f"{e.customers:,}" if e.customers is not None else "",
                    lambda e: e.customers,
                    right=True,
                ),
                Column("Capacity", 8, _capacity, lambda e: e.listing.capacity, right=True, spare=2),
                Column("Tight", 6, _tightness, lambda entry: entry.tightness, right=True),
                Column("BKS", 9, lambda entry: spelling.cost(entry.bks), lambda entry: entry.bks, right=True),
                Column(
                    "Proven",
                    7,
                    lambda e: Toned("optimal" * bool(e.bks and e.listing.optimal), "muted"),
                    spare=3,
                ),
                Column("Set", 9, lambda e: Toned(e.listing.set, "muted"), lambda e: e.listing.set, spare=1),
            ]
        )
        first_time = not self._all
        self.show(entries)
        if first_time:  # on one that r can run as it is
            self.point_at(next((entry.name for entry in entries if entry.listing.capacity), None))
        self.post_message(self.Moved(self))
        self._read_more()

    def _read_more(self) -> None:
        """Tightness needs each file read, so that column fills in after the table is up."""
        workspace, due = (
            dashboard(self).workspace,
            [entry for entry in self._all if entry.due][:_READ_AT_ONCE],
        )

        def go_on(_: object) -> None:
            self.show(self._all)
            self._read_more()

        if due:
            self._reading.submit(lambda: [entry.examine(workspace) for entry in due], go_on)


def _words(entry: InstanceEntry) -> str:
    return f"{entry.name} {entry.listing.set}"


def _name(entry: InstanceEntry) -> Toned:
    return Toned(entry.name, "foreground" if entry.listing.path else "muted")


def _capacity(entry: InstanceEntry) -> str:
    capacity = entry.options.get("capacity", entry.listing.capacity)
    return f"{capacity:g}" if capacity else ""


def _tightness(entry: InstanceEntry) -> Toned:
    if entry.listing.path is None:
        return Toned("fetch", "muted")
    if entry.needs_capacity:
        return Toned("?", "warning")
    return Toned("" if entry.tightness is None else f"{entry.tightness:.0%}")
