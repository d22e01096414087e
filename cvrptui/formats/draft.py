"""An instance as its file has it, and the last steps that all readers share."""

from dataclasses import dataclass, field

import numpy as np

from cvrptui.formats.tables.table import describe_place
from cvrptui.formats.units import Measures
from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.conventions import Rounding
from cvrptui.problem.errors import InputError, OptionNeededError
from cvrptui.problem.instance import Instance, Metric
from cvrptui.problem.loads import whole_loads
from cvrptui.problem.text import fold_text, format_amount, quoted

_MOST_NAMED = 20


@dataclass
class Draft:
    """What a reader returns. Nodes are in file order, with the depot anywhere among them.

    The fields without a comment are those of `Instance`.
    """

    source: str  # what messages call the file
    demands: FloatArray
    lines: list[int]  # for each node, the line on which its demand stands, or 0 if there is none
    depot: int  # its position among the nodes
    ids: list[str] | None = None
    names: list[str] | None = None
    unit: str = "line"  # what `lines` count, such as "row" or "job"
    stated_name: str = ""
    capacity: float | None = None
    coordinates: FloatArray | None = None
    matrix: FloatArray | None = None
    matrix_rows: list[int] | None = None  # each node's row in a matrix without labels, if the file says
    label_columns: dict[str, list[str]] | None = None  # those of a list that a matrix may be labelled by
    unused_columns: list[str] = field(default_factory=list)  # their headers, until a matrix finds a use
    header_place: str = ""
    chosen_labels: str = ""  # the header of the one that the user named
    measures: Measures = field(default_factory=Measures)
    service_needs_times: bool = False  # its format never adds service times to distances
    metric: Metric = "euclidean"
    rounding: Rounding = "exact"
    max_distance: float | None = None
    service_time: float = 0.0
    service_times: FloatArray | None = None
    max_stops: int | None = None
    open_routes: bool = False
    vehicle_cost: float = 0.0
    vehicles: int | None = None
    extra_columns: dict[str, list[str]] = field(default_factory=dict)
    origins: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def to_instance(self, name: str, source_file: str = "") -> Instance:
        """Check the demands while their lines are known, and move the depot to the front."""
        assert self.capacity is not None
        self._name_unused_columns()
        self._drop_depot_demand()
        self._check_demands(self.capacity)
        order = np.r_[self.depot, : self.depot, self.depot + 1 : len(self.demands)]
        matrix = self.matrix if self.matrix is None or not self.depot else self.matrix[np.ix_(order, order)]
        return Instance(
            self.demands[order],
            self.capacity,
            None if self.coordinates is None else self.coordinates[order],
            matrix,
            name=name,
            stated_name=self.stated_name,
            metric=self.metric,
            rounding=self.rounding,
            max_distance=self.max_distance,
            service_time=self.service_time,
            service_times=None if self.service_times is None else self.service_times[order],
            max_stops=self.max_stops,
            open_routes=self.open_routes,
            vehicle_cost=self.vehicle_cost,
            vehicles=self.vehicles,
            labels=self._labels(order.tolist()),
            extra_columns={
                header: [cells[self.depot], *cells[: self.depot], *cells[self.depot + 1 :]]
                for header, cells in self.extra_columns.items()
            },
            source_file=source_file,
            warnings=self.warnings,
            origins=self.origins | self.measures.as_origins(),
        )

    def warn_once(self, warning: str) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)

    def place(self, node: int) -> str:
        return describe_place(self.source, self.unit, self.lines[node])

    def node_name(self, node: int) -> str:
        if self.names and self.names[node]:
            return repr(self.names[node])
        return f"node {self.ids[node]}" if self.ids and self.ids[node] else f"the stop on {self._row(node)}"

    def _row(self, node: int) -> str:
        return f"{self.unit} {self.lines[node]}"

    def _labels(self, order: list[int]) -> list[str] | None:
        """None where the file has nothing but TSPLIB's usual 1, 2, 3."""
        blank = [""] * len(order)
        names, ids = self.names or blank, self.ids or blank
        labels = [names[node] or ids[node] or self._row(node) for node in order]
        return None if all(label == str(n) for n, label in enumerate(labels, start=1)) else labels

    def _name_unused_columns(self) -> None:
        if headers := self.unused_columns:
            more = f" and {len(headers) - _MOST_NAMED} more" if headers[_MOST_NAMED:] else ""
            names = ", ".join(map(quoted, headers[:_MOST_NAMED]))
            self.warn_once(f"{self.header_place}: columns not used: {names}{more}.")

    def _drop_depot_demand(self) -> None:
        if demand := self.demands[self.depot]:
            place = self.place(self.depot)
            self.warnings.append(f"{place}: the depot's demand is ignored (it is {format_amount(demand)}).")
            self.demands[self.depot] = 0

    def _check_demands(self, capacity: float) -> None:
        for node in np.flatnonzero((self.demands < 0) | (self.demands > capacity)).tolist():
            start, demand = f"{self.place(node)}: {self.node_name(node)}", self.demands[node]
            if demand < 0:
                raise InputError(
                    f"{start} has the negative demand {format_amount(demand)}. Pickups are not supported."
                )
            if not _fits_but_for_noise(demand, capacity, self.source):
                raise OptionNeededError(
                    f"{start} has demand {format_amount(demand)} but a vehicle's capacity is "
                    f"{format_amount(capacity)}. Raise the capacity or split the order.",
                    "capacity",
                )


def find_named_node(wanted: str, namings: list[list[str] | None], source: str) -> int | None:
    """The node that --depot names. The exact spelling is tried first, then any letter case."""
    for spell in (str, fold_text):
        key = spell(wanted.strip())
        for labels in namings:
            nodes = [node for node, label in enumerate(labels or ()) if spell(label) == key]
            if len(nodes) > 1:
                raise OptionNeededError(
                    f"{source}: {len(nodes)} rows are called {quoted(wanted)}, so --depot does not tell "
                    "which is meant. Give its id, or rename it.",
                    "depot",
                )
            if nodes:
                return nodes[0]
    return None


def _fits_but_for_noise(demand: float, capacity: float, source: str) -> bool:
    if demand > 2 * capacity:
        return False  # such amounts might not even have a common unit
    loads = whole_loads(np.array([demand]), capacity, source)
    return bool(loads.demands[0] <= loads.capacity)
