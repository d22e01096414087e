"""Tables 1 to 4 and Figure 6 of İlhan (2020)."""

from typing import Any

import numpy as np

from cvrptui.experiment.scoring import mean_of
from cvrptui.papers.findings import (
    NO_RUNS,
    ClaimVerdict,
    Figures,
    Findings,
    OutsideFleet,
    Section,
    gap,
    judge_beats,
    judge_reaches,
    pick_numbers,
    total_row,
)
from cvrptui.papers.runs import Runs, best_known, mean_cost, mean_field
from cvrptui.report.tables.cells import number_cell, seconds_cell

OPERATORS = ("exchange", "insertion", "reversion")
_QUARTILES = {"Lowest": 0, "Lower quartile": 25, "Median": 50, "Upper quartile": 75, "Highest": 100}
_PUBLISHED_SECONDS = {"Lowest": 21, "Highest": 43}  # the paper draws the quartiles but does not print them


def findings(runs: Runs) -> Findings:
    rows = [_result_row(runs, row) for row in runs.published("ilhan")]
    operators = [_operators_row(runs, row) for row in runs.published("ilhan-operators")]
    means = ["Our mean", "Our all", *(f"Our {operator}" for operator in OPERATORS)]
    formats = dict.fromkeys(means, lambda mean: number_cell(mean, 1))
    first = Section(
        "table_1", "Table 1: the three operators together, and each alone", operators, formats=formats
    )
    results = Section(
        "tables_2_4",
        "Tables 2 to 4: population-based simulated annealing, with exactly k routes",
        rows,
        notes=[
            "Errors are to today's BKS. Skipping % is our error when an infeasible trial is lost "
            "(section 3.1) instead of drawn again (section 3.2)."
        ],
        totals=[total_row({"Instance": "Mean"}, rows, ["Paper %", "Our %", "Skipping %"])],
        formats=formats,
    )
    spread = Section(
        "figure_6",
        "Figure 6: the spread of errors and times over the instances",
        _spread_rows(runs, rows),
        formats=dict.fromkeys(_QUARTILES, seconds_cell),
    )
    alone = [
        {**row, "alone": min(costs[0])}
        for row in operators
        if (costs := pick_numbers([row], *(f"Our {operator}" for operator in OPERATORS)))
    ]
    verdicts = [
        judge_reaches("the method reaches the published means", rows, "Our mean", "Paper", "them"),
        _judge_optima(rows),
        judge_beats(
            "the operators do better together than alone", alone, "Our all", "alone", "the best one alone"
        ),
    ]
    return Findings([first, results, spread], verdicts)


def _result_row(runs: Runs, paper: dict[str, Any]) -> Figures:
    name = paper["instance"]
    ended, bks = runs.select("population-sa", name), best_known(name)
    return {
        "Instance": name,
        "Paper": paper["result"],
        "Our mean": mean_cost(ended),
        "Our best": min((cost for run in ended if (cost := mean_cost([run])) is not None), default=None),
        "Paper %": gap(paper["result"], bks),
        "Our %": gap(mean_cost(ended), bks),
        "Skipping %": gap(runs.mean_cost("skipping", name), bks),
        **runs.reference_columns(name),
    }


def _operators_row(runs: Runs, paper: dict[str, Any]) -> Figures:
    name = paper["instance"]
    row = {"Instance": name, "Paper all": paper["all"], "Our all": runs.mean_cost("population-sa", name)}
    for operator in OPERATORS:
        row |= {
            f"Paper {operator}": paper[operator],
            f"Our {operator}": runs.mean_cost("alone", name, operators=operator),
        }
    return {**row, **runs.reference_columns(name)}


def _spread_rows(runs: Runs, rows: list[Figures]) -> list[Figures]:
    timed = [
        {**row, "seconds": mean_field(runs.select("population-sa", str(row["Instance"])), "seconds")}
        for row in rows
    ]

    def quartiles(label: str, heading: str) -> Figures:
        values = pick_numbers(timed, heading)
        return {"Figure": label} | {
            name: float(np.percentile(values, share)) if values else None
            for name, share in _QUARTILES.items()
        }

    return [
        quartiles("Paper error %", "Paper %"),
        quartiles("Our error %", "Our %"),
        {"Figure": "Paper seconds", **_PUBLISHED_SECONDS},
        quartiles("Our seconds", "seconds"),
    ]


def _judge_optima(rows: list[Figures]) -> ClaimVerdict:
    claim = "the mean of five runs is the optimum on as many instances as published"
    if not (figures := pick_numbers(rows, "Paper", "Our mean", "Our best", "BKS")):
        return ClaimVerdict(claim, None, NO_RUNS)

    def count_optima(heading: str, rounded: bool = False) -> int:
        return sum(
            not isinstance(cost, OutsideFleet) and (round(cost) if rounded else cost) <= optimum
            for cost, optimum, _ in pick_numbers(rows, heading, "BKS", "Our mean")
        )

    paper, mean, best = map(count_optima, ("Paper", "Our mean", "Our best"))
    sentences = [f"It is on {mean} of {len(figures)}, against {paper}; our best of five is on {best}."]
    if (rounded := count_optima("Our mean", rounded=True)) != mean:
        sentences.append(f"Rounded to whole numbers, as the paper prints its means, ours is on {rounded}.")
    errors = pick_numbers(rows, "Our %", "Paper %")
    sentences.append(
        f"The mean error is {mean_of(ours for ours, _ in errors):.2f}%, "
        f"against {mean_of(theirs for _, theirs in errors):.2f}%."
    )
    # A published mean may be rounded too, so a count that only rounding reaches decides nothing.
    return ClaimVerdict(claim, None if mean < paper <= rounded else mean >= paper, " ".join(sentences))
