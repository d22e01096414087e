"""Maps and charts drawn with characters."""

from cvrptui.sketch.look import unicode_supported
from cvrptui.sketch.routes import sketch_routes

__all__ = ["sketch_routes", "unicode_supported"]
