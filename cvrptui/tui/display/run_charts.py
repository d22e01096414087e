"""The map and the convergence chart of one run, which several views show."""

from rich.text import Text

from cvrptui.bounds.certificate import LowerBound, format_lower_bound
from cvrptui.experiment.scoring import best_so_far, gap_percent
from cvrptui.methods.attempt import TracePoint
from cvrptui.problem.text import format_cost
from cvrptui.sketch.charts import Curve, Level, StepChart
from cvrptui.sketch.look import Look
from cvrptui.sketch.routes import RouteSketch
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
        return RouteSketch(instance, tracked.details(entry).solution).draw(width, height, look)

    return draw


def make_run_chart(tracked: TrackedBatch, entry: RunEntry) -> DrawFunction:
    """The convergence chart, with the run's trace read only when it is drawn."""

    def draw(width: int, height: int, look: Look) -> list[Text] | str:
        trace = tracked.details(entry).trace
        return make_convergence_chart(entry, trace, tracked.bound(entry))(width, height, look)

    return draw


def make_convergence_chart(
    entry: RunEntry, trace: list[TracePoint], bound: LowerBound | None = None, cursor: float | None = None
) -> DrawFunction:
    """The gap against time, or the cost where no BKS is known, above a line for the lower bound."""
    row, fleet = entry.row, entry.run.instance.fleet

    def draw(width: int, height: int, look: Look) -> list[Text] | str:
        if not trace and row.cost is not None:
            return "The time of this solution is not known."
        if not trace:
            return row.error or _NO_SOLUTION.get(row.status, "No solution yet.")
        before_valid, valid = best_so_far(trace, fleet)
        end = max(row.seconds or 0.0, trace[-1].seconds)
        curves = [_make_curve(valid, end, row.bks)] if valid else []
        if before_valid:
            early = _make_curve(before_valid, valid[0].seconds if valid else end, row.bks)
            label = "with more routes" if fleet.fewest and valid else "not yet valid"
            if valid and before_valid[-1].left_out > valid[0].left_out:
                label = "with fewer stops"
            curves.insert(0, early._replace(label=label, dotted=True))
        format_y, floor = (format_percent, 0) if row.bks else (_format_axis_cost, None)
        level = None
        if bound:
            level = Level(f"lower bound {format_lower_bound(bound.cost)}", _height_of(bound.cost, row.bks))
        chart = StepChart(
            curves,
            format_seconds,
            format_y,
            floor=floor,
            ceiling=choose_ceiling(curves),
            cursor=cursor,
            level=level,
        )
        return chart.draw(width, height, look)

    return draw


def _make_curve(points: list[TracePoint], end: float, bks: float | None) -> Curve:
    """The last value holds until `end`."""
    values = [_height_of(point.cost, bks) for point in points]
    return Curve("", [*(point.seconds for point in points), end], [*values, values[-1]])


def _height_of(cost: float, bks: float | None) -> float:
    return (gap_percent(cost, bks) or 0.0) if bks else cost


def _format_axis_cost(cost: float) -> str:
    return format_cost(round(cost) if cost > 100 else cost)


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
