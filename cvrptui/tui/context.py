"""What every widget may ask of the app that it is in."""

from typing import TYPE_CHECKING, cast

from textual.dom import DOMNode

from cvrptui.sketch.look import Look

if TYPE_CHECKING:
    from cvrptui.tui.app import Dashboard


def dashboard(node: DOMNode) -> "Dashboard":
    return cast("Dashboard", node.app)


def look_of(node: DOMNode) -> Look:
    return dashboard(node).look
