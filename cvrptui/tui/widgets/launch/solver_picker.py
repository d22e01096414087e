"""The built-in methods and the workspace's configs."""

from pathlib import Path

from textual.content import Content

from cvrptui.experiment.plan.solvers import SolverListing, list_solvers
from cvrptui.tui.display.formatting import shorten_message
from cvrptui.tui.display.styled_text import StyledText, styled_line, styled_lines
from cvrptui.tui.display.theme import Appearance
from cvrptui.tui.model.settings import list_settings
from cvrptui.tui.widgets.table.columns import WidgetColumn, max_width_of
from cvrptui.tui.widgets.table.pick_table import PickTable


class SolverPicker(PickTable[SolverListing]):
    def __init__(self, appearance: Appearance, workspace: Path) -> None:
        super().__init__(
            appearance, "Solvers", lambda listing: listing.name, _search_text, self._describe_error
        )
        self._workspace = workspace

    def list_rows(self) -> list[SolverListing]:
        """The user's own configs go right below the default."""
        default, *others = list_solvers(self._workspace)
        return [default, *sorted(others, key=lambda listing: not listing.path)]

    def show_rows(self, rows: list[SolverListing]) -> None:
        names = min(max_width_of(listing.name for listing in rows), 20)
        self.set_columns(
            [
                WidgetColumn("Solver", names, _name_cell, lambda listing: listing.name),
                WidgetColumn(
                    "Summary", 20, lambda listing: StyledText(listing.summary, "muted"), max_width=200
                ),
            ]
        )
        self.show(rows)

    def _describe_error(self, listing: SolverListing) -> str | None:
        return listing.error and shorten_message(listing.error, self._workspace)


def _search_text(listing: SolverListing) -> str:
    return f"{listing.name} {listing.summary}" if listing.table else listing.name


def _name_cell(listing: SolverListing) -> StyledText:
    return StyledText(listing.name, "accent" if listing.path else "foreground")


def describe_solver(listing: SolverListing) -> Content:
    """Its settings, with those that a config changes in another colour."""
    if listing.table is None:
        return styled_lines(listing.error or "", "error")
    lines, given = [styled_line(listing.summary), styled_line()], listing.table.settings
    settings = [s for s in list_settings(listing.table) if s.name in given or s.default is not None]
    values = [setting.format_value(given.get(setting.name, setting.default)) for setting in settings]
    names, widths = max_width_of(setting.name for setting in settings) + 2, min(max_width_of(values), 20)
    for setting, value in zip(settings, values, strict=True):
        tone = "accent" if setting.name in given else "primary"
        remark = StyledText(f"  {setting.schema.get('description', '')}", "muted")
        lines.append(styled_line(setting.name.ljust(names), StyledText(value.ljust(widths), tone), remark))
    return Content("\n").join(lines)
