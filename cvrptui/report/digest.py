"""What a batch prints when it ends: as much as fits on a screen, and then its finding."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from rich.cells import cell_len

from cvrptui.experiment.scoring import Totals
from cvrptui.problem.text import printable
from cvrptui.report.analysis.batch_analysis import Analysis
from cvrptui.report.analysis.ranking import order_by_gap, rank_solvers
from cvrptui.report.finding import confess_false_bounds, state_certainty, state_finding
from cvrptui.report.render.cell import Row
from cvrptui.report.render.page import FAULT
from cvrptui.report.render.table import Column, ReportTable, to_text
from cvrptui.report.render.terminal import MOST_LINES, summary_width, wrap_text
from cvrptui.report.tables import notes
from cvrptui.report.tables.bks_table import bks_table, own_costs_table
from cvrptui.report.tables.cells import seconds_cell
from cvrptui.report.tables.data_set_table import data_set_tables
from cvrptui.report.tables.gaps_table import certified_tables, gaps_table
from cvrptui.report.tables.prng_table import prng_tables, varying_generators
from cvrptui.report.tables.totals_table import brief_totals_table

_MOST_COST_ROWS = 12  # with more, gaps say it in less room
_WIDEST_CELL = 0.4  # as a share of a line
_FEWEST_ROWS = 3
_NO_DIFFERENCE = "The generators may be equally good: no paired test shows a difference."


def write_digest(analysis: Analysis) -> str:
    width = summary_width()
    finding = write_ending(analysis, width)
    room = MOST_LINES - len(finding.splitlines()) - 1
    for tables in _choices(analysis):
        text = _join(tables, width)
        lines = text.splitlines()
        if len(lines) <= room and max(map(cell_len, lines)) <= width:
            break
    else:
        text = _cut_to_fit(tables[0], analysis.totals, room, width)
    return f"{text}\n\n{finding}"


def write_ending(analysis: Analysis, width: int) -> str:
    """In a terminal the end is what the user sees, so the finding comes after the tables."""
    faults = (f"{FAULT} {fault}" for fault in confess_false_bounds(analysis))
    return "\n".join(wrap_text(paragraph, width) for paragraph in [state_finding(analysis), *faults])


def _choices(analysis: Analysis) -> Iterator[list[ReportTable]]:
    """Ways to show the batch, from the most detailed to the briefest."""
    plan, totals = analysis.plan, analysis.totals
    by_solver = brief_totals_table(totals)
    if data_sets := data_set_tables(analysis.data_sets):
        yield data_sets if analysis.without_data_sets is None else [*data_sets, by_solver]
        yield data_sets if len(data_sets) == 1 and analysis.without_data_sets is None else [by_solver]
        return
    if len(plan.instances) < MOST_LINES:
        generators = _generator_tables(analysis)
        has_bks = plan.missing or any(scores.bks is not None for scores in totals.instances)
        costs = (bks_table if has_bks else own_costs_table)(analysis.scoreboard)
        if len(costs.rows) <= _MOST_COST_ROWS or len(plan.solvers) == 1:
            yield [*generators, costs, *([by_solver] if len(plan.instances) > 1 else [])]
        gaps = _with_times(gaps_table(analysis.scoreboard, totals, brief=True), totals)
        gap_tables = [_shorten_headings(table, analysis) for table in [gaps, *certified_tables(totals)]]
        yield [*generators, *gap_tables]
        yield [*generators, by_solver]
    yield [by_solver]


def _generator_tables(analysis: Analysis) -> list[ReportTable]:
    """Each with a last note on whether the generator matters.

    They have each run's best cost, like the tables beside them. The report has the ends of the walks.
    """
    scoreboard, tables = analysis.scoreboard, []
    for solvers, table in zip(
        varying_generators(analysis.plan).values(),
        prng_tables(scoreboard, at_ends_of_walks=False),
        strict=True,
    ):
        names = {solver.label: str(solver.prng) for solver in solvers}
        totals = scoreboard.totals(list(names))
        gaps = order_by_gap(totals)
        if len(set(gaps.values())) > 1:
            leader, ranking, verdict = next(iter(gaps)), rank_solvers(scoreboard, totals), _NO_DIFFERENCE
            if any(contest.winner for contest in ranking.contests):
                certainty = state_certainty(ranking, leader, names.__getitem__)
                verdict = f"{names[leader]} has the lowest mean gap. {certainty}"
            table = replace(table, notes=[*table.notes, verdict])
        tables.append(table)
    return tables


def _with_times(gaps: ReportTable, totals: Totals) -> ReportTable:
    """Gaps alone would hide that one solver took longer than another, or failed."""
    solvers = totals.solvers.values()
    rows: list[Row] = [
        ["Time s", "", *(seconds_cell(total.mean(lambda row: row.seconds)) for total in solvers)]
    ]
    if any(total.failures for total in solvers):
        rows.append(["Failed runs", "", *(str(total.failures) for total in solvers)])
    return replace(
        gaps, totals=[*gaps.totals, *rows], notes=[*gaps.notes, *notes.explain_stated_times(totals)]
    )


def _shorten_headings(table: ReportTable, analysis: Analysis) -> ReportTable:
    """Solvers that differ only in their generator go by its name, if they are the only such group."""
    groups = varying_generators(analysis.plan)
    if len(groups) != 1:
        return table
    ((variant, solvers),) = groups.items()
    names = {solver.label: str(solver.prng) for solver in solvers}
    if not set(names.values()).isdisjoint(table.headings):
        return table
    columns = [Column(names.get(heading, heading), numeric) for heading, numeric, _ in table.columns]
    legend = f"{solvers[0].prng} to {solvers[-1].prng} are {variant}"
    return replace(table, columns=columns, title=f"{table.title} ({legend})")


def _join(tables: Sequence[ReportTable], width: int) -> str:
    """A note is given only once, below the first table that needs it."""
    texts: list[str] = []
    given: set[str] = set()
    widest = int(_WIDEST_CELL * width)
    for table in tables:
        new_notes = [note for note in table.notes if note not in given]
        given.update(new_notes)
        rows = [[cell and _shorten(cell, widest) for cell in row] for row in table.rows]
        columns = [Column(_shorten(heading, widest), numeric) for heading, numeric, _ in table.columns]
        texts.append(to_text(replace(table, columns=columns, rows=rows, notes=new_notes), width))
    return "\n\n".join(texts)


def _shorten(name: str, widest: int) -> str:
    """The middle goes, because labels and file names tend to differ at their ends."""
    if cell_len(printable(name)) <= widest:
        return name
    name, kept = printable(name), widest // 2
    short = name
    while cell_len(short) > widest:
        short, kept = f"{name[:kept]}…{name[-kept:]}", kept - 1
    return short


def _cut_to_fit(table: ReportTable, totals: Totals, room: int, width: int) -> str:
    """For very many solvers: the rows of the best, and then as many of the notes as fit."""
    shown = max(room // 2 - 4, _FEWEST_ROWS)
    if len(table.rows) > shown:
        title = f"{table.title} (the best {shown} of {len(table.rows):,} solvers)"
        places = {label: place for place, label in enumerate(order_by_gap(totals))}
        order = sorted(table.rows, key=lambda row: places.get(str(row[0]), len(places)))
        table = replace(table, title=title, rows=order[:shown])
    while table.notes and len(_join([table], width).splitlines()) > room:
        table = replace(table, notes=table.notes[:-1])
    return _join([table], width)
