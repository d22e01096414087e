"""What `cvrptui compare` shows."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import islice

from cvrptui.experiment.scoring import gap_percent, mean_of
from cvrptui.problem.text import counted, list_briefly
from cvrptui.report.analysis.baseline_pairs import Pair
from cvrptui.report.analysis.comparison import Changes
from cvrptui.report.render.cell import Row, Strong
from cvrptui.report.render.page import Page
from cvrptui.report.render.table import Column, ReportTable
from cvrptui.report.tables.cells import mean_cell, number_cell
from cvrptui.report.tables.provenance import environment
from cvrptui.report.tables.ranking import contest_cells

_MOST_CHANGES_LISTED = 30
_ROUTES_NOTE = (
    "Where the fewest routes come first, the run with more routes is the worse whatever it costs, and its "
    "pair is in no mean."
)
_STOPS_NOTE = (
    "The run that leaves out more required stops is the worse whatever it costs, and its pair is in no mean."
)
_ON_AVERAGE_NOTE = (
    "Worse on average: the test does not show that the runs are worse, but their losses are over ten times "
    "their gains."
)


def comparison_page(changes: Changes) -> Page:
    title = f"{changes.old.folder} (old) against {changes.new.folder} (new)"
    tables = [_solvers_table(changes), _instances_table(changes)]
    shown = [table for table in tables if table.rows]
    return Page(title, list(_remarks(changes)), shown, finding=_state_verdicts(changes))


def _state_verdicts(changes: Changes) -> str:
    names_by_verdict = defaultdict(list)
    for change in changes.solvers:
        names_by_verdict[change.verdict].append(change.new.label)
    clauses = (
        f"there is too little data to judge {list_briefly(names, 3)}"
        if verdict == "too little data"
        else f"{list_briefly(names, 3)} {'is' if len(names) == 1 else 'are'} {verdict}"
        for verdict, names in names_by_verdict.items()
    )
    return f"In the new batch, {'; '.join(clauses)}."


def _remarks(changes: Changes) -> Iterator[str]:
    paired = sum(len(change.pairs) for change in changes.solvers)
    yield f"{counted(paired, 'pair')} of runs with the same solver, instance, conventions and seed."
    for side, batch in (("old", changes.old), ("new", changes.new)):
        if alone := batch.plan.run_count - paired:
            yield f"Without a partner: {counted(alone, 'run')} of the {side} batch."
    for what in changes.missing:
        yield f"The new batch lacks {what}."
    for change in changes.solvers:
        if differences := _differences(change.old.settings(), change.new.settings()):
            yield f"Changed in {change.name}: {differences}."
        if change.old.commit and change.new.commit and change.old.commit != change.new.commit:
            yield f"{change.name} was from {change.old.commit}, and is now from {change.new.commit}."
    old, new = ({k: " and ".join(v) for k, v in environment(b).items()} for b in (changes.old, changes.new))
    if differences := _differences(old, new):
        yield f"Changed around the runs: {differences}."


def _differences(old: Mapping[str, object], new: Mapping[str, object]) -> str:
    return "; ".join(
        f"{key} from {old.get(key, 'unset')} to {new.get(key, 'unset')}"
        for key in {**old, **new}
        if old.get(key) != new.get(key)
    )


def _solvers_table(changes: Changes) -> ReportTable:
    rows: list[Row] = [
        [
            change.name,
            *contest_cells(change.contest),
            number_cell(change.time_ratio),
            _verdict_cell(change.verdict),
        ]
        for change in changes.solvers
    ]
    headings = ("B/S/W", "Cost %", "95% interval", "p", "Time ×")
    notes = [
        "B/S/W: new runs that are better, the same and worse. A run that is not counted is the worse. "
        "Cost %: the mean change. p: Wilcoxon's signed-rank test, two-sided, with Holm's correction. "
        "Time ×: the median of new over old."
    ]
    if any(change.verdict == "worse on average" for change in changes.solvers):
        notes.append(_ON_AVERAGE_NOTE)
    if any(pair.added.left_out for change in changes.solvers for pair in change.pairs):
        notes.append(_STOPS_NOTE)
    if any(pair.added.routes for change in changes.solvers for pair in change.pairs):
        notes.append(_ROUTES_NOTE)
    return ReportTable(
        "Solvers", [Column("Solver", False), *map(Column, headings), Column("New is", False)], rows, notes
    )


def _verdict_cell(verdict: str) -> str:
    return Strong(verdict) if verdict in ("failing", "better", "worse", "worse on average") else verdict


def _instances_table(changes: Changes) -> ReportTable:
    groups: dict[tuple[str, str], list[Pair]] = defaultdict(list)
    for change in changes.solvers:
        for pair in change.pairs:
            groups[pair.new.instance, change.name].append(pair)
    changed = [_instance_row(*names, pairs) for names, pairs in groups.items() if any(map(_differs, pairs))]
    changed.sort(key=lambda entry: -entry[0])
    other_tiers = {names: pairs for names, pairs in groups.items() if any(any(p.added) for p in pairs)}
    notes = ["Means are over the pairs in which both runs are counted."]
    if len(changed) > _MOST_CHANGES_LISTED:
        notes.append(f"These are the {_MOST_CHANGES_LISTED} largest of {len(changed)} changes.")
    notes += (
        f"{solver} on {instance}: {_describe_added(pairs)}."
        for (instance, solver), pairs in islice(other_tiers.items(), _MOST_CHANGES_LISTED)
    )
    headings = ("Old mean", "New mean", "Cost %", "Old counted", "New counted")
    return ReportTable(
        "Changes by instance",
        [Column("Instance", False), Column("Solver", False), *map(Column, headings)],
        [row for _, row in changed[:_MOST_CHANGES_LISTED]],
        notes,
        keys=2,
    )


def _differs(pair: Pair) -> bool:
    return not math.isclose(*pair.scores, abs_tol=1e-9)


def _describe_added(pairs: list[Pair]) -> str:
    changes = {
        "stops left out": [pair.added.left_out for pair in pairs],
        "routes": [pair.added.routes for pair in pairs],
    }
    return "; ".join(
        f"more {what} in {sum(n > 0 for n in added)} and fewer in {sum(n < 0 for n in added)} of "
        + counted(len(pairs), "run")
        for what, added in changes.items()
        if any(added)
    )


def _instance_row(instance: str, solver: str, pairs: list[Pair]) -> tuple[float, Row]:
    """The size of the change, by which rows are sorted, and the row. A lost run or route is the largest."""
    counts = [f"{sum(side)}/{len(pairs)}" for side in zip(*(pair.counted for pair in pairs), strict=True)]
    measured = [pair for pair in pairs if all(pair.counted) and not any(pair.added)]
    if not measured:
        return math.inf, [instance, solver, None, None, None, *counts]
    old, new = mean_of(pair.old.cost for pair in measured), mean_of(pair.new.cost for pair in measured)
    change = gap_percent(new, old)
    only_costs_differ = counts[0] == counts[1] and not any(any(pair.added) for pair in pairs)
    size = abs(change) if change is not None and only_costs_differ else math.inf
    means = [mean_cell(mean, measured[0].old.cost) for mean in (old, new)]
    return size, [instance, solver, *means, number_cell(change, 3), *counts]
