"""An instance as its file has it, and the last steps that all readers share."""

from dataclasses import dataclass, field

import numpy as np

from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.conventions import Rounding
from cvrptui.problem.errors import InputError
from cvrptui.problem.instance import Instance, Metric
from cvrptui.problem.text import format_amount


@dataclass
class Draft:
    """Nodes are in file order, with the depot anywhere among them."""

    source: str
    demands: FloatArray
    lines: list[int]  # where each demand stands
    depot: int
    ids: list[str] | None = None
    names: list[str] | None = None
    stated_name: str = ""
    capacity: float | None = None
    coordinates: FloatArray | None = None
    matrix: FloatArray | None = None
    metric: Metric = "euclidean"
    rounding: Rounding = "exact"
    max_distance: float | None = None
    service_time: float = 0.0
    vehicles: int | None = None
    origins: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def finish(self, name: str, source_file: str = "") -> Instance:
        """Check the demands while their lines are known, and move the depot to the front."""
        assert self.capacity is not None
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
            vehicles=self.vehicles,
            labels=self._labels(order.tolist()),
            source_file=source_file,
            warnings=self.warnings,
            origins=self.origins,
        )

    def called(self, node: int) -> str:
        if self.names and self.names[node]:
            return repr(self.names[node])
        return f"node {self.ids[node]}" if self.ids and self.ids[node] else "this row"

    def _labels(self, order: list[int]) -> list[str] | None:
        """None where the file has nothing but TSPLIB's usual 1, 2, 3."""
        blank = [""] * len(order)
        names, ids = self.names or blank, self.ids or blank
        labels = [names[node] or ids[node] or f"line {self.lines[node]}" for node in order]
        return None if all(label == str(n) for n, label in enumerate(labels, start=1)) else labels

    def _drop_depot_demand(self) -> None:
        if demand := self.demands[self.depot]:
            place = f"{self.source}:{self.lines[self.depot]}"
            self.warnings.append(f"{place}: the depot's demand is ignored (it is {format_amount(demand)}).")
            self.demands[self.depot] = 0

    def _check_demands(self, capacity: float) -> None:
        for node in np.flatnonzero((self.demands < 0) | (self.demands > capacity)).tolist():
            place, demand = f"{self.source}:{self.lines[node]}", format_amount(self.demands[node])
            if self.demands[node] < 0:
                raise InputError(
                    f"{place}: {self.called(node)} has the negative demand {demand}. "
                    "Pickups are not supported."
                )
            if demand != format_amount(capacity):  # else they differ by binary noise alone
                raise InputError(
                    f"{place}: {self.called(node)} has demand {demand} but a vehicle's capacity is "
                    f"{format_amount(capacity)}. Raise the capacity or split the order."
                )
