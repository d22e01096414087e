"""Tables I to VII of Rodrigues's report."""

from typing import Any

from cvrptui.experiment.scoring import mean_of
from cvrptui.papers.findings import (
    NO_RUNS,
    CellFormats,
    ClaimVerdict,
    Figures,
    Findings,
    Section,
    gap,
    judge_beats,
    judge_reaches,
    pick_numbers,
)
from cvrptui.papers.runs import OTHER_CONVENTION_NOTE, Runs, mean_cost, mean_field
from cvrptui.problem.text import format_amount
from cvrptui.report.tables.cells import number_cell, seconds_cell

_GA_NOTE = "Start is the best of the first generation, and gen. the generation that found the result."
_FORMATS: CellFormats = {
    **dict.fromkeys(["Paper s", "Our s", "Paper ms", "Our ms"], seconds_cell),
    **dict.fromkeys(["Paper moves", "Our moves"], number_cell),
    **dict.fromkeys(["Temperature", "Cooling", "M"], format_amount),
}


def findings(runs: Runs) -> Findings:
    savings = [_savings_row(runs, row) for row in runs.published("rodrigues-savings")]
    annealed = [row for paper in runs.published("rodrigues-sa") if (row := _annealing_row(runs, paper))]
    seeded, unseeded = (
        [
            row
            for paper in runs.published("rodrigues-ga")
            if paper["initial"] == initial and (row := _ga_row(runs, paper))
        ]
        for initial in ("seeded", "random")
    )

    def section(name: str, title: str, rows: list[Figures], keys: int, *notes: str) -> Section:
        return Section(name, title, rows, [*notes, OTHER_CONVENTION_NOTE], keys=keys, formats=_FORMATS)

    sections = [
        section("tables_1_3", "Tables I to III: CWS and 2-opt, with distances rounded up", savings, 2),
        section("tables_4_5", "Tables IV and V: simulated annealing", annealed, 5, "Moves are in millions."),
        section(
            "table_6", "Table VI: the genetic algorithm, seeded by CWS and annealing", seeded, 3, _GA_NOTE
        ),
        section("table_7", "Table VII: the genetic algorithm from random solutions", unseeded, 3, _GA_NOTE),
    ]
    parallel, sequential = (
        [row for row in savings if row["Version"] == v] for v in ("parallel", "sequential")
    )
    versions = [
        {"parallel": a["Ours"], "sequential": b["Ours"]} for a, b in zip(parallel, sequential, strict=True)
    ]
    against_sa = [{**row, "sa": _best_cost(annealed, row["Instance"])} for row in unseeded]
    verdicts = [
        _judge_agreement("parallel CWS gives the published costs to within 2%", parallel),
        _judge_agreement("sequential CWS gives the published costs to within 2%", sequential),
        judge_beats("parallel CWS beats sequential", versions, "parallel", "sequential", "sequential"),
        judge_beats("2-opt improves on CWS", savings, "Our 2-opt", "Ours", "CWS"),
        judge_reaches("annealing reaches the published costs", annealed, "Ours", "Paper", "them"),
        _judge_gain(seeded),
        judge_reaches(
            "from random solutions, the GA reaches the published costs", unseeded, "Ours", "Paper", "them"
        ),
        judge_beats("annealing beats the GA from random solutions", against_sa, "sa", "Ours", "the GA"),
    ]
    return Findings(sections, verdicts)


def _savings_row(runs: Runs, paper: dict[str, Any]) -> Figures:
    name, version = paper["instance"], paper["version"]
    plain = runs.select("cws", name, version=version, polish="none")
    seconds = mean_field(plain, "seconds")
    return {
        "Instance": name,
        "Version": version,
        "Paper": paper["cost"],
        "Ours": mean_cost(plain),
        "Paper 2-opt": paper["polished"],
        "Our 2-opt": runs.mean_cost("cws", name, version=version, polish="2-opt"),
        **runs.reference_columns(name),
        "Paper routes": paper["routes"],
        "Our routes": mean_field(plain, "vehicles"),
        "Paper ms": paper["milliseconds"],
        "Our ms": seconds and 1000 * seconds,
    }


def _annealing_row(runs: Runs, paper: dict[str, Any]) -> Figures | None:
    name = paper["instance"]
    ended = runs.select(
        "sa", name, **{key: paper[key] for key in ("version", "temperature", "cooling", "moves")}
    )
    if not ended:
        return None
    return {
        "Instance": name,
        "From": paper["version"],
        "Temperature": paper["temperature"],
        "Cooling": paper["cooling"],
        "L": paper["moves"],
        "Paper": paper["result"],
        "Ours": mean_cost(ended),
        **runs.reference_columns(name),
        "Paper moves": paper["million_moves"],
        "Our moves": (mean_field(ended, "iterations") or 0) / 1e6,
        "Paper s": paper["seconds"],
        "Our s": mean_field(ended, "seconds"),
    }


def _ga_row(runs: Runs, paper: dict[str, Any]) -> Figures | None:
    name = paper["instance"]
    ended = runs.select("ga", name, **{key: paper[key] for key in ("initial", "population", "mutation")})
    if not ended:
        return None
    return {
        "Instance": name,
        "N": paper["population"],
        "M": paper["mutation"],
        "Paper start": paper["start"],
        "Our start": mean_field(ended, "start_cost"),
        "Paper": paper["result"],
        "Ours": mean_cost(ended),
        **runs.reference_columns(name),
        "Paper gen.": paper["generation"],
        "Our gen.": mean_field(ended, "best_generation"),
        "Paper s": paper["seconds"],
        "Our s": mean_field(ended, "seconds"),
    }


def _best_cost(rows: list[Figures], instance: object) -> float | None:
    costs = pick_numbers([row for row in rows if row["Instance"] == instance], "Ours")
    return min(costs)[0] if costs else None


def _judge_agreement(claim: str, rows: list[Figures]) -> ClaimVerdict:
    differences = [gap(ours, theirs) or 0.0 for ours, theirs in pick_numbers(rows, "Ours", "Paper")]
    if not differences:
        return ClaimVerdict(claim, None, NO_RUNS)
    evidence = (
        f"{differences.count(0)} of {len(differences)} are equal, and ours differ by "
        f"{min(differences):+.2f}% to {max(differences):+.2f}%."
    )
    return ClaimVerdict(claim, max(map(abs, differences)) <= 2, evidence)


def _judge_gain(rows: list[Figures]) -> ClaimVerdict:
    claim = "the seeded GA gains little (under 1% on average) on its start"
    gains = [100 * (1 - ours / start) for ours, start in pick_numbers(rows, "Ours", "Our start")]
    if (mean := mean_of(gains)) is None:
        return ClaimVerdict(claim, None, NO_RUNS)
    evidence = (
        f"It improves {sum(gain > 0 for gain in gains)} of {len(gains)} starts, by {mean:.2f}% over all."
    )
    return ClaimVerdict(claim, mean < 1, evidence)
