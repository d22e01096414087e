"""Distances and times from a map, with the real OSRM."""

import bz2
import json
import shutil

import numpy as np
import polars as pl
import pytest
from osrm_servers import osrm_table, real_server
from town import FAR_BANK, FIELD, ISLAND, STOPS, SUBURB, degrees, many_stops, write_list

import cvrptui
from cvrptui import InputError
from cvrptui.roads.network import RoadNetwork

DEPOT, BAKER, BUTCHER, SCHOOL, FARM = range(5)


@pytest.fixture
def read(town, tmp_path):
    def read_stops(stops=STOPS, **options):
        return cvrptui.read_instance(
            write_list(tmp_path / "day.csv", stops), **{"capacity": 2, "roads": town, **options}
        )

    return read_stops


@pytest.mark.parametrize("profile", ["car", "truck", "bicycle", "foot"])
def test_kilometres_and_minutes_are_those_of_osrms_own_table(read, town, profile):
    instance = read(profile=profile)
    with real_server(town, profile=profile) as address:
        table = osrm_table(address, instance.coordinates)
    np.testing.assert_allclose(instance.matrix * 1000, table["distances"], atol=1e-6)
    np.testing.assert_allclose(instance.times * 60, table["durations"], atol=1e-6)
    assert instance.warnings == ()


def test_a_one_way_street_binds_a_car_but_no_walker(read):
    car, foot = read().matrix, read(profile="foot").matrix
    assert car[BAKER, BUTCHER] == pytest.approx(0.3, abs=0.005)
    assert car[BUTCHER, BAKER] == pytest.approx(0.7, abs=0.005)
    assert foot[BUTCHER, BAKER] == pytest.approx(0.3, abs=0.005)


def test_the_truck_goes_round_the_low_bridge(read):
    assert read().matrix[DEPOT, FARM] == pytest.approx(1.8, abs=0.02)
    assert read(profile="truck").matrix[DEPOT, FARM] == pytest.approx(3.95, abs=0.03)


def test_a_pair_without_a_road_is_a_missing_road(read):
    instance = read(STOPS | {"Suburb": SUBURB}, open_routes=True)
    assert np.isfinite(instance.matrix[:, -1]).all()
    assert np.isinf(instance.matrix[-1, :-1]).all()
    assert np.isinf(instance.times[-1, :-1]).all()


def test_one_error_names_every_stop_that_the_roads_do_not_reach(read):
    lost = {"Island": ISLAND, "Far bank": FAR_BANK, "Field": FIELD, "Abroad": (-50_000, 900)}
    with pytest.raises(InputError) as refusal:
        read(STOPS | lost)
    heading, island, far_bank, field, abroad, _ = str(refusal.value).splitlines()
    assert heading.endswith("day.csv: 4 stops cannot be reached on town.osm with --profile car.")
    assert island.endswith("day.csv:7: 'Island' is on a road that is cut off, 400 m from a connected one.")
    assert "'Far bank' is 5 m from a road that is cut off" in far_bank
    assert "'Field' is 802 m from the nearest road." in field
    assert "'Abroad' is outside the map, 50 km" in abroad
    assert "swapped" not in str(refusal.value)


def test_a_depot_that_is_cut_off_is_named_and_not_all_the_stops(read):
    with pytest.raises(
        InputError, match=r"1 stop cannot.*\n.*'Depot' is 5 m from a road that is cut off from"
    ):
        read(STOPS | {"Depot": FAR_BANK})


def test_swapped_columns_are_recognised(read):
    with pytest.raises(
        InputError, match=r"(?s)5 stops cannot.*'Farm' is outside the map.*Swap their latitudes"
    ):
        read(columns={"lat": "longitude", "lon": "latitude"})


def test_a_stop_some_way_from_its_road_is_warned_about(read):
    assert (
        "the way from the road to 'Barn' (301 m) is not counted"
        in read(STOPS | {"Barn": (-300, 900)}).warnings[0]
    )


def test_stops_at_one_address_are_no_way_apart(read):
    instance = read(STOPS | {"Flat": STOPS["Baker"]})
    assert instance.matrix[BAKER, -1] == instance.matrix[-1, BAKER] == 0
    assert instance.matrix[DEPOT, -1] == instance.matrix[DEPOT, BAKER] > 0


def test_the_cache_serves_the_same_places_in_any_order_and_no_others(read, monkeypatch):
    first = read()
    monkeypatch.setattr(RoadNetwork, "connect", lambda self: pytest.fail("OSRM was asked"))
    again = read(dict(reversed(STOPS.items())))
    assert again.labels[1] == "Farm"
    assert again.matrix[0, 1] == first.matrix[DEPOT, FARM]
    for changes in ({"profile": "truck"}, {"stops": STOPS | {"Farm": (2700, 905)}}):
        with pytest.raises(pytest.fail.Exception):
            read(**changes)


