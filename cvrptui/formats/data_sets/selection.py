"""Naming some instances of a data set: set.pkl#17 is one, and set.pkl#0-99 is a hundred."""

import os
import re
from typing import NamedTuple

from cvrptui.problem.errors import InputError
from cvrptui.problem.text import file_stem, quoted

_RANGE = re.compile(r"([0-9]{1,18})(?:(-)([0-9]{0,18}))?")
# After the suffix of a data set, whatever follows # is meant as a selection, even if it is mistyped.
_SELECTION = re.compile(rf"(.+)#({_RANGE.pattern})|(.+\.(?:pkl|pickle|npz))#([^/#]+)", re.DOTALL)


class Selected(NamedTuple):
    file: str
    selection: str  # what follows the #; empty for the whole file


def split_selection(path: str | os.PathLike[str]) -> Selected:
    """A file whose own name ends like a selection is taken whole."""
    text = os.fspath(path)
    found = _SELECTION.fullmatch(text)
    if found is None or os.path.lexists(text):
        return Selected(text, "")
    return Selected(*filter(None, found.group(1, 2, 6, 7)))


def selected_indices(selection: str, count: int, source: str) -> range:
    """The indices among `count` instances. A range includes both ends, and "100-" runs to the last."""
    if not selection:
        return range(count)
    found = _RANGE.fullmatch(selection)
    if found is None:
        raise InputError(
            f"{source}: {quoted('#' + selection)} selects nothing. Write #17 for one instance, or #0-99 for "
            "the first hundred."
        )
    first = int(found[1])
    last = int(found[3] or max(first, count - 1)) if found[2] else first
    if last < first:
        raise InputError(f"{source}: the range #{selection} runs backwards. Write #{last}-{first}.")
    if last >= count:
        raise InputError(
            f"{source}: there is no instance {last}. Its instances are numbered from 0 to {count - 1}."
        )
    return range(first, last + 1)


def with_selection(file: str | os.PathLike[str], indices: range) -> str:
    """The path that selects these instances of the file."""
    return f"{os.fspath(file)}#{indices[0]}" + (f"-{indices[-1]}" if len(indices) > 1 else "")


def solution_stem(name: str) -> str:
    """What the .sol file of an instance is called. An index stays whole, however long the name is."""
    found = re.fullmatch(r"(.+)#([0-9]{1,18})", name)
    return f"{file_stem(found[1])}#{found[2]}" if found else file_stem(name)
