"""A matrix that is given in place of a list: its labels are the stops."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import islice

import numpy as np

from cvrptui.formats.content import Content, GivenFrame, Json, Text
from cvrptui.formats.customers.vocabulary import guess_role, is_depot_word
from cvrptui.formats.draft import Draft, find_named_node
from cvrptui.formats.limits import MAX_MATRIX_NODES
from cvrptui.formats.matrices.cells import is_distance
from cvrptui.formats.matrices.json_matrices import keyed_labels
from cvrptui.formats.matrices.legs import ends_by_header
from cvrptui.formats.matrices.reader import TOP_ROWS, attach_content, without_margin
from cvrptui.formats.matrices.replies import find_matrices
from cvrptui.formats.tables.delimited import delimited_tables
from cvrptui.formats.tables.frames import frame_table
from cvrptui.formats.tables.table import CellTable, holds_a_table, without_empty_end
from cvrptui.problem.arguments.frames import collected
from cvrptui.problem.errors import InputError, OptionNeededError, suggestion
from cvrptui.problem.options import ProblemOptions
from cvrptui.problem.text import quoted


def read_matrix_alone(content: Content, source: str, options: ProblemOptions) -> Draft | None:
    """None if the file is no matrix."""
    labels = _labels(content, source, options)
    if not labels:
        return None
    if "demand" not in options:
        raise OptionNeededError(
            f"{source}: this is a matrix, and has no demands. Give it with --matrix, beside a list of stops, "
            "or visit each of its places with --demand 1.",
            "demand",
        )
    draft = Draft(
        source, np.full(len(labels), float(options["demand"])), [0] * len(labels), depot=0, ids=labels
    )
    draft.depot = _depot(labels, draft, options)
    draft.demands[draft.depot] = 0
    if "matrix" not in options:
        attach_content(draft, content, source, options)
    return draft


def _depot(labels: list[str], draft: Draft, options: ProblemOptions) -> int:
    if "depot" in options:
        wanted = str(options["depot"])
        if (depot := find_named_node(wanted, [labels], draft.source)) is None:
            hint = suggestion(wanted[:200], labels)
            raise OptionNeededError(f"{draft.source}: no place is called {quoted(wanted)}. {hint}", "depot")
        return depot
    if len(named := [node for node, label in enumerate(labels) if is_depot_word(label)]) == 1:
        return named[0]
    draft.warnings.append(
        f"{draft.source}: the first place, {quoted(labels[0])}, is taken as the depot. Name the depot with "
        "--depot to be sure."
    )
    return 0


def _labels(content: Content, source: str, options: ProblemOptions) -> list[str]:
    """A matrix without labels has its places counted from 0."""
    match content:
        case Text(text, _):
            readings = (_table_labels(table) for table in delimited_tables(text, source))
            return next(filter(None, readings), [])
        case Json(document, _):
            if (found := find_matrices(document, source)) is None or not found.values:
                return []
            values = next(iter(found.values.values()))
            if isinstance(values, dict):
                return keyed_labels(values)
            if not isinstance(values, list) or not all(isinstance(row, list) for row in values):
                return []
            return next(iter(found.rows.labels), found.rows.addresses) or _counted(values)
        case GivenFrame(frame):
            frame = collected(frame)
            may_be_square = len(frame) == len(frame.columns) - 1  # most frames are lists, and may be long
            return _table_labels(frame_table(frame, source)) if may_be_square else []
        case workbook:
            sheets = [workbook.sheet(options["sheet"])] if "sheet" in options else workbook.visible_sheets()
            labels = [_table_labels(without_margin(sheet)) for sheet in sheets if holds_a_table(sheet)]
            return labels[0] if labels and all(labels) else []


def _table_labels(table: CellTable) -> list[str]:
    with suppress(InputError):  # a wrong delimiter can make nonsense of quotation marks
        for position, row in enumerate(islice(table.rows(), TOP_ROWS)):
            if len(cells := without_empty_end(row.cells)) >= 3:
                return _labels_below(table, position, cells)
    return []


def _labels_below(table: CellTable, position: int, top: list[str]) -> list[str]:
    below = islice(table.rows(), position + 1, None)
    roles = {guess[0] for guess in map(guess_role, top) if guess}
    if (ends := ends_by_header(top)) and roles <= {"id"}:
        start, end = ends[0]
        legs = [(row.cell(start), row.cell(end)) for row in below]
        places = list(dict.fromkeys(place for leg in legs for place in leg))
        # A list of stops may have the hours "from" and "to", but those do not join every pair of places.
        return places if len(places) > 2 and 2 * len(set(legs)) >= len(places) * (len(places) - 1) else []
    rows = [row for row in islice(below, min(len(top), MAX_MATRIX_NODES) + 1) if any(row.cells[1:])]
    starts = [row.cells[0] for row in rows]
    if len(rows) == len(top) - 1 and all(map(is_distance, top)):
        return _counted(top)
    if sorted(starts) in (sorted(top[1:]), sorted(top)) and len(set(starts)) == len(starts):
        return starts
    if "demand" in roles or {"x", "y"} <= roles:
        return []
    # With labels on one side only, the zeros of the diagonal tell a matrix from a list.
    if len(rows) == len(top) and _has_diagonal([row.cells for row in rows]):
        return top
    if len(rows) == len(top) - 2 and _has_diagonal([top[1:], *(row.cells[1:] for row in rows)]):
        return [top[0], *starts]
    return []


def _has_diagonal(rows: list[list[str]]) -> bool:
    return all(cells[n : n + 1] in (["0"], ["0.0"]) for n, cells in enumerate(rows))


def _counted(places: Sequence[object]) -> list[str]:
    return list(map(str, range(len(places))))
