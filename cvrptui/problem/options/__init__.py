"""The options that describe a problem. Flags, grid keys, Python keywords and the dashboard's form all come
from `ProblemOptions`, so a new option is one more field there.
"""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, TypedDict, cast, get_type_hints

from cvrptui.problem.conventions import FleetChoice, RoundingChoice
from cvrptui.problem.errors import InputError, suggestion
from cvrptui.problem.options import kinds

# Where an option takes effect. A reader gets those for "reading", a "rule" replaces the field of the same
# name in the instance that was read, and a "convention" says how solutions are judged.
Stage = Literal["reading", "rule", "convention"]


@dataclass(frozen=True)
class Option:
    flag: str
    kind: kinds.Kind
    stage: Stage
    help: str


class ProblemOptions(TypedDict, total=False):
    """An option that is left out is absent, and never None."""

    capacity: Annotated[float, Option("--capacity", kinds.Amount("Q"), "reading", "What a vehicle holds.")]
    # In Python it may also be an array or a labelled frame.
    matrix: Annotated[
        Any, Option("--matrix", kinds.MatrixSource("FILE"), "reading", "A table of road distances or times.")
    ]
    columns: Annotated[
        Mapping[str, str],
        Option(
            "--column",
            kinds.Columns("ROLE=HEADER"),
            "reading",
            f"The header of the column with one of these roles: {', '.join(kinds.COLUMN_ROLES)}.",
        ),
    ]
    depot: Annotated[
        str | int | Sequence[float],
        Option(
            "--depot",
            kinds.NameOrPlace("NAME|LAT,LON"),
            "reading",
            "The depot: a row's name or id, or a place to add, as LAT,LON or X,Y.",
        ),
    ]
    demand: Annotated[
        float,
        Option(
            "--demand",
            kinds.Amount("N", zero_allowed=True),
            "reading",
            "Every stop's demand, for a list without that column.",
        ),
    ]
    sheet: Annotated[str, Option("--sheet", kinds.Name("NAME"), "reading", "The workbook's sheet to read.")]
    open_routes: Annotated[
        bool, Option("--open", kinds.Switch(), "rule", "Routes end at their last customer.")
    ]
    vehicle_cost: Annotated[
        float,
        Option(
            "--vehicle-cost",
            kinds.Amount("C", zero_allowed=True),
            "rule",
            "Added to the cost for each route.",
        ),
    ]
    max_distance: Annotated[
        float,
        Option("--max-distance", kinds.Amount("L"), "rule", "The longest route, service times included."),
    ]
    service_time: Annotated[
        float,
        Option(
            "--service-time",
            kinds.Amount("S", zero_allowed=True),
            "rule",
            "What each stop adds towards that limit, in the units of the distances.",
        ),
    ]
    max_stops: Annotated[
        int, Option("--max-stops", kinds.Count("N"), "rule", "The most customers on a route.")
    ]
    fleet: Annotated[
        FleetChoice,
        Option(
            "--fleet",
            kinds.FleetRule("F"),
            "convention",
            'auto (the default), free, fewest, "exactly K", or the most vehicles allowed.',
        ),
    ]
    rounding: Annotated[
        RoundingChoice,
        Option(
            "--rounding",
            kinds.RoundingRule("R"),
            "convention",
            "auto (the default), round, exact, ceil or trunc.",
        ),
    ]
    bks: Annotated[float, Option("--bks", kinds.Amount("COST"), "convention", "Your own best-known cost.")]


OPTIONS: dict[str, Option] = {
    key: hint.__metadata__[0] for key, hint in get_type_hints(ProblemOptions, include_extras=True).items()
}


def check_options(values: Mapping[str, object], where: str = "") -> ProblemOptions:
    """Validate values from a grid or from Python, and put each in its standard form. None means left out."""
    prefix, checked = f"{where}: " if where else "", {}
    for key, value in values.items():
        if key not in OPTIONS:
            raise InputError(f"{prefix}unknown option {key!r}. {suggestion(key, OPTIONS)}")
        no_file = isinstance(OPTIONS[key].kind, kinds.MatrixSource) and isinstance(value, str) and not value
        if value is not None and not no_file:
            checked[key] = OPTIONS[key].kind.check(value, prefix + key)
    return cast(ProblemOptions, checked)


def parse_options(typed: Mapping[str, str | Sequence[str]], as_flags: bool = False) -> ProblemOptions:
    """Read and validate what was typed after flags or into a form. Errors name the flag, or else the key."""
    parsed = {}
    for key, text in typed.items():
        option, words = OPTIONS[key], [text] if isinstance(text, str) else text
        name = option.flag if as_flags else key
        parsed[key] = option.kind.check(option.kind.parse(words, name), name)
    return cast(ProblemOptions, parsed)


def split_options(table: Mapping[str, Any], where: str = "") -> tuple[ProblemOptions, dict[str, Any]]:
    """The validated options among a table's keys, and its other keys."""
    options = check_options({key: value for key, value in table.items() if key in OPTIONS}, where)
    return options, {key: value for key, value in table.items() if key not in OPTIONS}


def options_for(stage: Stage, options: ProblemOptions) -> ProblemOptions:
    return cast(ProblemOptions, {key: value for key, value in options.items() if OPTIONS[key].stage == stage})


def with_absolute_paths(options: ProblemOptions, base: Path) -> ProblemOptions:
    """`base` is the folder that relative paths start from."""
    paths = {
        key: str((base / value).resolve())
        for key, value in options.items()
        if isinstance(OPTIONS[key].kind, kinds.MatrixSource) and isinstance(value, str | os.PathLike)
    }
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
