"""Telling which format a file has, and passing it to that format's reader.

A new text format is one more entry in `_TEXT_FORMATS`. A JSON format is one in `json_models/reader.py`.
"""

import logging
import re
from collections.abc import Callable
from dataclasses import replace

from cvrptui.formats.content import Content, GivenFrame, Json, Text
from cvrptui.formats.cordeau import is_cordeau, read_cordeau
from cvrptui.formats.customers.header import Header, find_header
from cvrptui.formats.customers.reader import read_customer_list
from cvrptui.formats.customers.sheets import choose_sheet
from cvrptui.formats.draft import Draft, find_named_node
from cvrptui.formats.json_models.reader import is_json_model, read_json_model
from cvrptui.formats.matrices.alone import read_matrix_alone
from cvrptui.formats.or_library import is_or_library, read_or_library
from cvrptui.formats.solomon import is_solomon, read_solomon
from cvrptui.formats.tables.delimited import delimited_tables
from cvrptui.formats.tables.frames import frame_table
from cvrptui.formats.tables.records import json_table
from cvrptui.formats.tables.workbook_checks import UNCALCULATED_NOTE
from cvrptui.formats.tsplib.outline import is_tsplib
from cvrptui.formats.tsplib.reader import read_tsplib
from cvrptui.formats.unit_rules import BENCHMARK
from cvrptui.problem.errors import InputError, OptionNeededError
from cvrptui.problem.options import ProblemOptions
from cvrptui.problem.options.kinds import MATRIX_ROLES
from cvrptui.problem.text import format_amount, quoted

# For each text format, a function that recognises it and one that reads it. Other text is a customer list.
_TEXT_FORMATS: list[tuple[Callable[[str], bool], Callable[[str, str, ProblemOptions], Draft]]] = [
    (is_tsplib, read_tsplib),
    (is_solomon, read_solomon),
    (is_cordeau, read_cordeau),
    (is_or_library, read_or_library),
]

# Files that people mistake for an instance, by how they start.
_OTHER_FILES = {
    r"\A\s*+<(?:!doctype html|html|head|body|!--|\?xml[^<]*+<(?:!doctype )?html)": (
        "this is a web page, not an instance. Download the raw file, or use `cvrptui instances fetch`"
    ),
    r"\A\s*+<[?a-z]": "this is XML, which is not supported. Use a .vrp file or a CSV list",
    r"\Aversion \S+git-lfs": "this is a Git LFS pointer, not an instance. Run `git lfs pull`",
    r"\Adepot,[-.\de]++,[-.\de]++,customer,": (
        "this is a data set, which is read only from an unpacked file. Name one instance, as in set.txt#0"
    ),
    r"\A\s*+Route *+#?\d": "this is a solution, not an instance",
}


def read_draft(content: Content, source: str, options: ProblemOptions) -> Draft:
    # A matrix is looked for first, since labels such as "Depot" and "Shop" would pass for a list's header.
    if not _has_format_of_its_own(content) and (draft := read_matrix_alone(content, source, options)):
        return draft
    if header := find_customer_list(content, source, options):
        logging.getLogger(__name__).debug(
            "%s: a customer list with the columns %s", header.place, header.columns
        )
        return _read_list(header, options)
    if isinstance(content, Json):
        draft = read_json_model(content.document, source, options)
    else:
        assert isinstance(content, Text)  # workbooks and frames are always lists
        draft = _read_text(content.text, source, options)
        if "matrix" not in options:
            draft.origins[BENCHMARK] = source
    _apply_list_options(draft, options)
    return draft


def find_customer_list(content: Content, source: str, options: ProblemOptions) -> Header | None:
    """The header of the list, or None if the file has another format."""
    match content:
        case Text(text, _):
            _refuse_other_files(text, source)
            if _has_format_of_its_own(content):
                return None
            return find_header(delimited_tables(text, source), options)
        case Json(document, _):
            table = json_table(document, source)
            return find_header([table], options) if table else None
        case GivenFrame(frame):
            return find_header([frame_table(frame, source)], options)
        case workbook:
            return choose_sheet(workbook, options)


def _has_format_of_its_own(content: Content) -> bool:
    if isinstance(content, Json):
        return is_json_model(content.document)
    return isinstance(content, Text) and any(recognises(content.text) for recognises, _ in _TEXT_FORMATS)


def _read_list(header: Header, options: ProblemOptions) -> Draft:
    """A formula without a result looks like an empty cell, which would puzzle whoever sees the sheet."""
    try:
        return read_customer_list(header, options)
    except InputError as error:
        if any(warning.endswith(UNCALCULATED_NOTE) for warning in header.table.warnings):
            error.add_sentence(f"Also, {UNCALCULATED_NOTE}")
        raise


def _refuse_other_files(text: str, source: str) -> None:
    start = text[:4096]
    for pattern, cause in _OTHER_FILES.items():
        if found := re.search(pattern, start, re.IGNORECASE | re.MULTILINE):
            line = start.count("\n", 0, found.end()) + 1
            raise InputError(f"{source}:{line}: {cause}.")


def _read_text(text: str, source: str, options: ProblemOptions) -> Draft:
    for recognises, read in _TEXT_FORMATS:
        if recognises(text):
            return read(text, source, options)
    if not text.strip():
        raise InputError(f"{source}: the file is empty.")
    first_line = text[:4096].strip().partition("\n")[0]
    raise InputError(
        f"{source}:1: this is neither a TSPLIB file, with a NODE_COORD_SECTION or EDGE_WEIGHT_SECTION, nor a "
        f"customer list with a header such as 'name,x,y,demand'. It starts with {quoted(first_line)}. "
        "A list needs a header row, and --column says which header has which role."
    )


def _apply_list_options(draft: Draft, options: ProblemOptions) -> None:
    """The options that are meant for customer lists, for a file that has its own depot and demands."""
    if "places" in options:
        raise InputError(f"{draft.source}: --places is for a list of orders, and this is none. Leave it out.")
    if "depot" in options:
        wanted = str(options["depot"])
        depot = find_named_node(wanted, [draft.names, draft.ids], draft.source)
        if depot is None:
            raise OptionNeededError(
                f"{draft.source}: no node is called {quoted(wanted)}. In this format, --depot must be a "
                "node's id or name.",
                "depot",
            )
        if draft.further_depots:
            raise InputError(f"{draft.source}: it has several depots, so --depot cannot replace them.")
        draft.depot = depot
        draft.vehicle_types = [replace(kind, depot=depot) for kind in draft.vehicle_types]
    if "demand" in options:
        if draft.demands.any():
            demand = format_amount(options["demand"])
            draft.warnings.append(f"{draft.source}: --demand {demand} replaces the file's own demands.")
        draft.demands[:] = options["demand"]
        draft.demands[draft.depots] = 0
    if options.get("columns", {}).keys() - set(MATRIX_ROLES):
        draft.warnings.append(f"{draft.source}: this is no customer list, so --column has no effect.")
