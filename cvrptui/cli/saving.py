"""The --out of `solve` and `bound`."""

from collections.abc import Sequence
from pathlib import Path

from cvrptui.api.results.routed import RoutedResult
from cvrptui.cli.output import say
from cvrptui.problem.errors import InputError
from cvrptui.problem.options import ProblemOptions, named_files
from cvrptui.problem.problem import Problem


def check_out(files: Sequence[Path], problem: Problem, options: ProblemOptions) -> None:
    """Refuse a file that cannot be written, before any time is spent on the search."""
    if not files:
        return
    from cvrptui.report.export import check_export

    named = [problem.instance.source_file, *named_files(options).values()]
    sources = [Path(str(source)) for source in named if source]
    for out in files:
        for source in sources:
            if out.exists() and source.exists() and out.samefile(source):
                raise InputError(f"--out would overwrite the input {source}. Choose another file.")
        check_export(out, problem)


def save_routes(result: RoutedResult, files: Sequence[Path]) -> None:
    for out in dict.fromkeys(files if result.routes is not None else ()):
        result.save(out)
        say(f"Saved {out}")
