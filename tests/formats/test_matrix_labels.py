"""Which column of the list the labels of a matrix stand for, and matrices that have no list."""

import json

import pandas as pd
import pytest
from samples import parsed

from cvrptui.problem.errors import InputError

LEGS = [[0, 1, 2], [10, 0, 12], [20, 21, 0]]
SWAPPED = [[0, 2, 1], [20, 0, 21], [10, 12, 0]]  # with the second place and the third exchanged
SHARED = [[0, 1, 2, 1], [10, 0, 12, 0], [20, 21, 0, 21], [10, 0, 12, 0]]  # the second place twice


def square(labels, corner=""):
    rows = [[corner, *labels], *([label, *row] for label, row in zip(labels, LEGS, strict=True))]
    return "\n".join(",".join(map(str, row)) for row in rows)


def legs(labels, header="from,to,km"):
    pairs = [(a, b) for a in range(3) for b in range(3) if a != b]
    return "\n".join([header, *(f"{labels[a]},{labels[b]},{LEGS[a][b]}" for a, b in pairs)])


def keyed(labels):
    return json.dumps(pd.DataFrame(LEGS, list(labels), list(labels)).to_dict("index"))


def listed(labels):
    return json.dumps({"labels": list(labels), "distances": LEGS})


@pytest.fixture
def read(tmp_path):
    def read(stops, matrix, **options):
        (tmp_path / "m.txt").write_text(matrix)
        return parsed(stops, "f.csv", capacity=10, matrix=tmp_path / "m.txt", **options)

    return read


@pytest.mark.parametrize("form", [square, legs, keyed, listed])
@pytest.mark.parametrize(
    ("stops", "options", "header"),
    [
        ("ZIPID,town,demand\n1,Yard,0\n3,Inn,1\n2,Mill,1", {}, "'ZIPID'"),
        (",name,demand\n1,Yard,0\n3,Inn,1\n2,Mill,1", {}, "'(1)'"),
        ("name,ref,demand\nInn,003,1\nMill,002,1", {"depot": "Yard"}, "'ref'"),
        ("name,ref,zone,demand\nYard,1,1,0\nInn,3.0,2,1\nMill,2.0,2,1", {}, "'ref'"),
    ],
)
def test_numbers_are_a_column_before_they_are_positions(read, form, stops, options, header):
    instance = read(stops, form("123"), **options)
    assert instance.matrix.tolist() == SWAPPED
    assert f"matched to the column {header}" in " ".join(instance.warnings)


def test_two_columns_that_could_be_the_labels(read):
    stops = "order_id,site_id,demand\n0,0,0\n1,2,1\n2,1,1"
    with pytest.raises(InputError, match=r"'order_id' and 'site_id'.*--column name="):
        read(stops, square("012"))
    assert read(stops, square("012"), columns={"name": "order_id"}).matrix.tolist() == LEGS
    assert read(stops, square("012", "Site ID")).matrix.tolist() == SWAPPED
    assert read(stops, legs("012", "from_site_id,to_site_id,km")).matrix.tolist() == SWAPPED


def test_a_column_with_one_fault_does_not_leave_the_labels_to_position(read):
    table = ",1,2,3,4\n" + "\n".join(f"{n},1,1,1,1" for n in range(1, 5))
    with pytest.raises(InputError, match="nothing is labelled as 'Farm'"):
        read("name,ref,demand\nYard,1,0\nInn,3,1\nMill,2,1\nFarm,44,1", table)


def test_amounts_and_priorities_are_no_labels(read):
    instance = read("name,priority,demand\nYard,0,0\nInn,2,2\nMill,1,1", square("012"))
    assert instance.matrix.tolist() == LEGS
    assert "count its rows" in instance.warnings[0]