def test_a_damaged_table_is_measured_again(read, road_cache):
    first = read()
    (file,) = (road_cache / "tables").iterdir()
    file.write_bytes(file.read_bytes()[:200] + bytes(40) + file.read_bytes()[240:])
    assert read().fingerprint == first.fingerprint


def test_a_changed_map_is_prepared_again_whatever_its_name(read, town, tmp_path):
    file = tmp_path / "map"
    shutil.copy(town, file)
    low = read(roads=file, profile="truck").matrix[DEPOT, FARM]
    file.write_bytes(bz2.compress(town.read_bytes().replace(b'v="3"', b'v="5"')))
    assert read(roads=file, profile="truck").matrix[DEPOT, FARM] < low / 2


def test_too_many_stops_are_refused_before_osrm_is_asked(read, monkeypatch):
    monkeypatch.setattr("cvrptui.roads.tables.MAX_ROAD_NODES", 10)
    monkeypatch.setattr(RoadNetwork, "connect", lambda self: pytest.fail("OSRM was asked"))
    with pytest.raises(InputError, match=r"up to 10 stops, and this has 11. Split the list"):
        read(many_stops(11))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"roads": "nowhere.osm.pbf"}, "there is no such map"),
        ({"roads": __file__}, "no OpenStreetMap extract"),
        ({"roads": "http://me:secret@localhost"}, "with no password"),
        ({"roads": 3}, "a map's path or a server's address"),
        ({"profile": "lorry"}, "profile cannot be 'lorry'"),
        ({"roads": None, "profile": "truck"}, "--profile needs --roads"),
        ({"speed": 30}, "--roads gives both distances and times, so leave out --speed"),
        ({"matrix": np.ones((5, 5))}, "leave out --matrix"),
        ({"columns": {"x": "longitude", "y": "latitude"}}, "needs the latitude and longitude"),
    ],
)
def test_wrong_options_are_explained(read, options, message):
    with pytest.raises(InputError, match=message):
        read(**options)


def test_a_frame_and_an_instance_take_roads_too(read, town, tmp_path):
    expected = read().fingerprint
    assert (
        cvrptui.read_instance(pl.read_csv(tmp_path / "day.csv"), capacity=2, roads=town).fingerprint
        == expected
    )
    assert cvrptui.read_instance(read(roads=None), roads=town).fingerprint == expected


def test_time_windows_take_effect_and_the_cost_is_osrms(command, town, tmp_path):
    rows = ["Depot,{},{},0,".format(*degrees(*STOPS["Depot"]))]
    rows += [
        "{},{},{},1,{}".format(name, *degrees(*STOPS[name]), due)
        for name, due in [("Baker", "9:00-10:00"), ("Butcher", "8:00-8:30")]
    ]
    (tmp_path / "day.csv").write_text("\n".join(["name,lat,lon,demand,window", *rows]))
    done = command("solve", "day.csv", "--capacity", 9, "--roads", town, "--iterations", 200, "--json")
    result = json.loads(done.stdout)
    with real_server(town) as address:
        metres = osrm_table(address, [degrees(*STOPS[name]) for name in ("Depot", "Baker", "Butcher")])[
            "distances"
        ]
    assert result["routes"] == [[2, 1]]
    assert result["cost"] == pytest.approx((metres[0][2] + metres[2][1] + metres[1][0]) / 1000)
    assert "town.osm: measuring the legs between 3 places." in done.stderr


@pytest.mark.parametrize(("out", "unit"), [("legs.csv", 1), ("legs.parquet", 1), ("legs.json", 1000)])
def test_a_saved_matrix_gives_the_same_instance_without_the_map(command, read, town, out, unit):
    stops = STOPS | {"Suburb": SUBURB, "=1+1": (305, 450)}
    expected = read(stops)
    assert command("matrix", "day.csv", "--roads", town, "--out", out).returncode == 0
    saved = read(stops, roads=None, matrix=out, times=out)
    np.testing.assert_allclose(saved.matrix, expected.matrix * unit, rtol=1e-12)
    np.testing.assert_allclose(saved.times, expected.times, rtol=1e-12)


def test_a_matrix_needs_no_demands_and_does_not_overwrite_its_list(command, town, tmp_path):
    rows = ["{},{},{}".format(name, *degrees(*place)) for name, place in STOPS.items()]
    (tmp_path / "places.csv").write_text("\n".join(["name,lat,lon", *rows]))
    assert command("matrix", "places.csv", "--roads", town, "--out", "legs.csv").returncode == 0
    assert pl.read_csv("legs.csv").height == 5 * 4
    assert "would overwrite" in command("matrix", "places.csv", "--roads", town, "--out", "places.csv").stderr
