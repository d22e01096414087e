"""A reproduction's files, its text for the terminal, and its part of the batch's report."""

from typing import NamedTuple

import polars as pl

from cvrptui.experiment.scoring import is_solved
from cvrptui.experiment.storage.batch import Batch
from cvrptui.experiment.storage.frames import write_parquet
from cvrptui.formats.atomic import write_atomically
from cvrptui.methods.registry import DEFAULT_METHOD
from cvrptui.papers.catalogue import QUICK, find_paper
from cvrptui.papers.findings import ClaimVerdict, Section
from cvrptui.papers.runs import Runs
from cvrptui.problem.text import counted
from cvrptui.report.document import Preface
from cvrptui.report.render.escaping import for_markdown
from cvrptui.report.render.table import to_markdown, to_text
from cvrptui.report.render.terminal import MOST_LINES, TEXT_WIDTH, summary_width, wrap_text

QUICK_NOTE = "This is a quick subset, with fewer instances or smaller budgets: its verdicts are only a hint."


class Reproduction(NamedTuple):
    title: str
    remarks: list[str]
    sections: list[Section]
    verdicts: list[ClaimVerdict]


def build_reproduction(batch: Batch) -> Reproduction:
    plan = batch.plan
    name = plan.paper or ""
    paper = find_paper(name.removesuffix(QUICK))
    remarks = [QUICK_NOTE if name.endswith(QUICK) else paper.budget]
    remarks += [
        f"The column {DEFAULT_METHOD} is cvrptui's default solver under the paper's conventions, with "
        f"{solver.budget.iterations:,} iterations."
        for solver in plan.solvers
        if solver.label == DEFAULT_METHOD and solver.budget.iterations
    ]
    if plan.missing:
        remarks.append(f"Left out until installed: cvrptui instances fetch {' '.join(plan.missing)}")
    unsolved = [run for run in plan.runs() if run.key not in batch.rows or not is_solved(batch.rows[run.key])]
    if lacking := len(unsolved):
        remarks.append(f"No figure includes the {counted(lacking, 'run')} that did not end with a solution.")
    sections, verdicts = paper.findings(Runs(batch))
    if any(run.solver.label != DEFAULT_METHOD for run in unsolved):  # no claim is about the default solver
        verdicts = list(map(_leave_undecided, verdicts))
    return Reproduction(paper.title, remarks, [section for section in sections if section.rows], verdicts)


def write_reproduction(batch: Batch) -> str:
    """Writes reproduction.md, and each table and the verdicts as parquet. Returns the summary to print."""
    title, remarks, sections, verdicts = reproduction = build_reproduction(batch)
    tables = [section.table() for section in sections]
    for section in sections:
        write_parquet(section.frame(), batch.folder / f"reproduction_{section.name}.parquet")
    schema = {"claim": pl.String, "holds": pl.Boolean, "evidence": pl.String}
    write_parquet(
        pl.DataFrame(verdicts, schema, orient="row"), batch.folder / "reproduction_verdicts.parquet"
    )
    listed = "\n".join(f"- {for_markdown(str(verdict))}" for verdict in verdicts)
    page = [f"## {title}", *map(for_markdown, remarks), "### Verdicts", listed, *map(to_markdown, tables)]
    write_atomically(batch.folder / "reproduction.md", "\n\n".join(page) + "\n")
    # The verdicts take more lines in a narrow terminal, which should not cost it the published values.
    room = MOST_LINES * TEXT_WIDTH // summary_width()
    for shown in range(len(sections), 0, -1):
        if len((text := _as_text(reproduction, shown)).splitlines()) <= room:
            return text
    return _as_text(reproduction, shown=0)


def report_preface(batch: Batch) -> Preface | None:
    """The verdicts and the tables with the published values. None unless the batch reproduces a paper."""
    if not batch.plan.paper:
        return None
    title, remarks, sections, verdicts = build_reproduction(batch)
    paragraphs = [f"This batch repeats the experiments of {title}.", *remarks, *map(str, verdicts)]
    return Preface(paragraphs, [section.table() for section in sections])


def full_reproduction_text(batch: Batch) -> str:
    reproduction = build_reproduction(batch)
    return _as_text(reproduction, len(reproduction.sections))


def _as_text(reproduction: Reproduction, shown: int) -> str:
    """With the first `shown` of the tables, and all the verdicts."""
    title, remarks, sections, verdicts = reproduction
    if more := len(sections) - shown:
        tables = counted(more, "more table" if shown else "table")
        remarks = [*remarks, f"The batch's reproduction.md has {tables}, which --full prints."]
    width = summary_width()
    head = "\n".join(wrap_text(line, width) for line in [title, *remarks])
    tail = "\n".join(["Verdicts", *(wrap_text(f"- {verdict}", width, indent="  ") for verdict in verdicts)])
    return "\n\n".join([head, *(to_text(section.table(), width) for section in sections[:shown]), tail])


def _leave_undecided(verdict: ClaimVerdict) -> ClaimVerdict:
    """The runs that failed may be the hard ones, so the others alone cannot settle a claim."""
    if verdict.holds is None:
        return verdict
    return ClaimVerdict(
        verdict.claim, None, f"{verdict.evidence} The runs without a solution could change that."
    )
