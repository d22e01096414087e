"""Tables 1 to 4 of Juan, Faulin, Ruiz, Barrios and Caballé (2010)."""

from collections import Counter
from statistics import median
from typing import Any

from cvrptui.experiment.results import alternative_class
from cvrptui.papers.findings import (
    CENT,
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
from cvrptui.papers.runs import OTHER_CONVENTION_NOTE, Runs, mean_field
from cvrptui.report.tables.cells import number_cell, seconds_cell


def findings(runs: Runs) -> Findings:
    published = runs.published("juan")
    rows, pools = [_costs_row(runs, row) for row in published], [_pool_row(runs, row) for row in published]
    costs = Section(
        "tables_1_4",
        "Tables 1 to 4: CWS and SR-GCWS, with exact distances",
        rows,
        notes=["The gap is ours to the paper's best solution (OBS).", OTHER_CONVENTION_NOTE],
        totals=[total_row({"Instance": "Mean"}, rows, list(rows[0])[1:] if rows else [])],
        formats=dict.fromkeys(["Paper CWS", "Our CWS", "Paper OBS", "Ours", "ruin-recreate"], number_cell),
    )
    classes = Section(
        "pools",
        "Section 7: the pools of alternative solutions, and the time to the best",
        pools,
        notes=[
            "All of a pool beat CWS. Class A is within 0.1% of the paper's best-known real cost, and class B "
            "within 2%. alternatives.parquet holds them."
        ],
        formats={"Our seconds": seconds_cell},
    )
    beats_cws = judge_beats("SR-GCWS beats CWS", rows, "Ours", "Our CWS", "CWS")
    best = judge_reaches("SR-GCWS reaches the published best solutions", rows, "Ours", "Paper OBS", "them")
    return Findings(
        [costs, classes],
        [
            _judge_savings(rows),
            beats_cws,
            _judge_within_two_percent(pools),
            _add_published_times(best, rows, pools),
        ],
    )


def _costs_row(runs: Runs, paper: dict[str, Any]) -> Figures:
    name = paper["instance"]
    ours = runs.mean_cost("sr-gcws", name)
    return {
        "Instance": name,
        "Paper CWS": paper["cws"],
        "Our CWS": runs.mean_cost("cws", name),
        "Paper OBS": paper["result"],
        "Ours": ours,
        "Gap %": gap(ours, paper["result"]),
        **runs.reference_columns(name),
    }


def _pool_row(runs: Runs, paper: dict[str, Any]) -> Figures:
    name = paper["instance"]
    ended = runs.select("sr-gcws", name)
    pool = runs.batch.details(ended[0].run).alternatives if ended else []
    classes = Counter(alternative_class(solution.cost, paper["best_known"]) for solution in pool)
    return {
        "Instance": name,
        "Best known": paper["best_known"],
        "Our gap %": gap(runs.mean_cost("sr-gcws", name), paper["best_known"]),
        **{f"Class {letter}": classes[letter] if ended else None for letter in "ABC"},
        "Paper seconds": paper["seconds"],
        "Our seconds": mean_field(ended, "seconds_to_best"),
    }


def _judge_savings(rows: list[Figures]) -> ClaimVerdict:
    pairs = pick_numbers(rows, "Our CWS", "Paper CWS")
    same = sum(abs(ours - theirs) < CENT for ours, theirs in pairs)
    evidence = f"{same} of {len(pairs)} agree to the cent."
    return ClaimVerdict(
        "parallel CWS gives the published costs", same == len(pairs) if pairs else None, evidence
    )


def _judge_within_two_percent(pools: list[Figures]) -> ClaimVerdict:
    gaps = [value for (value,) in pick_numbers(pools, "Our gap %")]
    within = sum(value <= 2 for value in gaps)
    claim = "SR-GCWS comes within 2% of the best-known cost"
    return ClaimVerdict(
        claim, within == len(gaps) if gaps else None, f"It does on {within} of {len(gaps)} instances."
    )


def _add_published_times(verdict: ClaimVerdict, rows: list[Figures], pools: list[Figures]) -> ClaimVerdict:
    """Adds how long the paper took on the instances that we matched, and on those that we missed."""
    joined = [{**row, **pool} for row, pool in zip(rows, pools, strict=True)]
    figures = pick_numbers(joined, "Ours", "Paper OBS", "Paper seconds")
    missed = [seconds for ours, theirs, seconds in figures if ours > theirs + CENT]
    reached = [seconds for ours, theirs, seconds in figures if ours <= theirs + CENT]
    if not missed or not reached:
        return verdict
    times = (
        f" The paper's median time is {median(missed):g} s where ours is higher, "
        f"and {median(reached):g} s elsewhere."
    )
    return verdict._replace(evidence=verdict.evidence + times)
