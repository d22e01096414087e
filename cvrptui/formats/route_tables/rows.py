"""From the rows of a plan's table to its routes, each with its number, its trips and its vehicle."""

import re
from collections import Counter, defaultdict
from itertools import accumulate, groupby
from typing import NamedTuple

from cvrptui.formats.numbers import is_number, parse_number
from cvrptui.formats.route_tables.columns import NamedStop, RouteTable, identify_stops
from cvrptui.formats.route_tables.vehicles import choose_types, types_named
from cvrptui.formats.solution import WrittenSolution
from cvrptui.formats.tables.table import Row
from cvrptui.formats.written_vehicles import WrittenVehicle
from cvrptui.problem.errors import InputError
from cvrptui.problem.instance import Instance
from cvrptui.problem.text import list_briefly, quoted

_NUMBER_IN_LABEL = re.compile(r"\D*0*([1-9]\d{0,8})(?:\.0)?")  # as in "7", "R07" and "Tour 7"
_NO_NODE = -1


class _StopRow(NamedTuple):
    row: Row
    stop: NamedStop
    stands_alone: bool  # between rows of other routes, as after its route was changed by hand


class RouteTableReader:
    """Reads a table as a plan for one instance. What it has to guess, it says in the solution's warnings."""

    def __init__(self, table: RouteTable, instance: Instance) -> None:
        self._instance, self._warnings = instance, list(table.cells.warnings)
        naming, self._stops = identify_stops(table, instance)
        columns = {role: at for role, at in table.columns.items() if at != naming}
        self._table = table._replace(columns=columns)

    def solution(self) -> WrittenSolution:
        entries = {label: self._in_order(label, rows) for label, rows in self._entries_by_route().items()}
        trips = {label: found for label, rows in entries.items() if (found := self._trips(rows))}
        stops = [[stop for trip in route for stop in trip] for route in trips.values()]
        vehicles, numbers = self._vehicles(entries, trips), self._numbers(list(trips))
        return WrittenSolution(
            [[self._node(stop) for stop in route] for route in stops],
            stop_names=[[stop.name for stop in route] for route in stops],
            vehicles=vehicles,
            route_numbers=numbers,
            warnings=tuple(self._warnings),
        )

    def _entries_by_route(self) -> dict[str, list[_StopRow]]:
        """A row without a route is a stop that is not served."""
        table, entries = self._table, defaultdict(list)
        labels = ["", *(table.cell(row, "route") for row in table.rows), ""]
        for place, (row, stop) in enumerate(zip(table.rows, self._stops, strict=True)):
            before, label, after = labels[place : place + 3]
            if label and stop.name:
                entries[label].append(_StopRow(row, stop, label not in (before, after)))
        if not entries:
            raise InputError(f"{table.cells.place(table.header.line)}: no row has both a route and a stop.")
        return entries

    def _in_order(self, label: str, entries: list[_StopRow]) -> list[_StopRow]:
        """By the column that counts the stops, if there is one.

        A stop that was moved here goes before the one whose place it claims, or without a number to the end.
        """
        table = self._table
        if "sequence" not in table.columns:
            return entries
        title = quoted(table.header.cell(table.columns["sequence"]))
        has_depots = any(self._is_depot(entry) for entry in entries)
        keys, position = [], 0.0
        for entry in entries:
            if cell := table.cell(entry.row, "sequence"):
                position = parse_number(cell, f"{table.cells.place(entry.row.line)}: the place in {title}")
            trip = table.cell(entry.row, "trip")
            # Some tables count from 1 again on each trip. Ours counts on, and has a row for each reload.
            trip_number = float(trip) if trip.isdecimal() and not (table.is_own and has_depots) else 0
            is_unplaced = entry.stands_alone and not cell
            keys.append((trip_number, float("inf") if is_unplaced else position, not entry.stands_alone))
        ordered = [entries[place] for place in sorted(range(len(entries)), key=keys.__getitem__)]
        in_block = [entry.row.line for entry in ordered if not entry.stands_alone]
        if table.is_own and in_block != sorted(in_block):
            self._warnings.append(
                f"{table.cells.source}: route {label} follows the column {title}, not the order of its rows."
            )
        return ordered

    def _trips(self, entries: list[_StopRow]) -> list[list[NamedStop]]:
        """A depot between two stops is a reload. In our table it must also begin a further trip."""
        table = self._table
        if not any(map(self._is_depot, entries)):
            by_trip = groupby(entries, lambda entry: table.cell(entry.row, "trip"))
            return [[entry.stop for entry in trip] for _, trip in by_trip]
        trips: list[list[NamedStop]] = [[]]
        begun = {"", "1"}
        for entry in entries:
            trip = table.cell(entry.row, "trip")
            if not self._is_depot(entry):
                trips[-1].append(entry.stop)
            elif trip not in begun or not table.is_own:
                begun.add(trip)
                trips.append([])
        return list(filter(None, trips))

    def _is_depot(self, entry: _StopRow) -> bool:
        return entry.stop.node is not None and entry.stop.node < self._instance.depot_count

    def _node(self, stop: NamedStop) -> int:
        if stop.node is None and not self._instance.labels:  # its stops are called by their place from 1
            if not stop.name.isdecimal():
                raise InputError(f"{self._table.cells.source}: {quoted(stop.name)} is not a stop's number.")
            return int(stop.name[:18]) - 1
        return _NO_NODE if stop.node is None else stop.node

    def _numbers(self, labels: list[str]) -> list[int] | None:
        numbers = [int(found[1]) for label in labels if (found := _NUMBER_IN_LABEL.fullmatch(label))]
        if len(set(numbers)) == len(labels):
            return numbers
        key = (f"{quoted(label)} is route {number}" for number, label in enumerate(labels, start=1))
        self._warnings.append(f"{self._table.cells.source}: {list_briefly(key, most=30)}.")
        return None

    def _vehicles(
        self, entries: dict[str, list[_StopRow]], trips: dict[str, list[list[NamedStop]]]
    ) -> list[WrittenVehicle]:
        """A table that names none of the fleet's vehicles, but perhaps its drivers, gets those that fit."""
        instance, fleet = self._instance, self._instance.vehicle_of_type
        names = {label: self._vehicle_name(label, entries[label]) for label in trips}
        named = {label: types_named(instance, name) for label, name in names.items()}
        names_count = bool(instance.vehicle_types) and (self._table.is_own or any(named.values()))
        gone = {label for label, name in names.items() if names_count and name and not named[label]}
        driven = [label for label in trips if label not in gone]
        allowed = [named[label] or self._types_at_depot(entries[label]) for label in driven]
        if any(len(types) > 1 and not named[label] for label, types in zip(driven, allowed, strict=True)):
            self._warnings.append(
                f"{self._table.cells.source}: routes that name no vehicle of the fleet get those that suit "
                "them best. To choose yourself, name them in a column 'vehicle'."
            )
        nodes = [[[stop.node for stop in trip if stop.node] for trip in trips[label]] for label in driven]
        types = dict(zip(driven, choose_types(instance, nodes, allowed), strict=True))
        return [
            WrittenVehicle(
                names[label] if label in gone else fleet[types[label]].name,
                types.get(label, 0),
                instance.stop_name(fleet[types.get(label, 0)].depot.node),
                list(accumulate(map(len, route[:-1]))),
            )
            for label, route in trips.items()
        ]

    def _vehicle_name(self, label: str, entries: list[_StopRow]) -> str:
        """That of most of its rows, since a row that was given another route may still name its old one."""
        table, instance = self._table, self._instance
        names = Counter(filter(None, (table.cell(entry.row, "vehicle") for entry in entries)))
        name = max(names, key=names.__getitem__, default=label)
        for entry in entries if instance.vehicle_types else ():
            if table.cell(entry.row, "vehicle") not in ("", name) and not entry.stands_alone:
                self._warnings.append(
                    f"{table.cells.place(entry.row.line)}: this stop goes with route {label}, and so with "
                    f"{quoted(name)}. To move it, change its route."
                )
        # Without a table of vehicles, we call a vehicle by its route's number.
        is_only_the_route = name == label and (not names or is_number(name))
        return "" if is_only_the_route and not types_named(instance, name) else name

    def _types_at_depot(self, entries: list[_StopRow]) -> list[int]:
        fleet = self._instance.vehicle_of_type
        depot = next((entry.stop.node for entry in entries if self._is_depot(entry)), None)
        return [row for row, each in enumerate(fleet) if each.depot.node == depot] or list(range(len(fleet)))
