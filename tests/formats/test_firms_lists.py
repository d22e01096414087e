"""Lists as firms keep them: with bad rows, with orders that no van holds, and apart from the addresses."""

import json
from pathlib import Path

import openpyxl
import polars as pl
import pytest

import cvrptui
from cvrptui import InputError, Instance, VehicleType

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

UNTIDY = """name,lat,lon,demand,latest
Depot,48.1,11.5,0,
Mill,,,2,
Kiosk,48.2,11.6,3,10:00
Hotel,,,1,
Clinic,48.3,11.4,many,
Farm,148.3,11.4,1,
School,48.0,11.4,1,soon
Pub,48.0,11.7,-1,
Harbour,48.0,11.6,1,
"""
PLACES = """Customer no,Name,Latitude,Longitude,Phone,Weight
0,Depot,48.1,11.5,,
1,Mill,48.2,11.5,0101,7500
2,Kiosk,48.3,11.6,0102,3500
3,Hotel,,,0103,
4,Clinic,48.0,11.4,0104,
"""


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("places.csv").write_text(PLACES)


def read(text, **options):
    Path("list.csv").write_text(text)
    return cvrptui.read_instance("list.csv", **{"capacity": 10} | options)


def test_every_kind_of_fault_is_counted_at_once():
    with pytest.raises(InputError) as refusal:
        read(UNTIDY, speed=30)
    assert str(refusal.value) == (
        "list.csv:3: the latitude is empty. Fill it in. In all, 6 of the 9 rows are at fault. "
        "In 2, the latitude is empty: 'Mill' on line 3 and 'Hotel' on line 5. "
        "In 1, the latitude is not between -90 and 90: 'Farm' on line 7. "
        "In 1, the demand cannot be read as a number: 'Clinic' on line 6. "
        "In 1, 'latest' cannot be read: 'School' on line 8. "
        "In 1, the demand is negative: 'Pub' on line 9. To go on without such rows, add --skip-bad-rows."
    )


def test_of_many_bad_rows_only_the_first_are_named():
    with pytest.raises(InputError, match=r"In 1,672, the x is empty: 's0' on line 4, .* and 1667 more\."):
        read("name,x,y,demand\nDepot,0,0,0\na,1,1,1\n" + "".join(f"s{n},,,1\n" for n in range(1672)))


def test_the_outputs_list_every_row_that_was_skipped():
    instance = read(UNTIDY, skip_bad_rows=True, speed=30)
    assert instance.labels == ("Depot", "Kiosk", "Harbour")
    result = cvrptui.solve(instance, iterations=10)
    assert [row["name"] for row in result.skipped] == ["Mill", "Hotel", "Clinic", "Farm", "School", "Pub"]
    assert any("6 of the 9 rows are skipped" in warning for warning in result.warnings)
    for file in ("plan.json", "plan.xlsx", "plan.html"):
        result.save(file)
    assert (
        json.loads(Path("plan.json").read_text())["skipped"] == result.as_json()["skipped"] == result.skipped
    )
    assert list(openpyxl.load_workbook("plan.xlsx")["Skipped"].values)[1] == (
        "list.csv:3",
        "Mill",
        "the latitude is empty",
    )
    assert "<strong>Pub</strong>: the demand is negative" in Path("plan.html").read_text()


@pytest.mark.parametrize(("name", "options"), [("Depot", {}), ("Yard", {}), ("Yard", {"depot": "yard"})])
def test_the_depots_row_is_never_skipped(name, options):
    with pytest.raises(InputError, match="seems to be the depot, so it cannot be skipped"):
        read(f"name,x,y,demand\n{name},,,0\nClosed,1,1,0\nMill,2,2,1\n", skip_bad_rows=True, **options)


