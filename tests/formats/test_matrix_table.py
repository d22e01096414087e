import json
import re
from math import inf

import pytest
from samples import CLEAN, parsed

from cvrptui.problem.errors import InputError

# The depot is not first, so a table in file order has to move with it.
LIST = "id,name,demand\n7,Ann,1\n8,Depot,0\n9,Bob,2\n"
ONE_WAY = [[0, 3, 4], [1.5, 0, 2], [6, 5, 0]]
BOTH_WAYS = [[0, 3, 6], [3, 0, 5], [6, 5, 0]]


@pytest.fixture
def read(tmp_path):
    def read(table, instance=LIST, **options):
        (tmp_path / "m.csv").write_text(table)
        return parsed(instance, capacity=10, matrix=tmp_path / "m.csv", **options)

    return read


@pytest.mark.parametrize(
    "table",
    [
        "0,1.5,2\n3,0,4\n5,6,0",
        "0  1.5 2\n 3 0 4\n\n5 6 0\n",
        "0 1,5 2\n3 0 4\n5 6 0",
        "Minutes by road;;\n;;\n0;1,5;2\n3;0;4\n5;6;0\n;;",
        "-\t1.5\t2\n3\t-\t4\n5\t6\t-",
        ",1.5,2\n3,,4\n5,6,",
        "km,Depot,Bob,Ann\nbob,6,0,5\nANN,1.5,2,0\nDepot,0,4,3",
        ",9,8,7\n9,0,6,5\n8,4,0,3\n7,2,1.5,0",
        ",0,1,2\n0,0,1.5,2\n1,3,0,4\n2,5,6,0",
        "Depot,Ann,Bob\n0,3,4\n1.5,0,2\n6,5,0",
        "Depot,0,3,4\nAnn,1.5,0,2\nBob,6,5,0",
        "Depot Ann Bob\nDepot 0 3 4\nAnn 1.5 0 2\nBob 6 5 0",
        "from,to,km\nDepot,Ann,3\nDepot,Bob,4\nAnn,Depot,1.5\nAnn,Bob,2\nBob,Depot,6\nBob,Ann,5",
        ",Eve,Bob,Ann,Depot\nDepot,9,4,3,0\nEve,0,9,9,9\nAnn,9,2,0,1.5\nBob,n/a,0,5,6",
        ",5,6,7,8,9\n5,0,1,1,1,1\n6,1,0,1,1,1\n7,1,1,0,1.5,2\n8,1,1,3,0,4\n9,1,1,5,6,0",
        "id,6,7,8,9\n6,0,1,1,1\n7.0,1,0,1.5,2\n8.0,1,3,0,4\n9.0,1,5,6,0",
        "Eve,Depot,Ann,Bob\n0,9,9,9\n9,0,3,4\n9,1.5,0,2\n9,6,5,0",
        "Depot,0,3,4,9\nAnn,1.5,0,2,9\nBob,6,5,0,9\nEve,9,9,9,0",
        ",origin_id,destination_id,km\n0,8,7,3\n1,8,9,4\n2,7,8,1.5\n3,7,9,2\n4,9,8,6\n5,9,7,5\n6,1,7,8",
        "０,１．５,２\n３,０,４\n５,６,０",
        "from,to,km\nDEPOT,Ann,3\nDepot,bob,4\nAnn,depot,1.5\nAnn,Bob,2\nBob,Depot,6\nBob,Ann,5",
        "// from the server\n[[0, 1.5, 2], [3, 0, 4], [5, 6, 0]]",
        "Départ,Arrivée,km\nDepot,Ann,3\nDepot,Bob,4\nAnn,Depot,1.5\nAnn,Bob,2\nBob,Depot,6\nBob,Ann,5",
        "i,j,d\n8,7,3 km\n8,9,4 km\n7,8,1.5 km\n7,9,2 km\n9,8,6 km\n9,7,5 km",
        '{"names": ["Depot", "Ann", "Bob"], "matrix": [[0, 3, 4], [1.5, 0, 2], [6, 5, 0]]}',
        '{"columns": [9, 8, 7], "index": [8, 7, 9], "data": [[4, 0, 3], [2, 1.5, 0], [0, 6, 5]]}',
        "[[0, 1.5, 2], [3, 0, 4], [5, 6, 0]]",
        '{"code": "Ok", "durations": [[0, 1.5, 2], [3, 0, 4], [5, 6, 0]]}',
    ],
)
def test_forms_of_one_table(read, table):
    assert read(table).matrix.tolist() == ONE_WAY


