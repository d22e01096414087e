"""Table 2 and Figure 4 of Takes and Kosters (2010)."""

import math
from typing import Any

from cvrptui.papers.findings import (
    NO_RUNS,
    ClaimVerdict,
    Figures,
    Findings,
    Section,
    gap,
    judge_beats,
    judge_reaches,
    pick_numbers,
    total_row,
)
from cvrptui.papers.runs import OTHER_CONVENTION_NOTE, Runs, mean_cost, mean_field
from cvrptui.report.tables.cells import number_cell

SWEPT = "E-n51-k5"
_BEST_CHANCES = range(5, 21)  # in percent, by section 5.2


def findings(runs: Runs) -> Findings:
    published = runs.published("takes")
    rows = [_main_row(runs, row) for row in published]
    rivals, sweep = [_rivals_row(runs, row) for row in published], _sweep_rows(runs)
    main = Section(
        "table_2",
        "Table 2: BinaryMCS-CWS, with exact distances and at most k vehicles",
        rows,
        notes=[
            "E200-17B and E200-17C are one instance in two node orders, and share a run.",
            OTHER_CONVENTION_NOTE,
        ],
        totals=[total_row({"Name": "Total"}, rows, ["Paper", "Ours", "BKS", "ruin-recreate"], math.fsum)],
        formats={"Walks": lambda walks: number_cell(walks, 0)},
    )
    others = Section(
        "table_2_rivals",
        "Table 2: the methods that it is compared with",
        rivals,
        notes=["The paper's ALGACEA-2 has an entropy function that it does not describe. Ours has none."],
        totals=[total_row({"Name": "Total"}, rivals, list(rivals[0])[1:] if rivals else [], math.fsum)],
    )
    figure = Section(
        "figure_4",
        f"Figure 4: one walk on E051-05E ({SWEPT}) for each fixed chance to skip a pair",
        sweep,
        notes=["The paper prints this figure without its values."],
        formats={"Skip %": lambda chance: number_cell(chance, 0)},
    )
    joined = [
        {**row, **rival, "algacea": _best_algacea(rival)} for row, rival in zip(rows, rivals, strict=True)
    ]
    verdicts = [
        _judge_total(rows),
        judge_beats("BinaryMCS-CWS beats CWS", joined, "Ours", "Our CWS", "CWS"),
        judge_beats("BinaryMCS-CWS beats ALGACEA", joined, "Ours", "algacea", "our algacea at its best α"),
        judge_reaches(
            "ALGACEA reaches the published costs", joined, "algacea", "Paper ALGACEA-2", "ALGACEA-2's"
        ),
        judge_reaches("the column CWS is a parallel CWS", joined, "Paper CWS", "Our CWS", "our parallel CWS"),
        _judge_best_chance(sweep),
    ]
    return Findings([main, others, figure], verdicts)


def _main_row(runs: Runs, paper: dict[str, Any]) -> Figures:
    name = paper["instance"]
    ended = runs.select("binary-mcs-cws", name)
    return {
        "Name": paper["name"],
        "Instance": name,
        "Paper": paper["result"],
        "Ours": mean_cost(ended),
        "Gap %": gap(mean_cost(ended), paper["result"]),
        "Walks": mean_field(ended, "walks"),
        **runs.reference_columns(name),
    }


def _rivals_row(runs: Runs, paper: dict[str, Any]) -> Figures:
    name = paper["instance"]
    return {
        "Name": paper["name"],
        "Paper CWS": paper["cws"],
        "Our CWS": runs.mean_cost("cws", name),
        "Paper ALGACEA-2": paper["algacea"],
        **{
            f"Our alpha={alpha}": runs.mean_cost("algacea", name, alpha=alpha)
            for alpha in runs.setting_values("algacea", "alpha")
        },
    }


def _best_algacea(rival: Figures) -> float | None:
    costs = [
        cost for name in rival if name.startswith("Our alpha") for (cost,) in pick_numbers([rival], name)
    ]
    return min(costs, default=None)


def _sweep_rows(runs: Runs) -> list[Figures]:
    by_chance = {
        chance: runs.select("sweep", SWEPT, skip_min=chance)
        for chance in runs.setting_values("sweep", "skip_min")
    }
    return [
        {
            "Skip %": chance,
            "Runs": len(ended),
            "Mean best": mean_cost(ended),
            "Mean walk": mean_field(ended, "walk_cost"),
        }
        for chance, ended in by_chance.items()
    ]


def _judge_total(rows: list[Figures]) -> ClaimVerdict:
    verdict = judge_reaches("BinaryMCS-CWS reaches the published costs", rows, "Ours", "Paper", "them")
    pairs = pick_numbers(rows, "Ours", "Paper")
    ours, theirs = sum(ours for ours, _ in pairs), sum(theirs for _, theirs in pairs)
    return verdict._replace(evidence=f"The total is {ours:,.0f} against {theirs:,.0f}. {verdict.evidence}")


def _judge_best_chance(sweep: list[Figures]) -> ClaimVerdict:
    claim = "a chance to skip from 5 to 20% is best"
    if not (means := pick_numbers(sweep, "Mean best", "Skip %")):
        return ClaimVerdict(claim, None, NO_RUNS)
    (lowest, chance), (highest, worst) = min(means), max(means)
    evidence = f"The mean is lowest at {chance:g}% ({lowest:.2f}) and highest at {worst:g}% ({highest:.2f})."
    return ClaimVerdict(claim, chance in _BEST_CHANCES, evidence)
