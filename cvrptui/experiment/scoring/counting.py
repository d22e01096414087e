"""The rules that judge a single run, without looking at the other runs of its batch."""

from dataclasses import replace
from typing import NamedTuple

from cvrptui.experiment.plan.planned import PlannedInstance
from cvrptui.experiment.results import RunRow
from cvrptui.library.reference import Reference
from cvrptui.methods.attempt import TracePoint
from cvrptui.problem.conventions import Fleet


class Tier(NamedTuple):
    """What comes before the cost. The lower tier wins, and only within a tier are costs compared."""

    left_out: int = 0  # required stops
    routes: int = 0  # 0 unless the fewest routes come first


def tier_of(fleet: Fleet, vehicles: int, left_out: int) -> Tier:
    _, left_out, routes, _ = fleet.rank(vehicles, 0.0, left_out)
    return Tier(left_out, routes)


def solution_counts(point: TracePoint, reference: Reference | None) -> bool:
    """Whether a solution keeps every rule, and can be compared with the best-known cost."""
    return point.status == "ok" and (
        reference is None or reference.comparable(point.vehicles, point.left_out)
    )


def is_solved(row: RunRow) -> bool:
    """Whether the run ended with a feasible solution, though perhaps with the wrong number of routes."""
    return row.status in ("ok", "fleet_missed") and row.cost is not None


def rank_run(row: RunRow, fleet: Fleet) -> tuple[Tier, float] | None:
    """The lower of two ranks is the better run. None for a run that cannot count, which is worse than any.

    A run that differs from the best-known solution in its tier is not ruled out here, but ordered by it.
    """
    if row.status != "ok" or row.cost is None or row.vehicles is None:
        return None
    tier = tier_of(fleet, row.vehicles, row.left_out or 0)
    return (tier, row.cost) if row.comparable or any(tier) else None


def best_known_tier(instance: PlannedInstance, best_found: Tier) -> Tier | None:
    """The tier of the best-known solution. A cost alone is taken to have as many routes as the best found."""
    reference = instance.reference
    if reference is None:
        return None
    return tier_of(instance.fleet, reference.fleet.limit or best_found.routes, reference.left_out)


def gap_percent(cost: float | None, target: float | None) -> float | None:
    """How far a cost is above a target. Only a cost of zero has a gap to a target of zero."""
    if cost is None or target is None:
        return None
    if cost == target:
        return 0.0
    return 100 * (cost - target) / target if target > 0 else None


def at_end_of_walk(row: RunRow) -> RunRow:
    """A Monte Carlo run as if its result were the end of its tree walk, and not its best rollout."""
    if row.walk_cost is None:
        return row
    uncertified = replace(row, certified_gap=None, optimal=False)  # those speak of the best rollout
    return replace(uncertified, cost=row.walk_cost, gap=row.walk_gap, comparable=bool(row.walk_comparable))
