"""Reporting on a batch, and comparing it with a baseline."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from numbers import Integral, Real
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from cvrptui.api.arguments import as_path
from cvrptui.api.workspace import current_workspace
from cvrptui.experiment.storage.batch import Batch
from cvrptui.experiment.storage.history import open_batch
from cvrptui.formats.atomic import write_atomically
from cvrptui.problem.errors import InputError, suggestion, wrong_argument
from cvrptui.problem.signatures import refusing_wrong_arguments

if TYPE_CHECKING:
    from cvrptui.report.render.figures import ImageFormat
    from cvrptui.report.render.table import Format

Choice = TypeVar("Choice", bound=str)

_FORMATS: "dict[str, Format]" = {".txt": "text", ".md": "md", ".csv": "csv", ".tex": "latex", ".html": "html"}
_IMAGE_FORMATS: "list[ImageFormat]" = ["svg", "png", "pdf"]


@dataclass(frozen=True)
class Report:
    """What `write_report` gives. Printing it prints its text."""

    text: str = field(repr=False)
    figures: list[Path]  # the image files that were written
    faults: list[str] = field(default_factory=list)  # the lower bounds that a run has disproved, in words
    caveats: list[str] = field(default_factory=list)  # such as batches that had different budgets

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Comparison:
    """What `compare_batches` gives. Printing it prints its text."""

    text: str = field(repr=False)
    verdicts: dict[str, str]  # by the solver's label in the new batch, such as "better" or "the same"
    missing: list[str]  # the solvers, instances and seeds that only the baseline has
    regressions: list[str]  # a sentence for each; `compare --fail-on-regression` passes if there is none

    def __str__(self) -> str:
        return self.text


@refusing_wrong_arguments
def write_report(
    batch: str | Path | Sequence[str | Path],
    out: str | Path | None = None,
    *,
    format: str | None = None,
    table: str | None = None,
    solver: str | Sequence[str] = (),
    reference: str | None = None,
    figures: str | Path | None = None,
    figure_format: str | None = None,
    width: int = 120,
    workspace: str | Path | None = None,
) -> Report:
    """Make the report on a batch, as `cvrptui report` does, and save it if `out` names a file.

    `batch` is a batch folder, its name under runs/ in the `workspace`, or "latest". A list of these makes
    one report over them all. `solver` names the solvers to keep, and `reference` the one against which each
    other is tested. `format` is "text", "md", "csv", "latex" or "html"; by default it follows from the ending
    of `out`, or is text. `table` asks for one table alone, such as "totals". `figures` is a folder to write
    the figures to, as "svg", "png" or "pdf". `width` is the line length of the text format. Bad input raises
    `InputError`.
    """
    file = None if out is None else as_path(out, "out")
    folder = None if figures is None else as_path(figures, "figures")
    page_format, width = _choose_format(format, file), _check_width(width)
    if figure_format is None:
        image_format: ImageFormat = "pdf" if page_format == "latex" else "svg"
    else:
        image_format = _choose(figure_format, _IMAGE_FORMATS, "The figure format")
        if folder is None:
            raise InputError("A figure format needs a folder to write to. Add --figures DIR.")
    if not isinstance(table, str | None):
        raise wrong_argument("table", "the name of a table", table)

    # Polars and SciPy are slow to load.
    from cvrptui.papers import report_preface
    from cvrptui.report.analysis.batch_analysis import Analysis
    from cvrptui.report.document import relative_to_page, report_text, save_figures, table_text
    from cvrptui.report.finding import confess_false_bounds

    analysis = Analysis(_open_combined(batch, solver, reference, workspace))
    text = table_text(analysis, table, page_format, width, file.stem if file else None) if table else None
    drawn = save_figures(analysis, folder, image_format) if folder else []
    if text is None:
        figure_folder, preface = relative_to_page(folder or Path(), file), report_preface(analysis.batch)
        text = report_text(analysis, page_format, width, drawn, figure_folder, preface)
    if file:
        write_atomically(file, text + "\n")
    paths = [folder / figure.file_name for figure in drawn] if folder else []
    return Report(text, paths, confess_false_bounds(analysis), analysis.caveats)


@refusing_wrong_arguments
def compare_batches(
    baseline: str | Path,
    new: str | Path,
    out: str | Path | None = None,
    *,
    tolerance: float = 0.0,
    allow_missing: bool = False,
    format: str | None = None,
    width: int = 120,
    workspace: str | Path | None = None,
) -> Comparison:
    """Pair the runs of two batches and judge the new one, as `cvrptui compare` does.

    A mean rise in cost of less than `tolerance` percent is no regression. A solver, instance or seed that
    only the baseline has is one, unless `allow_missing` is set. The other arguments are those of
    `write_report`. Bad input raises `InputError`, as do batches that have no run in common.
    """
    file = None if out is None else as_path(out, "out")
    page_format, width = _choose_format(format, file), _check_width(width)
    if isinstance(tolerance, bool) or not isinstance(tolerance, Real) or not 0 <= float(tolerance) < math.inf:
        raise wrong_argument("tolerance", "a percentage of 0 or more", tolerance)
    if allow_missing not in (True, False):
        raise wrong_argument("allow_missing", "True or False", allow_missing)

    # Polars and SciPy are slow to load.
    from cvrptui.report.analysis.comparison import find_changes
    from cvrptui.report.comparison_page import comparison_page
    from cvrptui.report.render.page import render_page

    changes = find_changes(_open(baseline, "baseline", workspace), _open(new, "new", workspace))
    text = render_page(comparison_page(changes), page_format, width)
    if file:
        write_atomically(file, text + "\n")
    verdicts = {change.new.label: change.verdict for change in changes.solvers}
    return Comparison(text, verdicts, changes.missing, changes.regressions(float(tolerance), allow_missing))


def _open(batch: object, argument: str, workspace: object) -> Batch:
    folder = current_workspace() if workspace is None else as_path(workspace, "workspace")
    return open_batch(as_path(batch, argument), folder)


def _open_combined(batch: object, solver: object, reference: object, workspace: object) -> Batch:
    from cvrptui.report.analysis.combined_batch import CombinedBatch

    names = batch if isinstance(batch, list | tuple) and batch else [batch]
    chosen = [solver] if isinstance(solver, str) else solver
    if not (isinstance(chosen, list | tuple) and all(isinstance(name, str) for name in chosen)):
        raise wrong_argument("solver", "a solver's label or a list of them", solver)
    if not isinstance(reference, str | None):
        raise wrong_argument("reference", "a solver's label", reference)
    batches = [_open(name, "batch", workspace) for name in names]
    if len(batches) == 1 and not chosen and reference is None:
        return batches[0]
    return CombinedBatch(batches, chosen, reference)


def _choose_format(name: object, file: Path | None) -> "Format":
    if name is not None:
        return _choose(name, list(_FORMATS.values()), "The format")
    suffix = file.suffix.lower() if file else ""
    if suffix and suffix not in _FORMATS:
        raise InputError(f"{file}: end the name in {', '.join(_FORMATS)}, or give --format.")
    return _FORMATS.get(suffix, "text")


def _choose(name: object, choices: list[Choice], what: str) -> Choice:
    for choice in choices:
        if isinstance(name, str) and name == choice:
            return choice
    raise InputError(f"{what} cannot be {name!r}. {suggestion(str(name), choices)}")


def _check_width(width: object) -> int:
    from cvrptui.report.render.terminal import NARROWEST

    if not isinstance(width, Integral) or int(width) < NARROWEST:
        raise wrong_argument("width", f"a whole number of at least {NARROWEST}", width)
    return int(width)
