"""What `cvrptui compare` shows."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from statistics import fmean

from cvrptui.problem.text import counted
from cvrptui.report.analysis.comparison import Comparison, Pair, SolverChange, counted_cost
from cvrptui.report.render.page import Page
from cvrptui.report.render.table import Column, Row, Strong, Table
from cvrptui.report.tables.cells import fixed, mean_cell
from cvrptui.report.tables.provenance import environment
from cvrptui.report.tables.ranking import contest_cells

_MOST_CHANGES_LISTED = 30


def comparison_page(comparison: Comparison) -> Page:
    title = f"{comparison.old.folder} (old) against {comparison.new.folder} (new)"
    tables = [_solvers_table(comparison), _instances_table(comparison)]
    return Page(title, list(_remarks(comparison)), [table for table in tables if table.rows])


def _remarks(comparison: Comparison) -> Iterator[str]:
    paired = sum(len(change.pairs) for change in comparison.changes)
    yield f"{counted(paired, 'pair')} of runs with the same solver, instance, conventions and seed."
    for side, batch in (("old", comparison.old), ("new", comparison.new)):
        if alone := batch.plan.run_count - paired:
            yield f"Without a partner: {counted(alone, 'run')} of the {side} batch."
    old_ids = {instance.name: instance.id for instance in comparison.old.plan.instances}
    if altered := [i.name for i in comparison.new.plan.instances if old_ids.get(i.name, i.id) != i.id]:
        yield f"Not paired, since the data or conventions differ: {', '.join(altered)}."
    for change in comparison.changes:
        if differences := _differences(change.old.settings(), change.new.settings()):
            yield f"Changed in {change.name}: {differences}."
    old, new = (
        {k: " and ".join(v) for k, v in environment(b).items()} for b in (comparison.old, comparison.new)
    )
    if differences := _differences(old, new):
        yield f"Changed around the runs: {differences}."


def _differences(old: Mapping[str, object], new: Mapping[str, object]) -> str:
    return "; ".join(
        f"{key} from {old.get(key, 'unset')} to {new.get(key, 'unset')}"
        for key in {**old, **new}
        if old.get(key) != new.get(key)
    )


def _solvers_table(comparison: Comparison) -> Table:
    rows: list[Row] = [
        [change.name, *contest_cells(change.contest), fixed(change.time_ratio), _verdict(change)]
        for change in comparison.changes
    ]
    headings = ("B/S/W", "Cost %", "95% interval", "p", "Time ×")
    notes = [
        "B/S/W: new runs that are better, the same and worse. A run that is not counted is the worse. "
        "Cost %: the mean change. p: Wilcoxon's signed-rank test, two-sided, with Holm's correction. "
        "Time ×: the median of new over old."
    ]
    return Table(
        "Solvers", [Column("Solver", False), *map(Column, headings), Column("New is", False)], rows, notes
    )


def _verdict(change: SolverChange) -> str:
    contest = change.contest
    if any(pair.broke for pair in change.pairs):
        return Strong("failing")
    if contest.winner:
        return Strong("better" if contest.winner == contest.first else "worse")
    if contest.test.ties == contest.test.pairs:
        return "the same"
    return "not shown to differ" if contest.enough_data else "too little data"


def _instances_table(comparison: Comparison) -> Table:
    groups: dict[tuple[str, str], list[Pair]] = defaultdict(list)
    for change in comparison.changes:
        for pair in change.pairs:
            groups[pair.new.instance, change.name].append(pair)
    changed = [_instance_row(*names, pairs) for names, pairs in groups.items() if any(map(_differs, pairs))]
    changed.sort(key=lambda entry: -entry[0])
    notes = ["Means are over the pairs in which both runs are counted."]
    if len(changed) > _MOST_CHANGES_LISTED:
        notes.append(f"These are the {_MOST_CHANGES_LISTED} largest of {len(changed)} changes.")
    headings = ("Old mean", "New mean", "Cost %", "Old counted", "New counted")
    return Table(
        "Changes by instance",
        [Column("Instance", False), Column("Solver", False), *map(Column, headings)],
        [row for _, row in changed[:_MOST_CHANGES_LISTED]],
        notes,
        keys=2,
    )


def _differs(pair: Pair) -> bool:
    return not math.isclose(*pair.scores, abs_tol=1e-9)


def _instance_row(instance: str, solver: str, pairs: list[Pair]) -> tuple[float, Row]:
    """With the size of the change, which is infinite where a run was gained or lost."""
    costs = [(counted_cost(old), counted_cost(new)) for old, new in pairs]
    both = [(old, new) for old, new in costs if old is not None and new is not None]
    counts = [f"{sum(cost is not None for cost in side)}/{len(pairs)}" for side in zip(*costs, strict=True)]
    if not both:
        return math.inf, [instance, solver, None, None, None, *counts]
    old, new = map(fmean, zip(*both, strict=True))
    change = 100 * (new / old - 1) if old else math.inf
    size = abs(change) if counts[0] == counts[1] else math.inf
    means = [mean_cell(mean, both[0][0]) for mean in (old, new)]
    return size, [instance, solver, *means, fixed(change, 3), *counts]
