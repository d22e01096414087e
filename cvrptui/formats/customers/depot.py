"""Finding the depot of a customer list, or adding the one that --depot gives."""

import shlex
from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike

from cvrptui.formats.customers.places import parse_place
from cvrptui.formats.customers.stops import Stops
from cvrptui.formats.customers.vocabulary import DEPOT_WORD, is_depot_word
from cvrptui.formats.draft import Draft, find_named_node
from cvrptui.formats.vehicles.reader import named_depots
from cvrptui.formats.vehicles.table import vehicle_table
from cvrptui.problem.arrays import BoolArray
from cvrptui.problem.errors import InputError, OptionNeededError, suggestion
from cvrptui.problem.options import ProblemOptions, gives_legs
from cvrptui.problem.text import fold_text, list_briefly, quoted

_YES = {"1", "1.0", "1,0", "x", "y", "yes", "true", "t", "depot", "ja", "wahr", "oui", "vrai", "si", "✓"}
_NO = {"", "0", "0.0", "0,0", "-", "n", "no", "false", "f", "nein", "falsch", "non", "faux"}
_SAME_PLACE_DEGREES = 1e-4  # about 10 m, since a place is often typed with fewer decimals
_MOST_NAMES_TO_SUGGEST_FROM = 2000
_AT_A_NEW_DEPOT: dict[str, ArrayLike] = {
    **dict.fromkeys(("service_times", "release_times", "further_demands", "pickups"), 0),
    "time_windows": (0, np.inf),
    "prizes": np.inf,
}


def set_depots(stops: Stops, draft: Draft, options: ProblemOptions, without_demand: BoolArray | None) -> None:
    """The list's own depot, and the rows that vehicles start or end at.

    `without_demand` is None for a list that has no demands of its own.
    """
    vehicles = vehicle_table(options)
    if "depot" in options:
        _choose_depot(stops, draft, str(options["depot"]), without_demand, has_matrix=gives_legs(options))
    draft.further_depots = named_depots(vehicles, draft) if vehicles else []
    if "depot" not in options:
        is_needed = not (vehicles and all(vehicles.column("depot")))
        draft.depot = _find_depot(stops, draft, without_demand, is_needed)
    _warn_of_other_depots(stops, draft, without_demand)


def _find_depot(stops: Stops, draft: Draft, without_demand: BoolArray | None, is_needed: bool) -> int:
    """The row that is marked as the depot, else the one named so, else the first if it has no demand."""
    stops.header.check_unrivalled("depot")
    depots = _marked_rows(stops) or _named_rows(draft, without_demand)
    if not is_needed:  # every vehicle names its own
        is_sure = _marked_rows(stops) or without_demand is not None
        draft.further_depots += [node for node in depots if is_sure or _is_called_depot(draft, node)]
        return min(draft.further_depots)
    if len(depots) > 1:
        depots = [node for node in depots if node not in draft.further_depots] or depots[:1]
    if len(depots) > 1:
        raise OptionNeededError(
            f"{draft.place(depots[1])}: more than one depot, here and on {draft.unit} "
            f"{draft.lines[depots[0]]}, and no vehicle is told where to start. Give each its depot "
            "with --vehicles, or name the one to use with --depot.",
            "depot",
        )
    if depots:
        (depot,) = depots
        is_clear = _is_called_depot(draft, depot) or (depot == 0 and without_demand is not None)
        if not is_clear and not _marked_rows(stops):
            _warn_of_guess(draft, depot, "because of a word in its name")
        return depot
    empty = [] if without_demand is None else np.flatnonzero(without_demand).tolist()
    if empty[:1] != [0]:
        raise _no_depot(stops, draft, empty)
    if others := [node for node in empty[1:] if node not in draft.further_depots]:
        _warn_of_guess(draft, 0, f"though {draft.node_name(others[0])} has no demand either")
    return 0


def _choose_depot(
    stops: Stops, draft: Draft, wanted: str, without_demand: BoolArray | None, *, has_matrix: bool
) -> None:
    """Make the row that --depot names the depot, or the row at the place that it gives, or a new node."""
    depot = find_named_node(wanted, [draft.names, draft.ids], draft.source)
    place = parse_place(wanted, on_globe=draft.metric == "great-circle") if depot is None else None
    if place:
        depot = _row_at(place, draft, without_demand)
    if depot is not None:
        draft.depot = depot
    elif place:
        _add_depot(draft, "Depot", place)
    elif has_matrix and draft.coordinates is None:
        _add_depot(draft, wanted, None)  # the matrix may know a place that the list does not
        draft.warnings.append(
            f"{draft.source}: no row is called {quoted(wanted)}, so it is added as the depot."
        )
    else:
        labels = filter(None, (draft.names or draft.ids or [])[:_MOST_NAMES_TO_SUGGEST_FROM])
        hint = suggestion(wanted[:200], labels) if draft.names or draft.ids else "Use --column name=HEADER."
        raise stops.header.refusal(
            f"--depot {quoted(wanted)} is neither a row's name or id nor a place such as 52.5,13.4",
            hint,
            "depot",
        )