@pytest.mark.parametrize(
    "table",
    [
        "0,0,0\n3,0,0\n5,6,0",
        "0,3,5\n0,0,6\n0,0,0",
        "0\n3,0\n5,6,0",
        "0,3,5\n,0,6\n,,0",
        "Origin;Destination;Time\n8;7;3\n8;9;6\n7;9;5",
    ],
)
def test_half_a_table_counts_both_ways(read, table):
    assert read(table).matrix.tolist() == BOTH_WAYS


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("0,1\n1,0", "has 3 nodes with the depot, so the table needs 3 rows"),
        ("0,1,2,3,4\n" * 5, "needs 3 rows"),
        (",Ann,Depot\nAnn,0,1\nDepot,1,0", ":1: nothing is labelled as 'Bob'"),
        (",7,8\n7,0,1\n8,1,0", ":1: nothing is labelled as 'Bob'"),
        ("from,to,km,min\n7,8,1,1", ":1: there are several measures: 'km' and 'min'"),
        ("from,to,distance,duration\n7,8,5 km,9", "several measures: 'distance' and 'duration'"),
        ("0,1,2\n3,0,NaN\n5,6,0", "Where there is no road, write inf."),
        ('{"durations": [[0]], "distances": [[0]]}', "--column distance="),
        ('{"code": "TooBig", "message": "Too many"}', "TooBig: Too many"),
        ('{"durations": [[0, 1, 2]]}', "a row and a column for each place"),
        ("3\n0 1 2\n3 0 4\n5 6 0", "needs 3 rows"),
        ("0,1\n3,0,4\n5,6,0", ":1: this row has 2 distances, not 3"),
        ("0,1,2\n3,0,n/a\n5,6,0", ":2: a distance is 'n/a'"),
        ("0,1,2\n3,0,-4\n5,6,0", ":2: the distance -4 is negative"),
        ("0,1,\n3,0,4\n,6,0", "no distance from 'Ann' to 'Bob'"),
        ("0,1,2\n3,0,4\n5,,0", "no distance from 'Bob' to 'Depot'"),
        (",Ann,Depot,Eve\nAnn,0,1,2\nDepot,3,0,4\nBob,5,6,0", ":1: 'Eve' is no name or id"),
        ("Ann,0,1,2\nAnn,3,0,4\nBob,5,6,0", ":2: the labels do not tell the nodes apart"),
        ("from,to,km\n7,8,1\n7,8,2\n7,9,2", ":3: this leg has another distance above"),
    ],
)
def test_refusals(read, table, message):
    with pytest.raises(InputError, match=r"m\.csv.*" + re.escape(message)):
        read(table)


def test_a_table_replaces_a_vrp_files_distances_and_keeps_its_map(read):
    instance = read("\n".join([" ".join(["0.4"] * 8)] * 8), CLEAN)
    assert (instance.matrix[0, 1], instance.rounding, instance.coordinates.shape) == (0.4, "exact", (8, 2))


@pytest.mark.parametrize(
    "no_road", ["inf", "Infinity", "null", "2147483647", "4294967295", "9223372036854775807", "9.22337E+18"]
)
def test_missing_roads(read, no_road):
    instance = read(f"{no_road},1.5,{no_road}\n3,0,4\n5,6,0")
    assert instance.matrix.tolist() == [[0, 3, 4], [1.5, 0, inf], [6, 5, 0]]


def test_null_in_json_is_a_missing_road(read):
    assert read('{"durations": [[0, 1, null], [3, 0, 4], [5, 6, 0]]}').matrix[1, 2] == inf


def test_a_measure_is_chosen_in_any_letter_case(read):
    legs = "From;To;km;Minutes\n8;7;1,5;3\n8;9;2;6\n7;9;2;5"
    assert read(legs, columns={"distance": "minutes"}).matrix.tolist() == BOTH_WAYS
    reply = json.dumps({"distances": [[0] * 3] * 3, "durations": [[0, 3, 5], [3, 0, 6], [5, 6, 0]]})
    assert read(reply, columns={"distance": "Duration"}).matrix.tolist() == BOTH_WAYS


def test_places_called_start_and_end_make_no_table_of_legs(read):
    table = ",Start,End,Depot\nStart,0,5,3\nEnd,5,0,6\nDepot,3,6,0"
    assert read(table, "name,demand\nDepot,0\nStart,1\nEnd,1").matrix.tolist() == BOTH_WAYS


def test_names_that_differ_only_in_an_accent_are_different_stops(read):
    table = "from,to,km\nMüller,Depot,3\nMuller,Depot,6\nMuller,Müller,5"
    assert read(table, "name,demand\nDepot,0\nMüller,1\nMuller,1").matrix.tolist() == BOTH_WAYS


def test_the_depot_may_be_known_only_to_the_matrix(read):
    instance = read(
        ",Ann,Bob,Yard\nAnn,0,5,3\nBob,5,0,6\nYard,3,6,0", "name\nAnn\nBob", depot="Yard", demand=1
    )
    assert (instance.labels, instance.matrix.tolist()) == (("Yard", "Ann", "Bob"), BOTH_WAYS)


def test_osrms_reply_is_matched_by_its_coordinates(read):
    stops = "name,lat,lon,demand\nDepot,52.5,13.4,0\nAnn,52.6,13.4,1\nBob,52.5,13.6,1"
    places = [{"location": place} for place in ([13.4001, 52.6], [13.4, 52.5002], [13.6, 52.5])]
    reply = {"durations": [[0, 1.5, 2], [3, 0, 4], [5, 6, 0]], "sources": places, "destinations": places}
    instance = read(json.dumps(reply), stops)
    assert instance.matrix.tolist() == ONE_WAY
    assert "matched to the stops by their coordinates" in instance.warnings[0]
    assert "not where the stops are" in read(json.dumps(reply), stops.replace("52.", "48.")).warnings[0]


def test_labels_that_could_be_ids_or_positions(read):
    table = ",1,2,3\n1,0,3,6\n2,3,0,5\n3,6,5,0"
    with pytest.raises(InputError, match="nothing is labelled as node 7"):
        read(table, "id,demand\n1,0\n3,1\n7,1")
    instance = read(table, "id,demand\n0,0\n1,1\n2,1")
    assert (instance.matrix.tolist(), len(instance.warnings)) == (BOTH_WAYS, 1)


@pytest.mark.parametrize(
    "table", ["0,9,1.5,2\n9,0,9,9\n3,9,0,4\n5,9,6,0", "[[0,9,1.5,2], [9,0,9,9], [3,9,0,4], [5,9,6,0]]"]
)
def test_vrooms_indices_count_the_rows(read, table):
    jobs = [{"location_index": index, "delivery": [1]} for index in (0, 3)]
    document = json.dumps({"vehicles": [{"start_index": 2, "end_index": 2}], "jobs": jobs})
    assert read(table, document).matrix.tolist() == ONE_WAY
