"""The pickups of a customer list: in columns of their own, or in rows whose type says so."""

import re
from collections.abc import Sequence

import numpy as np

from cvrptui.formats.customers.stops import Stops
from cvrptui.formats.customers.vocabulary import header_key
from cvrptui.formats.draft import Draft
from cvrptui.formats.numbers import Mark
from cvrptui.formats.vehicles.vocabulary import name_the_same_load
from cvrptui.problem.errors import InputError
from cvrptui.problem.text import quoted

PAIRS = "paired pickups and deliveries are not supported"

_PICKUP_WORD = re.compile(r"pick[ _-]?ups?|backhauls?|collection|abholung|recogida", re.IGNORECASE)
_OF_A_PAIR = re.compile("(?:shipment|request|job|order|booking)(?:id|no|number)?|id")


def read_pickups(stops: Stops, columns: Sequence[int], draft: Draft, marks: set[Mark]) -> None:
    """With several kinds of load, a header such as "pickup m3" says which one it is for."""
    titles, kinds = stops.header.row.cells, max(len(draft.load_names), 1)
    draft.pickups, column_of_kind = np.zeros((len(stops.rows), kinds)), dict[int, int]()
    for column in columns:
        load = _PICKUP_WORD.sub("", titles[column])
        kind = next((n for n, name in enumerate(draft.load_names) if name_the_same_load(name, load)), None)
        if kind is None and kinds > 1:
            draft.warn_once(
                f"{stops.header.place}: {quoted(titles[column])} counts as {quoted(draft.load_names[0])}."
            )
        if (rival := column_of_kind.setdefault(kind or 0, column)) != column:
            fault = f"both {quoted(titles[rival])} and {quoted(titles[column])} could be the pickup"
            raise stops.header.refusal(fault, "Choose with --column pickup=HEADER.", role="pickup")
        try:
            (draft.pickups[:, kind or 0],) = stops.parse_amounts({"pickup": column}, marks)
        except InputError as error:
            error.add_sentence(f"It must be the amount that is taken back to the depot, since {PAIRS}.")
            raise


def move_pickup_rows(stops: Stops, draft: Draft) -> None:
    """In a row of the type "pickup", the demand is what is picked up."""
    rows = [node for node, kind in enumerate(stops.column("type") or []) if _PICKUP_WORD.fullmatch(kind)]
    # Routes that only collect are the same problem as routes that only deliver.
    if not rows or (len(rows) >= len(stops.rows) - 1 and draft.pickups is None):
        return
    _refuse_pairs(stops, set(rows))
    loads = [draft.demands, *([] if draft.further_demands is None else draft.further_demands.T)]
    if draft.pickups is None:
        draft.pickups = np.zeros((len(stops.rows), len(loads)))
    for picked_up, delivered in zip(draft.pickups.T, loads, strict=True):
        picked_up[rows] = np.where(picked_up[rows], picked_up[rows], np.abs(delivered[rows]))
        delivered[rows] = 0
    draft.warnings.append(
        f"{stops.place(rows[0])}: the amount in a row of this type is picked up and taken to the depot, not "
        "to another stop."
    )


def _refuse_pairs(stops: Stops, pickups: set[int]) -> None:
    for column, title in enumerate(stops.header.row.cells):
        cells = stops.cells(column) if _OF_A_PAIR.fullmatch(header_key(title)) else []
        delivered = {cell for node, cell in enumerate(cells) if cell and node not in pickups}
        for node in sorted(pickups) if delivered else ():
            if cells[node] in delivered:
                raise InputError(
                    f"{stops.place(node)}: this pickup has the same {quoted(title)} as a delivery, but "
                    f"{PAIRS}. Remove that column if the pickups go to the depot."
                )
