"""Reading a long table, which has a row for each leg: from, to, and one or more measures."""

import re
from collections.abc import Iterator, Mapping
from itertools import islice

import numpy as np

from cvrptui.formats.draft import Draft
from cvrptui.formats.label_keys import label_key
from cvrptui.formats.matrices.cells import (
    choose_measure,
    is_distance,
    read_distances,
    table_decimal_mark,
)
from cvrptui.formats.matrices.matching import complete_legs, match_labels
from cvrptui.formats.matrices.namings import stop_keys
from cvrptui.formats.numbers import shared_unit, without_shared_unit
from cvrptui.formats.tables.table import CellTable, Row, without_empty_end
from cvrptui.formats.units import measure_named
from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.errors import InputError
from cvrptui.problem.text import fold_text, quoted

_ENDING = r"(?:[\W_].*|id|name|node|index|stop|point|location)?"
_FROM = re.compile(rf"(?:from|origin|orig|source|src|start|input|von|origen|origem|origine|desde){_ENDING}")
_TO = re.compile(rf"(?:to|destination|dest|dst|target|end|nach|ziel|destino|hasta){_ENDING}")
_FROM_PREFIXES = ("from", "origin", "source", "start", "von")
_TO_PREFIXES = ("to", "dest", "target", "end", "nach")
_MEASURED = re.compile(r"[\d.,: ]*\d ?\D{0,8}")  # also "5 km" and "0:35:00"
_NO_MEASURE = re.compile(r"|.*(?:id|index|rank|name|lat|lon|lng|latitude|longitude)|unnamed.*")
MOST_LEG_COLUMNS = 50  # a wider table is a square one


def find_leg_ends(table: CellTable, header: Row, draft: Draft) -> list[tuple[int, int]]:
    """The pairs of columns that may say where a leg starts and ends. Empty if this is no long table."""
    titles = without_empty_end(header.cells[: MOST_LEG_COLUMNS + 1])
    if not 3 <= len(titles) <= MOST_LEG_COLUMNS:
        return []
    ends = ends_by_header(titles)
    if ends and len(titles) == 3:
        return ends
    top = [row for row in islice(table.rows(), MOST_LEG_COLUMNS + 20) if row.line > header.line]
    starts = [row.cells[0] for row in top]
    if ends:
        # Places may be called Start and End, but in a square table their names also label the rows.
        return [] if {titles[column] for column in ends[0]} <= set(starts) else ends
    # In any language, the headers are no places, and the first two columns hold the same places repeatedly.
    if any(not title or is_distance(title) or title in starts for title in titles[1:]) or is_distance(
        titles[0]
    ):
        return []
    stops, second = stop_keys(draft), {row.cell(1) for row in top}
    repeats = len(set(starts)) < len(starts) and not second.isdisjoint(starts)
    names_stops = any(not is_distance(cell) and label_key(cell) in stops for cell in second)
    return [(0, 1)] if (repeats or names_stops) and stops.isdisjoint(map(label_key, titles)) else []


def read_legs(table: CellTable, header: Row, draft: Draft, columns: Mapping[str, str]) -> FloatArray:
    """The distances between the draft's nodes, with NaN for a leg that is not listed."""

    def body() -> Iterator[Row]:
        return (row for row in table.rows() if row.line > header.line)

    pairs = find_leg_ends(table, header, draft)
    if not ends_by_header(without_empty_end(header.cells)):
        start_title, end_title = map(quoted, header.cells[:2])
        draft.warn_once(
            f"{table.place(header.line)}: each leg is taken to go from {start_title} to {end_title}."
        )
    measure = _measure_column(table, header, pairs, list(islice(body(), 100)), columns)
    (start, end), place_of, places = _match_ends(table, header, pairs, body(), draft)
    width = len(without_empty_end(header.cells))
    origins, targets, cells, lines = [], [], [], []
    for row in body():
        if table.delimiter and any(row.cells[width:]):
            raise InputError(f"{table.place(row.line)}: this leg has more cells than the header has.")
        origin, target = place_of.get(row.cell(start)), place_of.get(row.cell(end))
        if origin is not None and target is not None and origin != target:
            origins.append(origin)
            targets.append(target)
            cells.append(row.cell(measure) or ("null" if table.starts_with_header else ""))
            lines.append(row.line)
    draft.measures.legs = measure_named(f"{header.cells[measure]} {shared_unit(cells)}")
    cells = without_shared_unit(cells)
    distances = read_distances(cells, lines, table_decimal_mark(table, lambda: cells), table)
    matrix = np.full((len(draft.demands),) * 2, np.nan)
    matrix[origins[::-1], targets[::-1]] = distances[::-1]  # so that the first of repeated legs stays
    for leg in np.flatnonzero(matrix[origins, targets] != distances):
        raise InputError(f"{table.place(lines[leg])}: this leg has another distance above. Keep one.")
    matrix = matrix[np.ix_(places, places)]
    complete_legs(matrix, places)
    return matrix


