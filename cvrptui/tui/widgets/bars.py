"""The one-line bars: tabs at the top, keys at the bottom."""

from collections.abc import Iterator, Mapping
from typing import Any

from textual.binding import ActiveBinding
from textual.content import Content
from textual.screen import Screen
from textual.style import Style
from textual.widget import Widget

from cvrptui.tui.context import dashboard
from cvrptui.tui.theme import Toned, content

_LAST_KEYS = ("question_mark", "q")  # always in view, since they lead to all the others
# Those that come first have the first claim on the room.
_KEY_ORDER = (*_LAST_KEYS, "r", "o", "enter", "escape", "space", "tab", *"vnucCRXpe", "slash", *"bx", "plus")


def clickable(label: Content, action: str) -> Content:
    return label.stylize(Style.from_meta({"@click": action}))


def tabs(labels: Mapping[str, str], chosen: str, action: str) -> Content:
    """A click calls `action` with the tab's key in `labels`."""
    return Content("").join(
        clickable(
            Content.styled(f" {label} ", "bold reverse $primary" if key == chosen else "$muted"),
            f"{action}({key!r})",
        )
        for key, label in labels.items()
    )


def _importance(active: ActiveBinding) -> int:
    key = active.binding.key
    return _KEY_ORDER.index(key) if key in _KEY_ORDER else len(_KEY_ORDER)


def offered_keys(screen: Screen[Any]) -> Iterator[ActiveBinding]:
    """One binding for each action that applies now."""
    actions = set()
    for active in screen.active_bindings.values():
        if active.enabled and not active.binding.system and active.binding.action not in actions:
            actions.add(active.binding.action)
            yield active


class Bar(Widget):
    """Text at the left, and at the right as far as it fits."""

    ALLOW_SELECT = False
    auto_links = False

    _sides = (Content(), Content())

    def sides(self) -> tuple[Content, Content]:
        raise NotImplementedError

    def update(self) -> None:
        """Repaints only for a change."""
        if self.size and [side.markup for side in self.sides()] != [side.markup for side in self._sides]:
            self.refresh()

    def render(self) -> Content:
        left, right = self._sides = self.sides()
        left = left.truncate(max(self.size.width - right.cell_length, 0), ellipsis=True, pad=True)
        return left + right


class TopBar(Bar):
    def sides(self) -> tuple[Content, Content]:
        app = dashboard(self)
        labels = {mode: f"{number} {mode.title()}" for number, mode in enumerate(app.MODES, start=1)}
        left = Content.styled(" cvrptui  ", "bold $primary") + tabs(labels, app.current_mode, "app.go")
        running = len(app.watcher.running)
        activity = clickable(
            content(Toned(f"● {running} running  " * bool(running), "success")), "app.go('live')"
        )
        room = self.size.width - left.cell_length - activity.cell_length - 2
        place = content(Toned(app.workspace.name, "muted")).truncate(max(room, 1), ellipsis=True)
        return left, activity + place + " "


class TabBar(Bar):
    def __init__(self, action: str) -> None:
        super().__init__()
        self._action = action
        self._tabs = Content()

    def show(self, labels: Mapping[str, str], chosen: str) -> None:
        self._tabs = tabs(labels, chosen, self._action)
        self.update()

    def sides(self) -> tuple[Content, Content]:
        return Content(" ") + self._tabs, Content()


class KeyBar(Bar):
    """Textual's footer scrolls what does not fit out of sight. This leaves out whole keys, for ? to list."""

    def on_mount(self) -> None:
        self.screen.bindings_updated_signal.subscribe(self, lambda screen: self.update())

    def sides(self) -> tuple[Content, Content]:
        left, right = Content(" "), Content("")
        shown = [active for active in offered_keys(self.screen) if active.binding.show]
        for active in sorted(shown, key=_importance):
            binding = active.binding
            key = Content.styled(self.app.get_key_display(binding), "bold $primary")
            entry = clickable(key + f" {binding.description}", f"app.simulate_key({binding.key!r})") + "  "
            if binding.key in _LAST_KEYS:
                right += entry
            elif left.cell_length + entry.cell_length + right.cell_length <= self.size.width + 1:
                left += entry
        return left.rstrip(), right[:-1]
