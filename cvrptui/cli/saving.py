"""The --out of `solve` and `bound`."""

from pathlib import Path

from cvrptui.api.results.routed import RoutedResult
from cvrptui.cli.output import say
from cvrptui.problem.errors import InputError
from cvrptui.problem.options import ProblemOptions
from cvrptui.problem.problem import Problem


def check_out(out: Path | None, problem: Problem, options: ProblemOptions) -> None:
    """Refuse a file that cannot be written, before any time is spent on the search."""
    if out is None:
        return
    from cvrptui.report.export import check_export

    for source in map(Path, filter(None, (problem.instance.source_file, options.get("matrix")))):
        if out.exists() and source.exists() and out.samefile(source):
            raise InputError(f"--out would overwrite the input {source}. Choose another file.")
    check_export(out, problem)


def save_routes(result: RoutedResult, out: Path | None) -> None:
    if out and result.routes is not None:
        result.save(out)
        say(f"Saved {out}")
