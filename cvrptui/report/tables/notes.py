"""The notes below a table, which explain its marks and say what its means leave out."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from cvrptui.experiment.scoring import InstanceScores, Totals
from cvrptui.library.reference import FILE_SET
from cvrptui.problem.text import counted, list_briefly
from cvrptui.report.analysis.anytime import Anytime
from cvrptui.report.analysis.processor_time import is_far_more, processor_times
from cvrptui.report.tables.cells import BORROWED_MARK, cost_cell, format_run_time

GAP = "A gap is how far a cost is above the best-known cost (BKS), in percent."
COUNTED = "A run is counted if its solution keeps every rule, with a number of routes that the BKS allows."
FILES_OWN = (
    "For a data set, the file's own reference costs stand in for best-known costs. They may be beaten."
)
CERTIFIED = (
    "≤ marks a certified gap: the cost is proven to be at most this far above the optimum. It is measured "
    "from a lower bound, a cost that no solution can beat, and not from a best-known cost."
)
BRACKETS = "[ ] Not comparable: it has more or fewer routes than the BKS or the fleet rule allows."
_FEWER_STOPS = "[ ] Not comparable: it leaves out more required stops than the best, or has too many routes."
FEWER_RUNS = (
    "(k/n) Only k of n runs are behind the value. The rest failed, are missing or are not comparable."
)
_BEST_FOUND = "* No BKS is known for this data and rounding, so gaps are to the best cost found here."
_MOST_RECORDS = 5
_MORE_ROUTES = "Where the fewest routes come first, a run with more routes than the best is not comparable."


def explain_marks(instances: Sequence[InstanceScores]) -> Iterator[str]:
    """For a table with a figure for each instance and solver."""
    yield from explain_brackets(instances)
    if any(scores.bks is None and scores.target is not None for scores in instances):
        yield _BEST_FOUND
    yield from explain_references(instances)
    yield from announce_records(instances)


def explain_brackets(instances: Sequence[InstanceScores]) -> Iterator[str]:
    scored = (score for scores in instances for score in scores.scores.values())
    if bracketed := [row for score in scored if not score.comparable for row in score.shown]:
        yield _FEWER_STOPS if any(row.left_out for row in bracketed) else BRACKETS
    if any(scores.instance.fleet.fewest for scores in instances):
        yield _MORE_ROUTES


def explain_references(instances: Iterable[InstanceScores]) -> list[str]:
    return [FILES_OWN] if any(map(_has_files_own_cost, instances)) else []


def announce_records(instances: Iterable[InstanceScores]) -> list[str]:
    """A data set's reference costs are often beaten, and that is no record."""
    alone = (scores for scores in instances if not _has_files_own_cost(scores))
    records = [record for scores in alone for record in _describe_records(scores)]
    if more := records[_MOST_RECORDS:]:
        records[_MOST_RECORDS:] = [f"summary.parquet lists {counted(len(more), 'more possible record')}."]
    return records


def name_target(totals: Totals) -> str:
    """What the main gaps of the totals are measured from."""
    if not totals.common_with_bks:
        return "the best costs found in this batch"
    from_files = set(map(_has_files_own_cost, totals.common_with_bks))
    names = {False: "the best-known costs", True: "the file's reference costs"}
    return " and ".join(names[kind] for kind in sorted(from_files))


def explain_certified(totals: Totals) -> list[str]:
    """For a table with mean certified gaps."""
    bounded, common = len(totals.common_with_bound), len(totals.common)
    if bounded in (0, common):
        return [CERTIFIED] if bounded else []
    return [CERTIFIED, f"Its mean is over the {bounded} of {common} instances on which every solver has one."]


def explain_stated_times(totals: Totals) -> list[str]:
    labels = list_briefly(label for label, total in totals.solvers.items() if total.time_is_stated)
    return [f"The time of {labels} is as stated by the user, and was not measured here."] if labels else []


def explain_uneven_times(totals: Totals) -> list[str]:
    if not (times := processor_times(totals)):
        return []
    most, least = max(times, key=times.__getitem__), min(times, key=times.__getitem__)
    if not is_far_more(times[most], than=times[least]):
        return []
    return [
        f"Processor time is uneven: {most} had {format_run_time(times[most])} per run, "
        f"and {least} {format_run_time(times[least])}."
    ]


