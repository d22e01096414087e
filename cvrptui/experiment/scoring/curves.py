"""A run's best cost over time."""

from collections.abc import Sequence
from typing import NamedTuple

from cvrptui.experiment.plan.planned import PlannedInstance
from cvrptui.experiment.scoring.counting import solution_counts
from cvrptui.methods.attempt import TracePoint
from cvrptui.problem.conventions import Fleet


class BestSoFar(NamedTuple):
    """A trace, cut at its first valid solution."""

    before_valid: list[TracePoint]  # these costs may be lower than any valid one, so draw them apart
    curve: list[TracePoint]  # each point is cheaper than the one before


def best_so_far(trace: Sequence[TracePoint], fleet: Fleet) -> BestSoFar:
    """A solution is valid if it keeps every rule, the fleet's included.

    Where the fewest routes come first, the cost rises whenever a route is saved. The curve then starts with
    the first solution that has as few routes as the run's best.
    """
    fewest_routes = min((point.vehicles for point in trace if point.status == "ok"), default=0)
    before_valid: list[TracePoint] = []
    curve: list[TracePoint] = []
    for point in trace:
        valid = point.status == "ok" and not (fleet.fewest and point.vehicles > fewest_routes)
        if valid and (not curve or point.cost < curve[-1].cost):
            curve.append(point)
        elif not curve:
            before_valid.append(point)
    return BestSoFar(before_valid, curve)


def counted_curve(trace: Sequence[TracePoint], instance: PlannedInstance) -> list[TracePoint]:
    """The part of a counted run's curve that can be compared with the instance's target."""
    if not instance.fleet.fewest:  # there, the run's own number of routes is the one that counts
        trace = [
            point for point in trace if solution_counts(point.status, point.vehicles, instance.reference)
        ]
    return best_so_far(trace, instance.fleet).curve
