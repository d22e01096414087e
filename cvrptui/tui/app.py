"""The dashboard. It starts detached batches and reads their folders, and solves nothing itself."""

import os
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

from textual import events
from textual.app import App, SystemCommand
from textual.binding import Binding, BindingType
from textual.filter import LineFilter, NoColor
from textual.screen import Screen
from textual.widget import Widget

from cvrptui.problem.text import printable
from cvrptui.sketch.look import Look
from cvrptui.tui.dialogs.help import Help
from cvrptui.tui.filters import AsciiOnly
from cvrptui.tui.key_queue import KeyQueue
from cvrptui.tui.lane import Lane
from cvrptui.tui.model.solution import Solution
from cvrptui.tui.model.watcher import Watcher
from cvrptui.tui.screens.history import HistoryView
from cvrptui.tui.screens.launch import LaunchView
from cvrptui.tui.screens.live import LiveView
from cvrptui.tui.screens.view import WIDE, View
from cvrptui.tui.theme import themes
from cvrptui.tui.widgets.bars import offered_keys
from cvrptui.tui.widgets.drawing import Drawing

_TICK_SECONDS = 0.25
_SCAN_SECONDS = 1.0
_NOTICE_SECONDS = 3.0


class Dashboard(App[None]):
    TITLE = "cvrptui"
    CSS_PATH = "dashboard.tcss"
    MODES: ClassVar[dict[str, Any]] = {"launch": LaunchView, "live": LiveView, "history": HistoryView}
    HORIZONTAL_BREAKPOINTS = [(0, "-narrow"), (WIDE, "-wide")]  # noqa: RUF012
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

    def __init__(self, workspace: Path, *, ascii_only: bool = False, theme: str = "dark") -> None:
        colour = not os.environ.get("NO_COLOR")
        self._last_filters = [AsciiOnly(enabled=ascii_only), NoColor(enabled=not colour)]
        self.look = Look(ascii_only, colour, "light" if theme == "light" else "dark")
        super().__init__()
        self.workspace = workspace.resolve()
        self.watcher = Watcher(self.workspace)
        self.just_started: Path | None = None  # a batch for the live view to turn to
        self.marked: Solution | None = None  # waits for another to be compared with
        self.starting, self._scanning = Lane(self, must_finish=True), Lane(self)
        self.keys = KeyQueue()
        self._styled_for: str | None = None
        self.animation_level = "none"  # frames of an animation would only queue up on a slow line
        for own in themes():
            self.register_theme(own)
        self.theme = self.look.background

    async def on_event(self, event: events.Event) -> None:
        if isinstance(event, events.Key) and not event.is_forwarded:
            self.keys.put_nowait(event)
        else:
            await super().on_event(event)

    def on_mount(self) -> None:
        self.run_worker(self.keys.hand_out(self, super().on_event))
        self.scan()
        self.set_interval(_SCAN_SECONDS, self.scan)
        self.set_interval(_TICK_SECONDS, self._tick)
        # Building a view takes longer than a key should wait, so it is done ahead, after the first screen.
        for turn, mode in enumerate(self.MODES, start=1):
            self.set_timer(turn * _TICK_SECONDS * 2, partial(self._init_mode, mode))

    def refresh_css(self, animate: bool = True) -> None:
        """Textual would parse all styles again whenever a view first opens, and a key would wait for that."""
        if self._styled_for != self.theme:
            self._styled_for = self.theme
            super().refresh_css(animate)

    def get_line_filters(self) -> Sequence[LineFilter]:
        return [*super().get_line_filters(), *(last for last in self._last_filters if last.enabled)]

    def notify(self, message: str, **options: Any) -> None:
        """Messages quote users' names, so they are never markup."""
        options["markup"] = False
        options["timeout"] = _NOTICE_SECONDS + len(message) / 25  # time to read it
        super().notify("\n".join(map(printable, self.shorten(message).split("\n"))), **options)

    def shorten(self, message: str) -> str:
        """Without what goes without saying here."""
        return message.replace(f"{self.workspace}/", "").removeprefix("the grid: ")

    def get_system_commands(self, screen: Screen[Any]) -> Iterable[SystemCommand]:
        for node, binding, _, tooltip in offered_keys(screen):
            if tooltip or binding.action.startswith("go("):
                run = partial(self.run_action, binding.action, node)
                yield SystemCommand(
                    tooltip or f"Go to {binding.description}", f"Key: {self.get_key_display(binding)}", run
                )

    def scan(self, also: Path | None = None) -> None:
        self._scanning.submit(partial(self.watcher.scan, also), lambda _: None)

    def start(self, launch: Callable[[], Path]) -> None:
        """Start a batch, and turn to it."""

        async def watch(folder: Path) -> None:
            self.just_started = folder
            self.scan(folder)
            await self.action_go("live")

        if not self.starting.busy:
            self.starting.submit(launch, partial(self.call_later, watch))

    async def action_go(self, mode: str) -> None:
        """To the top of that view, if it is in front already or a batch has just started."""
        again = mode == self.current_mode or self.just_started
        await self.switch_mode(mode)
        while again and len(self.screen_stack) > 1:
            await self.pop_screen()
        self._tick()

    def action_help(self) -> None:
        if isinstance(self.screen, View):
            keys = [
                (self.get_key_display(key.binding), key.tooltip)
                for key in offered_keys(self.screen)
                if key.tooltip
            ]
            self.push_screen(Help(self.screen.ABOUT, keys))

    def action_toggle_theme(self) -> None:
        self.theme = "light" if self.theme == "dark" else "dark"
        self._restyle(
            Look(self.look.ascii_only, self.look.colour, "light" if self.theme == "light" else "dark")
        )

    def action_toggle_ascii(self) -> None:
        self._last_filters[0].enabled = not self.look.ascii_only
        self._restyle(Look(not self.look.ascii_only, self.look.colour, self.look.background))

    def _restyle(self, look: Look) -> None:
        self.look = look
        for mode in self.MODES:
            for screen in self._screen_stacks.get(mode, ()):
                for widget in screen.walk_children(Widget):
                    widget.refresh()
                for drawing in screen.query(Drawing):
                    drawing.redraw()

    def _tick(self) -> None:
        if self.is_running and isinstance(self.screen, View):
            self.screen.call_later(self.screen.catch_up)
