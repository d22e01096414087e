"""The form for an instance's options, with the file's first rows, its map, and its errors and warnings."""

from functools import partial
from pathlib import Path
from typing import ClassVar, NamedTuple

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.content import Content
from textual.widgets import Static

from cvrptui.formats.customers.preview import TablePreview
from cvrptui.problem.errors import InputError
from cvrptui.problem.options import ProblemOptions, kinds
from cvrptui.problem.text import counted
from cvrptui.sketch.routes import RouteSketch
from cvrptui.tui.background import BackgroundQueue
from cvrptui.tui.dialogs.dialog import Dialog
from cvrptui.tui.display.formatting import format_rules, shorten_message
from cvrptui.tui.display.styled_text import StyledText, set_titles, styled_line, styled_lines
from cvrptui.tui.display.theme import Appearance
from cvrptui.tui.model.edited_plan import EditedPlan
from cvrptui.tui.model.folders import FolderItem, list_folder
from cvrptui.tui.model.form_reading import FormReading, FormRequest, locate_file, read_for_form
from cvrptui.tui.model.inspection import Inspection, demand_sizes_fleet
from cvrptui.tui.model.instances import InstanceEntry
from cvrptui.tui.model.option_fields import FORM_FIELDS, START, OptionField, parse_fields
from cvrptui.tui.widgets.common.drawing import Drawing
from cvrptui.tui.widgets.common.field import Field
from cvrptui.tui.widgets.common.text_panel import TextPanel
from cvrptui.tui.widgets.form.first_rows import FirstRows
from cvrptui.tui.widgets.form.option_row import OptionRow
from cvrptui.tui.widgets.form.selector import Selector

_VALUE_AND_FRAME = 16  # the cells that a panel needs besides its labels, so that 08:00-17:00 fits


class Answer(NamedTuple):
    options: ProblemOptions
    run: bool  # whether to start the batch at once
    plan: EditedPlan | None = None  # yesterday's, to open in place of a batch


