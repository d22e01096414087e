import gzip
import re

import numpy as np
import pytest
from samples import CLEAN, DEMANDS, POINTS, assert_is_sample, edited, parsed

from cvrptui.formats import limits
from cvrptui.formats.reading import read_instance
from cvrptui.problem.errors import InputError
from cvrptui.problem.problem import Problem

MATRIX = [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]
LAYOUTS = {
    "FULL_MATRIX": "0 1 2 3 1 0 4 5 2 4 0 6 3 5 6 0",
    "UPPER_ROW": "1 2 3 4 5 6",
    "LOWER_ROW": "1 2 4 3 5 6",
    "UPPER_DIAG_ROW": "0 1 2 3 0 4 5 0 6 0",
    "LOWER_DIAG_ROW": "0 1 0 2 4 0 3 5 6 0",
    "UPPER_COL": "1 2 4 3 5 6",
    "LOWER_COL": "1 2 3 4 5 6",
    "UPPER_DIAG_COL": "0 1 0 2 4 0 3 5 6 0",
    "LOWER_DIAG_COL": "0 1 2 3 0 4 5 0 6 0",
}


def with_matrix(layout, weights, demands="1 0\n2 1\n3 2\n4 3", depot=1):
    return (
        f"DIMENSION: 4\nCAPACITY: 9\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\n"
        f"EDGE_WEIGHT_SECTION\n{weights}\nDEMAND_SECTION\n{demands}\nDEPOT_SECTION\n{depot}\n-1\n"
    )


def with_keyword(line):
    return edited("CAPACITY", f"{line}\nCAPACITY")


def with_section(text):
    return edited("DEPOT_SECTION", f"{text}\nDEPOT_SECTION")


SAME = {
    "blank lines": CLEAN.replace("\n", "\n \n"),
    "indented": CLEAN.replace("\n", "\n\t "),
    "no colons": CLEAN.replace(" : ", " "),
    "equals signs": CLEAN.replace(" : ", "="),
    "title case": CLEAN.title(),
    "spaces in keywords": CLEAN.replace("_SECTION", " SECTION"),
    "no-break spaces": CLEAN.replace(" ", "\xa0"),
    "comments": "# made by hand\n" + edited("2 12 81", "# the bakery\n2 12 81 # corner"),
    "keywords in a comment": with_keyword("COMMENT : DEMAND_SECTION, CAPACITY : 3, EOF"),
    "other spellings of numbers": edited("2 12 81", "002 +1.2e1 81."),
    "decimal ids": edited("2 12 81", "2.0 12 81"),
    "decimal commas": edited("2 12 81", "2 12,0 81,00"),
    "no DIMENSION": edited("DIMENSION : 8\n", ""),
    "no DEPOT_SECTION": edited("DEPOT_SECTION\n1\n-1\n", ""),
    "no demand for the depot": edited("1 0\n", ""),
    "depot on one line": edited("DEPOT_SECTION\n1\n-1", "DEPOT_SECTION 1 -1"),
    "DOS end mark": CLEAN + "\x1a",
    "no limit": with_keyword("DISTANCE : 0"),
}


@pytest.mark.parametrize("kind", SAME)
def test_spellings_of_one_instance(kind):
    instance = parsed(SAME[kind])
    assert_is_sample(instance)
    assert (instance.rounding, instance.max_distance, instance.warnings) == ("round", None, ())


@pytest.mark.parametrize("ids", [[70, 5, 900, 1, 33, 2, 8, 4], ["HQ", *(f"C-{n}" for n in range(7))]])
def test_any_ids_with_the_depot_in_the_middle(ids):
    points = "".join(f"{ids[n]} {POINTS[n][0]} {POINTS[n][1]}\n" for n in (1, 2, 3, 0, 4, 5, 6, 7))
    demands = "".join(f"{ids[n]} {DEMANDS[n]}\n" for n in (5, 0, 7, 1, 3, 2, 6, 4))
    head = CLEAN.partition("NODE_COORD_SECTION")[0]
    instance = parsed(f"{head}NODE_COORD_SECTION\n{points}DEMAND_SECTION\n{demands}DEPOT_SECTION\n{ids[0]}")
    assert_is_sample(instance)
    assert instance.labels == tuple(map(str, ids))