def ends_by_header(headers: list[str]) -> list[tuple[int, int]]:
    titles = list(map(fold_text, headers))
    origins = [column for column, title in enumerate(titles) if _FROM.fullmatch(title)]
    targets = [column for column, title in enumerate(titles) if _TO.fullmatch(title)]
    if origins and targets:
        return list(zip(origins, targets, strict=False))
    starts_like_legs = titles[0].startswith(_FROM_PREFIXES) and titles[1].startswith(_TO_PREFIXES)
    return [(0, 1)] if starts_like_legs and len(titles) == 3 else []


def _measure_column(
    table: CellTable, header: Row, pairs: list[tuple[int, int]], top: list[Row], columns: Mapping[str, str]
) -> int:
    titles = without_empty_end(header.cells)
    ends = {column for pair in pairs for column in pair}
    others = [column for column in range(len(titles)) if column not in ends]
    measures = [
        column
        for column in others
        if not _NO_MEASURE.fullmatch(fold_text(titles[column]))
        and any(is_distance(row.cell(column)) or _MEASURED.fullmatch(row.cell(column)[:40]) for row in top)
    ]
    choices = others if "distance" in columns or not measures else measures
    if not choices:
        raise InputError(f"{table.place(header.line)}: no column holds the legs' distances.")
    return choices[choose_measure([titles[column] for column in choices], columns, table.place(header.line))]


def _match_ends(
    table: CellTable, header: Row, pairs: list[tuple[int, int]], rows: Iterator[Row], draft: Draft
) -> tuple[tuple[int, int], dict[str, int], list[int]]:
    """The first pair of columns whose labels are the stops', and the place of each label and of each node."""
    first_lines: list[dict[str, int]] = [{} for _ in pairs]  # for each pair, where each label first stands
    for row in rows:
        for (start, end), line_of in zip(pairs, first_lines, strict=True):
            line_of.setdefault(row.cell(start), row.line)
            line_of.setdefault(row.cell(end), row.line)
    if not first_lines[0] and len(draft.demands) == 1:
        return pairs[0], {}, [0]
    refusals = []
    for pair, line_of in zip(pairs, first_lines, strict=True):
        try:
            return pair, *_places(table, line_of or {"": header.line}, header.cells[pair[0]], draft)
        except InputError as refusal:
            refusals.append(refusal)
    raise refusals[0]


def _places(
    table: CellTable, line_of: dict[str, int], title: str, draft: Draft
) -> tuple[dict[str, int], list[int]]:
    """A place has the number of one of its nodes.

    It may be spelled in several ways, such as "Mill" and "MILL", unless those are different stops.
    """
    own = {*(draft.ids or ()), *(draft.names or ())}
    main_spelling = {label_key(label): label for label in sorted(line_of, key=own.__contains__)}
    spelling = {label: label if label in own else main_spelling[label_key(label)] for label in line_of}
    labels = list(dict.fromkeys(spelling.values()))
    indices = match_labels(labels, lambda index: table.place(line_of[labels[index]]), draft, title)
    node_of = {labels[index]: node for node, index in enumerate(indices)}
    place_of = {label: node_of[main] for label, main in spelling.items() if main in node_of}
    return place_of, [node_of[labels[index]] for index in indices]
