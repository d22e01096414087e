"""Table VII of Demirci, Özdemir and Yayla (2020), and a replicated study of its conclusion."""

from statistics import fmean

import numpy as np

from cvrptui.methods.generators.quality import examine
from cvrptui.methods.generators.settings import GENERATORS, RandomParams
from cvrptui.papers.findings import (
    Figures,
    Findings,
    Section,
    Spelling,
    Verdict,
    beats,
    gap,
    numbers,
    reaches,
    summed,
)
from cvrptui.papers.prng_study import Study
from cvrptui.papers.runs import Runs, best_known, mean_of
from cvrptui.report.tables.cells import fixed, p_cell

PUBLISHED = ("lehmer", "lcg", "mrg", "icg", "eicg")
_FAVOURED, _OTHERS = PUBLISHED[:2], PUBLISHED[2:]
_STATED_ROLLOUTS = 1000
_FREE_FLEET_NOTE = "The fleet is free, as in the paper, so a cost can lie below the BKS for exactly k routes."


def findings(runs: Runs) -> Findings:
    cells, methods = _cells(runs), _methods(runs)
    studies = {count: study for count in runs.values("study", "rollouts") if (study := _study(runs, count))}
    sections = [_table_vii(runs, cells), _places(runs, cells), *_study_sections(studies), _streams(), methods]
    verdicts = [
        reaches("Binary-CWS-MCS reaches the costs of Table VII", cells, "Ours", "Paper", "them"),
        *_conclusions(studies.get(_STATED_ROLLOUTS)),
        *(
            Verdict(f"at {count} rollouts, the generator matters", _matters(study), study.sentence())
            for count, study in studies.items()
        ),
        _spread_fits(runs, cells),
        beats("CWS beats NNI", methods.rows, "cws", "nni", "nni"),
    ]
    return Findings(sections, verdicts)


def _walks(runs: Runs, instance: str, prng: str, rollouts: int) -> list[float]:
    ended = runs.of("study", instance, prng=prng, rollouts=rollouts)
    return [run.walk_cost for run in ended if run.walk_cost is not None]


def _cells(runs: Runs) -> list[Figures]:
    """A row for each value of Table VII, with its place among our replicates."""
    rows: list[Figures] = []
    for paper in runs.published("demirci"):
        name = paper["instance"]
        for prng in PUBLISHED:
            ours = mean_of(runs.of("table-vii", name, prng=prng), "walk_cost")
            row = {"Instance": name, "Generator": prng, "Paper": paper[prng], "Ours": ours}
            for count in runs.values("study", "rollouts"):
                if (walks := np.array(_walks(runs, name, prng, count))).size:
                    below = ((walks < paper[prng]).mean() + (walks <= paper[prng]).mean()) / 2
                    row |= {
                        f"Low {count}": walks.min(),
                        f"High {count}": walks.max(),
                        f"Place {count} %": 100 * below,
                    }
            rows.append(row)
    return rows


def _table_vii(runs: Runs, cells: list[Figures]) -> Section:
    rows: list[Figures] = []
    for name in dict.fromkeys(str(cell["Instance"]) for cell in cells):
        own = [cell for cell in cells if cell["Instance"] == name]
        for source in ("Paper", "Ours"):
            costs = {str(cell["Generator"]): cell[source] for cell in own}
            rows.append({"Instance": name, "Source": source, **costs, **runs.today(name)})
    totals = [
        summed(
            {"Instance": "Mean", "Source": source},
            [row for row in rows if row["Source"] == source],
            PUBLISHED,
        )
        for source in ("Paper", "Ours")
    ]
    title = "Table VII: where the walk ends, at the paper's start values and 1000 rollouts"
    return Section("table_7", title, rows, [_FREE_FLEET_NOTE], totals, keys=2)


def _places(runs: Runs, cells: list[Figures]) -> Section:
    places = [f"Place {count} %" for count in runs.values("study", "rollouts")]
    note = (
        "Headings give the rollouts. Place is the share of our replicates below the published value, "
        "with ties counting half."
    )
    return Section(
        "places",
        "Each published value among our replicates",
        cells,
        [note],
        [summed({"Instance": "Mean"}, cells, places)],
        keys=2,
        spelling=dict.fromkeys(places, lambda share: fixed(share, 0)),
    )


def _study(runs: Runs, rollouts: int) -> Study | None:
    """With as many replicates as every cell has."""
    names, generators = [row["instance"] for row in runs.published("demirci")], runs.values("study", "prng")
    gaps = {
        prng: [[gap(cost, best_known(name)) for cost in _walks(runs, name, prng, rollouts)] for name in names]
        for prng in generators
    }
    replicates = min((len(cell) for cells in gaps.values() for cell in cells), default=0)
    if replicates < 2 or len(generators) < 2:
        return None
    return Study({prng: np.array([cell[:replicates] for cell in cells]) for prng, cells in gaps.items()})


