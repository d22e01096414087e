"""An instance as its file has it, and the last steps that all readers share."""

from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any

import numpy as np

from cvrptui.formats.tables.table import describe_place
from cvrptui.formats.units import Measures, without_units
from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.conventions import Objective, Rounding
from cvrptui.problem.errors import InputError, OptionNeededError
from cvrptui.problem.instance import Instance, Metric
from cvrptui.problem.loads import whole_loads
from cvrptui.problem.text import fold_text, format_amount, quoted
from cvrptui.problem.vehicles import VehicleType

_MOST_NAMED = 20

# The fields that a draft shares with `Instance`: with an entry for each node, for each leg, and the others.
_NODE_FIELDS = (
    *("demands", "coordinates", "service_times", "time_windows", "release_times", "further_demands"),
    *("pickups", "prizes", "needs", "required_vehicles"),
)
_LEG_FIELDS = ("matrix", "times")
_SHARED_FIELDS = (
    *("capacity", "stated_name", "metric", "rounding", "max_distance", "service_time", "max_stops"),
    *("open_routes", "vehicle_cost", "vehicles", "warnings", "speed", "time_is_distance", "minimise"),
    *("shift", "max_duration", "trips", "reload_time", "load_names", "further_capacities", "pickups_last"),
    "allow_unserved",
)


