"""The solutions that another program saved for many instances: one file, or a folder of .sol files.

A fault in one tour is raised only when that tour is asked for, so that the others still count.
"""

import os
import re
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from cvrptui.formats.containers.numpy_files import NPY_START, ZIP_START, Npz, read_npy
from cvrptui.formats.containers.pickles import PICKLE_START, read_pickle
from cvrptui.formats.data_sets import lehd
from cvrptui.formats.data_sets.selection import solution_stem
from cvrptui.formats.data_sets.tour_forms import (
    COST_KEYS,
    REWARD_KEYS,
    TIME_KEYS,
    TOUR_KEYS,
    SavedTour,
    finite_number,
    first_of,
    is_sequence,
    parse_starts,
    unwrap,
)
from cvrptui.formats.data_sets.tour_text import parse_tour_text
from cvrptui.formats.decoding import decode, read_bytes
from cvrptui.formats.limits import MAX_DATA_SET_BYTES
from cvrptui.formats.solution import WrittenSolution, read_solution
from cvrptui.problem.arrays import FloatArray, as_floats
from cvrptui.problem.errors import InputError
from cvrptui.problem.text import counted, quoted_list

_NUMBERED = re.compile(r"(|.*[#_-])([0-9]{1,18})")  # as in 17, set#17 or tour_0017


class MissingTourError(InputError):
    """Nothing was saved for this instance."""


class SavedTours:
    """Tours by an instance's index, or by its name if they were saved with names."""

    def __init__(
        self,
        source: str,
        entries: Sequence[Any],
        *,
        names: Sequence[str] | None = None,
        costs: FloatArray | None = None,
        seconds: float | None = None,
        files: Sequence[Path] = (),
    ) -> None:
        """An entry may be a function that reads it. `costs` has a row for each entry."""
        self.source, self._entries, self._costs = source, entries, costs
        self.seconds = seconds  # the time that the file states for all of them
        self.files = list(files) or [Path(source)]
        self.by_name = names is not None
        self._by_stem = {solution_stem(name): position for position, name in enumerate(names or ())}
        self._by_index = _positions_by_index(names or ())

    def __len__(self) -> int:
        return len(self._entries)

    def starts_of(self, index: int, name: str = "") -> list[WrittenSolution]:
        """The instance's tour, or one for each start of a model that made several. Nothing has checked them.

        Raises MissingTourError if there is no tour, and InputError if it cannot be read.
        """
        position, instance = self._position(index, name), name or f"instance {index}"
        if position is None:
            raise MissingTourError(
                f"{self.source} has {counted(len(self), 'tour')}, but none for {instance}."
            )
        place, saved = f"{self.source}: the tour of {instance}", _open_entry(self._entries[position])
        if saved.tour is None or not any(starts := parse_starts(saved.tour, place)):
            raise MissingTourError(f"{place} is empty.")
        costs = [saved.cost] if self._costs is None else list(map(finite_number, self._costs[position]))
        if len(costs) != len(starts):  # only the best tour was kept, or only the best cost
            costs = [min((cost for cost in costs if cost is not None), default=None)] * len(starts)
        return list(map(WrittenSolution, starts, costs))

    def _position(self, index: int, name: str) -> int | None:
        if not self.by_name:
            return index if 0 <= index < len(self) else None
        if name and (position := self._by_stem.get(solution_stem(name))) is not None:
            return position
        return self._by_index.get(index) if "#" in name or not name else None


def read_tours(path: str | os.PathLike[str]) -> SavedTours:
    if os.path.isdir(path):  # noqa: PTH112 (Path's raises on a name that is too long)
        return _read_folder(Path(path))
    return parse_tours(read_bytes(path, MAX_DATA_SET_BYTES), os.fspath(path))


def parse_tours(data: bytes, source: str) -> SavedTours:
    """As `read_tours`, for the content of a file that messages call `source`."""
    if data.startswith(NPY_START):
        return as_tours(read_npy(data, source), source)
    if data.startswith(ZIP_START):
        return as_tours(Npz(data, source), source)
    if PICKLE_START.match(data):
        return as_tours(read_pickle(data, source), source)
    if lehd.LEHD_START.match(data) or b"node_flag," in data[: data.find(b"\n")]:
        lines = lehd.numbered_lines(data, source)
        return as_tours([partial(_read_lehd_line, line, place) for place, line in lines], source)
    return as_tours(parse_tour_text(decode(data, source).text, source), source)


def as_tours(content: Any, source: str) -> SavedTours:
    """The tours in a list, an array or a dict, as a file would hold them."""
    if isinstance(content, Mapping):
        return _from_mapping(content, source)
    at_once = 1
    # Kool et al.'s scripts save their results together with the number that ran at once.
    if isinstance(content, tuple) and len(content) == 2 and type(content[1]) is int and content[1] > 0:
        content, at_once = content
    entries = _as_entries(content, source)
    seconds = _total_seconds(entries)
    return SavedTours(source, entries, seconds=seconds and seconds / at_once)


