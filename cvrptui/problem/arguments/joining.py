"""Joining an instance's arguments by their labels, since frames may be sorted or filtered differently."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from cvrptui.problem.arguments.frames import (
    Labelled,
    Naming,
    cell_text,
    index_namings,
    is_frame,
    is_pandas,
    number_headers,
    split_labels,
    split_matrix,
)
from cvrptui.problem.arguments.roads import close_gaps
from cvrptui.problem.arguments.values import as_texts, copy_as_floats
from cvrptui.problem.errors import InputError
from cvrptui.problem.text import fold_text, quoted

_BY_POSITION = "To join by position instead, pass arrays, as from .to_numpy()."
_ONE_NUMBER_FOR_A_NODE = ("release_times", "prizes")


class NodeData(NamedTuple):
    """The arguments of `Instance` that have an entry for each node."""

    demands: Any
    coordinates: Any
    matrix: Any
    service_times: Any
    labels: Any
    extra_columns: Mapping[str, Any]
    times: Any
    number_rules: Mapping[str, Any]  # by the argument's name, such as "prizes"
    text_rules: Mapping[str, Any]  # likewise
    warnings: Sequence[str] = ()


def join_by_label(given: NodeData, name: str, metric: str, depot_count: int) -> NodeData:
    """The arguments in one order, with the depot first. The demands say which nodes there are."""
    values = chain(
        given, given.extra_columns.values(), given.number_rules.values(), given.text_rules.values()
    )
    if not any(is_frame(value) or is_pandas(value) for value in values):
        return given
    join = _Join(name)
    demands = split_labels(given.demands, f"{name}: demands", one_column=True)
    if given.labels is not None and not is_pandas(given.labels):
        join.namings.append(Naming(list(as_texts(given.labels, f"{name}: labels")), "argument"))
    demand_values = copy_as_floats(join.align(demands, "demands"), f"{name}: demands")
    labels = join.align_texts(given.labels, "labels")
    coordinates = join.align(_split_coordinates(given.coordinates, name, metric), "coordinates")
    service_times = join.align_numbers(given.service_times, "service times", one_column=True)
    columns = {header: join.align_texts(cells, header) for header, cells in given.extra_columns.items()}
    matrix = join.align_matrix(given.matrix, "matrix")
    times = join.align_matrix(given.times, "times")
    number_rules = {
        key: join.align_numbers(values, key, one_column=key in _ONE_NUMBER_FOR_A_NODE)
        for key, values in given.number_rules.items()
    }
    text_rules = {
        key: join.align(Labelled(cells, index_namings(cells)), key) for key, cells in given.text_rules.items()
    }
    joined = NodeData(
        demand_values,
        coordinates,
        matrix,
        service_times,
        join.own_labels(demand_values.size) if labels is None else labels,
        columns,
        times,
        number_rules,
        text_rules,
        join.warnings,
    )
    # Vehicle types know their depots by position, so several depots stay where they are.
    return _with_depot_first(joined, join.first_nodes) if depot_count == 1 else joined


class _Join:
    def __init__(self, name: str) -> None:
        self.name = name
        self.namings: list[Naming] = []  # the labels met so far, each list in the order of the nodes
        self.first_nodes: list[int] = []  # for each argument in another order, the node that it lists first
        self.warnings: list[str] = []

    def align(self, argument: Labelled, what: str) -> Any:
        rows = self._rows(argument.namings, what)
        return argument.values if rows is None else np.asarray(argument.values)[rows]

    def align_numbers(self, values: Any, what: str, *, one_column: bool) -> Any:
        return self.align(split_labels(values, f"{self.name}: {what}", one_column=one_column), what)

    def align_texts(self, values: Any, what: str) -> Any:
        if not is_pandas(values):
            return values
        texts = list(map(cell_text, self.align(Labelled(values, index_namings(values)), what)))
        if what == "labels":
            self.namings.append(Naming(texts, "argument"))
        return texts

    def align_matrix(self, matrix: Any, what: str) -> Any:
        if not is_frame(matrix):
            return matrix
        values, namings = split_matrix(matrix, f"{self.name}: the {what}")
        if values.shape[0] != values.shape[1]:
            return values  # the instance says which shape it needs
        if (rows := self._rows(namings, what)) is not None:
            values = values[np.ix_(rows, rows)]
        self.warnings += close_gaps(values, self.name, holds_times=what == "times")
        return values

    def own_labels(self, nodes: int) -> list[str] | None:
        """Names if there are any, and otherwise ids."""
        own = [each for each in self.namings if each.kind == "own" and len(each.labels) == nodes]
        return min(own, key=_is_numeric).labels if own else None

    def _rows(self, namings: list[Naming], what: str) -> list[int] | None:
        """For each node, its row in an argument. None if the rows are in the order of the nodes."""
        rows = self._find_rows(namings, what)
        if rows is None:
            self.namings += namings
            return None
        self.namings += [Naming([each.labels[row] for row in rows], each.kind) for each in namings]
        if 0 in rows:
            self.first_nodes.append(rows.index(0))
        return rows

    def _find_rows(self, namings: list[Naming], what: str) -> list[int] | None:
        pairs = [(known, new) for known in self.namings for new in namings]
        # Names are better evidence than numbers, and any label is better than pandas' default.
        named = [pair for pair in pairs if "default" not in (pair[0].kind, pair[1].kind)]
        for known, new in sorted(named, key=lambda pair: _is_numeric(pair[0])):
            shared = set(known.labels) & set(new.labels)
            if shared == set(known.labels) or (
                shared and not (known.kind == "argument" and _is_numeric(new))
            ):
                return self._look_up(known, new, what)
        for known, new in pairs:
            if self._default_index_fits(known, new):
                return self._look_up(known, new, what)
        for known, new in named:
            if known.kind == "own" and _is_numeric(known) == _is_numeric(new):
                return self._look_up(known, new, what)  # which names the first label that is missing
        if any(known.kind == "own" for known, _ in named):
            self.warnings.append(
                f"{self.name}: the labels of the {what} are of another kind than those of the demands, "
                "so they are joined by position."
            )
        return None

    def _default_index_fits(self, known: Naming, new: Naming) -> bool:
        """After `reset_index`, the default labels of a shorter frame say nothing about a longer one."""
        if known.kind == "argument" or (known.kind == "default" and len(known.labels) != len(new.labels)):
            return False
        return "default" in (known.kind, new.kind) and set(known.labels) <= set(new.labels)

    def _look_up(self, known: Naming, new: Naming, what: str) -> list[int] | None:
        if known.labels == new.labels:
            return None
        row_of = {label: row for row, label in enumerate(new.labels)}
        counts = Counter(new.labels)
        for label in known.labels:
            if counts[label] != 1:
                fault = "more than one row" if counts[label] else "no row"
                raise InputError(f"{self.name}: {quoted(label)} has {fault} in the {what}. {_BY_POSITION}")
        if "default" in (known.kind, new.kind) and len(known.labels) == len(new.labels):
            self.warnings.append(
                f"{self.name}: the index of the {what} is in another order than that of the demands, "
                f"so they are joined by index. {_BY_POSITION}"
            )
        return [row_of[label] for label in known.labels]


def _split_coordinates(coordinates: Any, name: str, metric: str) -> Labelled:
    """Great-circle distances need the latitude first, whatever the order of a frame's columns."""
    values, namings = split_labels(coordinates, f"{name}: coordinates")
    if metric == "great-circle" and is_frame(coordinates):
        starts = [fold_text(header)[:3] for header in number_headers(coordinates)]
        if starts in (["lon", "lat"], ["lng", "lat"]):
            values = values[:, ::-1]
    return Labelled(values, namings)


