"""Matching the labels of a matrix to the stops, by name, by id or by position."""

import re
from collections.abc import Callable, Iterator, Sequence

from cvrptui.formats.customers.vocabulary import guess_role
from cvrptui.formats.draft import Draft
from cvrptui.problem.errors import InputError
from cvrptui.problem.text import counted, fold_text, quoted

_WHOLE_NUMBER = re.compile(r"0*(\d+)(?:[.,]0+)?")


def match_labels(labels: Sequence[str], place: Callable[[int], str], draft: Draft) -> list[int]:
    """For each of the draft's nodes, the index of its label. Labels of other places are left out.

    `place` takes a label's index and gives the start of a message about it.
    """
    nodes = len(draft.demands)
    keys = list(map(label_key, labels))
    if draft.matrix_rows and keys == list(map(str, range(len(keys)))):
        return match_unlabelled(len(keys), place(0), draft)
    if exact := match_exactly(labels, draft):
        return exact
    namings = [list(map(label_key, naming)) for naming in _namings(draft)]
    if keys in namings:
        return list(range(nodes))  # in the same order, even labels that repeat are clear
    present = set(keys)
    best = max(namings, key=lambda naming: len(present.intersection(naming)), default=[""] * nodes)
    found = len(present.intersection(best))
    if found < nodes and len(keys) == nodes and (by_position := _match_positions(keys)):
        # A label that is one stop's id and another's position could mean either.
        if not any(
            key in present and key != keys[index] for key, index in zip(best, by_position, strict=True)
        ):
            return by_position
        if _match_positions(best) == list(range(nodes)):  # the ids count the rows too, from another start
            draft.warn_once(
                f"{draft.source}: the labels of the matrix are not its ids, so they count its rows."
            )
            return by_position
    _refuse_missing(labels, keys, best, place, draft)
    index_of: dict[str, int] = {}
    wanted = set(best)
    for index, key in enumerate(keys):
        if key in wanted and index_of.setdefault(key, index) != index:
            raise _ambiguous(place(index), labels[index], draft)
    if len(wanted) < nodes:
        repeated = index_of[max(wanted, key=best.count)]
        raise _ambiguous(place(repeated), labels[repeated], draft)
    return [index_of[key] for key in best]


def match_any(namings: Sequence[Sequence[str]], source: str, draft: Draft) -> list[int]:
    """As `match_labels`, by the first of several lists of labels that fits."""
    refusals = []
    for labels in namings:
        try:
            return match_labels(labels, lambda _: source, draft)
        except InputError as refusal:
            refusals.append(refusal)
    raise refusals[0]


def match_unlabelled(size: int, source: str, draft: Draft) -> list[int]:
    """Each node's row in a matrix without labels: the one that its file gives, or else its own position."""
    if draft.matrix_rows is None:
        if size != len(draft.demands):
            raise wrong_size(source, draft)
        return list(range(size))
    if max(draft.matrix_rows) >= size:
        raise InputError(
            f"{source}: {draft.source} has the index {max(draft.matrix_rows)}, but the matrix has {size} "
            "rows, counted from 0."
        )
    return draft.matrix_rows


def stop_keys(draft: Draft) -> set[str]:
    """Every label by which a matrix could know a stop."""
    return {label_key(label) for naming in _namings(draft) for label in naming}


def wrong_size(place: str, draft: Draft) -> InputError:
    nodes = len(draft.demands)
    return InputError(
        f"{place}: {draft.source} has {nodes} nodes with the depot, so the table needs {nodes} rows of "
        f"{nodes} distances. With names or ids as labels it may hold more places. It may also have a row for "
        "each leg, under the headers from, to and distance."
    )


def _namings(draft: Draft) -> Iterator[list[str]]:
    """Every column that could tell the stops apart, such as an address beside the name."""
    others = [
        cells
        for header, cells in draft.extra_columns.items()
        if (guess_role(header) or ("",))[0] in ("id", "name")
    ]
    for naming in filter(None, [draft.ids, draft.names, *others]):
        yield naming
        if not naming[draft.depot]:  # a depot that --depot added has no id
            for label in ((draft.names or naming)[draft.depot], "0"):
                yield [*naming[: draft.depot], label, *naming[draft.depot + 1 :]]


def label_key(label: str) -> str:
    """One spelling for "Mill" and "MILL", and for 7, 007 and 7.0."""
    whole = _WHOLE_NUMBER.fullmatch(label)
    return whole[1] if whole else " ".join(fold_text(label).split())


def match_exactly(labels: Sequence[str], draft: Draft) -> list[int] | None:
    """Tried first, since two stops may differ only in an accent or a leading zero."""
    index_of = {label: index for index, label in enumerate(labels)}
    for naming in _namings(draft) if len(index_of) == len(labels) else ():
        if len(index_of.keys() & naming) == len(naming):
            return [index_of[label] for label in naming]
    return None


def _match_positions(keys: list[str]) -> list[int] | None:
    """Labels may count the nodes in file order, from 0 or from 1."""
    index_of = {key: index for index, key in enumerate(keys)}
    for first in (0, 1):
        positions = [str(first + node) for node in range(len(keys))]
        if all(position in index_of for position in positions):
            return [index_of[position] for position in positions]
    return None


def _refuse_missing(
    labels: Sequence[str], keys: list[str], naming: list[str], place: Callable[[int], str], draft: Draft
) -> None:
    present, wanted = set(keys), set(naming)
    missing = [node for node, key in enumerate(naming) if key not in present]
    if not missing:
        return
    others = f" or {counted(len(missing) - 1, 'other stop')}" if missing[1:] else ""
    lack = f"nothing is labelled as {draft.node_name(missing[0])}{others}"
    remedy = (
        "Label the matrix with the stops' names or ids, or choose their column with --column name=HEADER."
    )
    for index, key in enumerate(keys):
        if key not in wanted:
            stray = f"{quoted(labels[index])} is no name or id in {draft.source}"
            raise InputError(f"{place(index)}: {stray}, and {lack}. {remedy}")
    for index, key in enumerate(keys):
        if keys.index(key) != index:
            raise _ambiguous(place(index), labels[index], draft)
    raise InputError(f"{place(0)}: {lack} of {draft.source}. Add its distances, or remove the stop.")


def _ambiguous(place: str, label: str, draft: Draft) -> InputError:
    return InputError(
        f"{place}: the labels do not tell the nodes apart, at {quoted(label)}. "
        f"Give each row of {draft.source} its own name or id, and use it once in the matrix."
    )
