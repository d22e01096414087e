"""A batch's runs as instances × solvers, or instances × generators."""

from collections import defaultdict
from dataclasses import dataclass, field
from statistics import fmean
from typing import NamedTuple

from cvrptui.experiment.results import BAD, RunRow
from cvrptui.tui.model.tracked_batch import RunEntry

MEAN_ROW = "Mean"


class _Figures(NamedTuple):
    cost: float
    gap: float | None
    valid: bool


@dataclass(frozen=True)
class PivotCell:
    """The mean over a solver's seeds. Runs that are not comparable count only where all are such."""

    cost: float | None = None
    gap: float | None = None
    comparable: bool = True
    running: bool = False
    short: bool = False  # some run is not behind the value
    bad: bool = False
    entry: RunEntry | None = None  # the one to show: a running one, else the best


@dataclass(frozen=True)
class PivotRow:
    name: str
    bks: float | None
    cells: dict[str, PivotCell]  # by column

    @property
    def lowest(self) -> float | None:
        costs = [cell.cost for cell in self.cells.values() if cell.comparable and cell.cost is not None]
        return min(costs) if len(costs) > 1 else None


@dataclass(frozen=True)
class Pivot:
    columns: list[str] = field(default_factory=list)
    rows: list[PivotRow] = field(default_factory=list)
    walked: bool = False  # whether the values are those at the end of a tree walk


def pivot(entries: list[RunEntry], by_generator: bool) -> Pivot:
    """By generator it shows what the PRNG table does: where the tree walk ended, if the method has one."""
    places = _places(entries, by_generator)
    several = len({suffix for suffix, _ in places.values()}) > 1
    groups: defaultdict[str, defaultdict[str, list[RunEntry]]] = defaultdict(lambda: defaultdict(list))
    for entry in entries:
        if place := places.get(entry.run.solver.id):
            groups[entry.run.instance.name + place[0] * several][place[1]].append(entry)
    rows = []
    for name, group in groups.items():
        reference = next(iter(group.values()))[0].run.instance.reference
        cells = {column: _cell(runs, by_generator) for column, runs in group.items()}
        rows.append(PivotRow(name, reference.bks if reference else None, cells))
    columns = list(dict.fromkeys(column for _, column in places.values()))
    walked = by_generator and any(entry.record and entry.record.walk_cost is not None for entry in entries)
    return Pivot(columns, rows + _mean_row(rows, columns), walked)


def _places(entries: list[RunEntry], by_generator: bool) -> dict[str, tuple[str, str]]:
    """For each solver in the table, what it adds to its rows' names, and its column."""
    solvers = {entry.run.solver.id: entry.run.solver for entry in entries}
    if by_generator:
        return {key: (f" {s.variant}", s.prng) for key, s in solvers.items() if s.prng is not None}
    return {key: ("", solver.label) for key, solver in solvers.items()}


def _figures(row: RunRow, walk: bool) -> _Figures | None:
    if row.cost is None or row.status in BAD:
        return None
    valid = row.status != "fleet_missed" and row.comparable
    if walk and row.walk_cost is not None:
        return _Figures(row.walk_cost, row.walk_gap, bool(row.walk_comparable))
    return _Figures(row.cost, row.gap, valid)


def _cell(entries: list[RunEntry], walk: bool) -> PivotCell:
    found = [(figures, e) for e in entries if e.record and (figures := _figures(e.record, walk))]
    found = [pair for pair in found if pair[0].valid] or found
    running = next((entry for entry in entries if entry.live), None)
    bad = any(entry.status in BAD for entry in entries)
    if not found:
        return PivotCell(running=bool(running), bad=bad, entry=running or entries[0])
    gaps = [figures.gap for figures, _ in found if figures.gap is not None]
    return PivotCell(
        cost=fmean([figures.cost for figures, _ in found]),
        gap=fmean(gaps) if gaps else None,
        comparable=found[0][0].valid,
        running=bool(running),
        short=len(found) < len(entries),
        bad=bad,
        entry=running or min(found, key=lambda pair: pair[0].cost)[1],
    )


def _mean_row(rows: list[PivotRow], columns: list[str]) -> list[PivotRow]:
    """Over the instances on which every column has a comparable gap, so that the means can be compared."""
    gaps = [
        {column: cell.gap for column, cell in row.cells.items() if cell.gap is not None and cell.comparable}
        for row in rows
    ]
    complete = [row for row in gaps if len(row) == len(columns)]
    if not complete or len(rows) < 2:
        return []
    name = MEAN_ROW if len(complete) == len(rows) else f"{MEAN_ROW} of {len(complete)}"
    return [PivotRow(name, None, {c: PivotCell(gap=fmean([row[c] for row in complete])) for c in columns})]
