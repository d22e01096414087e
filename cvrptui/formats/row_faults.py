"""Faults that lie in single rows of a list, so that all can be named at once, or their rows be skipped."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple, TypedDict

from cvrptui.problem.errors import InputError
from cvrptui.problem.text import printable

_SKIPPED = "skipped: "  # with a row's place, a key of an instance's origins


class RowFault(NamedTuple):
    row: int  # its place among those that were read
    kind: str  # completes "3 rows in which ...", as "the latitude is empty" does
    message: str  # the whole error, were it the only one


class BadRowsError(InputError):
    """Its message is that of the first fault."""

    def __init__(self, message: str, faults: list[RowFault]) -> None:
        super().__init__(message, faults)  # with both, the error survives pickling
        self.faults = faults

    def __str__(self) -> str:
        return str(self.args[0])


class SkippedRow(TypedDict):
    place: str  # such as "orders.csv:12"
    name: str
    reason: str


def refuse_rows(faults: Iterable[RowFault]) -> None:
    if found := sorted(faults):
        raise BadRowsError(found[0].message, found)


def as_origins(rows: Iterable[SkippedRow]) -> dict[str, str]:
    return {_SKIPPED + row["place"]: f"{printable(row['name'])}\n{row['reason']}" for row in rows}


def skipped_rows(origins: Mapping[str, str]) -> list[SkippedRow]:
    """The rows that --skip-bad-rows took out of the list that an instance was read from."""
    noted = {
        key.removeprefix(_SKIPPED): text.partition("\n")
        for key, text in origins.items()
        if key.startswith(_SKIPPED)
    }
    return [SkippedRow(place=place, name=name, reason=why) for place, (name, _, why) in noted.items()]