@pytest.mark.parametrize("separator", [" ", "\n"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_matrix_layouts(layout, separator):
    instance = parsed(with_matrix(layout, LAYOUTS[layout].replace(" ", separator)))
    assert instance.matrix.tolist() == MATRIX
    assert (instance.rounding, instance.warnings) == ("exact", ())


def test_matrix_rows_go_by_id_and_follow_the_depot():
    weights = "9999 12 13 14\n21 9999 23 24\n31 32 9999 34\n41 42 5000000000 9999"
    instance = parsed(with_matrix("FULL_MATRIX", weights, "4 4\n3 0\n1 1\n2 2", depot=3))
    assert instance.demands.tolist() == [0, 1, 2, 4]
    assert instance.matrix.tolist() == [[0, 31, 32, 34], [13, 0, 12, 14], [23, 21, 0, 24], [5e9, 41, 42, 0]]


def test_a_matrix_longer_than_one_block():
    matrix = np.random.default_rng(1).integers(1, 10**6, (450, 450)) * (1 - np.eye(450, dtype=int))
    demands = "\n".join(f"{node + 1} 0" for node in range(450))
    text = with_matrix("FULL_MATRIX", " ".join(map(str, matrix.flat)), demands).replace(": 4\n", ": 450\n")
    assert len(text) > limits.MEGABYTE
    assert (parsed(text).matrix == matrix).all()


@pytest.mark.parametrize(
    ("weight_type", "point", "length"),
    [
        ("EUC_2D", "3 4.1", 5), ("CEIL_2D", "3 4.1", 6), ("FLOOR_2D", "3 4.9", 5), ("EXACT_2D", "1.5 2", 2.5),
        ("MAN_2D", "3 -4.6", 8), ("MAX_2D", "3 -4.6", 5), ("ATT", "10 0", 4), ("GEO", "0 0.30", 56),
        ("EUC_3D", "2 3 6", 7), ("MAN_3D", "2 3 6", 11), ("MAX_3D", "2 3 6", 6),
    ],
)  # fmt: skip
def test_weight_types(weight_type, point, length):
    origin = " 0" * len(point.split())
    instance = parsed(
        f"EDGE_WEIGHT_TYPE: {weight_type}\nCAPACITY: 1\n"
        f"NODE_COORD_SECTION\n1{origin}\n2 {point}\nDEMAND_SECTION\n1 0\n2 1"
    )
    assert Problem(instance, instance.rounding).distances(0, 1) == length


REFUSED = [
    (edited("CVRP", "VRPTW"), ":2: TYPE is 'VRPTW', but there is no TIME_WINDOW_SECTION"),
    (edited("CVRP", "TSP"), "travelling salesman"),
    (with_section("CAPACITY_SECTION\n1 10\n2 14"), ":24: CAPACITY_SECTION contradicts CAPACITY"),
    (with_keyword("VEHICLES_MAX_RELOADS : 2"), ":4: VEHICLES_MAX_RELOADS needs a VEHICLES_RELOAD"),
    (with_section("BACKHAUL_SECTION\n2\n-1"), ":25: a row of BACKHAUL_SECTION"),
    (with_section("COLOUR_SECTION\n2 1"), ":24: COLOUR_SECTION is not supported"),
    (with_keyword("MAX_DURATION : 90"), ":4: MAX_DURATION is not supported"),
    (with_keyword("DISTANSE : 90"), "Did you mean DISTANCE?"),
    (with_keyword("CAPACITY : 11"), ":5: CAPACITY is given twice"),
    (with_keyword("VEHICLES : 2.5"), ":4: VEHICLES must be a whole number"),
    (edited("CAPACITY : 10\n", ""), "--capacity"),
    (edited(": 10", ": 0"), ":4: CAPACITY must be above 0"),
    (edited(": 10", ": 1,000"), ":4: CAPACITY is '1,000', which may mean 1 or 1000"),
    (edited(": 8", ": 7"), ":3: DIMENSION is 7, but NODE_COORD_SECTION has 8"),
    (edited(": 8", ": 1999999"), "none is node 9"),
    (edited("EUC_2D", "EUC2D"), "Did you mean 'EUC_2D'?"),
    (edited("NODE_COORD_SECTION\n", ""), ":6: '1 50 50' is neither a keyword nor inside a section"),
    (edited("2 12 81", "2 12"), ":8: a row of NODE_COORD_SECTION"),
    (edited("2 12 81", "2 12 81 7"), ":8: a row of NODE_COORD_SECTION"),
    (edited("2 12 81", "2 1_2 81"), ":8: the x of node 2 is '1_2'"),
    (edited("2 12 81", "2 12 1e999"), ":8: the y of node 2 is '1e999', beyond the limit"),
    (edited("2 4\n", "2 -4\n"), ":17: node 2 has the negative demand -4"),
    (edited("2 4\n", ""), "DEMAND_SECTION has no row for node 2"),
    (edited("SECTION\n1\n", "SECTION\n9\n"), ":24: the depot is '9', but no node has that id"),
    (edited("1 0\n", "1 1\n").partition("DEPOT")[0], "no depot is named"),
    (CLEAN.partition("DEMAND")[0], "no DEMAND_SECTION"),
    (with_section("EDGE_WEIGHT_SECTION\n1"), "also an EDGE_WEIGHT_SECTION"),
    (with_section("SERVICE_TIME_SECTION\n2 1\n30 2"), ":26: '30' has a service time"),
    (with_matrix("FULL_MATRIX", "1 2 3 4 5 6"), ":5: FULL_MATRIX for 4 nodes needs 16 values"),
    (with_matrix("LOWER_ROW", "1 2 3\n4 x 6"), ":7: a distance is 'x'"),
    (with_matrix("LOWER_ROW", "1 2 3 4 -5 6"), "row 2, column 4 is negative"),
    (with_matrix("LOWER_ROWS", "1"), "Did you mean 'LOWER_ROW'?"),
    (with_matrix("LOWER_ROW", "1 2 3 4 5 6", "1 0\n30 1\n20 1\n40 1"), "which row of the matrix is whose"),
    ("C101\n\nVEHICLE\nNUMBER     CAPACITY\n  25         200\n", ": this is Solomon's format"),
    ("Route #1: 1 2\nCost 5", "a solution, not an instance"),
    ('{"nodes": []}', "JSON"),
    (" \n", "empty"),
]


@pytest.mark.parametrize(("text", "message"), REFUSED, ids=[message for _, message in REFUSED])
def test_refusals(text, message):
    with pytest.raises(InputError, match=r"^f\.vrp.*" + re.escape(message)):
        parsed(text)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (with_keyword("AUTHOR : me"), ":4: the unknown keyword AUTHOR is ignored"),
        (edited("EDGE_WEIGHT_TYPE : EUC_2D\n", ""), "distances are exact"),
        (CLEAN + CLEAN, ":27: the text after EOF is ignored"),
        (with_keyword("VEHICLES_MAX_DISTANCE: 90\nSERVICE_TIME: 1"), "service times are ignored"),
        (with_matrix("UPPER_DIAG_ROW", LAYOUTS["LOWER_DIAG_ROW"]), "Is that the right layout?"),
    ],
    ids=range(5),
)
def test_what_is_passed_over_is_said(text, warning):
    assert warning in "".join(parsed(text).warnings)