@dataclass
class Draft:
    """What a reader returns. Nodes are in file order, with the depots anywhere among them.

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
    matrix_holds_times: bool = False  # so its cells may be such as 0:35 or 35 min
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
    further_depots: list[int] = field(default_factory=list)  # their positions; they will follow `depot`
    vehicle_types: list[VehicleType] = field(default_factory=list)  # `depot` and `end` are positions here
    times: FloatArray | None = None
    speed: float | None = None
    time_is_distance: bool = False
    minimise: Objective = "distance"
    time_windows: FloatArray | None = None
    release_times: FloatArray | None = None
    shift: tuple[float, float] | None = None
    max_duration: float | None = None
    trips: float = 1
    reload_time: float = 0.0
    load_names: list[str] = field(default_factory=list)
    further_demands: FloatArray | None = None
    further_capacities: list[float] = field(default_factory=list)
    pickups: FloatArray | None = None
    pickups_last: bool = False
    prizes: FloatArray | None = None
    allow_unserved: bool = False
    needs: list[tuple[str, ...]] = field(default_factory=list)
    required_vehicles: list[str] = field(default_factory=list)

    @property
    def depots(self) -> list[int]:
        return list(dict.fromkeys([self.depot, *self.further_depots]))

    @property
    def has_travel_times(self) -> bool:
        return self.times is not None or self.speed is not None or self.time_is_distance

    @property
    def depots_first(self) -> list[int]:
        """The nodes in the order that an instance has them in."""
        depots = self.depots
        return [*depots, *(node for node in range(len(self.demands)) if node not in depots)]

    @classmethod
    def of_instance(cls, instance: Instance) -> "Draft":
        fields = {key: getattr(instance, key) for key in (*_NODE_FIELDS, *_SHARED_FIELDS, "vehicle_types")}
        for key, value in fields.items():  # a draft is changed in place
            if isinstance(value, np.ndarray | tuple) and key != "shift":
                fields[key] = list(value) if isinstance(value, tuple) else value.copy()
        return cls(
            instance.name,
            lines=list(range(1, len(instance.demands) + 1)),
            depot=0,
            further_depots=list(range(1, instance.depot_count)),
            names=list(instance.labels) if instance.labels else None,
            unit="node",
            matrix=instance.matrix,
            times=instance.times,
            extra_columns={header: list(cells) for header, cells in instance.extra_columns.items()},
            measures=Measures.from_origins(instance.origins),
            origins=without_units(instance.origins),
            **fields,
        )

    def to_instance(self, name: str, source_file: str = "") -> Instance:
        return Instance(name=name, source_file=source_file, **self.instance_fields())

    def instance_fields(self) -> dict[str, Any]:
        """Check the demands while their lines are known, and move the depots to the front."""
        assert self.capacity is not None
        self._name_unused_columns()
        self._drop_depot_loads()
        self._check_demands(self.capacity)
        depots, order = self.depots, self.depots_first
        return {
            "depot_count": len(depots),
            "labels": self._labels(order),
            "vehicle_types": [_with_depots_first(kind, depots) for kind in self.vehicle_types],
            "extra_columns": {
                header: _reordered(cells, order) for header, cells in self.extra_columns.items()
            },
            "origins": self.origins | self.measures.as_origins(),
            **{key: _reordered(getattr(self, key), order) for key in _NODE_FIELDS},
            **{key: _reordered_both_ways(getattr(self, key), order) for key in _LEG_FIELDS},
            **{key: getattr(self, key) for key in _SHARED_FIELDS},
        }

    def repeat_nodes(self, nodes: list[int]) -> None:
        """Add a copy of each at the end, at the same place as its original."""
        order = [*range(len(self.lines)), *nodes]
        for key in (*_NODE_FIELDS, "lines", "ids", "names"):
            setattr(self, key, _reordered(getattr(self, key), order))
        for key in _LEG_FIELDS:
            if (legs := getattr(self, key)) is not None:
                setattr(self, key, np.where(np.equal.outer(order, order), 0.0, legs[np.ix_(order, order)]))
        self.extra_columns = {title: _reordered(cells, order) for title, cells in self.extra_columns.items()}

    def negative_demand(self, node: int) -> str:
        return (
            f"{self.place(node)}: {self.node_name(node)} has the negative demand "
            f"{format_amount(self.demands[node])}. If it is a pickup, give its amount in a column or section "
            "of pickups."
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

    def _drop_depot_loads(self) -> None:
        loads = (("demand", self.demands), ("demand", self.further_demands), ("pickup", self.pickups))
        for depot, (what, amounts) in product(self.depots, loads):
            if amounts is not None and amounts[depot].any():
                given = ", ".join(map(format_amount, amounts[depot].ravel().tolist()))
                self.warnings.append(f"{self.place(depot)}: the depot's {what} is ignored (it is {given}).")
                amounts[depot] = 0

    def _check_demands(self, capacity: float) -> None:
        # With vehicle types or stops that may be left out, feasibility.py judges what fits.
        must_fit = not (self.vehicle_types or self.allow_unserved or self.prizes is not None)
        for node in np.flatnonzero((self.demands < 0) | ((self.demands > capacity) & must_fit)).tolist():
            start, demand = f"{self.place(node)}: {self.node_name(node)}", self.demands[node]
            if demand < 0:
                raise InputError(self.negative_demand(node))
            if not _fits_but_for_noise(demand, capacity, self.source):
                raise OptionNeededError(
                    f"{start} has demand {format_amount(demand)} but a vehicle's capacity is "
                    f"{format_amount(capacity)}. Raise the capacity or split the order (--split-orders), or "
                    "plan the other stops with --allow-unserved.",
                    "capacity",
                )


def find_named_node(
    wanted: str, namings: list[list[str] | None], source: str, namer: str = "--depot"
) -> int | None:
    """The node that --depot or a vehicle names. The exact spelling is tried first, then any letter case."""
    for spell in (str, fold_text):
        key = spell(wanted.strip())
        for labels in namings:
            nodes = [node for node, label in enumerate(labels or ()) if spell(label) == key]
            if len(nodes) > 1:
                raise OptionNeededError(
                    f"{source}: {len(nodes)} rows are called {quoted(wanted)}, so {namer} does not tell "
                    "which is meant. Give its id, or rename it.",
                    "depot",
                )
            if nodes:
                return nodes[0]
    return None


def _reordered(values: Any, order: list[int]) -> Any:
    if isinstance(values, np.ndarray):
        return values[order]
    return values and [values[node] for node in order]


def _reordered_both_ways(legs: FloatArray | None, order: list[int]) -> FloatArray | None:
    return legs if legs is None or order == sorted(order) else legs[np.ix_(order, order)]


def _with_depots_first(kind: VehicleType, depots: list[int]) -> VehicleType:
    end = depots.index(kind.end) if isinstance(kind.end, int) else kind.end
    return replace(kind, depot=depots.index(kind.depot), end=end)


def _fits_but_for_noise(demand: float, capacity: float, source: str) -> bool:
    if demand > 2 * capacity:
        return False  # such amounts might not even have a common unit
    loads = whole_loads(np.array([demand]), capacity, source)
    return bool(loads.demands[0] <= loads.capacity)
