"""A map to zoom and pan."""

from dataclasses import dataclass, replace
from typing import ClassVar

from textual import events
from textual.binding import Binding, BindingType
from textual.message import Message

from cvrptui.sketch.routes import RouteSketch, Viewport
from cvrptui.tui.widgets.common.drawing import Drawing

_ZOOM_STEP = 1.5

# A screen with maps adds these to its own bindings, so that they work wherever the focus is.
MAP_KEYS: list[BindingType] = [
    Binding("plus,equals_sign", "map('zoom(1)')", "Zoom", key_display="+", tooltip="Zoom in"),
    Binding("minus", "map('zoom(-1)')", "Zoom out", show=False, tooltip="Zoom out"),
    Binding("0", "map('zoom(-99)')", "Fit", show=False, tooltip="Show the whole map"),
    Binding("H,shift+left", "map('pan(-1, 0)')", "Pan", key_display="HJKL", tooltip="Pan the map"),
    Binding("J,shift+down", "map('pan(0, -1)')", show=False),
    Binding("K,shift+up", "map('pan(0, 1)')", show=False),
    Binding("L,shift+right", "map('pan(1, 0)')", show=False),
]


class MapView(Drawing, can_focus=True):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left,h", "pan(-1, 0)", show=False),
        Binding("down,j", "pan(0, -1)", show=False),
        Binding("up,k", "pan(0, 1)", show=False),
        Binding("right,l", "pan(1, 0)", show=False),
    ]

    @dataclass
    class ViewportChanged(Message):
        viewport: Viewport

    viewport = Viewport()
    _map: RouteSketch | None = None

    def show_map(self, route_map: RouteSketch) -> None:
        self._map = route_map
        self.set_viewport(self.viewport)

    def set_viewport(self, viewport: Viewport) -> None:
        self.viewport = viewport
        if self._map:
            self.show(replace(self._map, viewport=viewport).draw)

    def action_zoom(self, steps: int) -> None:
        self._change_viewport(self.viewport.zoomed(_ZOOM_STEP**steps))

    def action_pan(self, east: float, north: float) -> None:
        self._change_viewport(self.viewport.panned(east / 6, north / 6))

    def on_mouse_scroll_up(self) -> None:
        self.action_zoom(1)

    def on_mouse_scroll_down(self) -> None:
        self.action_zoom(-1)

    def on_mouse_move(self, event: events.MouseMove) -> None:
        if event.button:
            side = max(min(self.size.width, 2 * self.size.height), 1)  # a cell is twice as high as wide
            self._change_viewport(self.viewport.panned(-event.delta_x / side, 2 * event.delta_y / side))

    def _change_viewport(self, viewport: Viewport) -> None:
        self.set_viewport(viewport)
        self.post_message(self.ViewportChanged(viewport))
