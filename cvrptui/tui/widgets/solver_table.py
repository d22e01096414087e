"""The built-in methods and the workspace's configs."""

from dataclasses import replace

from textual.content import Content

from cvrptui.experiment.solvers import SolverListing, list_solvers
from cvrptui.tui.context import dashboard
from cvrptui.tui.lane import Lane
from cvrptui.tui.model.settings import settings_of
from cvrptui.tui.theme import Toned, content, paragraphs
from cvrptui.tui.widgets.columns import Column, widest
from cvrptui.tui.widgets.pick_table import PickTable


class SolverTable(PickTable[SolverListing]):
    def __init__(self) -> None:
        super().__init__("Solvers", lambda s: s.name, lambda s: f"{s.name} {s.summary}", lambda s: s.error)
        self._listing = Lane(self)

    def reload(self, highlight: str | None = None) -> None:
        workspace = dashboard(self).workspace

        def take(listings: list[SolverListing]) -> None:
            listings[1:] = sorted(
                listings[1:], key=lambda listing: not listing.path
            )  # configs follow the default
            names = min(widest(listing.name for listing in listings), 20)
            self.lay_out(
                [
                    Column(
                        "Solver",
                        names,
                        lambda s: Toned(s.name, "accent" if s.path else "foreground"),
                        lambda s: s.name,
                    ),
                    Column(
                        "Kind",
                        6,
                        lambda s: Toned("config" if s.path else "method", "muted"),
                        lambda s: not s.path,
                        spare=1,
                    ),
                    Column("Summary", 50, lambda s: Toned(s.summary, "muted"), most=200),
                ]
            )
            self.show([replace(s, error=s.error and s.error.replace(f"{workspace}/", "")) for s in listings])
            self.point_at(highlight)
            self.post_message(self.Moved(self))

        self._listing.submit(lambda: list_solvers(workspace), take)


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
