"""The map of the highlighted instance, with a word in its border on what that instance needs."""

from functools import partial
from pathlib import Path

from rich.text import Text
from textual.message import Message

from cvrptui.problem.text import counted
from cvrptui.sketch.look import Look
from cvrptui.sketch.routes import RouteSketch
from cvrptui.tui.display.styled_text import StyledText, set_titles
from cvrptui.tui.display.theme import Appearance
from cvrptui.tui.model.instances import InstanceEntry
from cvrptui.tui.widgets.common.drawing import Drawing


class InstancePreview(Drawing):
    class Examined(Message):
        """Drawing an instance has read its file, so more may be known of it than before."""

    def __init__(self, appearance: Appearance, workspace: Path) -> None:
        super().__init__(appearance, id="map")
        self._workspace = workspace

    def show_instance(self, entry: InstanceEntry | None) -> None:
        self.show(partial(self._draw_map, entry) if entry else "")
        self.show_state(entry)

    def show_state(self, entry: InstanceEntry | None) -> None:
        set_titles(self, [_title_map(entry) if entry else ""], [_describe_state(entry)] if entry else [])

    def _draw_map(self, entry: InstanceEntry, width: int, height: int, look: Look) -> list[Text] | str:
        """Runs in a background thread."""
        if entry.listing.is_set and not entry.is_data_set:
            return "A set of benchmark instances.\nPress enter to list them."
        if entry.listing.path is None:
            return "Not installed.\nPress f to fetch it."
        may_change = not (entry.examined and entry.is_plain_benchmark)
        instance = entry.examine(self._workspace)
        if may_change:
            self.post_message(self.Examined())
        if instance:
            return RouteSketch(instance).draw(width, height, look)
        return entry.error or "Press e to say how this file is to be read."


def _title_map(entry: InstanceEntry) -> str:
    """A data set's map is that of its first instance."""
    return f"{entry.name}#0" if entry.is_data_set else entry.name


def _describe_state(entry: InstanceEntry) -> StyledText:
    """A few words for the border of the instance's map."""
    if entry.needed_option:
        article = "its" if entry.needed_option == "columns" else "a"
        return StyledText(f"e gives it {article} {entry.needed_option}", "warning")
    if entry.warnings:
        return StyledText(f"e shows {counted(len(entry.warnings), 'warning')}", "warning")
    return StyledText(f"e shows {counted(len(entry.options), 'option')}" if entry.options else "", "accent")
