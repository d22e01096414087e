"""The built-in methods and the workspace's configs."""

from functools import partial

from textual.content import Content

from cvrptui.experiment.plan.solvers import SolverListing, list_solvers
from cvrptui.tui.context import dashboard
from cvrptui.tui.lane import Lane
from cvrptui.tui.model.settings import settings_of
from cvrptui.tui.theme import Toned, content, paragraphs
from cvrptui.tui.widgets.columns import Column, widest
from cvrptui.tui.widgets.pick_table import PickTable


class SolverTable(PickTable[SolverListing]):
    def __init__(self) -> None:
        super().__init__("Solvers", lambda listing: listing.name, _words, self._fault_of)
        self._listing = Lane(self)

    def reload(self, highlight: str | None = None) -> None:
        self._listing.submit(partial(list_solvers, dashboard(self).workspace), partial(self._take, highlight))

    def _take(self, highlight: str | None, listings: list[SolverListing]) -> None:
        names = min(widest(listing.name for listing in listings), 20)
        self.lay_out(
            [
                Column("Solver", names, _name, lambda listing: listing.name),
                Column("Summary", 20, lambda listing: Toned(listing.summary, "muted"), most=200),
            ]
        )
        # The user's own configs go right below the default.
        self.show([listings[0], *sorted(listings[1:], key=lambda listing: not listing.path)])
        self.point_at(highlight)
        self.post_message(self.Moved(self))

    def _fault_of(self, listing: SolverListing) -> str | None:
        return listing.error and dashboard(self).shorten(listing.error)


def _words(listing: SolverListing) -> str:
    return f"{listing.name} {listing.summary}" if listing.table else listing.name


def _name(listing: SolverListing) -> Toned:
    return Toned(listing.name, "accent" if listing.path else "foreground")


def describe_solver(listing: SolverListing) -> Content:
    """Its settings, with those that a config changes set off."""
    if listing.table is None:
        return paragraphs(listing.error or "", "error")
    lines, given = [content(listing.summary), content()], listing.table.settings
    settings = [
        s for s in settings_of(listing.table.method.params) if s.name in given or s.default is not None
    ]
    values = [setting.spell(given.get(setting.name, setting.default)) for setting in settings]
    names, widths = widest(setting.name for setting in settings) + 2, min(widest(values), 20)
    for setting, value in zip(settings, values, strict=True):
        tone = "accent" if setting.name in given else "primary"
        remark = Toned(f"  {setting.schema.get('description', '')}", "muted")
        lines.append(content(setting.name.ljust(names), Toned(value.ljust(widths), tone), remark))
    return Content("\n").join(lines)
