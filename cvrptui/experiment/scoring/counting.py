"""The rules that judge a single run, without looking at the other runs of its batch."""

from dataclasses import replace

from cvrptui.experiment.plan.planned import PlannedInstance
from cvrptui.experiment.results import RunRow
from cvrptui.library.reference import Reference
from cvrptui.problem.conventions import Fleet


def solution_counts(status: str, vehicles: int, reference: Reference | None) -> bool:
    """Whether a solution keeps every rule, with a number of routes that the best-known cost allows."""
    return status == "ok" and (reference is None or reference.comparable(vehicles))


def is_solved(row: RunRow) -> bool:
    """Whether the run ended with a feasible solution, though perhaps with the wrong number of routes."""
    return row.status in ("ok", "fleet_missed") and row.cost is not None


def rank_run(row: RunRow, fleet: Fleet) -> tuple[int, float] | None:
    """The lower of two ranks is the better run. None for a run that cannot count, which is worse than any.

    Where the fewest routes come first, the rank orders any numbers of routes, so none is ruled out here.
    """
    if row.status != "ok" or row.cost is None or row.vehicles is None:
        return None
    _, _, routes, cost = fleet.rank(row.vehicles, row.cost)
    return (routes, cost) if row.comparable or fleet.fewest else None


def best_known_routes(instance: PlannedInstance) -> int | None:
    """The routes of the best-known solution, where the fewest routes come first and their number is known."""
    reference = instance.reference
    return reference.fleet.limit if reference and instance.fleet.fewest else None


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