def _with_depot_first(nodes: NodeData, first_nodes: list[int]) -> NodeData:
    """Sorting may have moved the depot. It is the node so named, or one that an argument lists first."""
    demands = nodes.demands
    if demands.ndim != 1 or not demands.size or not (demands[0] or first_nodes):
        return nodes
    labels = [] if nodes.labels is None else list(nodes.labels)
    named = [node for node, label in enumerate(labels) if fold_text(str(label)) == "depot"]
    depot = next((n for n in [*named, 0, *first_nodes] if n < len(demands) and demands[n] == 0), 0)
    if depot == 0:
        return nodes
    order = np.r_[depot, :depot, depot + 1 : len(demands)]

    def reorder(values: Any, axes: int = 1) -> Any:
        array = (
            None
            if values is None
            else np.asarray(values, dtype=object if axes == 1 or isinstance(values, list) else None)
        )
        if array is None or array.shape[:axes] != (len(order),) * axes:
            return values  # the instance says which shape it needs
        return array[np.ix_(*[order] * axes)]

    return nodes._replace(
        demands=demands[order],
        coordinates=reorder(nodes.coordinates),
        matrix=reorder(nodes.matrix, axes=2),
        service_times=reorder(nodes.service_times),
        labels=reorder(nodes.labels),
        extra_columns={header: reorder(cells) for header, cells in nodes.extra_columns.items()},
        times=reorder(nodes.times, axes=2),
        number_rules={key: reorder(values) for key, values in nodes.number_rules.items()},
        text_rules={key: reorder(cells) for key, cells in nodes.text_rules.items()},
    )


def _is_numeric(naming: Naming) -> bool:
    return all(label.isdecimal() for label in naming.labels)
