"""The one-line bars: tabs at the top, keys at the bottom."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from textual.binding import ActiveBinding
from textual.content import Content
from textual.screen import Screen
from textual.style import Style
from textual.widget import Widget

from cvrptui.tui.display.cutting import fit_text
from cvrptui.tui.display.styled_text import StyledText, cut_content, styled_line

MODES = ("launch", "live", "history")  # the main views, on the keys 1, 2 and 3

_MIN_NAME_WIDTH = 6  # with less room, the workspace's name is left out
_ALWAYS_SHOWN = ("question_mark", "q")  # at the right end; the help lists the keys that do not fit
# Where the key bar has no room for all keys, those that come first here are kept.
_KEYS_BY_PRIORITY = (
    *_ALWAYS_SHOWN,
    "r",
    "o",
    "enter",
    "escape",
    "space",
    "tab",
    *"vnucCRXpe",
    "slash",
    *"Bbx",
    "plus",
)


def make_clickable(label: Content, action: str) -> Content:
    return label.stylize(Style.from_meta({"@click": action}))


def render_tabs(labels: Mapping[str, str], chosen: str, action: str) -> Content:
    """A click calls `action` with the tab's key in `labels`."""
    return Content("").join(
        make_clickable(
            Content.styled(f" {label} ", "bold reverse $primary" if key == chosen else "$muted"),
            f"{action}({key!r})",
        )
        for key, label in labels.items()
    )


def _key_priority(active: ActiveBinding) -> int:
    key = active.binding.key
    return _KEYS_BY_PRIORITY.index(key) if key in _KEYS_BY_PRIORITY else len(_KEYS_BY_PRIORITY)


def available_keys(screen: Screen[Any]) -> Iterator[ActiveBinding]:
    """One binding for each action that applies now."""
    actions = set()
    for active in screen.active_bindings.values():
        if active.enabled and not active.binding.system and active.binding.action not in actions:
            actions.add(active.binding.action)
            yield active


class Bar(Widget):
    """One line with text at both ends. The text at the left is cut if the two do not fit."""

    ALLOW_SELECT = False
    auto_links = False

    _sides = (Content(), Content())

    def render_sides(self) -> tuple[Content, Content]:
        raise NotImplementedError

    def update(self) -> None:
        """Repaint, if the text has changed."""
        if self.size and [side.markup for side in self.render_sides()] != [
            side.markup for side in self._sides
        ]:
            self.refresh()

    def render(self) -> Content:
        left, right = self._sides = self.render_sides()
        room = max(self.size.width - right.cell_length, 0)
        return cut_content(left, room).truncate(room, pad=True) + right


class TopBar(Bar):
    """The tabs of the main views, what is going on in the background, and the workspace's name."""

    def __init__(self, workspace_name: str, describe_activity: Callable[[], StyledText]) -> None:
        super().__init__()
        self._workspace_name, self._describe_activity = workspace_name, describe_activity

    def render_sides(self) -> tuple[Content, Content]:
        labels = {mode: f"{number} {mode.title()}" for number, mode in enumerate(MODES, start=1)}
        left = Content.styled(" cvrptui  ", "bold $primary") + render_tabs(
            labels, self.app.current_mode, "app.go"
        )
        room, (text, tone) = max(self.size.width - left.cell_length - 2, 1), self._describe_activity()
        text = fit_text(text, room).rstrip()
        activity = make_clickable(styled_line(StyledText(text, tone)), "app.go('live')")
        room -= activity.cell_length + 2
        name = fit_text(self._workspace_name, room).rstrip() if room >= _MIN_NAME_WIDTH else ""
        return left, activity + styled_line(StyledText(name and f"  {name}", "muted"), " ")


class TabBar(Bar):
    def __init__(self, action: str) -> None:
        super().__init__()
        self._action = action
        self._tabs = Content()

    def show(self, labels: Mapping[str, str], chosen: str) -> None:
        self._tabs = render_tabs(labels, chosen, self._action)
        self.update()

    def render_sides(self) -> tuple[Content, Content]:
        return Content(" ") + self._tabs, Content()


class KeyBar(Bar):
    """The keys that apply now. Unlike Textual's footer, which scrolls, it leaves out keys that do not fit."""

    def on_mount(self) -> None:
        self.screen.bindings_updated_signal.subscribe(self, lambda screen: self.update())

    def render_sides(self) -> tuple[Content, Content]:
        left, right = Content(" "), Content("")
        shown = [active for active in available_keys(self.screen) if active.binding.show]
        for active in sorted(shown, key=_key_priority):
            binding = active.binding
            key = Content.styled(self.app.get_key_display(binding), "bold $primary")
            entry = (
                make_clickable(key + f" {binding.description}", f"app.simulate_key({binding.key!r})") + "  "
            )
            if binding.key in _ALWAYS_SHOWN:
                right += entry
            elif left.cell_length + entry.cell_length + right.cell_length <= self.size.width + 1:
                left += entry
        return left.rstrip(), right[:-1]