class InstanceForm(Dialog[Answer]):
    """Every change reads the file again. The form can be saved only with options under which it would run."""

    AUTO_FOCUS = "Field"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "submit(False)", "Save", key_display="enter", priority=True),
        Binding("ctrl+r", "submit(True)", "Run", key_display="ctrl+r", priority=True),
        Binding("tab", "next_panel(1)", "Panel", priority=True),
        Binding("shift+tab", "next_panel(-1)", show=False, priority=True),
        Binding("down", "app.focus_next", "Field", key_display="↑↓", priority=True),
        Binding("up", "app.focus_previous", show=False, priority=True),
        Binding("pagedown", "scroll_messages(2)", show=False, priority=True),
        Binding("pageup", "scroll_messages(-2)", show=False, priority=True),
    ]

    def __init__(
        self,
        appearance: Appearance,
        entry: InstanceEntry,
        workspace: Path,
        recalled: ProblemOptions | None = None,
    ) -> None:
        """The `recalled` options are those of an earlier list with the same headers."""
        super().__init__("")
        self._is_recalled = bool(recalled)
        assert entry.instance_path
        self._path, self._workspace = entry.instance_path, workspace
        self._first_rows, self._map = FirstRows(appearance), Drawing(appearance, id="map")
        self._messages = TextPanel(id="messages")
        self._messages.can_focus = False
        self._panels: dict[str, list[OptionRow]] = {}
        for field in FORM_FIELDS:
            label_width = max(len(other.label) for other in FORM_FIELDS if other.group == field.group) + 1
            row = OptionRow(field, field.format(recalled or entry.options), label_width)
            self._panels.setdefault(field.group, []).append(row)
        self.rows = [row for rows in self._panels.values() for row in rows]
        self._reading, self._listing = BackgroundQueue(self), BackgroundQueue(self)
        self._requested: FormRequest | None = None  # what the latest reading was started with
        self._shown: FormReading | None = None
        self._run_when_read: bool | None = None  # set while a submitted form waits for its reading
        self._confirmed_roads = (recalled or entry.options).get("roads")  # a half-typed address gets no stops

    @property
    def is_loading(self) -> bool:
        first_reading = self._shown is None and (self._reading.busy or not self.is_mounted)
        return first_reading or self._run_when_read is not None

    def compose_body(self) -> ComposeResult:
        yield Horizontal(self._first_rows, self._map, id="data")
        with Horizontal(id="options"):
            for title, rows in self._panels.items():
                with Vertical(*rows, classes="options") as panel:
                    panel.border_title = title
                    panel.styles.width = f"{max(len(row.field.label) for row in rows) + _VALUE_AND_FRAME}fr"
        yield Static(id="hint")
        yield self._messages

    def on_mount(self) -> None:
        set_titles(self._first_rows, [self._path.name])
        self._read_again()
        self._listing.submit(partial(list_folder, self._path.parent), self._offer_neighbours, lambda _: None)

    def on_descendant_focus(self) -> None:
        if row := self._focused_row:
            self.query_one("#hint", Static).update(styled_lines(row.field.hint, "muted"), layout=False)
            if row.field.takes_header:
                self._first_rows.reveal(row.text or row.editor.placeholder)

    def action_next_panel(self, step: int) -> None:
        panels = list(self._panels.values())
        place = next((place for place, rows in enumerate(panels) if self._focused_row in rows), 0)
        self.set_focus(next(row.editor for row in panels[(place + step) % len(panels)] if row.display))

    def action_scroll_messages(self, lines: int) -> None:
        self._messages.scroll_relative(y=lines, animate=False)

    def action_submit(self, run: bool) -> None:
        self._run_when_read = run
        self._confirmed_roads = next(row.text for row in self.rows if row.field.key == "roads")
        self._requested = None  # the file may have been put right meanwhile
        self._read_again()

    @property
    def _focused_row(self) -> OptionRow | None:
        return next((row for row in self.rows if row.editor is self.focused), None)

    @on(Field.Changed)
    @on(Selector.Changed)
    def _read_again(self) -> None:
        options: ProblemOptions = {}
        typed: dict[OptionField, str] = {}
        for row in self.rows:  # one by one, to find the field that is wrong or contradicts an earlier one
            typed[row.field] = self._text_of(row)
            try:
                options = parse_fields(typed)
            except InputError as error:
                self._show_mistyped(row, str(error))
                return
        if (request := FormRequest(options, typed[START])) != self._requested:
            self._requested = request
            self._reading.submit(partial(self._read, request), self._show_reading, self._show_failure)

    def _show_mistyped(self, mistyped: OptionRow, error: str) -> None:
        if self._run_when_read is not None:
            self.set_focus(mistyped.editor)
        self._requested = self._run_when_read = None
        for row in self.rows:
            row.set_class(row is mistyped, "-needed")
        self._show_messages(Inspection(error=error))

    def _text_of(self, row: OptionRow) -> str:
        names_file = row.text and isinstance(row.field.option.kind, kinds.MatrixSource)
        return locate_file(row.text, self._path, self._workspace) if names_file else row.text

    def _read(self, request: FormRequest) -> FormReading:
        return read_for_form(self._path, request, self._workspace, self._confirmed_roads)

    def _show_reading(self, reading: FormReading) -> None:
        request, found, table, plan = reading
        if request != self._requested or self._reading.busy:
            return  # a field has changed since
        run, self._run_when_read = self._run_when_read, None
        if run is not None and not found.error and self.is_current:
            self.dismiss(Answer(request.options, run, plan))
            return
        first_time, self._shown = self._shown is None, reading
        self._show_data(found, table)
        self._update_rows(found, table)
        self._show_messages(found)
        needed = next((row for row in reversed(self.rows) if row.has_class("-needed")), None)
        if needed and (first_time or run is not None):
            self.set_focus(needed.editor)
        self.on_descendant_focus()

    def _show_failure(self, reason: str) -> None:
        if self._requested is not None:
            self._show_reading(FormReading(self._requested, Inspection(error=reason), None))

    def _show_data(self, found: Inspection, table: TablePreview | None) -> None:
        instance = found.instance
        if table:
            self._first_rows.show_table(table.headers, table.rows, table.roles)
        elif instance:
            self._first_rows.show_nodes(instance)
        else:
            self._first_rows.show_table([], [], {})
        self._map.show(
            RouteSketch(instance).draw if instance else "The map appears once the file can be read."
        )
        set_titles(self._map, [counted(instance.customers, "customer") if instance else "Map"])

    def _update_rows(self, found: Inspection, table: TablePreview | None) -> None:
        """Offer what the file has, show what holds for empty fields, and mark those that need a value."""
        offers = {"sheet": table.sheets, "depot": table.names} if table else {}
        for row in self.rows:
            if row.field.takes_header:
                row.offer(table.headers if table else [])
                row.display = bool(table or row.text or self._focused_row is row or found.instance is None)
            elif row.field.key in offers:
                row.offer(offers[row.field.key])
            row.show_default(row.field.format_default(found, table))
            row.set_class(row.field.could_settle(found), "-needed")

    def _offer_neighbours(self, items: list[FolderItem]) -> None:
        for row in self.rows:
            if isinstance(row.field.option.kind, kinds.MatrixSource):
                row.offer(
                    [item.name for item in items if not item.is_folder and item.name != self._path.name]
                )

    def _show_messages(self, found: Inspection) -> None:
        def shorten(message: str) -> str:
            return shorten_message(message.replace(str(self._path), self._path.name), self._workspace)

        lines = [styled_lines(f"! {shorten(warning)}", "warning") for warning in found.warnings]
        if found.error:
            lines.insert(0, styled_lines(f"✗ {shorten(found.error)}", "error"))
        elif found.problem:
            instance, rules, ready = found.problem.instance, format_rules(found.problem), "✓ Ready to run."
            if demand_sizes_fleet(instance):
                ready += f" The demand needs {counted(instance.fewest_vehicles, 'vehicle')}."
            lines.insert(0, styled_line(StyledText(ready, "success"), f" Rules: {rules}." if rules else ""))
        if self._is_recalled:
            lines.insert(
                1, styled_lines("These are the options of the last list with the same headers.", "accent")
            )
        self._messages.show(Content("\n").join(lines))