def test_rows_past_the_limit(monkeypatch):
    monkeypatch.setattr(limits, "MAX_NODES", 8)
    assert parsed(CLEAN).customers == 7
    monkeypatch.setattr(limits, "MAX_NODES", 7)
    with pytest.raises(InputError, match="more rows than the limit"):
        parsed(CLEAN)


def test_the_name_is_the_files_and_a_given_capacity_wins(tmp_path):
    path = tmp_path / "week.12.VRP.gz"
    path.write_bytes(gzip.compress(CLEAN.encode()))
    instance = read_instance(path, capacity=6e9)
    assert (instance.name, instance.stated_name, instance.capacity) == ("week.12", "sample", 6e9)


@pytest.mark.parametrize(
    ("text", "rules"),
    [
        (edited("CVRP", "OVRP"), {"open_routes": True}),
        (
            with_keyword("VEHICLES_MAX_DURATION: 300\nSERVICE_TIME: 2"),
            {"max_distance": 300, "service_time": 2},
        ),
        (
            with_keyword("VEHICLES_MAX_DISTANCE: 300\nSERVICE_TIME: 2"),
            {"max_distance": 300, "service_time": 0},
        ),
        (with_keyword("VEHICLES_FIXED_COST: 9\nVEHICLES_MAX_STOPS: 3"), {"vehicle_cost": 9, "max_stops": 3}),
        (with_section("CAPACITY_SECTION\n1 10\n2 10\n3 10"), {"capacity": 10, "vehicles": 3}),
    ],
    ids=range(5),
)
def test_route_rules(text, rules):
    instance = parsed(text)
    assert {rule: getattr(instance, rule) for rule in rules} == rules


def test_each_customer_may_have_its_own_service_time():
    instance = parsed(with_section("DISTANCE: 900\nSERVICE_TIME_SECTION\n3 2\n1 9\n2 1"))
    assert instance.service.tolist() == [0, 1, 2, 0, 0, 0, 0, 0]


def test_a_name_may_follow_the_coordinates():
    instance = parsed(edited("3 27 94", '3 27 94 "7 Hills"', edited("2 12 81", "2 12 81 Old Mill 2")))
    assert_is_sample(instance)
    assert instance.labels[:4] == ("1", "Old Mill 2", "7 Hills", "4")


@pytest.mark.parametrize("no_road", ["inf", "2147483647", "9223372036854775807"])
def test_missing_roads(no_road):
    assert parsed(with_matrix("LOWER_ROW", f"1 2 {no_road} 3 5 6")).matrix[1].tolist() == [1, 0, np.inf, 5]


def test_the_depot_and_the_demands_can_be_replaced():
    instance = parsed(CLEAN, depot=3, demand=1)
    assert (instance.labels[0], instance.demands.tolist()) == ("3", [0, 1, 1, 1, 1, 1, 1, 1])
    assert "replaces the file's own demands" in instance.warnings[0]


def test_or_library_files():
    limited, free = (parsed(f" 2 10 {limit} 10\r\n 5 5\r\n 1 2 4\r\n 3 4 6\r\n") for limit in (200, 999999))
    assert (limited.coordinates.tolist(), limited.demands.tolist()) == ([[5, 5], [1, 2], [3, 4]], [0, 4, 6])
    assert (limited.max_distance, limited.service_time, limited.rounding) == (200, 10, "exact")
    assert (free.max_distance, free.service_time) == (None, 0)
    with pytest.raises(InputError, match=":1: the first line says 3 customers, but the file has 1"):
        parsed("3 10 200 10\n5 5\n1 2 4")