def _as_entries(content: Any, source: str) -> Sequence[Any]:
    if is_sequence(content) and not len(content):
        raise InputError(f"{source}: there are no tours in this file.")
    if not is_sequence(content) or all(isinstance(entry, int | float | np.number) for entry in content):
        raise InputError(
            f"{source}: this must hold a list or an array with one tour for each instance. Put a single "
            "tour in a list of its own."
        )
    if _is_instance(content[0]):
        raise InputError(f"{source}: this holds instances, not tours. Name the file that the model saved.")
    entries: Sequence[Any] = content
    return entries


def _is_instance(entry: object) -> bool:
    """Whether it looks like (depot, customers, demands, capacity), perhaps with more."""
    if not isinstance(entry, list | tuple) or len(entry) < 4:
        return False
    return all(map(is_sequence, entry[:3])) and isinstance(entry[3], int | float)


def _from_mapping(content: Mapping[Any, Any], source: str) -> SavedTours:
    tours = first_of(content, TOUR_KEYS)
    if tours is None and isinstance(content, Npz) and len(content) == 1:
        (tours,) = content.values()
    if tours is None and content and all(_NUMBERED.fullmatch(str(key)) for key in content):
        tours = content
    if tours is None:
        raise InputError(
            f"{source}: no tours were found. Save them under the name 'tours', 'routes' or 'actions'. "
            f"This file has {quoted_list(map(str, content)) or 'nothing'}."
        )
    names: Any = None if isinstance(content, Npz) else content.get("names")
    if isinstance(tours, Mapping):
        names, tours = list(map(str, tours)), list(tours.values())
    entries = _as_entries(tours, source)
    if not (is_sequence(names) and len(names) == len(entries) and all(type(n) is str for n in names)):
        names = None
    costs = _rows_of_numbers(content, COST_KEYS, (len(entries),), source)
    if (
        costs is None
        and (rewards := _rows_of_numbers(content, REWARD_KEYS, (len(entries),), source)) is not None
    ):
        costs = -rewards
    times = _rows_of_numbers(content, TIME_KEYS, (1, len(entries)), source)
    seconds = _total_seconds(entries) if times is None else _valid_seconds(float(times.sum()))
    return SavedTours(source, entries, names=names, costs=costs, seconds=seconds)


def _rows_of_numbers(
    content: Mapping[Any, Any], keys: tuple[str, ...], counts: tuple[int, ...], source: str
) -> FloatArray | None:
    """The numbers under the first of these keys, in one of `counts` rows. A row has one for each start."""
    key = next((key for key in keys if key in content), None)
    if key is None or (value := content[key]) is None:
        return None
    try:
        numbers = as_floats(value)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{source}: {key!r} must be numbers.") from None
    if numbers.ndim > 1 and numbers.size and len(numbers) == counts[-1]:
        return numbers.reshape(len(numbers), -1)
    if numbers.size not in counts:
        raise InputError(
            f"{source}: {key!r} has {counted(numbers.size, 'number')}, but the file has "
            f"{counted(counts[-1], 'tour')}. Save one for each tour, or leave {key!r} out."
        )
    return numbers.reshape(-1, 1)


def _open_entry(entry: Any) -> SavedTour:
    return unwrap(entry() if callable(entry) else entry)


def _total_seconds(entries: Sequence[Any]) -> float | None:
    """The sum of the tours' own times, if each has one."""
    total = 0.0
    for entry in entries:
        try:
            saved = _open_entry(entry)
        except InputError:
            return None
        if saved.seconds is None and saved.tour is not None:
            return None
        total += saved.seconds or 0
    return _valid_seconds(total)


def _valid_seconds(seconds: float) -> float | None:
    return seconds if 0 < seconds < np.inf else None


def _positions_by_index(names: Sequence[str]) -> dict[int, int]:
    """The number at the end of a name is an index, if all such names start alike."""
    numbered = {at: found for at, name in enumerate(names) if (found := _NUMBERED.fullmatch(name))}
    if len({found[1] for found in numbered.values()}) != 1:
        return {}
    return {int(found[2]): position for position, found in numbered.items()}


def _read_folder(folder: Path) -> SavedTours:
    try:
        files = sorted(path for path in folder.iterdir() if path.suffix.lower() == ".sol")
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}.") from None
    if not files:
        raise InputError(f"{folder}: there are no .sol files in this folder.")
    entries = [partial(_read_solution_file, path) for path in files]
    return SavedTours(str(folder), entries, names=[path.stem for path in files], files=files)


def _read_solution_file(path: Path) -> SavedTour:
    solution = read_solution(path)
    return SavedTour(solution.routes, solution.stated_cost)


def _read_lehd_line(line: str, place: str) -> SavedTour:
    fields = lehd.split_fields(line)
    tour = lehd.flagged_tour(fields.get("node_flag", ""), place)
    return SavedTour(tour, finite_number(lehd.stated_cost(fields, place)))
