"""A run's best cost over time."""

from collections.abc import Sequence
from typing import NamedTuple

from cvrptui.experiment.plan.planned import PlannedInstance
from cvrptui.experiment.scoring.counting import solution_counts, tier_of
from cvrptui.methods.attempt import TracePoint
from cvrptui.problem.conventions import Fleet


class BestSoFar(NamedTuple):
    """A trace, cut at its first valid solution."""

    before_valid: list[TracePoint]  # these costs may be lower than any valid one, so draw them apart
    curve: list[TracePoint]  # each point is cheaper than the one before


def best_so_far(trace: Sequence[TracePoint], fleet: Fleet) -> BestSoFar:
    """A solution is valid if it keeps every rule, the fleet's included.

    The cost rises when a stop that was left out is served, or a route is saved where the fewest routes come
    first. So the curve starts with the first solution in the tier of the run's best.
    """
    tiers = [
        tier_of(fleet, point.vehicles, point.left_out) if point.status == "ok" else None for point in trace
    ]
    best_tier = min(filter(None, tiers), default=None)
    before_valid: list[TracePoint] = []
    curve: list[TracePoint] = []
    for point, tier in zip(trace, tiers, strict=True):
        valid = tier is not None and tier == best_tier
        if valid and (not curve or point.cost < curve[-1].cost):
            curve.append(point)
        elif not curve:
            before_valid.append(point)
    return BestSoFar(before_valid, curve)


def counted_curve(trace: Sequence[TracePoint], instance: PlannedInstance) -> list[TracePoint]:
    """The part of a counted run's curve that can be compared with the instance's target."""
    if not instance.fleet.fewest:  # there, the run's own number of routes is the one that counts
        trace = [point for point in trace if solution_counts(point, instance.reference)]
    return best_so_far(trace, instance.fleet).curve
