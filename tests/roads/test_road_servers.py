"""The user's own server: the real one with its default limits, and some that fail, stall or send nonsense."""

import json
import os

import numpy as np
import pytest
from osrm_servers import HANG_UP, PASS_ON, STALL, fake_server, osrm_table, real_server
from town import FIELD, STOPS, many_stops, write_list

import cvrptui
from cvrptui import InputError
from cvrptui.roads import client
from cvrptui.roads.paths import road_paths
from cvrptui.roads.progress import reporting_to


@pytest.fixture
def read(tmp_path, road_cache, monkeypatch):
    monkeypatch.setattr(client, "USERS_SERVER", client.USERS_SERVER._replace(pauses=(0, 0)))

    def read_stops(roads, stops=STOPS, **options):
        return cvrptui.read_instance(
            write_list(tmp_path / "day.csv", stops), capacity=2, roads=roads, **options
        )

    return read_stops


@pytest.fixture
def server(town):
    with real_server(town) as address:
        yield address


def test_a_table_over_the_default_limit_is_asked_for_in_blocks(read, server, town):
    stops, progress = many_stops(102), []
    with reporting_to(progress.append):
        instance = read(server + "/", stops)
    assert osrm_table(server, instance.coordinates)["code"] == "TooBig"
    assert instance.fingerprint == read(town, stops).fingerprint
    assert progress[-2:] == [f"{server}: {share} of the legs are measured." for share in ("75%", "100%")]


def test_blocks_shrink_to_a_servers_lower_limits(read, town):
    stops, path = many_stops(12), [*range(12), 0]
    with real_server(town, "--max-table-size", "4", "--max-viaroute-size", "5") as address:
        instance = read(address, stops)
        (legs,) = road_paths(instance).trace([path])
    assert instance.fingerprint == read(town, stops).fingerprint
    (expected,) = road_paths(read(town, stops)).trace([path])
    assert [leg.tolist() for leg in legs] == [leg.tolist() for leg in expected]


def test_blocks_shrink_to_a_limit_on_the_length_of_a_url(read, server, town):
    with fake_server(lambda path: (414, b"<html>") if len(path) > 600 else PASS_ON, server) as address:
        assert read(address, many_stops(20)).fingerprint == read(town, many_stops(20)).fingerprint


def test_passing_failures_are_retried(read, server, town):
    failures = iter([(503, b""), HANG_UP, PASS_ON, (429, b"", ("Retry-After", "0"))])
    with fake_server(lambda path: next(failures, PASS_ON), server) as address:
        assert read(address).fingerprint == read(town).fingerprint
    assert next(failures, None) is None


def test_a_servers_own_radius_does_not_hide_which_stop_is_far(read, town):
    with (
        real_server(town, "--default-radius", "100") as address,
        pytest.raises(InputError, match="'Field' is 802 m"),
    ):
        read(address, STOPS | {"Field": FIELD})


def _table(**values):
    return 200, json.dumps({"code": "Ok", "destinations": [{"distance": 1}] * 5, **values}).encode()


@pytest.mark.parametrize(
    ("answer", "message", "requests"),
    [
        ((500, b""), r"does not answer \(HTTP 500\)", 3),
        (HANG_UP, "does not answer", 3),
        ((404, b"<html>"), "refused the request with HTTP 404. Check the address", 1),
        ((400, b'{"code": "InvalidQuery", "message": "Bad"}'), "InvalidQuery: Bad", 1),
        ((400, b'{"code": "TooBig"}'), "TooBig", 7),
        ((302, b"", ("Location", "/elsewhere")), "It redirects", 1),
        ((200, b"<html>"), "not JSON from OSRM", 1),
        ((200, b"[]"), "not JSON from OSRM", 1),
        ((200, b'{"code": "Ok"}'), "not the places on its roads", 1),
        (_table(durations=[[1] * 5] * 5), "not a table of distances", 2),
        (_table(distances=[[1] * 5] * 4), "not a table of distances", 2),
        (_table(distances=[[-50] * 5] * 5), "not a table of distances", 2),
        (_table(distances=[[1] * 5] * 5, durations=[["soon"] * 5] * 5), "not a table of durations", 2),
    ],
)
def test_a_bad_answer_is_explained_and_nothing_is_cached(read, road_cache, answer, message, requests):
    paths = []
    with (
        fake_server(lambda path: paths.append(path) or answer) as address,
        pytest.raises(InputError, match=message),
    ):
        read(address)
    assert len(paths) == requests
    assert not list(road_cache.rglob("*.npz"))


def test_a_server_that_stalls_is_given_up(read, monkeypatch):
    monkeypatch.setattr(client, "USERS_SERVER", client.USERS_SERVER._replace(timeout=0.05))
    with fake_server(lambda path: STALL) as address, pytest.raises(InputError, match="timed out"):
        read(address)


def test_slightly_negative_distances_are_nought(read):
    legs = np.where(np.eye(5, k=1), -0.3, 100).tolist()
    with fake_server(lambda path: _table(distances=legs, durations=legs)) as address:
        assert set(read(address).matrix.ravel()) == {0, 0.1}


def test_a_proxy_gets_nothing_that_is_meant_for_this_machine(read, town, monkeypatch):
    proxied = []
    with fake_server(lambda path: proxied.append(path) or (502, b"")) as proxy:
        monkeypatch.setenv("http_proxy", proxy)
        monkeypatch.setenv("no_proxy", "")
        assert read(town).matrix.any()
    assert not proxied


def test_a_servers_table_is_kept_for_a_day(read, town, road_cache):
    with real_server(town) as address:
        first = read(address)
    assert read(address).fingerprint == first.fingerprint
    (file,) = (road_cache / "tables").iterdir()
    os.utime(file, (0, file.stat().st_mtime - 25 * 3600))
    with pytest.raises(InputError, match="does not answer"):
        read(address)


def test_a_profile_for_a_server_is_warned_about(read, server):
    assert "the profile that it was set up with" in read(server, profile="truck").warnings[0]
