"""Reading what --matrix gives, in whichever form, as the distances between an instance's nodes."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from cvrptui.formats.content import Content, GivenFrame, Json, Text, open_content
from cvrptui.formats.decoding import read_bytes
from cvrptui.formats.draft import Draft
from cvrptui.formats.limits import MAX_MATRIX_NODES
from cvrptui.formats.matrices.arrays import read_array, read_frame
from cvrptui.formats.matrices.cells import choose_measure, has_typed_times, in_minutes, is_distance
from cvrptui.formats.matrices.json_matrices import read_json_matrix
from cvrptui.formats.matrices.legs import MOST_LEG_COLUMNS, find_leg_ends, read_legs
from cvrptui.formats.matrices.matching import wrong_size
from cvrptui.formats.matrices.replies import find_matrices
from cvrptui.formats.matrices.square import read_square
from cvrptui.formats.numbers import NO_ROAD_HINT
from cvrptui.formats.tables.delimited import delimited_tables
from cvrptui.formats.tables.frames import frame_table
from cvrptui.formats.tables.records import json_table
from cvrptui.formats.tables.table import CellTable, Row, without_empty_end
from cvrptui.formats.tables.workbook import Workbook
from cvrptui.formats.units import MINUTES, UNKNOWN, measure_named
from cvrptui.problem.arguments.frames import collected, is_frame
from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.errors import InputError
from cvrptui.problem.options import ProblemOptions
from cvrptui.problem.text import quoted_list

TOP_ROWS = 20  # the table starts among these, below any title


def attach_matrix(draft: Draft, options: ProblemOptions) -> None:
    """Give the draft the distances of the option `matrix`, in place of any that it has."""
    given = options["matrix"]
    if isinstance(given, str | os.PathLike):
        source = os.fspath(given)
        known_names = [name for name in (draft.names or [])[:1000] if not name.isascii()][:3]
        content = open_content(read_bytes(source), source, known_names)
    else:
        source = f"the matrix for {draft.source}"
        content = GivenFrame(collected(given)) if is_frame(given) else Json(given, None)
    attach_content(draft, content, source, options)


def attach_content(draft: Draft, content: Content, source: str, options: ProblemOptions) -> None:
    if len(draft.demands) > MAX_MATRIX_NODES:
        raise InputError(
            f"{source}: {len(draft.demands):,} nodes are above the limit of {MAX_MATRIX_NODES:,} for a "
            "matrix."
        )
    columns, draft.measures.legs = options.get("columns", {}), UNKNOWN
    match content:
        case Text(text, _):
            draft.matrix = _read_table(delimited_tables(text, source), draft, columns)
        case Json(document, _):
            draft.matrix = _read_document(document, source, draft, columns)
        case GivenFrame(frame):
            draft.matrix = _read_any_frame(frame, source, draft, columns)
        case workbook:
            draft.matrix = _read_workbook(workbook, draft, options)
    draft.rounding, draft.origins["matrix"] = "exact", source


def _read_document(document: Any, source: str, draft: Draft, columns: Mapping[str, str]) -> FloatArray:
    """Parsed JSON, or a dictionary, list or array from Python."""
    if not isinstance(document, dict | list):
        return read_array(document, source, draft)
    if found := find_matrices(document, source):
        return read_json_matrix(found, source, draft, columns)
    if table := json_table(document, source):
        return _read_table([table], draft, columns)
    raise InputError(
        f'{source}: this JSON has no matrix, such as OSRM\'s "durations" or "distances". '
        f"Its keys are {quoted_list(map(str, document)) or 'none'}."
    )


def _read_any_frame(frame: Any, source: str, draft: Draft, columns: Mapping[str, str]) -> FloatArray:
    top = frame_table(frame.head(100), source) if len(frame.columns) <= MOST_LEG_COLUMNS else None
    if top and find_leg_ends(top, next(top.rows()), draft):
        return _read_table([frame_table(frame, source)], draft, columns)
    return read_frame(frame, source, draft)


def _read_workbook(workbook: Workbook, draft: Draft, options: ProblemOptions) -> FloatArray:
    """The sheet that fits the stops. Among several, --column distance or else --sheet chooses."""
    columns = options.get("columns", {})
    if name := workbook.find_sheet_name(columns.get("distance", "")):
        return _read_table([without_margin(workbook.sheet(name))], draft, {})
    fitting, refusals = {}, []
    for table in workbook.visible_sheets():
        attempt = replace(draft, warnings=list(table.warnings), measures=replace(draft.measures))
        try:
            fitting[table.sheet] = _read_table([without_margin(table)], attempt, columns), attempt
        except InputError as refusal:
            refusals.append((sum(len(row.cells) for row in islice(table.rows(), 1000)), refusal))
    if not fitting:  # the largest sheet is the likeliest to have been meant
        raise max(refusals, key=lambda each: each[0])[1] if refusals else wrong_size(workbook.source, draft)
    name = workbook.find_sheet_name(options.get("sheet", ""))
    if name is None or name not in fitting:
        name = list(fitting)[
            choose_measure(list(fitting), columns if len(fitting) > 1 else {}, workbook.source)
        ]
    matrix, attempt = fitting[name]
    draft.warnings += [warning for warning in attempt.warnings if warning not in draft.warnings]
    draft.measures = attempt.measures
    return matrix


def without_margin(sheet: CellTable) -> CellTable:
    """A title may stand further left than the table below it."""
    wide_rows = [row for row in islice(sheet.rows(), TOP_ROWS) if sum(map(bool, row.cells)) > 1]
    margin = min((next(n for n, cell in enumerate(row.cells) if cell) for row in wide_rows), default=0)
    return replace(
        sheet,
        rows=lambda: (Row(row.line, row.cells[margin:]) for row in sheet.rows() if any(row.cells[margin:])),
    )


def _read_table(readings: Sequence[CellTable], draft: Draft, columns: Mapping[str, str]) -> FloatArray:
    typed = [table for table in readings if draft.matrix_holds_times and has_typed_times(table)]
    table, top = _find_top(list(map(in_minutes, readings)) if typed else readings, draft)
    matrix = (
        read_legs(table, top, draft, columns)
        if find_leg_ends(table, top, draft)
        else read_square(table, top, draft)
    )
    if typed and draft.measures.legs.kind != "distance":
        draft.measures.legs = MINUTES
    elif draft.measures.legs == UNKNOWN:
        titles = [cell for row in islice(table.rows(), TOP_ROWS) if row.line < top.line for cell in row.cells]
        draft.measures.legs = measure_named(" ".join([table.sheet, *titles]))
    # A cell may be empty by mistake, so it is not taken for a missing road.
    for origin, target in np.argwhere(np.isnan(matrix))[:1]:
        raise InputError(
            f"{table.source}: there is no distance from {draft.node_name(origin)} to "
            f"{draft.node_name(target)} of {draft.source}. {NO_ROAD_HINT}"
        )
    return matrix


def _find_top(readings: Sequence[CellTable], draft: Draft) -> tuple[CellTable, Row]:
    """The reading whose delimiter splits most rows, and its first row below any title."""
    nodes = len(draft.demands)
    for table in readings:
        with suppress(InputError):  # a wrong delimiter can make nonsense of quotation marks
            top = list(islice(table.rows(), TOP_ROWS))
            if 2 * sum(len(row.cells) > 1 for row in top) < len(top) and nodes > 1:
                continue
            widths = [len(without_empty_end(row.cells)) for row in top]
            for row, width in zip(top, widths, strict=True):
                is_full = width >= max(min(nodes, max(widths)), max(widths) - 1)
                if is_full or find_leg_ends(table, row, draft) or is_distance(row.cells[0]):
                    return table, row
    raise wrong_size(readings[0].source, draft)
