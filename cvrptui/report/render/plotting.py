"""Makes and saves matplotlib figures. No other module imports matplotlib, which is an optional extra."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from io import BytesIO
from typing import Any

from cvrptui.problem.errors import InputError

Axes = Any  # matplotlib's class cannot be named here, since it may not be installed

PLOT_EXTRA = "Figures need the plot extra: pip install 'cvrptui[plot]'"

_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # a $ in a user's name is text
    "text.usetex": False,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.alpha": 0.3,
    "legend.frameon": False,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "svg.hashsalt": "cvrptui",  # the same figure gives the same file
}
_NO_DATE = {"svg": {"Date": None, "Creator": None}, "pdf": {"CreationDate": None}}


def can_plot() -> bool:
    return find_spec("matplotlib") is not None


@contextmanager
def new_figure(width: float, height: float) -> Iterator[Axes]:
    """Sizes are in inches. It needs no display, and leaves the caller's own matplotlib settings alone."""
    if not can_plot():
        raise InputError(PLOT_EXTRA)
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    with rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield Figure(figsize=(width, height), layout="constrained").subplots()


def image_bytes(axes: Axes, format: str) -> bytes:
    data = BytesIO()
    axes.figure.savefig(data, format=format, dpi=150, metadata=_NO_DATE.get(format))
    return data.getvalue()