def _row_at(place: list[float], draft: Draft, without_demand: BoolArray | None) -> int | None:
    """The depot's own row lies at its place and has no demand. A customer next door has one."""
    if draft.coordinates is None:
        return None
    offsets = np.abs(draft.coordinates - place).max(axis=1)
    is_there = offsets <= (_SAME_PLACE_DEGREES if draft.metric == "great-circle" else 0)
    rows = np.flatnonzero(is_there if without_demand is None else is_there & without_demand).tolist()
    if not rows:
        return None
    row: int = min(rows, key=lambda node: (not _is_called_depot(draft, node), offsets[node]))
    if without_demand is None and not _is_called_depot(draft, row):
        draft.warnings.append(
            f"{draft.place(row)}: {draft.node_name(row)} lies at the place of --depot, so it is the depot "
            "and no customer. If it is both, repeat its row."
        )
    return row


def _add_depot(draft: Draft, name: str, place: list[float] | None) -> None:
    """The new node comes first, which is also where a matrix without labels must have it."""
    draft.names = [name, *(draft.names or [""] * len(draft.lines))]
    draft.ids = draft.ids and ["", *draft.ids]
    draft.depot, draft.lines, draft.demands = 0, [0, *draft.lines], np.r_[0, draft.demands]
    draft.extra_columns = {header: ["", *cells] for header, cells in draft.extra_columns.items()}
    if draft.label_columns is not None:
        draft.label_columns = {header: ["", *cells] for header, cells in draft.label_columns.items()}
    for key, neutral in _AT_A_NEW_DEPOT.items():
        if (values := getattr(draft, key)) is not None:
            setattr(draft, key, np.insert(values, 0, neutral, axis=0))
    draft.needs = draft.needs and [(), *draft.needs]
    draft.required_vehicles = draft.required_vehicles and ["", *draft.required_vehicles]
    if draft.coordinates is not None and place is not None:
        draft.coordinates = np.vstack([place, draft.coordinates])


def _marked_rows(stops: Stops) -> list[int]:
    flags = list(map(fold_text, stops.column("depot") or []))
    for node, flag in enumerate(flags):
        if flag not in _YES and flag not in _NO:
            raise OptionNeededError(
                f"{stops.place(node)}: the depot column has {quoted(flag)}. Write 1 in the depot's row, and "
                "0 or nothing in the others, or give the depot with --depot. Several depots are named "
                "in the table of --vehicles.",
                "depot",
            )
    kinds = list(map(fold_text, stops.column("type") or []))
    marked = [node for node, flag in enumerate(flags) if flag in _YES]
    typed = [node for node, kind in enumerate(kinds) if DEPOT_WORD.fullmatch(kind.rstrip("0123456789 _-#"))]
    demands = stops.column("demand") or []
    words = set(filter(is_depot_word, set(demands)))
    return marked or typed or [node for node, cell in enumerate(demands) if cell in words]


def _named_rows(draft: Draft, without_demand: BoolArray | None) -> list[int]:
    """A name such as "Depot North" counts only in a row without a demand: "Home Depot" may be a customer."""
    found: dict[int, str] = {}
    for labels in (draft.ids, draft.names):
        for node, name in enumerate(map(fold_text, labels or [])):
            may_be_depot = without_demand is None or without_demand[node]
            if name == "depot" or (may_be_depot and DEPOT_WORD.search(name)):
                found[node] = found.get(node, "") + name
    exact = [node for node in found if without_demand is None and _is_called_depot(draft, node)]
    return sorted(exact or [node for node, name in found.items() if "depot" in name] or found)


def _is_called_depot(draft: Draft, node: int) -> bool:
    return any(DEPOT_WORD.fullmatch(fold_text(labels[node])) for labels in (draft.ids, draft.names) if labels)


def _warn_of_other_depots(stops: Stops, draft: Draft, without_demand: BoolArray | None) -> None:
    """Here a name must start like a depot's: "Warehouse 2" may be one, but hardly "Coffee Hub"."""
    others, added = set[int](), len(draft.lines) - len(stops.rows)  # a depot that --depot adds comes first
    with suppress(InputError):  # the column "depot" may hold something else, such as each stop's depot
        others.update(row + added for row in _marked_rows(stops))
    rows = np.arange(len(stops.rows)) if without_demand is None else np.flatnonzero(without_demand)
    for node in (rows + added).tolist():
        if any(DEPOT_WORD.match(fold_text(labels[node])) for labels in (draft.ids, draft.names) if labels):
            others.add(node)
    if nodes := sorted(others.difference(draft.depots)):
        names, verb = list_briefly(map(draft.node_name, nodes)), "are each" if nodes[1:] else "is"
        draft.warnings.append(
            f"{draft.place(nodes[0])}: {names} {verb} visited like any stop, since no vehicle starts or ends "
            "there. Name it as a depot in the table of --vehicles, or remove the row."
        )


def _warn_of_guess(draft: Draft, depot: int, reason: str) -> None:
    draft.warnings.append(
        f"{draft.place(depot)}: {draft.node_name(depot)} is taken as the depot, {reason}. "
        "Name the depot with --depot to be sure."
    )


def _no_depot(stops: Stops, draft: Draft, without_demand: list[int]) -> InputError:
    labels = draft.names or draft.ids
    example = shlex.quote(labels[without_demand[0]][:60]) if labels and without_demand else "NAME"
    place = "LAT,LON" if draft.metric == "great-circle" else "X,Y"
    remedy = f"Name its row with --depot {example}, or add it with --depot {place}."
    return stops.header.refusal("no row is the depot", remedy, "depot", place=draft.place(0))
