"""The map and the convergence chart of one run, which several views show."""

from rich.text import Text

from cvrptui.experiment.results import RunRow
from cvrptui.methods.attempt import TracePoint
from cvrptui.problem.text import format_cost
from cvrptui.sketch.charts import Curve, StepChart
from cvrptui.sketch.look import Look
from cvrptui.sketch.routes import RouteMap
from cvrptui.tui.display.theme import DrawFunction
from cvrptui.tui.model.tracked_batch import RunEntry, TrackedBatch

# The first solutions of a search are so poor that they would flatten the rest of its curve. So this share of
# the time may run off the top of a chart.
_EARLY_SHARE = 0.03


def format_seconds(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds < 1000 else f"{seconds:.0f} s"


def format_percent(gap: float) -> str:
    return f"{gap:z.{3 if abs(gap) < 100 else 6}g}%"


def make_route_map(tracked: TrackedBatch, entry: RunEntry) -> DrawFunction:
    def draw(width: int, height: int, look: Look) -> list[Text]:
        instance = tracked.problem(entry.run.instance).instance
        return RouteMap(instance, tracked.details(entry).routes).draw(width, height, look)

    return draw


def make_run_chart(tracked: TrackedBatch, entry: RunEntry) -> DrawFunction:
    return lambda *size_and_look: make_convergence_chart(entry.row, tracked.details(entry).trace)(
        *size_and_look
    )


def make_convergence_chart(row: RunRow, trace: list[TracePoint], cursor: float | None = None) -> DrawFunction:
    """The gap against time, or the cost where no BKS is known."""

    def draw(width: int, height: int, look: Look) -> list[Text] | str:
        if not trace:
            return row.error or _NO_SOLUTION.get(row.status, "No solution yet.")
        x = [point.seconds for point in trace] + [max(row.seconds, trace[-1].seconds)]
        y = [100 * (point.cost / row.bks - 1) if row.bks else point.cost for point in [*trace, trace[-1]]]
        curve = Curve("", x, y)
        label = format_percent if row.bks else lambda cost: format_cost(round(cost) if cost > 100 else cost)
        floor = 0 if row.bks else None
        chart = StepChart(
            [curve], format_seconds, label, floor=floor, ceiling=choose_ceiling([curve]), cursor=cursor
        )
        return chart.draw(width, height, look)

    return draw


def choose_ceiling(curves: list[Curve]) -> float:
    """The top of the y axis for falling curves. It cuts off their steep start, but never their ends."""
    early_end = _EARLY_SHARE * max(curve.x[-1] for curve in curves)
    later = [y for curve in curves for x, y in zip(curve.x, curve.y, strict=True) if x >= early_end]
    highest, lowest = max(max(curve.y) for curve in curves), min(min(curve.y) for curve in curves)
    top = max(*later, *(curve.y[-1] for curve in curves))
    return min(highest, top + (top - lowest)) if top > lowest else highest


_NO_SOLUTION = {
    "waiting": "Not started yet.",
    "compiling": "Compiling the method. This happens only once.",
}
