"""Routing servers' replies, and JSON matrices that are keyed by label."""

import json
from math import inf

import pytest
from samples import parsed

from cvrptui.problem.errors import InputError

STOPS = "name,lat,lon,demand,service minutes\nYard,52.5,13.4,0,0\nMill,52.6,13.4,1,2\nInn,52.5,13.6,1,2"
PLACES = [{"lat": 52.5, "lon": 13.4}, {"lat": 52.6, "lon": 13.4}, {"lat": 52.5, "lon": 13.6}]
TIMES = [[0, 1, 2], [10, 0, None], [20, 21, 0]]
READ = [[0, 1, 2], [10, 0, inf], [20, 21, 0]]
SWAPPED = [[0, 2, 1], [20, 0, 21], [10, inf, 0]]


def google(addresses=("1 High St", "2 High St", "3 High St"), failure="ZERO_RESULTS"):
    def element(time):
        found = {"status": "OK", "distance": {"text": "1 mi", "value": 7}, "duration": {"value": time}}
        return {"status": failure} if time is None else found

    rows = [{"elements": list(map(element, row))} for row in TIMES]
    return {"origin_addresses": addresses, "destination_addresses": addresses, "rows": rows, "status": "OK"}


def google_routes():
    """As the API sends it: in no order, and without the fields that are 0."""
    legs = [
        {"originIndex": origin, "destinationIndex": target}
        | (
            {"condition": "ROUTE_NOT_FOUND"}
            if time is None
            else {"duration": f"{time}s", "distanceMeters": time}
        )
        for origin, row in enumerate(TIMES)
        for target, time in enumerate(row)
    ]
    return [{key: value for key, value in leg.items() if value != 0} for leg in reversed(legs)]


def valhalla(places=PLACES):
    legs = [[{"time": time, "distance": time and time / 2, "to_index": 0} for time in row] for row in TIMES]
    return {"sources": places, "targets": places, "sources_to_targets": legs, "units": "kilometers"}


def read(reply, measure="time", stops=STOPS):
    return parsed(stops, capacity=9, matrix=json.loads(json.dumps(reply)), columns={"distance": measure})


@pytest.mark.parametrize(
    "reply",
    [
        google(),
        google_routes(),
        valhalla(),
        valhalla([PLACES]),
        {"sources_to_targets": {"durations": TIMES, "distances": TIMES}, "units": "miles"},
        {"code": "Ok", "durations": TIMES, "distances": TIMES},
        {"times": TIMES, "distances": TIMES, "info": {"took": 3}},
    ],
    ids=range(7),
)
def test_a_reply_has_seconds_and_missing_roads(reply):
    instance = read(reply)
    assert instance.matrix.tolist() == READ
    assert instance.service_times.tolist() == [0, 120, 120]


def test_a_reply_in_another_order_is_matched_by_addresses_or_coordinates():
    assert read(google(["Yard", "Inn", "Mill"])).matrix.tolist() == SWAPPED
    assert read(valhalla([PLACES[0], PLACES[2], PLACES[1]])).matrix.tolist() == SWAPPED


def test_keyed_matrices():
    half = {"Yard": {"Inn": 2, "Mill": 1}, "Mill": {"Inn": None}}
    both_ways = [[0, 1, 2], [1, 0, inf], [2, inf, 0]]
    with_measures = {a: {b: {"km": 7, "minutes": time} for b, time in row.items()} for a, row in half.items()}
    for document in (half, {"minutes": half}, with_measures):
        assert read(document, "minutes").matrix.tolist() == both_ways
    assert read(dict(zip(["Yard", "Inn", "Mill"], TIMES, strict=True))).matrix.tolist() == SWAPPED


def test_or_tools_keyed_by_name():
    matrix = {"Inn": {"Yard": 2, "Mill": 3}, "Mill": {"Yard": 1}}
    model = {"distance_matrix": matrix, "depot": "Yard", "vehicle_capacity": 9}
    for more in (
        {"demands": {"Yard": 0, "Mill": 5, "Inn": 4}},
        {"names": ["Yard", "Inn", "Mill"], "demands": [0, 4, 5]},
    ):
        instance = parsed(json.dumps(model | more))
        assert (instance.labels, instance.demands.tolist()) == (("Yard", "Inn", "Mill"), [0, 4, 5])
        assert instance.matrix.tolist() == [[0, 2, 1], [2, 0, 3], [1, 3, 0]]


def test_estimated_legs_are_named():
    reply = {"code": "Ok", "durations": TIMES, "fallback_speed_cells": [[2, 1], [0, 1]]}
    assert "2 legs, such as that from 'Inn' to 'Mill', and gave an estimate" in read(reply).warnings[0]


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        (google(failure="NOT_FOUND"), "'NOT_FOUND' for the leg from place 2 to place 3"),
        ({"rows": [], "status": "REQUEST_DENIED", "error_message": "No key"}, "REQUEST_DENIED: No key"),
        ([{"error": {"code": 400, "message": "Too many"}}], "routing server .'Too many'"),
        (google_routes()[:-2], "'no answer' for the leg from place 1 to place 2"),
        ({"error_code": 154, "error": "Too far"}, "routing server .'Too far'"),
        ({"Yard": {"Mill": 1, "Inn": 2}, "Mill": {"Yard": 1}}, "no distance from 'Mill' to 'Inn'"),
        ([[0, 1, 2], [1, 0], [2, 1, 0]], "row 2 has 2 distances, but row 1 has 3"),
        ([[0, 1, 2], [1, 0, "far"], [2, 1, 0]], "row 2 has 'far', which is not a number"),
        ([[0, 1, 2], {"Inn": 1}, [2, 1, 0]], "row 2 is no list of numbers"),
        ([[0, 1], [1, 0]], "needs 3 rows of 3 distances, but it has 2 rows"),
    ],
    ids=range(10),
)
def test_refusals(reply, message):
    with pytest.raises(InputError, match=message):
        read(reply)
