"""Table VII of Demirci, Özdemir and Yayla (2020), and a replicated study of its conclusion."""

import numpy as np

from cvrptui.experiment.scoring import mean_of
from cvrptui.methods.generators.quality import examine
from cvrptui.methods.generators.settings import GENERATORS, RandomParams
from cvrptui.papers.findings import (
    CellFormats,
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
from cvrptui.papers.prng_study import Study
from cvrptui.papers.runs import Runs, best_known, mean_field
from cvrptui.report.analysis.statistics import mean_ranks
from cvrptui.report.tables.cells import number_cell, p_cell

PUBLISHED = ("lehmer", "lcg", "mrg", "icg", "eicg")
_FAVOURED, _OTHERS = PUBLISHED[:2], PUBLISHED[2:]
_STATED_ROLLOUTS = 1000
_FREE_FLEET_NOTE = "The fleet is free, as in the paper, so a cost can lie below the BKS for exactly k routes."


def findings(runs: Runs) -> Findings:
    cells, methods = _table_vii_cells(runs), _methods_section(runs)
    studies = {
        count: study
        for count in runs.setting_values("study", "rollouts")
        if (study := _build_study(runs, count))
    }
    sections = [
        _table_vii_section(runs, cells),
        _places_section(runs, cells),
        *_study_sections(studies),
        _streams_section(),
        methods,
    ]
    verdicts = [
        judge_reaches("Binary-CWS-MCS reaches the costs of Table VII", cells, "Ours", "Paper", "them"),
        *_judge_conclusions(studies.get(_STATED_ROLLOUTS)),
        *(
            ClaimVerdict(
                f"at {count} rollouts, the generator matters", _generator_matters(study), study.sentence()
            )
            for count, study in studies.items()
        ),
        _judge_spread(runs, cells),
        judge_beats("CWS beats NNI", methods.rows, "cws", "nni", "nni"),
    ]
    return Findings(sections, verdicts)


def _walk_costs(runs: Runs, instance: str, prng: str, rollouts: int) -> list[float]:
    ended = runs.select("study", instance, prng=prng, rollouts=rollouts)
    return [run.walk_cost for run in ended if run.walk_cost is not None]


def _table_vii_cells(runs: Runs) -> list[Figures]:
    """A row for each value of Table VII, with its place among our replicates."""
    rows: list[Figures] = []
    for paper in runs.published("demirci"):
        name = paper["instance"]
        for prng in PUBLISHED:
            ours = mean_field(runs.select("table-vii", name, prng=prng), "walk_cost")
            row = {"Instance": name, "Generator": prng, "Paper": paper[prng], "Ours": ours}
            for count in runs.setting_values("study", "rollouts"):
                if (walks := np.array(_walk_costs(runs, name, prng, count))).size:
                    below = ((walks < paper[prng]).mean() + (walks <= paper[prng]).mean()) / 2
                    row |= {
                        f"Low {count}": walks.min(),
                        f"High {count}": walks.max(),
                        f"Place {count} %": 100 * below,
                    }
            rows.append(row)
    return rows


def _table_vii_section(runs: Runs, cells: list[Figures]) -> Section:
    rows: list[Figures] = []
    for name in dict.fromkeys(str(cell["Instance"]) for cell in cells):
        own = [cell for cell in cells if cell["Instance"] == name]
        for source in ("Paper", "Ours"):
            costs = {str(cell["Generator"]): cell[source] for cell in own}
            rows.append({"Instance": name, "Source": source, **costs, **runs.reference_columns(name)})
    totals = [
        total_row(
            {"Instance": "Mean", "Source": source},
            [row for row in rows if row["Source"] == source],
            PUBLISHED,
        )
        for source in ("Paper", "Ours")
    ]
    title = "Table VII: where the walk ends, at the paper's start values and 1000 rollouts"
    return Section("table_7", title, rows, [_FREE_FLEET_NOTE], totals, keys=2)


def _places_section(runs: Runs, cells: list[Figures]) -> Section:
    places = [f"Place {count} %" for count in runs.setting_values("study", "rollouts")]
    note = (
        "Headings give the rollouts. Place is the share of our replicates below the published value, "
        "with ties counting half."
    )
    return Section(
        "places",
        "Each published value among our replicates",
        cells,
        [note],
        [total_row({"Instance": "Mean"}, cells, places)],
        keys=2,
        formats=dict.fromkeys(places, lambda share: number_cell(share, 0)),
    )


def _build_study(runs: Runs, rollouts: int) -> Study | None:
    """Every instance and generator gets the same number of replicates: the fewest that any has."""
    names, generators = (
        [row["instance"] for row in runs.published("demirci")],
        runs.setting_values("study", "prng"),
    )
    gaps = {
        prng: [
            [gap(cost, best_known(name)) for cost in _walk_costs(runs, name, prng, rollouts)]
            for name in names
        ]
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
        for prng, rank in zip(study.gaps, mean_ranks(study.by_instance), strict=True)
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
            "generators",
            "The replicated study",
            means,
            [about_means],
            keys=2,
            formats={"Mean rank": number_cell},
        ),
        Section(
            "pairs",
            "Every two generators",
            pairs,
            [about_pairs],
            keys=3,
            formats={"p": p_cell, "Holm's p": p_cell},
        ),
    ]