def test_an_order_that_no_van_holds_fills_whole_vans():
    text = "name,x,y,demand,Phone\nDepot,0,0,0,\nMill,3,4,23,0101\nKiosk,0,1,10,0102\n"
    with pytest.raises(InputError, match="--split-orders"):
        read(text)
    instance = read(text, split_orders=True, matrix=[[0, 7, 1], [8, 0, 2], [1, 2, 0]])
    assert instance.labels[1:] == ("Mill (part 1)", "Kiosk", "Mill (part 2)", "Mill (part 3)")
    assert instance.demands.tolist() == [0, 10, 10, 10, 3]
    assert (instance.matrix[4].tolist(), instance.extra_columns["Phone"][4]) == ([8, 0, 2, 0, 0], "0101")
    assert "split 1 order that no vehicle holds: 'Mill' into 3" in " ".join(instance.warnings)


def test_every_part_fits_in_every_kind_of_load_and_whole_amounts_stay_whole():
    text = "name,x,y,kg,m3\nDepot,0,0,0,0\nMill,3,4,25,7.5\n"
    parts = read(text, capacity={"kg": 100, "m3": 3}, split_orders=True).delivery_amounts[1:]
    assert parts.tolist() == [[10, 3], [10, 3], [5, 1.5]]


def test_the_parts_suit_the_vehicles_that_there_are():
    fleet = [VehicleType(capacities=(20,)), VehicleType(count=3, capacities=(8,))]
    whole = Instance([0, 41, 15], 20, [(0, 0), (1, 1), (2, 2)], vehicle_types=fleet)
    assert cvrptui.read_instance(whole, split_orders=True).demands.tolist() == [0, 20, 15, 8, 8, 5]


@pytest.mark.parametrize(
    "orders",
    [
        "Order no,Customer no,Quantity\n1,2,5\n2,1,3\n4,2,1\n",
        "id,Customer,Quantity\n1,KIOSK,5\n2,Mill,3\n4,Kiosk,1\n",
    ],
)
def test_orders_get_the_position_and_the_columns_of_their_place(orders):
    instance = read(orders, places="places.csv")
    assert [label.title() for label in instance.labels] == ["Depot", "Kiosk", "Mill", "Kiosk"]
    assert (instance.demands.tolist(), instance.coordinates[1].tolist()) == ([0, 5, 3, 1], [48.3, 11.6])
    assert instance.extra_columns["Phone"] == ("", "0102", "0101", "0102")


def test_orders_without_a_place_are_named_and_may_be_skipped():
    orders = "Customer,Quantity\nMill,1\nPub,2\nHotel,1\nInn,1\n"
    with pytest.raises(InputError) as refusal:
        read(orders, places="places.csv")
    assert str(refusal.value).startswith("list.csv:3: 'Pub' matches no place in places.csv.")
    assert "In 2, the order matches no place: 'Pub' on line 3 and 'Inn' on line 5." in str(refusal.value)
    assert "In 1, the place has no position: 'Hotel' on line 4." in str(refusal.value)
    assert read(orders, places="places.csv", skip_bad_rows=True).labels == ("Depot", "Mill")


def test_both_tables_may_be_frames_or_sheets_of_one_workbook():
    orders, places = (
        pl.DataFrame({"customer": ["Mill"], "demand": [4]}),
        pl.read_csv("places.csv").drop("Weight"),
    )
    workbook = openpyxl.Workbook()
    for name, frame in {"Addresses": places, "Orders": orders}.items():
        sheet = workbook.create_sheet(name)
        for row in (frame.columns, *frame.rows()):
            sheet.append(row)
    workbook.save("day.xlsx")
    for source, second in ((orders, places), ("day.xlsx", "day.xlsx")):
        instance = cvrptui.read_instance(source, places=second, capacity=5, depot="Clinic")
        assert (instance.labels, instance.demands.tolist()) == (("Clinic", "Mill"), [0, 4])


def test_a_name_that_two_places_share_is_refused():
    Path("places.csv").write_text(PLACES + "5,Mill,48.9,11.9,,\n")
    with pytest.raises(InputError, match=r"'Mill' matches both places\.csv:3 and places\.csv:7"):
        read("Customer,Quantity\nMill,1\nKiosk,1\n", places="places.csv")
