"""The distances and times between all stops of an instance with --roads, in forms that --matrix reads."""

import json
from collections import Counter
from io import BytesIO
from pathlib import Path

import numpy as np

from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.errors import InputError
from cvrptui.problem.instance import Instance
from cvrptui.problem.text import quoted
from cvrptui.report.render.escaping import for_csv
from cvrptui.roads.network import CREDIT

_SUFFIXES = (".csv", ".parquet", ".json")


def check_leg_table(file: Path) -> None:
    if file.suffix.lower() not in _SUFFIXES:
        raise InputError(
            f"{file}: the name must end in one of {', '.join(_SUFFIXES)}, which picks the format."
        )


def format_leg_table(instance: Instance, file: Path) -> bytes:
    assert instance.matrix is not None
    assert instance.times is not None
    assert instance.coordinates is not None
    names, suffix = [instance.stop_name(node) for node in range(len(instance.demands))], file.suffix.lower()
    if suffix == ".json":
        return _like_osrm(names, instance.coordinates, 1000 * instance.matrix, 60 * instance.times)
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(
            f"{file}: several stops are called {quoted(repeated[0])}, so their legs could not be told apart. "
            "Name a column of ids with --column name=HEADER, or save a .json file."
        )
    return _row_for_each_leg(names, instance.matrix, instance.times, as_csv=suffix == ".csv")


def _row_for_each_leg(names: list[str], kilometres: FloatArray, minutes: FloatArray, as_csv: bool) -> bytes:
    import polars as pl

    legs, content = np.nonzero(~np.eye(len(names), dtype=bool)), BytesIO()
    labels = pl.Series(list(map(for_csv, names)) if as_csv else names)
    table = pl.DataFrame(
        {"from": labels[legs[0]], "to": labels[legs[1]], "km": kilometres[legs], "minutes": minutes[legs]}
    )
    if as_csv:
        table.write_csv(content, include_bom=not "".join(names).isascii())
    else:
        table.write_parquet(content)
    return content.getvalue()


def _like_osrm(names: list[str], degrees: FloatArray, metres: FloatArray, seconds: FloatArray) -> bytes:
    def rows(legs: FloatArray) -> str:
        lines = (json.dumps(row.round(1).tolist(), separators=(",", ":")) for row in legs)
        return "[" + ",\n".join(lines).replace("Infinity", "null") + "]"

    places = [
        {"name": name, "location": place[::-1]} for name, place in zip(names, degrees.tolist(), strict=True)
    ]
    head = json.dumps({"code": "Ok", "attribution": CREDIT, "sources": places, "destinations": places})
    return f'{head[:-1]},\n"distances": {rows(metres)},\n"durations": {rows(seconds)}}}\n'.encode()
