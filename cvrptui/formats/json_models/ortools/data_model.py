"""The `data` dictionary of OR-Tools' routing examples, and taking values out of it."""

from typing import Any

import numpy as np

from cvrptui.formats.json_models import fields
from cvrptui.formats.matrices.arrays import fill_gaps, square_array
from cvrptui.formats.matrices.json_matrices import keyed_square
from cvrptui.formats.matrices.replies import is_keyed
from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.errors import InputError
from cvrptui.problem.text import quoted

# The dictionary has no fixed form. These are the usual keys for each thing, as `plain_key` spells them.
TIME_MATRICES = ("timematrix", "durationmatrix")
MATRICES = ("distancematrix", "distances", *TIME_MATRICES, "costmatrix", "matrix")
LOCATIONS = ("locations", "coordinates", "coords")
NAMES = ("names", "locationnames", "labels", "addresses")
CAPACITIES = ("vehiclecapacities", "vehiclecapacity", "capacities", "capacity")
VEHICLES = ("numvehicles", "vehiclenumber", "vehiclecount")


class DataModel:
    """Keeps track of the keys that were read, so that no other is dropped in silence."""

    def __init__(self, document: dict[str, Any], source: str) -> None:
        self.document, self.source = document, source
        self.labels: list[str] = []  # the nodes' keys, if the matrix is keyed by label
        self.used = {key for key in document if fields.plain_key(key) in ("name", "numlocations")}

    def keys(self, *spellings: str) -> list[str]:
        present = [key for key, value in self.document.items() if value is not None]
        return [key for spelling in spellings for key in present if fields.plain_key(key) == spelling]

    def take(self, *spellings: str) -> str | None:
        """The file's key for the first of these that it has."""
        keys = self.keys(*spellings)[:1]
        self.used.update(keys)
        return keys[0] if keys else None

    def place(self, key: str) -> str:
        return f"{self.source}: {key}"

    def node(self, value: Any, key: str) -> int:
        """A node that is given by its label, or else by its position."""
        if str(value) in self.labels:
            return self.labels.index(str(value))
        return fields.whole_number(value, self.place(key))

    def vehicle_values(self, key: str) -> list[Any]:
        value = self.document[key]
        return value if isinstance(value, list) else [value]

    def unused_keys(self) -> list[str]:
        return fields.check_other_keys(self.document, {*self.used, *self.keys(*CAPACITIES)}, self.source)


def node_list(model: DataModel, key: str, nodes: int) -> list[Any]:
    values = model.document[key]
    if isinstance(values, dict):  # keyed like the matrix
        labels = model.labels or list(map(str, range(nodes)))
        for label in sorted(values.keys() ^ set(labels))[:1]:
            raise InputError(f"{model.place(key)} and the matrix do not both have {quoted(label)}.")
        return [values[label] for label in labels]
    if len(fields.items(values, model.place(key))) != nodes:
        raise InputError(
            f"{model.place(key)} has {len(values)} entries, but there are {nodes} nodes with the depot."
        )
    return list(values)


def node_values(model: DataModel, key: str, nodes: int, *, signed: bool = False) -> FloatArray:
    """One number may stand for all nodes, except for the demands."""
    if not signed and not isinstance(model.document[key], list | dict):
        return np.full(nodes, fields.number(model.document[key], model.place(key)))
    values = enumerate(node_list(model, key, nodes))
    return np.array([fields.number(value, f"{model.place(key)}[{n}]", signed=signed) for n, value in values])


def read_matrix(model: DataModel, key: str) -> FloatArray:
    """A keyed matrix is put in the order of the other lists: that of the names, or of its keys' numbers."""
    if not is_keyed(model.document[key]):
        return square_array(model.document[key], model.place(key))
    labels, matrix = keyed_square(model.document[key], model.place(key))
    lists = [model.document[each] for each in model.keys(*NAMES, *LOCATIONS)]
    namings = [list(map(str, names)) for names in lists if isinstance(names, list)]
    if all(label.isdecimal() for label in labels):
        namings.append(sorted(labels, key=lambda label: (len(label), label)))
    model.labels = next((names for names in namings if sorted(names) == sorted(labels)), labels)
    row_of = {label: row for row, label in enumerate(labels)}
    rows = [row_of[label] for label in model.labels]
    return fill_gaps(matrix[np.ix_(rows, rows)], model.place(key), rows)
