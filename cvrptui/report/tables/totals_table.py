"""Each solver over many instances: all of them, those of one set, or those of one size."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping

from cvrptui.experiment.plan.planned import PlannedInstance
from cvrptui.experiment.scoring import Scoreboard, SolverTotal, Totals
from cvrptui.problem.text import counted
from cvrptui.report.analysis.anytime import Anytime
from cvrptui.report.render.cell import Cell, Row
from cvrptui.report.render.table import Column, ReportTable
from cvrptui.report.tables import notes
from cvrptui.report.tables.cells import (
    mark_borrowed,
    mean_certified_cell,
    mean_gap_cell,
    number_cell,
    seconds_cell,
)

TotalCells = dict[str, Callable[[SolverTotal], Cell]]  # by heading

_SIZE_LIMITS = (50, 100, 200, 500, 1000, 5000)
_TIME_CELLS: TotalCells = {
    "Time s": lambda total: seconds_cell(total.mean(lambda row: row.seconds)),
    "CPU s": lambda total: seconds_cell(total.mean(lambda row: row.cpu_seconds)),
}


def totals_table(totals: Totals, overall_gap: float | None, anytime: Anytime | None = None) -> ReportTable:
    """With `anytime` it is the report's full table, which adds the time to best and the primal integral."""
    cells = _total_cells([totals], anytime) | _TIME_CELLS
    rows: list[Row] = [
        [label, *(cell(total) for cell in cells.values())] for label, total in totals.solvers.items()
    ]
    explanations = [
        notes.COUNTED,
        *notes.explain_means(totals),
        *explain_gap_columns([totals]),
        *notes.explain_certified(totals),
        *notes.explain_stated_times(totals),
        *notes.explain_overall_gap(overall_gap),
        *notes.explain_uncounted(totals),
        *(notes.explain_missing_integrals(anytime) if anytime else []),
    ]
    return ReportTable("Totals", [Column("Solver", False), *map(Column, cells)], rows, explanations)


def brief_totals_table(totals: Totals) -> ReportTable:
    """For the summary that a batch prints."""
    cells = _total_cells([totals], None)
    del cells["Hits"], cells["Instances"]
    rows: list[Row] = [
        [label, *(cell(total) for cell in cells.values())] for label, total in totals.solvers.items()
    ]
    explanations = [
        notes.GAP,
        notes.COUNTED,
        *explain_gap_columns([totals]),
        *notes.explain_certified(totals),
        *notes.explain_stated_times(totals),
        *notes.explain_means(totals),
        *notes.announce_records(totals.instances),
    ]
    return ReportTable("Means by solver", [Column("Solver", False), *map(Column, cells)], rows, explanations)


def totals_by_set(scoreboard: Scoreboard, anytime: Anytime) -> ReportTable:
    groups = _group_totals(scoreboard, scoreboard.plan.instances, set_name)
    return _grouped_table("Totals by set", "Set", groups, anytime)


def totals_by_size(scoreboard: Scoreboard, anytime: Anytime) -> ReportTable:
    smallest_first = sorted(scoreboard.plan.instances, key=lambda instance: instance.customers)
    groups = _group_totals(scoreboard, smallest_first, size_class)
    return _grouped_table("Totals by size", "Customers", groups, anytime)


def gap_columns(groups: Iterable[Totals], decimals: int = 3) -> TotalCells:
    """The mean gap if an instance has a BKS, and the mean gap to the best cost found if one has none."""
    has_bks = {scores.bks is not None for totals in groups for scores in totals.instances}
    cells: TotalCells = {}
    if True in has_bks:
        cells["Gap %"] = lambda total: mean_gap_cell(total, decimals)
    if False in has_bks:
        cells["Gap to best %"] = lambda total: mark_borrowed(
            number_cell(total.mean_gap_to_best_found, decimals), total.borrows(with_bks=False)
        )
    return cells


def explain_gap_columns(groups: Iterable[Totals]) -> list[str]:
    common = [scores for totals in groups for scores in totals.common]
    has_bks, references = [scores.bks is not None for scores in common], notes.explain_references(common)
    if all(has_bks):
        return references
    instances = counted(has_bks.count(False), "instance")
    others = f" Gap is over the other {counted(has_bks.count(True), 'instance')}." if any(has_bks) else ""
    return [
        *references,
        f"Gap to best is over the {instances} without a BKS, to the best cost found.{others}",
    ]


def _grouped_table(title: str, heading: str, groups: Mapping[str, Totals], anytime: Anytime) -> ReportTable:
    cells = _total_cells(groups.values(), anytime)
    rows: list[Row] = [
        [name, label, *(cell(total) for cell in cells.values())]
        for name, totals in groups.items()
        for label, total in totals.solvers.items()
    ]
    explanations = [
        notes.COUNTED,
        *([notes.CERTIFIED] if "Certified" in cells else []),
        *(f"{name}: {note}" for name, totals in groups.items() for note in notes.explain_means(totals)),
        *explain_gap_columns(groups.values()),
        *notes.explain_missing_integrals(anytime),
    ]
    columns = [Column(heading, False), Column("Solver", False), *map(Column, cells)]
    return ReportTable(title, columns, rows, explanations, keys=2, grouped=1)


def _total_cells(groups: Collection[Totals], anytime: Anytime | None) -> TotalCells:
    cells = gap_columns(groups)
    if any(totals.common_with_bound for totals in groups):
        cells["Certified"] = mean_certified_cell
    cells["Hits"] = lambda total: str(total.hits) if any(s.bks is not None for s in total.scores) else None
    if anytime:
        cells["To best s"] = lambda total: seconds_cell(total.mean(lambda row: row.seconds_to_best))
        cells["PI"] = lambda total: number_cell(total.mean(anytime.primal_integral), 3)
    else:
        cells["Time s"] = _TIME_CELLS["Time s"]
    cells["Instances"] = lambda total: f"{len(total.compared)}/{len(total.scores)}"
    cells["Counted"] = lambda total: f"{total.counted}/{total.runs}"
    cells["Failed"] = lambda total: str(total.failures)
    return cells


def _group_totals(
    scoreboard: Scoreboard, instances: Iterable[PlannedInstance], group_of: Callable[[PlannedInstance], str]
) -> dict[str, Totals]:
    names = defaultdict(list)
    for instance in instances:
        names[group_of(instance)].append(instance.name)
    return {group: scoreboard.totals(instances=members) for group, members in names.items()}


def set_name(instance: PlannedInstance) -> str:
    return instance.data_set or (instance.reference.set if instance.reference else "other")


def size_class(instance: PlannedInstance) -> str:
    for below, limit in zip((0, *_SIZE_LIMITS), _SIZE_LIMITS, strict=False):
        if instance.customers <= limit:
            return f"{below + 1}–{limit}"
    return f"over {_SIZE_LIMITS[-1]}"
