"""The limits that a grid states, for use in CI. A gate that cannot be judged is missed."""

import math
from dataclasses import replace

from cvrptui.bounds.certificate import format_certified_gap
from cvrptui.experiment.plan.planned import PlannedInstance
from cvrptui.experiment.results import RunRow, describe_left_out, ended_badly
from cvrptui.experiment.scoring import Scoreboard, Totals, gap_percent, mean_of
from cvrptui.experiment.scoring.counting import best_known_tier, rank_run
from cvrptui.experiment.storage.batch import Batch
from cvrptui.problem.text import counted


def missed_gates(batch: Batch) -> list[str]:
    """A sentence for each gate that the batch misses."""
    gates = batch.plan.gates
    faults: dict[str, str | None] = {}
    if gates.all_valid:
        faults["all_valid"] = _unended_fault(batch) or _validity_fault(batch)
    if gates.mean_gap is not None or gates.worst_gap is not None:
        scoreboard = _score_for_gates(batch)
        unjudgeable = _unended_fault(batch) or _lacking_gap_fault(scoreboard)
        if gates.mean_gap is not None:
            faults["mean_gap"] = unjudgeable or _mean_gap_fault(batch, scoreboard, gates.mean_gap)
        if gates.worst_gap is not None:
            faults["worst_gap"] = unjudgeable or _worst_gap_fault(scoreboard, gates.worst_gap)
    if gates.certified_gap is not None or gates.mean_certified_gap is not None:
        unjudgeable = _unended_fault(batch) or _uncertified_fault(batch)
        if (limit := gates.certified_gap) is not None:
            faults["certified_gap"] = unjudgeable or _worst_certified_fault(batch, limit)
        if (limit := gates.mean_certified_gap) is not None:
            faults["mean_certified_gap"] = unjudgeable or _mean_certified_fault(batch, limit)
    return [f"{gate}: {fault}" for gate, fault in faults.items() if fault]


def distinct_overall_gap(batch: Batch, totals: Totals) -> float | None:
    """The figure that the `mean_gap` gate judges, if there is one and it is not the mean gap of `totals`."""
    # Scoring a large batch again is slow. It is needless after a failure, which leaves no figure to judge,
    # and where every run enters the totals as it is.
    has_all = len(totals.common) == len(totals.instances) and not totals.set_apart
    if any(total.failures for total in totals.solvers.values()) or (has_all and not _has_tiers(batch)):
        return None
    scoreboard = _score_for_gates(batch)
    if _unended_fault(batch) or _lacking_gap_fault(scoreboard):
        return None
    gap, mean_gap = _overall_gap(scoreboard), totals.mean_gap
    same = gap is not None and mean_gap is not None and math.isclose(gap, mean_gap, abs_tol=1e-9)
    return None if same else gap


def _has_tiers(batch: Batch) -> bool:
    return any(
        each.fleet.fewest or (each.reference and each.reference.left_out) for each in batch.plan.instances
    )


def _overall_gap(scoreboard: Scoreboard) -> float | None:
    """The mean over every instance with a BKS, each with the mean of the solvers that run on it.

    The mean gap of the totals leaves out an instance that only some solvers run, which a gate must not do.
    """
    return mean_of(
        mean_of(score.gap for score in instance.scores.values()) for instance in scoreboard.instances()
    )


def _score_for_gates(batch: Batch) -> Scoreboard:
    return Scoreboard(batch.plan, (_cap_at_best_known(row, run.instance) for run, row in batch.ended_runs()))


def _cap_at_best_known(row: RunRow, instance: PlannedInstance) -> RunRow:
    """Give a gap of 0 to a run that beats the best-known solution by its stops served or its fewer routes.

    Left as it is, that run would become the instance's new best, and the runs that only match the best-known
    solution would stop counting. One very good run would then make the batch miss its gate.
    """
    rank, reference = rank_run(row, instance.fleet), instance.reference
    if rank and reference and (known := best_known_tier(instance, rank[0])) and rank[0] < known:
        return replace(
            row, left_out=known.left_out, vehicles=known.routes or row.vehicles, cost=reference.bks
        )
    return row


