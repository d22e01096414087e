"""Finding every row of a customer list that cannot be read, and going on without them if that is asked."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from cvrptui.formats.customers.stops import NO_AMOUNT, Stops
from cvrptui.formats.customers.vocabulary import is_depot_word
from cvrptui.formats.draft import Draft
from cvrptui.formats.row_faults import BadRowsError, SkippedRow, as_origins
from cvrptui.formats.tables.table import Row
from cvrptui.problem.errors import InputError
from cvrptui.problem.options import ProblemOptions
from cvrptui.problem.text import fold_text, list_briefly, quoted


class _BadRow(NamedTuple):
    row: Row
    name: str
    kind: str
    message: str


def read_good_rows(stops: Stops, read: Callable[[Stops], Draft], options: ProblemOptions) -> Draft:
    """Each try ends at the first column with faults, and the next is made without their rows."""
    bad: list[_BadRow] = []
    left, first_error, draft = stops, None, None
    while left.rows and draft is None:
        try:
            draft = read(replace(left, warnings=list(stops.warnings)))
        except BadRowsError as error:
            first_error, faults = first_error or error, {fault.row: fault for fault in reversed(error.faults)}
            bad += (_BadRow(left.rows[at], left.label(at), *faults[at][1:]) for at in sorted(faults))
            left.fill_merged_cells()
            left = replace(left, rows=[row for at, row in enumerate(left.rows) if at not in faults])
        except InputError as error:
            if first_error is None:
                raise
            if options.get("skip_bad_rows") and not _depot_among(bad, stops, options):
                error.add_sentence(f"Before that, {_describe(bad, stops, 'skipped')}")
                raise
            break
    if first_error is None:
        assert draft is not None
        return draft
    depot = _depot_among(bad, stops, options)
    if draft is None or depot or not options.get("skip_bad_rows"):
        summary = f" In all, {_describe(bad, stops, 'at fault')}" if len(bad) > 1 else ""
        offer = " To go on without such rows, add --skip-bad-rows." if left.rows and not depot else ""
        if depot and options.get("skip_bad_rows"):
            raise InputError(f"{depot.message} This row seems to be the depot, so it cannot be skipped.")
        raise InputError(f"{first_error}{summary}{offer}")
    table = stops.header.table
    draft.warnings.append(f"{table.source}: {_describe(bad, stops, 'skipped')}")
    in_order = sorted(bad, key=lambda each: each.row.line)
    draft.origins |= as_origins(
        SkippedRow(place=table.place(b.row.line), name=b.name, reason=b.kind) for b in in_order
    )
    return draft


def _describe(bad: list[_BadRow], stops: Stops, state: str) -> str:
    """The count and the first several of each kind."""
    examples, unit = defaultdict(list), stops.header.table.unit
    for row, name, kind, _ in bad:
        examples[kind].append(f"{quoted(name)} on {unit} {row.line}" if name else f"{unit} {row.line}")
    kinds = (f"In {len(rows):,}, {kind}: {list_briefly(rows)}." for kind, rows in examples.items())
    verb = "are" if bad[1:] else "is"
    return f"{len(bad):,} of the {len(stops.rows):,} rows {verb} {state}. {' '.join(kinds)}"


def _depot_among(bad: list[_BadRow], stops: Stops, options: ProblemOptions) -> _BadRow | None:
    """Without its row, another stop might be taken for the depot."""
    demands = stops.column("demand")
    first_has_no_demand = demands is not None and demands[0].strip("0.,") in NO_AMOUNT
    for each in bad:
        if "depot" in options:
            if fold_text(str(options["depot"])) == fold_text(each.name):
                return each
        elif any(map(is_depot_word, each.row.cells)) or (each.row is stops.rows[0] and first_has_no_demand):
            return each
    return None