def explain_means(totals: Totals) -> Iterator[str]:
    """What the means of the totals leave out, and which of them are not measured."""
    yield from explain_common_instances(totals)
    yield from explain_borrowed((label for label, t in totals.solvers.items() if t.compared), totals.common)


def explain_common_instances(totals: Totals) -> Iterator[str]:
    """Which instances the means are over, and which solvers have none."""
    apart, common, instances = totals.set_apart, len(totals.common), len(totals.instances)
    if 0 < common < instances:
        who = "every other solver" if apart else "every solver" if len(totals.solvers) > 1 else "the solver"
        yield f"Means are over the {common:,} of {instances:,} instances on which {who} has a counted run."
    if apart and len(totals.solvers) > 1:
        yield f"Set apart, since no instance has a counted run of every solver: {list_briefly(apart, 10)}."


def explain_borrowed(labels: Iterable[str], instances: Sequence[InstanceScores]) -> Iterator[str]:
    """A note for each of these solvers that takes a rival's mean on any of these instances."""
    for label in labels:
        names_by_rival = defaultdict(list)
        for scores in instances:
            if (score := scores.scores.get(label)) and score.borrowed:
                names_by_rival[score.borrowed.rival].append(scores.instance.name)
        if names_by_rival:
            means = (
                f"of {rival} on {list_briefly(names, most=10)}" for rival, names in names_by_rival.items()
            )
            yield (
                f"{BORROWED_MARK} Not measured: in place of its own, {label} is given the mean gap "
                f"{', and '.join(means)}. There {label} does better on no seed, and its own mean is lower "
                "only because it lacks runs."
            )


def explain_overall_gap(gap: float | None) -> list[str]:
    if gap is None:
        return []
    return [
        f"The overall gap, which a mean_gap gate judges, is {gap:z.3f}%. It is over every instance with a "
        "BKS, each with the solvers that run on it."
    ]


def explain_uncounted(totals: Totals) -> list[str]:
    """Each solver's runs that are not counted. Solvers that only missed the fleet rule share one note."""
    notes, outside_fleet = [], 0
    for label, total in totals.solvers.items():
        causes = total.uncounted
        if causes["non_comparable"] == sum(causes.values()):
            outside_fleet += causes["non_comparable"]
        else:
            notes.append(f"Not counted for {label}: {_list_causes(causes)}.")
    if outside_fleet:
        whose = " of the other solvers" if notes else ""
        notes.append(f"Not counted: {counted(outside_fleet, 'non-comparable run')}{whose}.")
    return notes


def explain_missing_integrals(anytime: Anytime) -> list[str]:
    labels = ", ".join(anytime.reporting_only_once)
    return [f"PI is left out for solvers that report only once or as they end: {labels}."] if labels else []


def _list_causes(causes: Mapping[str, int]) -> str:
    return ", ".join(f"{count} {cause.replace('_', '-')}" for cause, count in causes.items() if count)


def _has_files_own_cost(scores: InstanceScores) -> bool:
    reference = scores.instance.reference
    return reference is not None and reference.set == FILE_SET


def _describe_records(scores: InstanceScores) -> Iterator[str]:
    name, reference = scores.instance.name, scores.instance.reference
    if reference and scores.bks is None and (best := scores.best_run):
        if (best.left_out or 0) < reference.left_out:
            feat, known = (
                f"leaves out {counted(best.left_out or 0, 'stop')}",
                f"leaves out {reference.left_out}",
            )
        else:
            feat, known = f"needs {counted(best.vehicles or 0, 'route')}", f"has {reference.fleet.limit}"
        yield f"Possible record: {best.solver} {feat} on {name}, where the best-known solution {known}."
    for label, score in scores.scores.items():
        if score.records:
            yield (
                f"Possible record: {label} found {cost_cell(score.best_cost)} on {name}, "
                f"below the BKS of {cost_cell(score.bks)}."
            )