def _unended_fault(batch: Batch) -> str | None:
    unended = batch.plan.run_count - len(batch.rows)
    return f"the batch is incomplete, by {counted(unended, 'run')}" if unended else None


def _validity_fault(batch: Batch) -> str | None:
    invalid = [row for _, row in batch.ended_runs() if row.status != "ok"]
    return f"{counted(len(invalid), 'run')} not ok, such as {_describe(invalid[0])}" if invalid else None


def _lacking_gap_fault(scoreboard: Scoreboard) -> str | None:
    """Every run must be counted where there is a best-known cost, and must have ended well elsewhere."""
    lacking: list[RunRow] = []
    for instance in scoreboard.instances():
        for score in instance.scores.values():
            if instance.bks is None:
                lacking += filter(ended_badly, score.ended)
            else:
                lacking += (row for row in score.ended if row.seed not in score.costs_by_seed)
    if lacking:
        return f"{counted(len(lacking), 'run')} without a comparable gap, such as {_describe(lacking[0])}"
    if _overall_gap(scoreboard) is None:
        return "no instance has a best-known cost, so there is no gap to judge"
    return None


def _mean_gap_fault(batch: Batch, scoreboard: Scoreboard, limit: float) -> str | None:
    fault = _limit_fault(_overall_gap(scoreboard), limit)
    if (
        fault
        and distinct_overall_gap(batch, Scoreboard(batch.plan, batch.rows.values()).totals()) is not None
    ):
        return f"over every instance with a best-known cost, the overall gap of {fault}"
    return fault


def _worst_gap_fault(scoreboard: Scoreboard, limit: float) -> str | None:
    gap, name = max(
        (gap, row.name)
        for instance in scoreboard.instances()
        for score in instance.scores.values()
        for row in score.counted
        if (gap := gap_percent(row.cost, instance.bks)) is not None
    )
    return _limit_fault(gap, limit, f" on {name}")


def _uncertified_fault(batch: Batch) -> str | None:
    lacking = [row for _, row in batch.ended_runs() if row.status != "ok" or row.certified_gap is None]
    if not lacking:
        return None
    row = lacking[0]
    example = f"{row.name} (no lower bound above 0)" if row.status == "ok" and not row.lower_bound else None
    return f"{counted(len(lacking), 'run')} without a certified gap, such as {example or _describe(row)}"


def _worst_certified_fault(batch: Batch, limit: float) -> str | None:
    worst = max(batch.rows.values(), key=lambda row: row.certified_gap or 0.0)
    return _certified_limit_fault(worst.certified_gap, limit, f" on {worst.name}")


def _mean_certified_fault(batch: Batch, limit: float) -> str | None:
    """Averaged as the overall gap is, but over every run, since a bound holds for any number of routes."""
    gap = mean_of(
        mean_of(mean_of(row.certified_gap for row in score.ended) for score in instance.scores.values())
        for instance in Scoreboard(batch.plan, batch.rows.values()).instances()
    )
    return _certified_limit_fault(gap, limit)


def _certified_limit_fault(gap: float | None, limit: float, where: str = "") -> str | None:
    if gap is None or gap <= limit:
        return None
    return f"{format_certified_gap(gap)}{where} is above the limit of {limit:g}%"


def _limit_fault(gap: float | None, limit: float, where: str = "") -> str | None:
    return f"{gap:.3f}%{where} is above the limit of {limit:g}%" if gap is not None and gap > limit else None


def _describe(row: RunRow) -> str:
    cause = counted(row.vehicles or 0, "route") if row.status == "ok" else row.status
    if row.status == "ok" and row.left_out:
        cause = describe_left_out(row.left_out)
    return f"{row.name} ({cause})"
