"""The tables of ranks and of paired tests."""

import math

from cvrptui.problem.text import counted
from cvrptui.report.analysis.ranking import Ranking, order_by_gap
from cvrptui.report.analysis.statistics import ALPHA, Contest, fewest_pairs
from cvrptui.report.render.cell import Row, Strong
from cvrptui.report.render.table import Column, ReportTable
from cvrptui.report.tables.cells import interval_cell, mark_borrowed, number_cell, p_cell
from cvrptui.report.tables.notes import explain_borrowed, explain_common_instances, explain_uneven_times
from cvrptui.report.tables.totals_table import explain_gap_columns, gap_columns


def ranking_table(ranking: Ranking) -> ReportTable:
    blocks, unit, totals = ranking.blocks, ranking.unit, ranking.totals
    gap_cells = gap_columns([totals])
    rows: list[Row] = [
        [
            standing.solver,
            number_cell(standing.mean_rank),
            *(cell(totals.solvers[standing.solver]) for cell in gap_cells.values()),
            str(standing.firsts),
            f"{standing.solved}/{blocks}",
        ]
        for standing in ranking.standings
    ]
    notes = [
        f"The order is by mean rank. On each {unit}, the lowest gap has rank 1. Firsts include ties.",
        *_explain_other_leader(ranking),
        *explain_uneven_times(totals),
    ]
    if ranking.skipped:
        notes.append(f"Not ranked: {counted(ranking.skipped, unit)} that not every solver has run.")
    if any(standing.solved < blocks for standing in ranking.standings):
        notes.append("Where a solver has no counted run, it ranks last and loses.")
    notes += [*explain_common_instances(totals), *explain_gap_columns([totals])]
    notes += _explain_lacking_runs(ranking)
    if (p := ranking.test_for_any_difference()) is not None:
        verdict = "the solvers differ" if p <= ALPHA else "no difference is shown"
        notes.append(f"Friedman's test gives a p of {p_cell(p)}: {verdict}.")
    elif len(ranking.standings) > 2:
        notes.append(f"Too little data for Friedman's test, which needs {counted(fewest_pairs(), unit)}.")
    headings = ("Mean rank", *gap_cells, "Firsts", "Solved")
    columns = [Column("Solver", False), *map(Column, headings)]
    return ReportTable(f"Ranking over {counted(blocks, unit)}", columns, rows, notes)


def contests_table(ranking: Ranking) -> ReportTable:
    if ranking.reference:
        return _reference_table(ranking, ranking.reference)
    rows: list[Row] = [
        [
            contest.first,
            contest.second,
            *contest_cells(contest, _uses_borrowed(ranking, contest)),
            _verdict(contest, "A", "B"),
        ]
        for contest in ranking.contests
    ]
    notes = [
        f"W/T/L: A's wins, ties and losses by {ranking.unit}. A-B: the mean difference in gap, with its 95% "
        "interval. p: Wilcoxon's signed-rank test, two-sided, with Holm's correction.",
        *_explain_contests(ranking),
    ]
    headings = ("W/T/L", "A-B", "95% interval", "p")
    columns = [Column("A", False), Column("B", False), *map(Column, headings), Column("Better", False)]
    return ReportTable("Solver against solver", columns, rows, notes, keys=2, grouped=1)


def _reference_table(ranking: Ranking, reference: str) -> ReportTable:
    """The table of an ablation: the reference, and below it each other solver's difference from it."""
    totals, gap_cells = ranking.totals, gap_columns([ranking.totals])
    gaps = {label: [cell(total) for cell in gap_cells.values()] for label, total in totals.solvers.items()}
    rows: list[Row] = [[reference, *gaps[reference], "", "", "", "", "reference"]]
    for contest in sorted(ranking.contests, key=lambda contest: list(gaps).index(contest.first)):
        figures = contest_cells(contest, _uses_borrowed(ranking, contest))
        rows.append([contest.first, *gaps[contest.first], *figures, _verdict(contest, "better", "worse")])
    notes = [
        f"W/T/L: wins, ties and losses against the reference, by {ranking.unit}. Difference: in mean gap, "
        "with its 95% interval. p: Wilcoxon's signed-rank test, two-sided, with Holm's correction for "
        f"{counted(len(ranking.contests), 'test')}.",
        *explain_common_instances(totals),
        *explain_gap_columns([totals]),
        *_explain_contests(ranking),
    ]
    headings = (*gap_cells, "W/T/L", "Difference", "95% interval", "p")
    columns = [Column("Solver", False), *map(Column, headings), Column("Verdict", False)]
    return ReportTable(f"Each solver against {reference}", columns, rows, notes)


def contest_cells(contest: Contest, borrowed: bool = False) -> Row:
    """Wins, ties and losses; the mean difference; its interval; and the corrected p."""
    test, (mean, low, high) = contest.test, contest.test.difference
    return [
        f"{test.wins}/{test.ties}/{test.losses}",
        None if math.isnan(mean) else mark_borrowed(number_cell(mean, 3), borrowed),
        interval_cell(low, high),
        p_cell(contest.p_holm) if contest.enough_data else None,
    ]


def _explain_contests(ranking: Ranking) -> list[str]:
    notes = []
    if not all(contest.enough_data for contest in ranking.contests):
        needed = counted(fewest_pairs(len(ranking.contests)), ranking.unit)
        notes.append(f"Too little data: with fewer than {needed}, even winning them all would prove nothing.")
    if ranking.unit == "instance":
        notes += _explain_lacking_runs(ranking)
    return notes + explain_uneven_times(ranking.totals)


def _uses_borrowed(ranking: Ranking, contest: Contest) -> bool:
    """Whether a rival's mean enters the mean difference. A ranking by seed uses no means."""
    pair = {contest.first, contest.second}
    shared = (scores for scores in ranking.totals.instances if pair <= scores.solved_by)
    return ranking.unit == "instance" and any(s.scores[label].borrowed for s in shared for label in pair)


def _explain_other_leader(ranking: Ranking) -> list[str]:
    leader = next(iter(order_by_gap(ranking.totals)), None)
    if leader is None or not ranking.standings or ranking.place(leader) == 1:
        return []
    return [f"By mean gap, {leader} would be first: a rank ignores how large a lead is, and a mean does not."]


def _explain_lacking_runs(ranking: Ranking) -> list[str]:
    notes = list(explain_borrowed(ranking.totals.solvers, ranking.totals.instances))
    scores = (score for total in ranking.totals.solvers.values() for score in total.scores)
    if ranking.unit == "instance" and any(score.ties_lost for score in scores):
        notes.append("Of two equal means, one that lacks runs and is better on no seed loses.")
    return notes


def _verdict(contest: Contest, if_first_wins: str, if_second_wins: str) -> str:
    if contest.winner is not None:
        return Strong(if_first_wins if contest.winner == contest.first else if_second_wins)
    return "not shown" if contest.enough_data else "too little data"
