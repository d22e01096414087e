"""The pictures of one run, which several views show."""

from rich.text import Text

from cvrptui.experiment.results import RunRow
from cvrptui.methods.attempt import TracePoint
from cvrptui.problem.text import format_cost
from cvrptui.sketch.charts import Curve, StepChart
from cvrptui.sketch.look import Look
from cvrptui.sketch.routes import RouteMap
from cvrptui.tui.model.feed import Feed, RunEntry
from cvrptui.tui.widgets.drawing import Picture

_SETTLING_SHARE = 0.03  # a search's first solutions are so poor that they would flatten the rest


def seconds_label(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds < 1000 else f"{seconds:.0f} s"


def percent_label(gap: float) -> str:
    return f"{gap:z.{3 if abs(gap) < 100 else 6}g}%"


def run_map(feed: Feed, entry: RunEntry) -> Picture:
    def draw(width: int, height: int, look: Look) -> list[Text]:
        instance = feed.problem(entry.run.instance).instance
        return RouteMap(instance, feed.details(entry).routes).draw(width, height, look)

    return draw


def run_curve(feed: Feed, entry: RunEntry) -> Picture:
    return lambda *frame: convergence(entry.row, feed.details(entry).trace)(*frame)


def convergence(row: RunRow, trace: list[TracePoint], cursor: float | None = None) -> Picture:
    """The gap against time, or the cost where no BKS is known."""

    def draw(width: int, height: int, look: Look) -> list[Text] | str:
        if not trace:
            return row.error or _NO_SOLUTION.get(row.status, "No solution yet.")
        x = [point.seconds for point in trace] + [max(row.seconds, trace[-1].seconds)]
        y = [100 * (point.cost / row.bks - 1) if row.bks else point.cost for point in [*trace, trace[-1]]]
        curve = Curve("", x, y)
        label = percent_label if row.bks else lambda cost: format_cost(round(cost) if cost > 100 else cost)
        floor = 0 if row.bks else None
        chart = StepChart([curve], seconds_label, label, floor=floor, ceiling=ceiling([curve]), cursor=cursor)
        return chart.draw(width, height, look)

    return draw


def ceiling(curves: list[Curve]) -> float:
    """A top for falling curves that leaves out their first plunge, but not their ends."""
    settled = _SETTLING_SHARE * max(curve.x[-1] for curve in curves)
    later = [y for curve in curves for x, y in zip(curve.x, curve.y, strict=True) if x >= settled]
    highest, lowest = max(max(curve.y) for curve in curves), min(min(curve.y) for curve in curves)
    top = max(*later, *(curve.y[-1] for curve in curves))
    return min(highest, top + (top - lowest)) if top > lowest else highest


_NO_SOLUTION = {
    "waiting": "Not started yet.",
    "compiling": "Compiling the method. This happens only once.",
}