def _study_sections(studies: dict[int, Study]) -> list[Section]:
    means: list[Figures] = [
        {
            "Rollouts": count,
            "Generator": prng,
            "Replicates": study.replicates,
            **dict(zip(["Mean gap %", "From %", "To %"], study.mean_gap(prng), strict=True)),
            "Mean rank": rank,
        }
        for count, study in studies.items()
        for prng, rank in zip(study.gaps, study.across_instances.mean_ranks, strict=True)
    ]
    pairs: list[Figures] = [
        {
            "Rollouts": count,
            "First": contest.first,
            "Second": contest.second,
            **dict(zip(["Difference %", "From %", "To %"], contest.test.difference, strict=True)),
            "p": contest.test.p,
            "Holm's p": contest.p_holm,
            "Better": contest.winner or "",
        }
        for count, study in studies.items()
        for contest in study.pairwise
    ]
    about_means = (
        "Gaps are the walk's to the BKS, averaged over the instances, with a 95% confidence interval."
    )
    about_pairs = "Wilcoxon's test on the replicates' mean gaps. The intervals are not corrected."
    return [
        Section(
            "generators", "The replicated study", means, [about_means], keys=2, spelling={"Mean rank": fixed}
        ),
        Section(
            "pairs",
            "Every two generators",
            pairs,
            [about_pairs],
            keys=3,
            spelling={"p": p_cell, "Holm's p": p_cell},
        ),
    ]


def _streams() -> Section:
    qualities = {
        prng: examine(RandomParams.model_validate({"prng": prng, "start": 172361})) for prng in GENERATORS
    }
    rows: list[Figures] = [
        {
            "Generator": prng,
            "Uniformity p": q.uniformity_p,
            "Serial pairs p": q.serial_p,
            "ns a draw": q.nanoseconds,
        }
        for prng, q in qualities.items()
    ]
    note = (
        "χ² tests on a million values from the paper's start. A p below 0.001 shows a stream that is not "
        "random; among this many tests, one of 0.01 can be chance."
    )
    spelling: Spelling = {"Uniformity p": p_cell, "Serial pairs p": p_cell, "ns a draw": fixed}
    return Section("streams", "Each generator's x mod 100", rows, [note], spelling=spelling)


def _methods(runs: Runs) -> Section:
    rows: list[Figures] = [
        {
            "Instance": (name := paper["instance"]),
            **{method: runs.cost(method, name) for method in ("nni", "mcs-nni", "cws", "binary-cws")},
            "binary-cws-mcs": runs.cost("table-vii", name, prng="lehmer"),
            **runs.today(name),
        }
        for paper in runs.published("demirci")
    ]
    return Section(
        "methods", "The paper's methods: the best solution of one run each", rows, [_FREE_FLEET_NOTE]
    )


def _matters(study: Study) -> bool | None:
    return bool(study.flagged()) if study.decisive else None


def _conclusions(study: Study | None) -> list[Verdict]:
    better, unfit = "Lehmer and LCG outperform MRG, ICG and EICG", "EICG is unfit"
    if study is None or not study.decisive or not set(PUBLISHED) <= set(study.gaps):
        return [Verdict(claim, None, "There are too few replicates.") for claim in (better, unfit)]
    wins = sum(study.beats(first, second) for first in _FAVOURED for second in _OTHERS)
    losses = sum(study.beats(prng, "eicg") for prng in PUBLISHED[:-1])
    means = ", ".join(f"{prng} {study.mean_gap(prng).mean:.2f}%" for prng in PUBLISHED)
    return [
        Verdict(better, wins == 6, f"They win {wins} of those 6 comparisons. The mean gaps are {means}."),
        Verdict(
            unfit, losses == 4, f"It is significantly worse than {losses} of the paper's other 4 generators."
        ),
    ]


def _spread_fits(runs: Runs, cells: list[Figures]) -> Verdict:
    """A value drawn like 30 replicates lies within their range 29 times in 31. Three in four will do."""
    shares, parts = {}, []
    for count in runs.values("study", "rollouts"):
        if ranges := numbers(cells, f"Low {count}", "Paper", f"High {count}", f"Place {count} %"):
            inside = sum(low <= value <= high for low, value, high, _ in ranges)
            shares[count] = inside / len(ranges)
            parts.append(
                f"At {count} rollouts {inside} of {len(ranges)} lie within the range of our replicates, "
                f"and on average {fmean(row[3] for row in ranges):.0f}% of ours are below them."
            )
    holds = shares[_STATED_ROLLOUTS] >= 0.75 if _STATED_ROLLOUTS in shares else None
    return Verdict("the published values look like runs of 1000 rollouts", holds, " ".join(parts))
