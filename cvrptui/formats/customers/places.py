"""The coordinates in a customer list: in two columns or in one, on a plane or in degrees."""

import re
from typing import NamedTuple

import numpy as np

from cvrptui.formats.customers.header import GLOBE, PLANE
from cvrptui.formats.customers.stops import Stops
from cvrptui.formats.customers.vocabulary import header_key
from cvrptui.formats.numbers import Mark, is_number, parse_numbers, with_ascii_digits
from cvrptui.problem.arrays import FloatArray
from cvrptui.problem.errors import InputError
from cvrptui.problem.text import fold_text, quoted

_LARGEST_DEGREES = {"latitude": 90, "longitude": 180}
_SIGNS = {"latitude": {"": "", "N": "+", "S": "-"}, "longitude": {"": "", "E": "+", "W": "-"}}
_DECIMAL_DEGREES = re.compile(r"([NSEW]?) ?([-+\d.]+) ?[°º]? ?([NSEW]?)")
_DEGREES_AND_MINUTES = re.compile(
    r"""([NSEW]?) ?(-?)(\d{1,3}) ?[°º] ?([0-5]?\d(?:\.\d+)?) ?['′’] ?"""
    r"""(?:([0-5]?\d(?:\.\d+)?) ?(?:["″”]|''))? ?([NSEW]?)"""
)
_WKT_POINT = re.compile(r"(?:SRID=\d+;)?POINT ?\( ?(\S+) (\S+) ?\)", re.IGNORECASE)
_LONGITUDE_FIRST = re.compile(r"(?:lon|lng).*lat")
_LATITUDE_FIRST = re.compile(r"lat.*(?:lon|lng)")


class PlaceCells(NamedTuple):
    """The text of each stop's two coordinates, and the columns that it came from."""

    cells: dict[str, list[str]]  # by axis, in the order of PLANE or GLOBE; empty for a list without places
    columns: set[int]

    @property
    def on_globe(self) -> bool:
        return "latitude" in self.cells


def find_places(stops: Stops, *, needed: bool) -> PlaceCells:
    header = stops.header
    pairs = [axes for axes in (PLANE, GLOBE) if set(axes) <= header.columns.keys()]
    if len(pairs) == 2:
        raise header.refusal(
            "there are both x/y and latitude/longitude",
            "Choose with --column lat=HEADER --column lon=HEADER, or with x and y.",
            role="latitude",
        )
    if pairs == [GLOBE] and "place" in header.columns and header_key(header.title("latitude")) == "breite":
        pairs = [] if _column_of_pairs(stops) is not None else pairs  # "Breite" also means width
    if pairs:
        (axes,) = pairs
        for axis in axes:
            header.check_unrivalled(axis)
        columns = {header.columns[axis] for axis in axes}
        if len(columns) == 1:
            return _split_column(stops, columns.pop(), axes)
        return PlaceCells({axis: with_ascii_digits(stops.column(axis) or []) for axis in axes}, columns)
    column = _column_of_pairs(stops)
    if column is not None and (needed or all(map(split_pair, stops.cells(column)))):
        return _split_column(stops, column, None)
    if needed:
        raise header.refusal(
            "there is no pair of coordinate columns",
            "Name them with --column lat=HEADER --column lon=HEADER, or with x and y, or give the distances "
            "with --matrix. Addresses are not looked up.",
            role="latitude",
        )
    return PlaceCells({}, set())


def split_pair(text: str) -> tuple[str, str] | None:
    """The two coordinates in a text such as "52.5, 13.4", "(52,5; 13,4)" or "POINT (13.4 52.5)"."""
    (text,) = with_ascii_digits([text.strip()])
    if point := _WKT_POINT.fullmatch(text):
        return point[1], point[2]
    for separator in (";", ", ", ",", "/", r"(?<=[NS]) ", " +"):
        parts = [part.strip() for part in re.split(separator, text.strip("()[] "))]
        if len(parts) == 2 and all(map(_is_coordinate, parts)):
            return parts[0], parts[1]
    return None


def read_degrees(stops: Stops, places: PlaceCells) -> tuple[FloatArray, set[Mark]]:
    """Each stop's latitude and longitude, and the decimal marks that they are written with."""
    marks: set[Mark] = set()
    for cells in places.cells.values():
        written = "".join(cells)
        if "," in written or "." in written:
            marks.add("," if "," in written else ".")  # degrees have no thousands, so even 48,100 is clear
    return np.column_stack([_read_axis(stops, axis, places.cells[axis]) for axis in GLOBE]), marks


def parse_place(text: str, *, on_globe: bool) -> list[float] | None:
    """A place that the user typed, as LAT,LON or X,Y. None if the text is something else."""
    pair = split_pair(text)
    if pair is None:
        return None
    cells = [_as_decimal_degrees(part, axis) for part, axis in zip(pair, GLOBE, strict=True)]
    place: list[float] = parse_numbers(cells, ".", lambda _: "--depot: a coordinate").tolist()
    if on_globe and (abs(place[0]) > 90 or abs(place[1]) > 180):
        raise InputError(f"--depot {text} is no place on the globe. Give the latitude, then the longitude.")
    return place


