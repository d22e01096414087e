"""The notes below a table, which explain its marks and say what its means leave out."""

from collections.abc import Iterator, Mapping, Sequence

from cvrptui.experiment.scoring import InstanceScores, Totals
from cvrptui.problem.text import counted
from cvrptui.report.analysis.anytime import Anytime
from cvrptui.report.tables.cells import cost_cell

BRACKETS = "[ ] Not comparable: the number of routes is outside the fleet rule."
FEWER_RUNS = (
    "(k/n) Only k of n runs are behind the value. The rest failed, are missing or are not comparable."
)
_BEST_FOUND = "* No BKS is known for this data and rounding, so gaps are to the best cost found here."
_MORE_ROUTES = "Where the fewest routes come first, a run with more routes than the best is not comparable."


def explain_marks(instances: Sequence[InstanceScores]) -> Iterator[str]:
    """For a table with a figure for each instance and solver."""
    if any(score.shown and not score.comparable for scores in instances for score in scores.scores.values()):
        yield BRACKETS
    if any(scores.instance.fleet.fewest for scores in instances):
        yield _MORE_ROUTES
    if any(scores.bks is None and scores.target is not None for scores in instances):
        yield _BEST_FOUND
    for scores in instances:
        yield from _announce_records(scores)


def explain_means(totals: Totals) -> Iterator[str]:
    """Which instances the means are over, and which solvers have none."""
    apart, common, instances = totals.set_apart, len(totals.common), len(totals.instances)
    if 0 < common < instances:
        who = "every other solver" if apart else "every solver" if len(totals.solvers) > 1 else "the solver"
        yield f"Means are over the {common} of {instances} instances on which {who} has a counted run."
    if apart and len(totals.solvers) > 1:
        yield f"Set apart, since no instance has a counted run of every solver: {', '.join(apart)}."
    for label, total in totals.solvers.items():
        if raised := sum(score.raised_cost is not None for score in total.compared):
            yield (
                f"On {counted(raised, 'instance')}, {label} takes the mean gap of a solver that is at least "
                "as good on every seed, since its own is lower only for the runs that it lacks."
            )


def explain_left_out(totals: Totals) -> list[str]:
    """Each solver's runs that are not counted. Solvers that only missed the fleet rule share one note."""
    notes, outside_fleet = [], 0
    for label, total in totals.solvers.items():
        causes = total.left_out
        if causes["non_comparable"] == sum(causes.values()):
            outside_fleet += causes["non_comparable"]
        else:
            notes.append(f"Not counted for {label}: {_list_causes(causes)}.")
    if outside_fleet:
        whose = " of the other solvers" if notes else ""
        notes.append(f"Not counted: {counted(outside_fleet, 'non-comparable run')}{whose}.")
    return notes


def explain_missing_integrals(anytime: Anytime) -> list[str]:
    labels = ", ".join(anytime.reporting_only_at_end)
    return [f"PI is left out for solvers that report only at the end: {labels}."] if labels else []


def _list_causes(causes: Mapping[str, int]) -> str:
    return ", ".join(f"{count} {cause.replace('_', '-')}" for cause, count in causes.items() if count)


def _announce_records(scores: InstanceScores) -> Iterator[str]:
    name, reference = scores.instance.name, scores.instance.reference
    if reference and scores.bks is None and (best := scores.best_run):
        yield (
            f"Possible record: {best.solver} needs {counted(best.vehicles or 0, 'route')} on {name}, where "
            f"the best-known solution has {reference.fleet.limit}."
        )
    for label, score in scores.scores.items():
        if score.records:
            yield (
                f"Possible record: {label} found {cost_cell(score.best_cost)} on {name}, "
                f"below the BKS of {cost_cell(score.bks)}."
            )
