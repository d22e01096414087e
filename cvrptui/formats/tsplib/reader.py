"""Reading TSPLIB's format, which CVRPLIB uses, and its VRPLIB dialect for real fleets."""

import re
from typing import cast, get_args

import numpy as np

from cvrptui.formats.draft import Draft
from cvrptui.formats.limits import MAX_NODES
from cvrptui.formats.tsplib.fleet import read_fleet
from cvrptui.formats.tsplib.outline import Outline, read_outline
from cvrptui.formats.tsplib.problem_type import read_problem_type
from cvrptui.formats.tsplib.rules import read_customer_rules
from cvrptui.formats.tsplib.sections import NodeRows, node_id, read_node_rows, read_weight_matrix
from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.conventions import ROUNDINGS, Rounding
from cvrptui.problem.errors import InputError, suggestion
from cvrptui.problem.instance import Metric
from cvrptui.problem.options import ProblemOptions
from cvrptui.problem.text import quoted

# For each EDGE_WEIGHT_TYPE: its metric, its rounding and the number of coordinates.
WEIGHT_TYPES: dict[str, tuple[Metric, Rounding, int]] = {
    "EUC_2D": ("euclidean", "round", 2),
    "EUC_3D": ("euclidean", "round", 3),
    "CEIL_2D": ("euclidean", "ceil", 2),
    "FLOOR_2D": ("euclidean", "trunc", 2),
    "EXACT_2D": ("euclidean", "exact", 2),
    "MAN_2D": ("manhattan", "round", 2),
    "MAN_3D": ("manhattan", "round", 3),
    "MAX_2D": ("maximum", "round", 2),
    "MAX_3D": ("maximum", "round", 3),
    "ATT": ("att", "ceil", 2),
    "GEO": ("geo", "round", 2),
    "EXPLICIT": ("euclidean", "exact", 2),
}
# The COMMENT in which our writer states what TSPLIB has no keyword for.
_OWN_COMMENT = re.compile(r"cvrptui(?: metric=(\S+) rounding=(\S+))?( time=distance)?")


def read_tsplib(text: str, source: str, options: ProblemOptions) -> Draft:
    file = read_outline(text, source)
    problem_type = read_problem_type(file)
    dimension = _dimension(file)
    weight_type = _weight_type(file)
    metric, rounding, axes = WEIGHT_TYPES[weight_type]
    points = _points(file, weight_type, axes, needed="matrix" not in options)
    if "DEMAND_SECTION" not in file.parts:
        raise InputError(f"{source}: there is no DEMAND_SECTION. Is the file cut short, or not a CVRP?")
    demands = read_node_rows(source, file.parts["DEMAND_SECTION"], ("demand",))
    depots = _depots(file, points or demands, demands)
    ids = _ids(file, points, demands, depots, dimension)
    if weight_type == "EXPLICIT":
        ids = _in_matrix_order(file, ids)
    lines = [*demands.lines, 0]
    rows = [demands.row_of.get(node, -1) for node in ids]  # only a depot may lack a row
    draft = Draft(
        source,
        np.append(demands.values, 0)[rows],
        [lines[row] for row in rows],
        ids.index(depots[0]),
        ids,
        further_depots=list(map(ids.index, depots[1:])),
        stated_name=file.parts["NAME"].text.strip()[:200] if "NAME" in file.parts else "",
        names=[points.names.get(node, "") for node in ids] if points and points.names else None,
        coordinates=None if points is None else _in_order(points, ids),
        matrix=read_weight_matrix(file, len(ids)) if weight_type == "EXPLICIT" else None,
        metric=metric,
        rounding=rounding,
        open_routes=problem_type.open_routes,
        pickups_last=problem_type.pickups_last,
        origins={"matrix": source},
        warnings=file.warnings,
    )
    if draft.names:
        draft.extra_columns["id"] = ids
    _apply_own_comment(file, draft)
    read_customer_rules(file, draft)
    read_fleet(file, draft)
    return draft


def _dimension(file: Outline) -> int | None:
    dimension = file.count("DIMENSION")
    if dimension is not None and dimension > MAX_NODES:
        raise InputError(
            f"{file.place('DIMENSION')}: DIMENSION {dimension} is above the limit of {MAX_NODES:,} nodes."
        )
    return dimension


def _weight_type(file: Outline) -> str:
    place, weight_type = file.place("EDGE_WEIGHT_TYPE"), file.word("EDGE_WEIGHT_TYPE")
    has_matrix = "EDGE_WEIGHT_SECTION" in file.parts
    if weight_type is None:
        if not has_matrix:
            file.warnings.append(f"{place}: there is no EDGE_WEIGHT_TYPE, so distances are exact Euclidean.")
        return "EXPLICIT" if has_matrix else "EXACT_2D"
    if weight_type not in WEIGHT_TYPES:
        raise InputError(
            f"{place}: EDGE_WEIGHT_TYPE {quoted(weight_type)} is not supported. "
            + suggestion(weight_type[:60], WEIGHT_TYPES)
        )
    if has_matrix and weight_type != "EXPLICIT":
        raise InputError(
            f"{place}: EDGE_WEIGHT_TYPE is {weight_type}, but there is also an EDGE_WEIGHT_SECTION. "
            "Set it to EXPLICIT, or remove the section."
        )
    if weight_type == "EXPLICIT" and not has_matrix:
        raise InputError(f"{place}: EDGE_WEIGHT_TYPE is EXPLICIT, but there is no EDGE_WEIGHT_SECTION.")
    return weight_type


