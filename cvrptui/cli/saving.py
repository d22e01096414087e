"""The --out of `solve`, `bound` and `matrix`."""

from collections.abc import Sequence
from itertools import product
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

    refuse_to_overwrite(files, problem.instance.source_file, options)
    for out in files:
        check_export(out, problem)


def refuse_to_overwrite(files: Sequence[Path], instance_file: str, options: ProblemOptions) -> None:
    sources = [Path(str(source)) for source in (instance_file, *named_files(options).values()) if source]
    for out, source in product(files, sources):
        if out.exists() and source.exists() and out.samefile(source):
            raise InputError(f"--out would overwrite the input {source}. Choose another file.")


def save_routes(result: RoutedResult, files: Sequence[Path]) -> None:
    for out in dict.fromkeys(files if result.routes is not None else ()):
        result.save(out)
        say(f"Saved {out}")
