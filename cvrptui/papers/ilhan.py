"""Tables 1 to 4 and Figure 6 of İlhan (2020)."""

from statistics import fmean
from typing import Any

import numpy as np

from cvrptui.papers.findings import (
    NO_RUNS,
    Figures,
    Findings,
    Section,
    Verdict,
    beats,
    gap,
    numbers,
    reaches,
    summed,
)
from cvrptui.papers.runs import Runs, best_known, mean_cost, mean_of
from cvrptui.report.tables.cells import fixed, seconds_cell

OPERATORS = ("exchange", "insertion", "reversion")
_QUARTILES = {"Lowest": 0, "Lower quartile": 25, "Median": 50, "Upper quartile": 75, "Highest": 100}
_PUBLISHED_SECONDS = {"Lowest": 21, "Highest": 43}  # the rest is only drawn


def findings(runs: Runs) -> Findings:
    rows = [_result(runs, row) for row in runs.published("ilhan")]
    operators = [_operators(runs, row) for row in runs.published("ilhan-operators")]
    means = ["Our mean", "Our all", *(f"Our {operator}" for operator in OPERATORS)]
    spelling = dict.fromkeys(means, lambda mean: fixed(mean, 1))
    first = Section(
        "table_1", "Table 1: the three operators together, and each alone", operators, spelling=spelling
    )
    results = Section(
        "tables_2_4",
        "Tables 2 to 4: population-based simulated annealing, with exactly k routes",
        rows,
        notes=[
            "Errors are to today's BKS. Skipping % is our error when an infeasible trial is lost "
            "(section 3.1) instead of drawn again (section 3.2)."
        ],
        totals=[summed({"Instance": "Mean"}, rows, ["Paper %", "Our %", "Skipping %"])],
        spelling=spelling,
    )
    spread = Section(
        "figure_6",
        "Figure 6: the spread of errors and times over the instances",
        _spread(runs, rows),
        spelling=dict.fromkeys(_QUARTILES, seconds_cell),
    )
    alone = [
        {**row, "alone": min(costs[0])}
        for row in operators
        if (costs := numbers([row], *(f"Our {operator}" for operator in OPERATORS)))
    ]
    verdicts = [
        reaches("the method reaches the published means", rows, "Our mean", "Paper", "them"),
        _optima(rows),
        beats("the operators do better together than alone", alone, "Our all", "alone", "the best one alone"),
    ]
    return Findings([first, results, spread], verdicts)


def _result(runs: Runs, paper: dict[str, Any]) -> Figures:
    name = paper["instance"]
    ended, bks = runs.of("population-sa", name), best_known(name)
    return {
        "Instance": name,
        "Paper": paper["result"],
        "Our mean": mean_cost(ended),
        "Our best": min((cost for run in ended if (cost := mean_cost([run])) is not None), default=None),
        "Paper %": gap(paper["result"], bks),
        "Our %": gap(mean_cost(ended), bks),
        "Skipping %": gap(runs.cost("skipping", name), bks),
        **runs.today(name),
    }


def _operators(runs: Runs, paper: dict[str, Any]) -> Figures:
    name = paper["instance"]
    row = {"Instance": name, "Paper all": paper["all"], "Our all": runs.cost("population-sa", name)}
    for operator in OPERATORS:
        row |= {
            f"Paper {operator}": paper[operator],
            f"Our {operator}": runs.cost("alone", name, operators=operator),
        }
    return {**row, **runs.today(name)}


def _spread(runs: Runs, rows: list[Figures]) -> list[Figures]:
    timed = [
        {**row, "seconds": mean_of(runs.of("population-sa", str(row["Instance"])), "seconds")} for row in rows
    ]

    def quartiles(label: str, heading: str) -> Figures:
        values = numbers(timed, heading)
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


def _optima(rows: list[Figures]) -> Verdict:
    claim = "the mean of five runs is the optimum on as many instances as published"
    if not (figures := numbers(rows, "Paper", "Our mean", "Our best", "BKS")):
        return Verdict(claim, None, NO_RUNS)
    paper, mean, best = (sum(round(row[place]) <= row[3] for row in figures) for place in range(3))
    errors = numbers(rows, "Our %", "Paper %")
    evidence = (
        f"It is on {mean} of {len(figures)}, against {paper}; our best of five is on {best}. The mean "
        f"error is {fmean(ours for ours, _ in errors):.2f}%, "
        f"against {fmean(theirs for _, theirs in errors):.2f}%."
    )
    return Verdict(claim, mean >= paper, evidence)
