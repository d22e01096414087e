import re

import pytest
from samples import CLEAN, parsed

from cvrptui.problem.errors import InputError

# The depot is not first, so a table in file order has to move with it.
LIST = "id,name,demand\n7,Ann,1\n8,Depot,0\n9,Bob,2\n"
ONE_WAY = [[0, 3, 4], [1.5, 0, 2], [6, 5, 0]]
BOTH_WAYS = [[0, 3, 6], [3, 0, 5], [6, 5, 0]]


@pytest.fixture
def read(tmp_path):
    def read(table, instance=LIST):
        (tmp_path / "m.csv").write_text(table)
        return parsed(instance, capacity=10, matrix=tmp_path / "m.csv")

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
    ],
)
def test_forms_of_one_table(read, table):
    assert read(table).matrix.tolist() == ONE_WAY


@pytest.mark.parametrize(
    "table", ["0\n3,0\n5,6,0", "0,3,5\n,0,6\n,,0", "Origin;Destination;Time\n8;7;3\n8;9;6\n7;9;5"]
)
def test_half_a_table_counts_both_ways(read, table):
    assert read(table).matrix.tolist() == BOTH_WAYS


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("0,1\n1,0", "has 3 nodes with the depot, so the table needs 3 rows"),
        ("0,1,2,3\n1,0,4,5\n2,4,0,6\n3,5,6,0\n3,5,6,0", "needs 3 rows"),
        ("3\n0 1 2\n3 0 4\n5 6 0", "needs 3 rows"),
        ("0,1\n3,0,4\n5,6,0", ":1: this row has 2 distances, not 3"),
        ("0,1,2\n3,0,n/a\n5,6,0", ":2: a distance is 'n/a'"),
        ("0,1,2\n3,0,-4\n5,6,0", ":2: the distance -4 is negative"),
        ("0,1,\n3,0,4\n,6,0", "no distance from 'Ann' to 'Bob'"),
        ("0,1,2\n3,0,4\n5,,0", "no distance from 'Bob' to 'Depot'"),
        (",Ann,Depot,Eve\nAnn,0,1,2\nDepot,3,0,4\nBob,5,6,0", ":1: 'Eve' is no name or id"),
        ("Ann,0,1,2\nAnn,3,0,4\nBob,5,6,0", ":2: the labels do not tell the nodes apart"),
        ("from,to,km\n7,8,1\n7,8,2", ":3: this leg has another distance above"),
    ],
)
def test_refusals(read, table, message):
    with pytest.raises(InputError, match=r"m\.csv.*" + re.escape(message)):
        read(table)


def test_a_table_replaces_a_vrp_files_distances_and_keeps_its_map(read):
    instance = read("\n".join([" ".join(["0.4"] * 8)] * 8), CLEAN)
    assert (instance.matrix[0, 1], instance.rounding, instance.coordinates.shape) == (0.4, "exact", (8, 2))
