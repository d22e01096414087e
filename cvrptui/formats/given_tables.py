"""Opening a further table that an option gives: as a file, a frame, or a list of records."""

import os
from collections.abc import Sequence
from typing import Any

from cvrptui.formats.content import Content, GivenFrame, Json, Text, open_content
from cvrptui.formats.decoding import read_bytes
from cvrptui.formats.tables.delimited import delimited_tables
from cvrptui.formats.tables.frames import frame_table
from cvrptui.formats.tables.records import json_table
from cvrptui.formats.tables.table import CellTable
from cvrptui.problem.arguments.frames import is_frame


def open_given(given: Any, option: str) -> tuple[Content, str]:
    """The content, and what messages call it."""
    if isinstance(given, str | os.PathLike):
        return open_content(read_bytes(given), os.fspath(given)), os.fspath(given)
    return GivenFrame(given) if is_frame(given) else Json(given, None), option


def tables_in(content: Content, source: str, option: str) -> Sequence[CellTable]:
    """A workbook's sheets, or the ways in which a text may be read."""
    match content:
        case Text(text, _):
            return delimited_tables(text, source)
        case Json(document, _):
            records = document.get(option, document) if isinstance(document, dict) else document
            return [table] if (table := json_table(records, source)) else []
        case GivenFrame(frame):
            return [frame_table(frame, source)]
        case workbook:
            return workbook.visible_sheets()