@pytest.mark.parametrize("form", [square, legs, keyed, listed])
@pytest.mark.parametrize("labels", [["Yard", "Mill", "Inn"], ["8010", "8020", "8030"]])
def test_several_orders_at_one_place(read, form, labels):
    yard, mill, inn = labels
    stops = f"id,where,demand\nA,{yard},0\nB,{mill},1\nC,{inn},1\nD,{mill},2"
    assert read(stops, form(labels)).matrix.tolist() == SHARED


def test_several_orders_at_one_place_of_a_triangle_or_a_frame(read):
    stops = "name,demand\nYard,0\nMill,1\nInn,1\nMill,2"
    triangle = ",Yard,Mill,Inn\nYard,-\nMill,1,-\nInn,2,3,-".replace("-", "0")
    assert read(stops, triangle).matrix.tolist() == [[0, 1, 2, 1], [1, 0, 3, 0], [2, 3, 0, 3], [1, 0, 3, 0]]
    frame = pd.DataFrame(LEGS, ["Yard", "Mill", "Inn"], ["Yard", "Mill", "Inn"])
    assert parsed(stops, capacity=9, matrix=frame).matrix.tolist() == SHARED


@pytest.mark.parametrize("between", [",\t", ";\t", "\t,", ",\t\t"])
def test_tabs_beside_the_separator(read, between):
    stops = "name,demand\nYard,0\nMill,1\nInn,1".replace(",", between)
    assert read(stops, square(["Yard", "Inn", "Mill"]).replace(",", between)).matrix.tolist() == SWAPPED


@pytest.mark.parametrize("form", [square, legs, keyed, listed])
def test_a_matrix_needs_no_list(form):
    matrix = form(["Shop", "Depot", "Store"])
    instance = parsed(matrix, capacity=2, demand=1, depot="Shop")
    assert (instance.labels, instance.matrix.tolist()) == (("Shop", "Depot", "Store"), LEGS)
    assert instance.demands.tolist() == [0, 1, 1]
    assert parsed(matrix, capacity=2, demand=1).labels[0] == "Depot"
    with pytest.raises(InputError, match=r"this is a matrix.*--demand 1"):
        parsed(matrix, capacity=2)


@pytest.mark.parametrize("matrix", [json.dumps(LEGS), "0,1,2\n10,0,12\n20,21,0"])
def test_a_matrix_without_list_or_labels_starts_at_the_depot(matrix):
    instance = parsed(matrix, capacity=2, demand=1)
    assert instance.matrix.tolist() == LEGS
    assert "is taken as the depot" in instance.warnings[0]


@pytest.mark.parametrize(
    "matrix",
    ["Y,A,B\n0,1,2\n10,0,12\n20,21,0", "Y,0,1,2\nA,10,0,12\nB,20,21,0", square("YAB") + "\n\nfrom the map"],
)
def test_other_matrices_without_a_list(matrix):
    instance = parsed(matrix, capacity=2, demand=1, depot="Y")
    assert (instance.labels, instance.matrix.tolist()) == (("Y", "A", "B"), LEGS)


def test_numbers_may_label_only_the_columns_of_places_that_stops_share(read):
    assert read("site,demand\n1,0\n2,1\n3,1\n2,1", "1,2,3\n0,1,2\n10,0,12\n20,21,0").matrix.tolist() == SHARED


def test_the_labels_may_be_the_numbers_within_ids(read):
    assert read("id,demand\nDepot,0\nC2,1\nC1,1", square("012")).matrix.tolist() == SWAPPED


def test_a_column_that_holds_the_labels_is_not_called_unused(read):
    (warning,) = read("name,Point,demand\nYard,1,0\nInn,3,1\nMill,2,1", square("123")).warnings
    assert "matched to the column 'Point'" in warning


def test_an_added_depot_is_not_guessed_to_be_the_last_label(read):
    with pytest.raises(InputError, match="nothing is labelled as 'Depot'"):
        read("id,x,y,demand\n1,1,1,1\n2,2,2,1", square("123"), depot="0,0")
