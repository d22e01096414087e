"""Chooses a file from anywhere, by browsing or by typing its path."""

import os
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import ClassVar

from rich.filesize import decimal as format_size
from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from cvrptui.tui.background import BackgroundQueue
from cvrptui.tui.dialogs.dialog import Dialog
from cvrptui.tui.display.cutting import fit_name
from cvrptui.tui.display.styled_text import StyledText, set_titles
from cvrptui.tui.display.theme import Appearance
from cvrptui.tui.model.folders import FolderItem, list_folder, resolve_typed_path
from cvrptui.tui.widgets.common.field import Field
from cvrptui.tui.widgets.table.columns import WidgetColumn
from cvrptui.tui.widgets.table.table import RowTable

_PARENT = FolderItem("..", is_folder=True)
_TITLE_WIDTH = 68


class FilePicker(Dialog[Path]):
    """What is typed up to the last slash chooses the folder in the list, and the rest filters that list."""

    AUTO_FOCUS = "Field"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "open", "Open", key_display="enter", priority=True),
        Binding("tab", "complete", "Complete", priority=True),
        Binding("down", "move(1)", "Move", key_display="↑↓", priority=True),
        Binding("up", "move(-1)", show=False, priority=True),
        Binding("pagedown", "move(10)", show=False, priority=True),
        Binding("pageup", "move(-10)", show=False, priority=True),
    ]

    def __init__(self, appearance: Appearance, folder: Path) -> None:
        super().__init__("Open a file")
        self._base = folder  # where a relative path starts from
        self._listed: Path | None = None
        self._items: list[FolderItem] = []
        self._error = ""
        self._listing = BackgroundQueue(self)
        self._path = Field(placeholder="Choose a file below, or type a name or a path")
        columns = [
            WidgetColumn[FolderItem]("Name", 20, _name_cell, max_width=100),
            WidgetColumn[FolderItem]("Size", 8, _size_cell, align_right=True),
            WidgetColumn[FolderItem]("Modified", 16, _modified_cell),
        ]
        self._table = RowTable(appearance, columns, id="files", identity=lambda item: item.name)
        self._table.can_focus = False

    @property
    def is_loading(self) -> bool:
        return self._listed is None or self._listing.busy

    def compose_body(self) -> ComposeResult:
        yield self._path
        yield self._table

    def on_mount(self) -> None:
        self._follow_typing()

    def action_move(self, step: int) -> None:
        self._table.action_move(step)

    def action_complete(self) -> None:
        if item := self._table.current:
            folder, _ = self._split_typed()
            self._path.value = folder + item.name + ("/" if item.is_folder else "")
            self._path.action_end()

    @on(RowTable.Chosen)
    def action_open(self) -> None:
        item = self._table.current
        path = resolve_typed_path("".join(self._split_typed()), self._base)
        if item and self._listed:
            path = self._listed.parent if item is _PARENT else self._listed / item.name
        if os.path.isfile(path):  # noqa: PTH113 - Path.is_file raises for a name that is too long
            self.dismiss(path)
        elif os.path.isdir(path):  # noqa: PTH112
            self._base, self._path.value = path, ""
            self._follow_typing()

    def _split_typed(self) -> tuple[str, str]:
        """The folder, with its last slash, and the start of a name."""
        text = self._path.value.strip().strip("'\"")  # terminals quote the path of a file dropped on them
        folder, slash, name = ("~/" if text == "~" else text).rpartition("/")
        return folder + slash, name

    @on(Field.Changed)
    def _follow_typing(self) -> None:
        folder = resolve_typed_path(self._split_typed()[0], self._base)
        if folder == self._listed:
            self._show_matches()
        else:
            self._listed = folder
            self._listing.submit(
                partial(list_folder, folder), self._show_folder, partial(self._show_folder, [])
            )

    def _show_folder(self, items: list[FolderItem], error: str = "") -> None:
        self._items, self._error = items, error
        set_titles(self._table, [fit_name(str(self._listed), _TITLE_WIDTH).rstrip()])
        self._show_matches()

    def _show_matches(self) -> None:
        """A name that is typed in full comes first, and then those that begin with what is typed."""
        _, typed = self._split_typed()
        wanted = typed.casefold()
        matches = [
            item
            for item in self._items
            if wanted in item.name.casefold() and (typed.startswith(".") or not item.name.startswith("."))
        ]
        matches.sort(key=lambda item: (item.name != typed, not item.name.casefold().startswith(wanted)))
        browsing = not self._path.value
        self._table.empty = self._error or (
            "No name here has that in it." if typed else "This folder is empty."
        )
        self._table.show([_PARENT, *matches] if browsing or typed == _PARENT.name else matches)
        self._table.action_move((1 if browsing else 0) - self._table.cursor)


def _name_cell(item: FolderItem) -> StyledText:
    if item.is_folder:
        return StyledText(f"{item.name}/", "primary")
    return StyledText(item.name, "foreground" if item.may_be_instance else "muted")


def _size_cell(item: FolderItem) -> StyledText:
    return StyledText("" if item.is_folder else format_size(item.size), "muted")


def _modified_cell(item: FolderItem) -> StyledText:
    return StyledText(
        f"{datetime.fromtimestamp(item.modified):%Y-%m-%d %H:%M}" if item.modified else "", "muted"
    )
