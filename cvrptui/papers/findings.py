"""What a reproduction finds: tables of figures, and a verdict on each of the paper's claims."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import polars as pl

from cvrptui.experiment.scoring import gap_percent, mean_of
from cvrptui.report.analysis.statistics import ALPHA, Paired, paired_test
from cvrptui.report.render.cell import Cell
from cvrptui.report.render.table import Column, ReportTable
from cvrptui.report.tables.cells import cost_cell, mark_cell, number_cell, p_cell
from cvrptui.report.tables.notes import BRACKETS

CENT = 0.01  # published costs are no more precise
NO_RUNS = "No run for it has ended."


class OutsideFleet(float):
    """A figure that comes from a solution outside the fleet rule. Tables show it in brackets."""


Value = str | float | None
Figures = Mapping[str, Value]  # a row of a table: the value under each heading
CellFormats = Mapping[str, Callable[[float], Cell]]  # how the numbers under each heading are written


@dataclass(frozen=True)
class Section:
    """One table. By default a column whose heading ends in % has two decimals, and others are costs."""

    name: str  # for its file
    title: str
    rows: Sequence[Figures]
    notes: Sequence[str] = ()
    totals: Sequence[Figures] = ()
    keys: int = 1  # leading columns that name a row
    formats: CellFormats = field(default_factory=dict)

    @property
    def headings(self) -> list[str]:
        return list(dict.fromkeys(heading for row in self.rows for heading in row))

    def table(self) -> ReportTable:
        headings = self.headings
        columns = [Column(name, not self._holds_text(name)) for name in headings]
        rows, totals = (
            [[self._cell(name, row.get(name)) for name in headings] for row in part]
            for part in (self.rows, self.totals)
        )
        notes = [*self.notes, BRACKETS] if any(map(_columns_outside_fleet, self.rows)) else self.notes
        return ReportTable(self.title, columns, rows, notes, totals, self.keys, grouped=int(self.keys > 1))

    def frame(self) -> pl.DataFrame:
        """`outside_fleet` names the columns that stand in brackets."""
        columns = [
            pl.Series(
                _column_name(name),
                [row.get(name) for row in self.rows],
                pl.String if self._holds_text(name) else pl.Float64,
            )
            for name in self.headings
        ]
        outside = pl.Series("outside_fleet", list(map(_columns_outside_fleet, self.rows)), pl.List(pl.String))
        return pl.DataFrame([*columns, outside])

    def _holds_text(self, heading: str) -> bool:
        return any(isinstance(row.get(heading), str) for row in self.rows)

    def _cell(self, heading: str, value: Value) -> Cell:
        if value is None or isinstance(value, str):
            return value
        format_cell = self.formats.get(heading, number_cell if heading.endswith("%") else cost_cell)
        return mark_cell(format_cell(value), comparable=not isinstance(value, OutsideFleet))


class ClaimVerdict(NamedTuple):
    claim: str
    holds: bool | None  # None where the runs cannot tell
    evidence: str

    @property
    def outcome(self) -> str:
        return "Undecided" if self.holds is None else "Reproduced" if self.holds else "Not reproduced"

    def __str__(self) -> str:
        return f"{self.outcome}: {self.claim}. {self.evidence}"


class Findings(NamedTuple):
    sections: list[Section]
    verdicts: list[ClaimVerdict]


def pick_numbers(rows: Iterable[Figures], *headings: str) -> list[tuple[float, ...]]:
    """The values under these headings, from each row that has a number under all of them."""
    picked = ([row.get(name) for name in headings] for row in rows)
    return [
        tuple(value for value in values if isinstance(value, int | float))
        for values in picked
        if all(isinstance(value, int | float) for value in values)
    ]


def total_row(
    label: Figures,
    rows: Sequence[Figures],
    headings: Iterable[str],
    by: Callable[[list[float]], float | None] = mean_of,
) -> Figures:
    """A row that starts with `label`. A column gets a total only if it has a value in every row."""
    totals = dict(label)
    for name in headings:
        values = [value for (value,) in pick_numbers(rows, name)]
        totals[name] = keep_fleet_mark(by(values), values) if values and len(values) == len(rows) else None
    return totals


def keep_fleet_mark(figure: float | None, sources: Iterable[float | None]) -> float | None:
    """A figure is outside the fleet rule if any cost behind it is."""
    outside = any(isinstance(source, OutsideFleet) for source in sources)
    return OutsideFleet(figure) if outside and figure is not None else figure


def gap(cost: float | None, base: float | None) -> float | None:
    """In percent."""
    return keep_fleet_mark(gap_percent(cost, base), [cost])


def judge_beats(claim: str, rows: Sequence[Figures], first: str, second: str, what: str) -> ClaimVerdict:
    """Holds if the column `first` is significantly lower than the column `second`, which `what` describes."""
    test, evidence = _compare_pairs(pick_numbers(rows, first, second), what)
    return ClaimVerdict(claim, test.first_is_lower if test.p <= ALPHA else None, evidence)


def judge_reaches(claim: str, rows: Sequence[Figures], first: str, second: str, what: str) -> ClaimVerdict:
    """Holds if `first` is on average no higher than `second`, and fails if it is significantly higher."""
    test, evidence = _compare_pairs(pick_numbers(rows, first, second), what)
    if test.pairs and test.difference.mean <= 0:
        return ClaimVerdict(claim, True, evidence)
    return ClaimVerdict(claim, False if test.p <= ALPHA and not test.first_is_lower else None, evidence)


def _compare_pairs(pairs: list[tuple[float, ...]], what: str) -> tuple[Paired, str]:
    above = [(gap(cost, base) or 0.0) if abs(cost - base) >= CENT else 0.0 for cost, base in pairs]
    test = paired_test(above, [0.0] * len(above))
    if not pairs:
        return test, NO_RUNS
    mean = test.difference.mean
    equal = "equal to the cent" if any(0 < abs(cost - base) < CENT for cost, base in pairs) else "equal"
    evidence = (
        f"On average {abs(mean):.2f}% {'above' if mean > 0 else 'below'} {what}: lower in {test.wins}, "
        f"{equal} in {test.ties} and higher in {test.losses} of {test.pairs} (p: {p_cell(test.p)})."
    )
    if outside := sum(any(isinstance(cost, OutsideFleet) for cost in pair) for pair in pairs):
        evidence += f" In {outside} of them a solution is outside the fleet rule."
    return test, evidence


def _columns_outside_fleet(row: Figures) -> list[str]:
    return [_column_name(name) for name, value in row.items() if isinstance(value, OutsideFleet)]


def _column_name(heading: str) -> str:
    return re.sub(r"[^a-z0-9]+", "_", heading.lower().replace("%", "percent")).strip("_")