def _points(file: Outline, weight_type: str, axes: int, needed: bool) -> NodeRows | None:
    """Beside a matrix, coordinates serve only for drawing."""
    part = file.parts.get("NODE_COORD_SECTION")
    if weight_type == "EXPLICIT" or not needed:
        part = part or file.parts.get("DISPLAY_DATA_SECTION")
        if part is None or not part.text.strip():
            return None
    if part is None:
        raise InputError(f"{file.source}: there is no NODE_COORD_SECTION or EDGE_WEIGHT_SECTION.")
    if weight_type == "EXPLICIT" and file.word("NODE_COORD_TYPE") == "THREED_COORDS":
        axes = 3
    return read_node_rows(file.source, part, ("x", "y", "z")[:axes], named=True)


def _depots(file: Outline, nodes: NodeRows, demands: NodeRows) -> list[str]:
    place, part = file.place("DEPOT_SECTION"), file.parts.get("DEPOT_SECTION")
    words = [word for _, row in part.rows() for word in row.partition("#")[0].split()] if part else []
    depots = list(dict.fromkeys(node_id(word) for word in words if word.upper() not in ("-1", "-1.0", "EOF")))
    if depots:
        return depots
    first = next(iter(nodes.row_of), None)
    empty = [node for node, row in demands.row_of.items() if not demands.values[row, 0]]
    if first is None or first not in empty:
        raise InputError(f"{place}: no depot is named. Add a DEPOT_SECTION with the depot's id, then -1.")
    if len(empty) > 1:
        file.warnings.append(f"{place}: no DEPOT_SECTION names the depot, so it is the first node, {first}.")
    return [first]


def _ids(
    file: Outline, points: NodeRows | None, demands: NodeRows, depots: list[str], dimension: int | None
) -> list[str]:
    """All nodes in file order, once the sections and DIMENSION agree on them."""
    ids = list((points or demands).row_of)
    if points is not None:
        _check_all_in(file, points, demands, [])
        _check_all_in(file, demands, points, depots)
    elif dimension == len(ids) + len(unlisted := [node for node in depots if node not in demands.row_of]):
        ids = unlisted + ids
    if dimension is not None and dimension != len(ids):
        key = (points or demands).key
        raise InputError(
            f"{file.place('DIMENSION')}: DIMENSION is {dimension}, but {key} has {len(ids)} nodes"
            f"{_first_gap(ids, dimension)}. DIMENSION counts the depot too."
        )
    for depot in sorted(set(depots).difference(ids))[:1]:
        raise InputError(
            f"{file.place('DEPOT_SECTION')}: the depot is {quoted(depot)}, but no node has that id."
        )
    return ids


def _check_all_in(file: Outline, section: NodeRows, other: NodeRows, optional: list[str]) -> None:
    for node, row in other.row_of.items():
        if node not in section.row_of and node not in optional:
            raise InputError(
                f"{file.place(section.key)}: {section.key} has no row for node {node}, "
                f"which {other.key} lists on line {other.lines[row]}. Add the row."
            )


def _first_gap(ids: list[str], dimension: int) -> str:
    """Words for a message that name the first id that is skipped, if the ids count from 0 or 1."""
    present = set(ids)
    start = 0 if "0" in present else 1
    absent = [node for node in range(start, start + min(dimension, len(ids) + 1)) if str(node) not in present]
    return f" and none is node {absent[0]}" if len(ids) < dimension and str(start) in present else ""


def _in_matrix_order(file: Outline, ids: list[str]) -> list[str]:
    """A matrix has no ids: its rows are the nodes by number."""
    if not all(node.isdecimal() and len(node) < 19 for node in ids):
        return ids
    ordered = sorted(ids, key=int)
    if ordered != ids and int(ordered[-1]) - int(ordered[0]) >= len(ids):
        raise InputError(
            f"{file.place('EDGE_WEIGHT_SECTION')}: the node ids are neither consecutive nor rising, so "
            "it is unclear which row of the matrix is whose. Number the nodes from 1 in its order."
        )
    return ordered


def _in_order(section: NodeRows, ids: list[str]) -> FloatArray:
    return section.values[[section.row_of[node] for node in ids]]


def _apply_own_comment(file: Outline, draft: Draft) -> None:
    found = _OWN_COMMENT.match(file.parts["COMMENT"].text.strip()) if "COMMENT" in file.parts else None
    draft.time_is_distance = bool(found and found[3])
    if found and found[1] in get_args(Metric) and found[2] in ROUNDINGS:
        if draft.matrix is not None:
            draft.metric = cast(Metric, found[1])
        if draft.metric == found[1]:
            draft.rounding = cast(Rounding, found[2])