def _read_axis(stops: Stops, axis: str, cells: list[str]) -> FloatArray:
    cells = [_as_decimal_degrees(cell, axis) for cell in cells]
    degrees = parse_numbers(cells, ".", lambda node: f"{stops.place(node)}: the {axis}", axis)
    limit = _LARGEST_DEGREES[axis]
    stops.refuse(
        np.flatnonzero(np.abs(degrees) > limit).tolist(),
        f"the {axis} is not between -{limit} and {limit}",
        lambda node: (
            f"the {axis} {degrees[node]:g} is not between -{limit} and {limit}. Are the columns "
            "swapped, or is a decimal mark lost? For a flat map, use --column x=HEADER --column y=HEADER."
        ),
    )
    return degrees


def _as_decimal_degrees(cell: str, axis: str) -> str:
    """Both 48,1° S and 48°06'S become -48.1. A cell that is neither is left for the caller to refuse."""
    cell, signs = cell.replace(",", "."), _SIGNS[axis]
    if cell[-1:].isdigit() and not cell[0].isalpha():
        return cell
    if (found := _DECIMAL_DEGREES.fullmatch(cell)) and found[1] + found[3] in signs:
        return signs[found[1] + found[3]] + found[2]
    if (found := _DEGREES_AND_MINUTES.fullmatch(cell)) and found[1] + found[6] in signs:
        degrees = int(found[3]) + float(found[4]) / 60 + float(found[5] or 0) / 3600
        return f"{signs[found[1] + found[6]]}{found[2]}{degrees!r}"
    return cell


def _is_coordinate(text: str) -> bool:
    return " " not in text.strip("NSEW ").partition("°")[0].strip() and any(
        is_number(_as_decimal_degrees(text, axis)) for axis in GLOBE
    )


def _column_of_pairs(stops: Stops) -> int | None:
    """A column with both coordinates: by its header, or else the only one whose cells look like pairs."""
    header, top = stops.header, stops.rows[:20]
    if "place" in header.columns and any(split_pair(row.cell(header.columns["place"])) for row in top):
        header.check_unrivalled("place")
        return header.columns["place"]
    candidates = [
        column
        for column in range(min(len(header.row.cells), 200))
        if all(split_pair(cell) and not is_number(cell) for cell in (row.cell(column)[:100] for row in top))
        and any(re.search(r"[.°()\[]", row.cell(column)) for row in top)
    ]
    return candidates[0] if len(candidates) == 1 else None


def _split_column(stops: Stops, column: int, axes: tuple[str, str] | None) -> PlaceCells:
    """`axes` are known if the user gave this column both roles."""
    title, cells = stops.header.row.cells[column], stops.cells(column)
    found = list(map(split_pair, cells))
    stops.refuse(
        (node for node, pair in enumerate(found) if pair is None),
        f"{quoted(title)} has no position",
        lambda node: (
            f"{quoted(title)} is {quoted(cells[node])}, which is not two coordinates such as '52.5, 13.4'."
        ),
    )
    pairs = filter(None, found)
    first, second = (list(side) for side in zip(*pairs, strict=True))
    if axes == PLANE or (axes is None and not _are_degrees(title, first, second)):
        if axes is None and header_key(title) != "xy":
            stops.warnings.append(
                f"{stops.header.place}: {quoted(title)} is read as x and y on a plane, not as latitude and "
                "longitude. For degrees, give this column to both --column lat and --column lon."
            )
        return PlaceCells({"x": first, "y": second}, {column})
    if _LONGITUDE_FIRST.search(fold_text(title)) or _WKT_POINT.fullmatch(cells[0]):
        first, second = second, first
    elif not _LATITUDE_FIRST.search(fold_text(title)) and not re.search("[NS]", first[0]):
        is_swapped = _largest_size(first) > 90
        first, second = (second, first) if is_swapped else (first, second)
        stops.warnings.append(
            f"{stops.header.place}: in {quoted(title)}, the {'longitude' if is_swapped else 'latitude'} is "
            "taken to come first. To state the order, call the column 'lat lon' or 'lon lat', or 'x y' for a "
            "plane."
        )
    return PlaceCells({"latitude": first, "longitude": second}, {column})


def _are_degrees(title: str, first: list[str], second: list[str]) -> bool:
    """Whole numbers, and numbers too large for degrees, are points on a plane."""
    if _LATITUDE_FIRST.search(fold_text(title)) or _LONGITUDE_FIRST.search(fold_text(title)):
        return True
    smaller, larger = sorted([_largest_size(first), _largest_size(second)])
    has_decimals = any(re.search(r"[.,]0*[1-9]|°", cell) for cell in first + second)
    return header_key(title) != "xy" and has_decimals and smaller <= 90 and larger <= 180


def _largest_size(cells: list[str]) -> float:
    numbers = (re.search(r"\d+(?:\.\d+)?", cell.replace(",", ".")) for cell in cells)
    return max((float(number[0]) for number in numbers if number), default=0.0)
