"""The options that describe a problem. Flags, grid keys, Python keywords and the dashboard's form all come
from `ProblemOptions`, so a new option is one more field there.
"""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, cast

from cvrptui.problem.errors import InputError, suggestion
from cvrptui.problem.options import kinds
from cvrptui.problem.options.declarations import OPTIONS, Option, ProblemOptions, Stage
from cvrptui.problem.options.road_kinds import is_server

__all__ = ["OPTIONS", "Option", "ProblemOptions", "Stage", "kinds"]

FILE_OPTIONS = tuple(key for key, option in OPTIONS.items() if isinstance(option.kind, kinds.MatrixSource))


def check_options(values: Mapping[str, object], where: str = "") -> ProblemOptions:
    """Validate values from a grid or from Python, and put each in its standard form. None means left out."""
    prefix, checked = f"{where}: " if where else "", {}
    for key, value in values.items():
        if key not in OPTIONS:
            raise InputError(f"{prefix}unknown option {key!r}. {suggestion(key, OPTIONS)}")
        no_file = key in FILE_OPTIONS and isinstance(value, str) and not value
        if value is not None and not no_file:
            checked[key] = OPTIONS[key].kind.check(value, prefix + key)
    return _with_count_as_fleet(checked, prefix)


def parse_options(typed: Mapping[str, str | Sequence[str]], as_flags: bool = False) -> ProblemOptions:
    """Read and validate what was typed after flags or into a form. Errors name the flag, or else the key."""
    parsed = {}
    for key, text in typed.items():
        option, words = OPTIONS[key], [text] if isinstance(text, str) else text
        name = option.flag if as_flags else key
        parsed[key] = option.kind.check(option.kind.parse(words, name), name)
    return _with_count_as_fleet(parsed)


def _with_count_as_fleet(options: dict[str, Any], prefix: str = "") -> ProblemOptions:
    """A whole number of vehicles means what the option `fleet` does."""
    if isinstance(options.get("vehicles"), int):
        count = options.pop("vehicles")
        if options.get("fleet", "auto") not in ("auto", count):
            raise InputError(f"{prefix}--vehicles {count} and --fleet both limit the fleet. Keep one.")
        options["fleet"] = count
    return cast(ProblemOptions, options)


def split_options(table: Mapping[str, Any], where: str = "") -> tuple[ProblemOptions, dict[str, Any]]:
    """The validated options among a table's keys, and its other keys."""
    options = check_options({key: value for key, value in table.items() if key in OPTIONS}, where)
    return options, {key: value for key, value in table.items() if key not in OPTIONS}


def options_for(stage: Stage, options: ProblemOptions) -> ProblemOptions:
    return cast(ProblemOptions, {key: value for key, value in options.items() if OPTIONS[key].stage == stage})


def named_files(options: Mapping[str, object]) -> dict[str, Path]:
    """The files that the options name, by their keys."""
    given = {key: options.get(key) for key in FILE_OPTIONS if not is_server(options.get(key))}
    return {key: Path(value) for key, value in given.items() if isinstance(value, str | os.PathLike)}


def gives_legs(options: ProblemOptions) -> bool:
    """Whether the options bring a matrix, so that the stops need no coordinates."""
    return "matrix" in options or "times" in options


def gives_travel_times(options: ProblemOptions) -> bool:
    return "speed" in options or "roads" in options or gives_time_matrix(options)


def gives_time_matrix(options: ProblemOptions) -> bool:
    return "times" in options or ("matrix" in options and "time" in options.get("columns", {}))


def with_absolute_paths(options: ProblemOptions, base: Path) -> ProblemOptions:
    """`base` is the folder that relative paths start from."""
    paths = {key: str((base / path).resolve()) for key, path in named_files(options).items()}
    return cast(ProblemOptions, {**options, **paths})


def as_flags(options: ProblemOptions) -> list[str]:
    """The words of a command line that gives these options."""
    words = []
    for key, value in options.items():
        option = OPTIONS[key]
        if isinstance(option.kind, kinds.Switch):
            words.append(option.flag if value else option.kind.opposite(option.flag))
        else:
            words += [word for text in option.kind.format(value) for word in (option.flag, text)]
    return words
