"""What a batch shows, in a sentence or two: who is best, by how much, and how sure that is."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping

from cvrptui.bounds.certificate import format_certified_gap
from cvrptui.experiment.scoring import SolverTotal, Totals
from cvrptui.problem.text import counted, format_cost, list_briefly
from cvrptui.report.analysis.batch_analysis import TRAINING_CAVEAT, Analysis
from cvrptui.report.analysis.processor_time import is_far_more, processor_times
from cvrptui.report.analysis.ranking import Ranking, order_by_gap, rank_solvers
from cvrptui.report.analysis.statistics import Contest, fewest_pairs
from cvrptui.report.tables.cells import format_run_time
from cvrptui.report.tables.notes import name_target

_SIMILAR_TIMES = 1.25  # of two solvers whose times differ by more than this factor, both times are given
_MOST_NAMED = 3


def state_finding(analysis: Analysis) -> str:
    if analysis.plan.tuning:
        return TRAINING_CAVEAT
    sentences = ["The batch is incomplete."] if 0 < len(analysis.rows) < analysis.plan.run_count else []
    if not analysis.rows:
        sentences.append("No run has ended yet.")
    elif 1 < len(analysis.data_sets) <= _MOST_NAMED and analysis.without_data_sets is None:
        # A learned solver often has a model for each set, so there may be nothing to compare across sets.
        for name, totals in analysis.data_sets.items():
            sentences.append(
                f"{name}: {_compare_solvers(rank_solvers(analysis.scoreboard, totals, analysis.reference))}"
            )
    else:
        sentences.append(_compare_solvers(analysis.ranking))
    sentences += _describe_stops_left_out(analysis.totals)
    if names := analysis.proven_infeasible:
        sentences.append(f"It is proven that no solution keeps every rule on {_name_some(names)}.")
    return " ".join(sentences)


def confess_false_bounds(analysis: Analysis) -> list[str]:
    """A paragraph for each of the first few lower bounds that a run has disproved."""
    found = list(analysis.batch.false_bounds.items())
    faults = [
        f"The lower bound of {name} is false, and is left out: {how}" for name, how in found[:_MOST_NAMED]
    ]
    if others := [name for name, _ in found[_MOST_NAMED:]]:
        faults.append(f"The same holds for {_name_some(others)}.")
    return faults


def state_certainty(ranking: Ranking, leader: str, name_of: Callable[[str], str] = str) -> str:
    """What the tests in the table of pairs say of the solver with the lowest mean."""
    contests = {_rival(c, leader): c for c in ranking.contests if leader in (c.first, c.second)}
    rivals = [label for label in ranking.totals.solvers if label != leader]
    beaten = [rival for rival, contest in contests.items() if contest.winner == leader]
    blocks, name = max(contest.test.pairs for contest in contests.values()), name_of(leader)
    basis = f"{blocks:,} {ranking.unit}{'' if blocks == 1 else 's'}"
    if better := [name_of(rival) for rival, contest in contests.items() if contest.winner == rival]:
        return f"Yet in paired tests on {basis}, {name} loses to {_name_some(better)} too often for chance."
    if beaten:
        tests = f"Paired tests on {basis} show" if len(rivals) > 1 else f"A paired test on {basis} shows"
        everyone = name_of(rivals[0]) if len(rivals) == 1 else "every other solver"
        others = [name_of(rival) for rival in rivals if rival not in beaten]
        whom = _name_some(list(map(name_of, beaten))) if others else everyone
        doubt = f", but not that it is better than {_name_some(others)}" if others else ""
        p = _format_p(max(contests[rival].p_holm for rival in beaten))
        return f"{tests} that {name} is better than {whom} ({p}){doubt}."
    if not any(contest.enough_data for contest in contests.values()):
        needed = counted(fewest_pairs(len(ranking.contests)), ranking.unit)
        return f"The lead could be chance: a test would need {needed}, and has {blocks}."
    return f"The lead could be chance: no paired test on {basis} shows that {name} is better."


def state_against_reference(ranking: Ranking) -> str:
    """What the tests say when each solver was tested only against the reference."""
    contests, reference = ranking.contests, ranking.reference
    blocks = max(contest.test.pairs for contest in contests)
    if not any(contest.enough_data for contest in contests):
        needed = counted(fewest_pairs(len(contests)), ranking.unit)
        return (
            f"Any difference from {reference} could be chance: a test would need {needed}, and has {blocks}."
        )
    better = [contest.first for contest in contests if contest.winner == contest.first]
    worse = [contest.first for contest in contests if contest.winner == reference]
    unsure = [contest.first for contest in contests if contest.winner is None]
    clauses = [
        f"{_name_some(names)} {'is' if len(names) == 1 else 'are'} {verdict}"
        for names, verdict in ((better, "better"), (worse, "worse"))
        if names
    ]
    clauses += [f"the difference of {_name_some(unsure)} could be chance"] if unsure else []
    return f"In paired tests against {reference} on {counted(blocks, ranking.unit)}, {'; '.join(clauses)}."


def _compare_solvers(ranking: Ranking) -> str:
    totals = ranking.totals
    gaps = order_by_gap(totals)
    if not gaps:
        return "There is no finding, because too few runs ended with a solution that can be compared."
    if len(gaps) == 1:
        return _describe_alone(totals, *gaps.popitem())
    leaders = _find_leaders(totals, gaps)
    all_tied = all(contest.test.ties == contest.test.pairs for contest in ranking.contests)
    certainty = (
        state_against_reference(ranking) if ranking.reference else state_certainty(ranking, leaders[0])
    )
    sentences = [
        _describe_lead(totals, gaps, leaders),
        _contrast_ranks(ranking, leaders[0]),
        "" if all_tied else certainty,
        _flag_processor_time(totals, leaders[0]),
    ]
    return " ".join(filter(None, sentences))


def _describe_stops_left_out(totals: Totals) -> Iterator[str]:
    """A cost would mislead without a word of the required stops that it does not cover."""
    best_runs = filter(None, (scores.best_run for scores in totals.instances))
    if counts := [f"{row.left_out} on {row.instance}" for row in best_runs if row.left_out]:
        yield f"Even the best run leaves out required stops: {_name_some(counts)}."
    if runs := Counter(row.solver for scores in totals.instances for row in scores.serving_too_few):
        whose = _name_some([f"{count} of {label}" for label, count in runs.items()])
        yield f"Runs that leave out more required stops than the best solution are not counted: {whose}."


def _find_leaders(totals: Totals, gaps: Mapping[str, float]) -> list[str]:
    """The solvers that share the lowest mean gap. `gaps` has the lowest first."""
    first, lowest = next(iter(gaps.items()))
    equal = (label for label, gap in gaps.items() if math.isclose(gap, lowest, abs_tol=1e-9))
    return [label for label in equal if label == first or not _borrows(totals, label)]


def _contrast_ranks(ranking: Ranking, leader: str) -> str:
    """The table of ranks may have another solver at its top than the one with the lowest mean gap."""
    if not ranking.standings or (place := ranking.place(leader)) == 1:
        return ""
    return (
        f"By mean rank, which ignores the size of a gap, {ranking.standings[0].solver} is first and "
        f"{leader} is number {place} of {len(ranking.standings)}."
    )


def _flag_processor_time(totals: Totals, leader: str) -> str:
    """Equal times by the clock can hide that the leader had more threads."""
    times = processor_times(totals)
    own = times.get(leader, 0.0)
    if not (poorer := {label: seconds for label, seconds in times.items() if is_far_more(own, than=seconds)}):
        return ""
    theirs = format_run_time(max(poorer.values())) + (" or less" if len(poorer) > 1 else "")
    return (
        f"Note that {leader} had far more processor time than {_name_some(list(poorer))}: "
        f"{format_run_time(own)} per run, against {theirs}."
    )


def _describe_lead(totals: Totals, gaps: Mapping[str, float], leaders: list[str]) -> str:
    first, lowest = leaders[0], gaps[leaders[0]]
    who = f"{_name_some(leaders)} {'has' if len(leaders) == 1 else 'share'}"
    claim = f"{_name_instances(totals, first)}, {who} the lowest gap to {name_target(totals)}"
    second = next((label for label in gaps if label not in leaders), None)
    if second is None:
        return f"{claim}: {lowest:z.2f}%{_add_caveats(totals, *leaders)}."
    decimals = next((d for d in (2, 3, 4) if round(lowest, d) != round(gaps[second], d)), 2)

    def describe(label: str) -> str:
        remark = " (adjusted for runs that it lacks)" if _borrows(totals, label) else ""
        return f"{gaps[label]:z.{decimals}f}%{remark}"

    times = _describe_times(totals.solvers[first], totals.solvers[second]) if len(leaders) == 1 else ("", "")
    rival = f"the next best, {second}" if len(gaps) > len(leaders) + 1 else second
    figures = f"{describe(first)}{times[0]}, against {describe(second)}{times[1]} for {rival}"
    return f"{claim}: {figures}{_add_caveats(totals, *leaders)}."


def _describe_alone(totals: Totals, label: str, gap: float) -> str:
    if totals.common_with_bks:
        figure = f"a gap of {gap:z.2f}% to {name_target(totals)}"
    else:
        figure = f"a cost of {format_cost(totals.solvers[label].mean_cost or 0.0)}"
    claim = f"{_name_instances(totals, label)}, {label} has {figure}{_add_caveats(totals, label)}."
    if totals.set_apart:
        return f"{claim} It cannot be compared with {_name_some(totals.set_apart)}, for lack of counted runs."
    # On a data set, that many seconds for each instance would take days.
    could_be_bounded = all(s.lower_bound is None and s.instance.data_set is None for s in totals.instances)
    if not totals.common_with_bks and could_be_bounded:
        return f"{claim} To learn how far that can be above the optimum, add bound_seconds = 10 to the grid."
    return claim


def _add_caveats(totals: Totals, label: str, *equals: str) -> str:
    """The failures of a leader and its equals, and what the lower bounds prove of the leader."""
    named = {name: totals.solvers[name] for name in [label, *equals][:_MOST_NAMED]}
    clauses = [
        f"{name} failed in {t.failures:,} of its {t.runs:,} runs" for name, t in named.items() if t.failures
    ]
    total = named[label]
    on_the_same_instances = len(total.certified) == len(total.compared) == len(total.main_gaps)
    if (gap := total.mean_certified_gap) is not None and on_the_same_instances:
        most = f"at most {format_certified_gap(gap)} above the optimum"
        clauses.append(f"{label} is proven to be {'optimal' if total.all_optimal else most}")
    return "".join(f"; {clause}" for clause in clauses)


def _describe_times(*totals: SolverTotal) -> tuple[str, str]:
    """A lead that is bought with more time should not look free."""
    times = [time for total in totals if (time := total.mean(lambda row: row.seconds)) is not None]
    if len(times) < len(totals) or max(times) <= _SIMILAR_TIMES * min(times):
        return ("", "")
    first, second = (
        format_run_time(time) + (" (as stated)" if total.time_is_stated else "")
        for time, total in zip(times, totals, strict=True)
    )
    return f" in {first} per run", f" in {second}"


def _name_instances(totals: Totals, label: str) -> str:
    """The words that open the finding."""
    behind, total = len(totals.solvers[label].main_gaps), len(totals.instances)
    if total == 1:
        runs, name = totals.solvers[label].counted, totals.instances[0].instance.name
        return f"On {name}" if runs == 1 else f"Averaged over the runs on {name}"
    instances = f"{total:,} instances" if behind == total else f"{behind:,} of the {total:,} instances"
    return f"Averaged over {instances}"


def _name_some(names: list[str]) -> str:
    return list_briefly(names, _MOST_NAMED)


def _borrows(totals: Totals, label: str) -> bool:
    return totals.solvers[label].borrows(with_bks=bool(totals.common_with_bks))


def _rival(contest: Contest, label: str) -> str:
    return contest.second if contest.first == label else contest.first


def _format_p(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p ≤ {math.ceil(p * 1000) / 1000:.3f}"
