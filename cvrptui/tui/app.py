"""The dashboard. It starts detached batches and reads their folders, and solves nothing itself."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any, ClassVar

from textual import events
from textual.app import App, SystemCommand
from textual.binding import Binding, BindingType
from textual.filter import ANSIToTruecolor, LineFilter, NoColor
from textual.screen import Screen
from textual.widget import Widget

from cvrptui.problem.text import printable
from cvrptui.sketch.look import Look
from cvrptui.tui.ascii_filter import AsciiOnly
from cvrptui.tui.background import BackgroundQueue
from cvrptui.tui.dialogs.dialog import Dialog
from cvrptui.tui.dialogs.help import Help
from cvrptui.tui.display.formatting import shorten_message
from cvrptui.tui.display.theme import Appearance, make_themes
from cvrptui.tui.key_queue import KeyQueue
from cvrptui.tui.model.watcher import BatchWatcher
from cvrptui.tui.screens.launch import LaunchView
from cvrptui.tui.screens.view import View
from cvrptui.tui.session import Session
from cvrptui.tui.widgets.common.bars import MODES, available_keys
from cvrptui.tui.widgets.common.drawing import Drawing
from cvrptui.tui.widgets.common.styled_screen import StyledScreen

_POLL_SECONDS = 0.25
_SCAN_SECONDS = 1.0
_NOTICE_SECONDS = 3.0
# These do not depend on what a view shows, so they need not wait until it has loaded.
_IMMEDIATE_KEYS = ("1", "2", "3", "q", "ctrl+c", "escape", "t", "A")
# The first screen does without these modules, and they are imported as soon as it is up.
_IMPORTED_LATE = [
    f"cvrptui.tui.{name}"
    for name in (
        "screens.live",
        "screens.history",
        "dialogs.instance_form",
        "dialogs.solver_form",
        "dialogs.file_picker",
    )
]


class Dashboard(App[None]):
    TITLE = "cvrptui"
    CSS_PATH = "dashboard.tcss"
    DEFAULT_MODE = "launch"
    BINDINGS: ClassVar[list[BindingType]] = [
        *(
            Binding(str(n), f"go({mode!r})", mode.title(), show=False)
            for n, mode in enumerate(MODES, start=1)
        ),
        Binding("t", "toggle_theme", "Theme", show=False, tooltip="Switch between the dark and light themes"),
        Binding("A", "toggle_ascii", "ASCII", show=False, tooltip="Switch between Unicode and ASCII"),
        Binding("question_mark", "help", "Help"),
        Binding("ctrl+q", "quit", show=False, priority=True, system=True),
        Binding("q,ctrl+c", "quit", "Quit", key_display="q", tooltip="Quit; the runs go on"),
    ]

    def __init__(
        self, workspace: Path, *, ascii_only: bool = False, theme: str = "dark", precompile: bool = False
    ) -> None:
        """With `precompile`, the default solver is compiled in the background if it has not been yet."""
        colour = not os.environ.get("NO_COLOR")
        self._ascii_filter = AsciiOnly(enabled=ascii_only)
        self._output_filters = [self._ascii_filter, NoColor(enabled=not colour)]
        super().__init__()
        self.appearance = Appearance(Look(ascii_only, colour, "light" if theme == "light" else "dark"))
        workspace = workspace.resolve()
        self.session = Session(workspace, self.appearance, BatchWatcher(workspace))
        for mode in MODES:
            self.add_mode(mode, partial(self._make_view, mode))
        self._starting, self._scanning = BackgroundQueue(self, must_finish=True), BackgroundQueue(self)
        self._precompile = precompile
        self.keys = KeyQueue()
        self._styled_for: str | None = None
        self.animation_level = "none"  # frames of an animation would only queue up on a slow connection
        for own in make_themes():
            self.register_theme(own)
        self.theme = self.appearance.look.background

    async def on_event(self, event: events.Event) -> None:
        if not isinstance(event, events.Key):
            await super().on_event(event)
        elif not event.is_forwarded and event.key != "ctrl+q":
            self.keys.put_nowait(event)
        elif self.screen_stack:  # a key may still be on its way while the dashboard closes
            await super().on_event(event)

    def on_mount(self) -> None:
        self.run_worker(self.keys.deliver_in_order(self, super().on_event, self._must_wait))
        self.set_interval(_POLL_SECONDS, self._update_view)

    def on_unmount(self) -> None:
        self.session.precompiler.stop()
        self.session.bounder.stop()

    def on_launch_view_filled(self) -> None:
        """Start the work that would have delayed the first screen."""
        self._scan_batches()
        self.set_interval(_SCAN_SECONDS, self._scan_batches)
        BackgroundQueue(self).submit(lambda: list(map(import_module, _IMPORTED_LATE)), self._prepare_ahead)

    def _prepare_ahead(self, _: object) -> None:
        """Building a view takes longer than a key should wait, so it is done before it is asked for."""
        if self.is_running:  # Textual may be closing the views by now
            for mode in MODES:
                self._init_mode(mode)
            if self._precompile:
                BackgroundQueue(self).submit(self.session.precompiler.run)

    def refresh_css(self, animate: bool = True) -> None:
        """Textual would parse all styles again whenever a view first opens, and a key would wait for that."""
        if self._styled_for != self.theme:
            self._styled_for = self.theme
            super().refresh_css(animate)

    def delay_update(self, delay: float = 0.0) -> None:
        """Textual would show nothing for 50 ms after a switch of views, while the new one is built."""

    def get_line_filters(self) -> Sequence[LineFilter]:
        """The themes use no ANSI colours, so Textual need not look for them in every line."""
        filters = [*super().get_line_filters(), *self._output_filters]
        return [each for each in filters if each.enabled and not isinstance(each, ANSIToTruecolor)]

    def notify(self, message: str, **options: Any) -> None:
        """Messages quote users' names, so they are never markup."""
        options["markup"] = False
        options["timeout"] = _NOTICE_SECONDS + len(message) / 25  # time to read it
        super().notify(
            "\n".join(map(printable, shorten_message(message, self.session.workspace).split("\n"))), **options
        )

    def get_system_commands(self, screen: Screen[Any]) -> Iterable[SystemCommand]:
        for node, binding, _, tooltip in available_keys(screen):
            if tooltip or binding.action.startswith("go("):
                run = partial(self.run_action, binding.action, node)
                yield SystemCommand(
                    tooltip or f"Go to {binding.description}", f"Key: {self.get_key_display(binding)}", run
                )

    def _make_view(self, mode: str) -> View:
        if mode == "launch":
            return LaunchView(self.session)
        from cvrptui.tui.screens.history import HistoryView
        from cvrptui.tui.screens.live import LiveView

        return LiveView(self.session) if mode == "live" else HistoryView(self.session)

    def _must_wait(self, key: events.Key) -> bool:
        """Whether the key would be lost, because what it acts on is not there yet."""
        screen = self.screen
        if isinstance(screen, Dialog):
            return screen.is_loading and key.key != "escape"
        if not isinstance(screen, View) or key.key in _IMMEDIATE_KEYS:
            return False
        return screen.is_loading or self._starting.busy or self.session.just_started is not None

    def _scan_batches(self, also: Path | None = None) -> None:
        self._scanning.submit(partial(self.session.watcher.scan, also))

    def on_view_batch_deleted(self) -> None:
        self._scan_batches()

    def on_view_start_batch(self, message: View.StartBatch) -> None:
        def watch(folder: Path) -> None:
            self.session.just_started = folder
            self._scan_batches(folder)
            self.call_later(self.action_go, "live")

        if not self._starting.busy:
            self._starting.submit(message.launch, watch)

    async def action_go(self, mode: str) -> None:
        """Switch to a main view. If it is in front, or a batch has just started, close what covers it."""
        uncover = mode == self.current_mode or self.session.just_started
        await self.switch_mode(mode)
        while uncover and len(self.screen_stack) > 1:
            await self.pop_screen()
        self._update_view()

    def action_help(self) -> None:
        if isinstance(self.screen, View):
            keys = [
                (self.get_key_display(key.binding), key.tooltip)
                for key in available_keys(self.screen)
                if key.tooltip
            ]
            self.push_screen(Help(self.screen.ABOUT, keys, self.screen.MARKS))

    def action_toggle_theme(self) -> None:
        look = replace(self.appearance.look, background="light" if self.theme == "dark" else "dark")
        self.theme = look.background
        for screen in self._screens():
            if isinstance(screen, StyledScreen):
                screen.styles_outdated = True
        self._apply_look(look)

    def action_toggle_ascii(self) -> None:
        look = replace(self.appearance.look, ascii_only=not self.appearance.look.ascii_only)
        self._ascii_filter.enabled = look.ascii_only
        self._apply_look(look)

    def _apply_look(self, look: Look) -> None:
        self.appearance.look = look
        for screen in self._screens():
            for widget in screen.walk_children(Widget):
                widget.refresh()
            for drawing in screen.query(Drawing):
                drawing.redraw()

    def _screens(self) -> list[Screen[Any]]:
        return [screen for mode in MODES for screen in self._screen_stacks.get(mode, ())]

    def _update_view(self) -> None:
        if self.is_running and isinstance(self.screen, View):
            self.screen.call_later(self.screen.update_view)
