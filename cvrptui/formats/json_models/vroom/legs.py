"""VROOM's matrices, or else its coordinates."""

from typing import Any

import numpy as np

from cvrptui.formats.draft import Draft
from cvrptui.formats.json_models import fields
from cvrptui.formats.json_models.vroom.entries import VroomEntry
from cvrptui.formats.matrices.arrays import square_array
from cvrptui.formats.matrices.cells import choose_measure
from cvrptui.formats.units import COST, METRES, SECONDS, UNKNOWN, Measure
from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.errors import InputError
from cvrptui.problem.options import ProblemOptions, gives_legs
from cvrptui.problem.text import quoted_list

_MEASURES = {"durations": SECONDS, "distances": METRES, "costs": COST}


class VroomMatrices:
    """Those of the profile that all vehicles have."""

    def __init__(
        self, document: dict[str, Any], vehicles: list[VroomEntry], nodes: list[VroomEntry], source: str
    ) -> None:
        self._nodes, self._source = nodes, source
        self._by_name = _profile_matrices(document, vehicles, source)

    def __contains__(self, name: str) -> bool:
        return name in self._by_name

    def has_measure(self, measure: Measure) -> bool:
        return measure in map(_MEASURES.get, self._by_name)

    def to_minimise(self, preferred: str, options: ProblemOptions) -> str | None:
        """The one that the user names, or else that of costs. None if the legs come from elsewhere."""
        names = list(self._by_name)
        if not names or "matrix" in options:
            return None
        default = next(name for name in ("costs", preferred, *names) if name in names)
        return names[choose_measure(names, {"distance": default, **options.get("columns", {})}, self._source)]

    def between_nodes(self, name: str) -> FloatArray:
        matrix, indices = square_array(self._by_name[name], f"{self._source}: {name}"), self._indices()
        for node, index in zip(self._nodes, indices, strict=True):
            if index >= len(matrix):
                raise InputError(
                    f"{node.place}: the index is {index}, but the matrix has {len(matrix)} rows, from 0."
                )
        return matrix[np.ix_(indices, indices)]

    def give_legs(self, draft: Draft, name: str | None, options: ProblemOptions) -> None:
        nodes, is_replaced = self._nodes, gives_legs(options)
        if not (name or is_replaced) or all(node.values.get("location") is not None for node in nodes):
            draft.coordinates, draft.metric = np.array(list(map(_coordinates, nodes))), "great-circle"
        if is_replaced and any(node.values.get("location_index") is not None for node in nodes):
            draft.matrix_rows = self._indices()
        if name:
            draft.matrix, draft.measures.legs = self.between_nodes(name), measure_of(name)
        elif draft.coordinates is not None:
            draft.warnings += fields.great_circle_warnings(self._source, "VROOM", options)

    def _indices(self) -> list[int]:
        return [
            fields.whole_number(node.values.get("location_index"), f"{node.place}: the location's index")
            for node in self._nodes
        ]


def measure_of(name: str | None) -> Measure:
    return _MEASURES.get(name or "", UNKNOWN)


def _profile_matrices(document: dict[str, Any], vehicles: list[VroomEntry], source: str) -> dict[str, Any]:
    name, *others = dict.fromkeys(str(vehicle.values.get("profile") or "car") for vehicle in vehicles)
    if others:
        raise InputError(
            f"{source}: the vehicles have the profiles {quoted_list([name, *others])}, and a second "
            'profile is not supported. Give all the same, and a slower one a "speed_factor".'
        )
    if not document.get("matrices"):
        return {"durations": document["matrix"]} if document.get("matrix") else {}  # the older form
    by_profile = fields.record(document["matrices"], f"{source}: matrices")
    return fields.record(by_profile.get(name), f"{source}: matrices.{name[:60]}")


def _coordinates(node: VroomEntry) -> list[float]:
    location = node.values.get("location")
    if not isinstance(location, list) or len(location) != 2:
        raise InputError(f"{node.place}: without a matrix, its place must be given as [longitude, latitude].")
    return fields.degrees(location[1], location[0], node.place)