def _streams_section() -> Section:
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
    formats: CellFormats = {"Uniformity p": p_cell, "Serial pairs p": p_cell, "ns a draw": number_cell}
    return Section("streams", "Each generator's x mod 100", rows, [note], formats=formats)


def _methods_section(runs: Runs) -> Section:
    rows: list[Figures] = [
        {
            "Instance": (name := paper["instance"]),
            **{method: runs.mean_cost(method, name) for method in ("nni", "mcs-nni", "cws", "binary-cws")},
            "binary-cws-mcs": runs.mean_cost("table-vii", name, prng="lehmer"),
            **runs.reference_columns(name),
        }
        for paper in runs.published("demirci")
    ]
    return Section(
        "methods", "The paper's methods: the best solution of one run each", rows, [_FREE_FLEET_NOTE]
    )


def _generator_matters(study: Study) -> bool | None:
    return bool(study.flagged()) if study.decisive else None


def _judge_conclusions(study: Study | None) -> list[ClaimVerdict]:
    better, unfit = "Lehmer and LCG outperform MRG, ICG and EICG", "EICG is unfit"
    if study is None or not study.decisive or not set(PUBLISHED) <= set(study.gaps):
        return [ClaimVerdict(claim, None, "There are too few replicates.") for claim in (better, unfit)]
    wins = sum(study.beats(first, second) for first in _FAVOURED for second in _OTHERS)
    losses = sum(study.beats(prng, "eicg") for prng in PUBLISHED[:-1])
    means = ", ".join(f"{prng} {study.mean_gap(prng).mean:.2f}%" for prng in PUBLISHED)
    return [
        ClaimVerdict(
            better, wins == 6, f"They win {wins} of those 6 comparisons. The mean gaps are {means}."
        ),
        ClaimVerdict(
            unfit, losses == 4, f"It is significantly worse than {losses} of the paper's other 4 generators."
        ),
    ]


def _judge_spread(runs: Runs, cells: list[Figures]) -> ClaimVerdict:
    """Whether at least three in four published values lie within the range of our replicates.

    A value from the same distribution as 30 replicates lies within their range 29 times in 31.
    """
    shares, parts = {}, []
    for count in runs.setting_values("study", "rollouts"):
        if ranges := pick_numbers(cells, f"Low {count}", "Paper", f"High {count}", f"Place {count} %"):
            inside = sum(low <= value <= high for low, value, high, _ in ranges)
            shares[count] = inside / len(ranges)
            parts.append(
                f"At {count} rollouts {inside} of {len(ranges)} lie within the range of our replicates, "
                f"and on average {mean_of(row[3] for row in ranges):.0f}% of ours are below them."
            )
    holds = shares[_STATED_ROLLOUTS] >= 0.75 if _STATED_ROLLOUTS in shares else None
    return ClaimVerdict("the published values look like runs of 1000 rollouts", holds, " ".join(parts))
