import re

import pytest
from samples import NAMES, OWN_DATA, ROWS, assert_is_sample, edited, parsed

from cvrptui.formats.reading import preview_table
from cvrptui.problem.errors import InputError, OptionNeededError

LINES = [",".join(map(str, row)) + "\n" for row in ROWS]
BODY = "".join(LINES)
LIST = "name,x,y,demand\n" + BODY


def listed(text, capacity=10, **options):
    return parsed(text, "f.csv", capacity=capacity, **options)


SAME = {
    "tabs": LIST.replace(",", "\t"),
    "spaces": LIST.replace(",", "  "),
    "padded": LIST.replace(",", " , "),
    "all quoted": re.sub(r"\w+", r'"\g<0>"', LIST),
    "decimal commas": re.sub(r"\d+", r"\g<0>,000", LIST.replace(",", ";")),
    "quoted decimal commas": re.sub(r"\d+", r'"\g<0>,0"', LIST),
    "Excel's hint": "sep=;\n" + LIST.replace(",", ";"),
    "title": "Demand by customer name and x, y\n\n,,,\n" + LIST,
    "empty rows and columns": "," + LIST.replace("\n", ",,\n,,,,,\n,"),
    "long headers": "Customer Name,X-Coordinate,Y coord. [m],Daily demand (kg)\n" + BODY,
    "German headers": "Kunde,X,Y,Menge\n" + BODY,
    "empty depot demand": edited("50,50,0", "50,50,", LIST),
    "depot last": "name,x,y,demand\n" + "".join(LINES[1:] + LINES[:1]),
    "totals": LIST + "Total,,,27\n",
    "totals of every column": LIST + "Total,377,399,27\n",
    "header again": edited("D,", "name,x,y,demand\nD,", LIST),
    "units": edited("Depot", ",m,m,kg\nDepot", LIST),
    "units in brackets": edited("Depot", "text,[km],[km],[m3]\nDepot", LIST),
    "a footer": LIST + "\nExported on 21.12.2026\n",
    "weak rivals": "name,x,y,qty,Demand ID,On demand,Länge (cm),Breite (cm)\n"
    + BODY.replace("\n", ",1,1,20,30\n"),
    "headers like those of a result": "name,x,y,demand,route,stop,load,leg\n" + BODY,
    "dashes for units": edited("Depot", "-,-,-,-\nDepot", LIST),
    "two rows of totals": LIST + "Subtotal,,,27\nTotal,,,27\n",
    "units in the cells": re.sub(r"(\d)\n", r"\1 kg\n", LIST),
    "a bare sum": LIST + ",,,27\n",
    "a header of two rows": "Name,Position,,Demand\n,x,y,\n" + BODY,
    "full-width digits": LIST.translate(str.maketrans("0123456789", "０１２３４５６７８９")),
    "full-width commas": LIST.replace(",", "，"),
    "both coordinates in one column": "name,position,demand\n"
    + re.sub(r"(\d+),(\d+),", r'"(\1, \2)",', BODY),
    "comment": edited("D,", "# the east\nD,", LIST),
}


@pytest.mark.parametrize("kind", SAME)
def test_spellings_of_one_list(kind):
    instance = listed(SAME[kind])
    assert_is_sample(instance)
    assert (instance.labels, instance.rounding) == (tuple(NAMES), "exact")


@pytest.mark.parametrize(
    ("text", "depot"),
    [
        ("name,x,y,demand\nA,0,0,0\nB,1,1,2", "A"),
        ("name,x,y,demand\nA,0,0,0\nDEPOT,1,1,0", "DEPOT"),
        ("name,x,y,demand\nA,0,0,1\nDépôt Nord,1,1,", "Dépôt Nord"),
        ("name,x,y,demand\nYard,0,0,0\nHome Depot,1,1,2", "Yard"),
        ("name,x,y,demand,is_depot\nA,0,0,0,FALSE\nB,1,1,0,TRUE", "B"),
        ("name,type,x,y,demand\nA,customer,0,0,0\nB,Depot,1,1,0", "B"),
    ],
)
def test_which_row_is_the_depot(text, depot):
    assert listed(text).labels[0] == depot


@pytest.mark.parametrize(
    ("row", "demand"),
    [
        ("1,5;2;1.200", 1200),
        ("1;2;1.200,5", 1200.5),
        ("1;2;1 200", 1200),
        ("1.5;2;1'200", 1200),
        ("1;2;1,200", 1.2),
    ],
)
def test_thousands(row, demand):
    assert listed(f"x;y;demand\n0;0;0\n{row}", capacity=5000).demands[1] == demand


def test_degrees():
    instance = listed("Lng;Lat;Qty\n11,100;48,100;0\n70.5° W;S 33.4;1")
    assert (instance.metric, instance.coordinates.tolist()) == (
        "great-circle",
        [[48.1, 11.1], [-33.4, -70.5]],
    )


def test_a_customer_may_be_called_total_or_have_two_lines():
    instance = listed(LIST + '"Main St, 12\nSpringfield",1,1,1\nTotal,5,5,2\n')
    assert instance.labels[-2:] == ("Main St, 12\nSpringfield", "Total")


def test_unused_columns_are_named():
    instance = listed("x,y,weight,demand,phone\n0,0,0,0,\n1,1,70,2,555")
    assert instance.demands[1] == 2
    assert instance.warnings == ("f.csv:1: columns not used: 'weight', 'phone'.",)


REFUSED = [
    (edited("Depot,50,50,0", "Z,50,50,1", LIST), ":2: no row is the depot"),
    (LIST + "Depot 2,1,1,0", ":10: more than one depot"),
    (edited("12,81,4", "12,81,", LIST), ":3: the demand is empty"),
    (edited("12,81,4", "12,81,40", LIST), ":3: 'A' has demand 40 but a vehicle's capacity is 10"),
    (edited("12,81,4", "12,#N/A,4", LIST), ":3: the y is '#N/A'"),
    (edited("12,81,4", "12,5,81,4", LIST), ":3: this row has 5 cells but the header has 4"),
    (LIST.replace("B,", '"B,').replace("C,", '"C,'), ":4: a quotation mark opens here"),
    ("x;y;demand\n0;0;0\n1;2;1.200", ":3: the demand is '1.200', which may mean 1.2 or 1200"),
    ("x;y;demand\n0;0;0\n1,5;2;1\n1.5;2;1", ":4: the x is '1.5', but other numbers have ','"),
    ("x,y,weight,volume\n0,0,0,0", ":1: both 'weight' and 'volume' could be the demand"),
    ("x,y,lat,lon,demand\n0,0,0,0,0", ":1: there are both x/y and latitude/longitude"),
    ("name,x,y\nA,0,0", ":1: there is no demand column"),
    ("name,demand\nA,0", "--matrix"),
    ("lat,lon,demand\n0,0,0\n121,31,1", ":3: the latitude 121 is not between -90 and 90"),
    ("x,y,demand,type\n0,0,0,Depot\n1,1,1,Depot 2", ":3: more than one depot"),
    ("x,y,demand\n", "no rows below the header"),
    (BODY, "a header such as 'name,x,y,demand'"),
]


@pytest.mark.parametrize(("text", "message"), REFUSED, ids=[message for _, message in REFUSED])
def test_refusals(text, message):
    with pytest.raises(InputError, match=r"^f\.csv.*" + re.escape(message)):
        listed(text)


@pytest.mark.parametrize("capacity", [None, 0, -1, float("nan"), float("inf")])
def test_a_list_needs_a_capacity(capacity):
    with pytest.raises(InputError, match="capacity"):
        listed(LIST, capacity)


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("Ügyfél,Kelet,Észak,Dobozok száma", "cp1250"),
        ("Точка,Восток,Север,Коробки", "cp1251"),
        ("届け先,東,北,箱数", "cp932"),
        ("门店,横,纵,箱", "gb18030"),
        ("Şube,Doğu,Kuzey,Koli", "cp1254"),
    ],
)
def test_headers_in_any_language_and_code_page(header, encoding):
    columns = dict(zip(["name", "x", "y", "demand"], header.upper().split(","), strict=True))
    text = f"{header}\n{BODY}"
    assert_is_sample(listed(text.encode(encoding), columns=columns))
    with pytest.raises(OptionNeededError, match=f"has '{header.split(',')[0]}', .*--column demand="):
        listed(text)


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("coordinates", "52.5, -13.25"),
        ("Wo", "(52.5;-13.25)"),
        ("GPS", "52,5 -13,25"),
        ("lng/lat", "-13.25,52.5"),
        ("geometry", "POINT (-13.25 52.5)"),
        ("location", "52°30'N 13°15'00″W"),
    ],
)
def test_a_place_in_one_column(header, cell):
    instance = listed(f"name\t{header}\tdemand\nDepot\t{cell}\t0")
    assert (instance.metric, instance.coordinates.tolist()) == ("great-circle", [[52.5, -13.25]])


@pytest.mark.parametrize(
    ("depot", "label", "point"),
    [("b", "B", [3, 4]), (17, "B", [3, 4]), ("-1.5, 2", "Depot", [-1.5, 2]), ((7, 8), "Depot", [7, 8])],
)
def test_the_depot_may_be_named_or_added(depot, label, point):
    instance = listed("id,name,x,y,demand,phone\n16,A,1,2,5,555\n17,B,3,4,0,556", depot=depot)
    assert (instance.labels[:2], instance.coordinates[0].tolist()) == ((label, "A"), point)
    assert (instance.demands[1], instance.extra_columns["phone"][1]) == (5, "555")


def test_one_demand_for_all():
    instance = listed("name,x,y\nHome Depot,1,2\nDepot,3,4\nB,5,6", demand=2)
    assert (instance.labels[0], instance.demands.tolist()) == ("Depot", [0, 2, 2])


def test_other_columns_stay_with_their_rows():
    instance = listed("id,name,x,y,demand,note,note\n1,A,0,0,1,=1+1,a\n2,Depot,1,1,0,,b")
    assert instance.extra_columns == {"id": ("2", "1"), "note": ("", "=1+1"), "note (7)": ("b", "a")}


def test_a_service_column_counts_only_if_it_holds_numbers():
    text = "x,y,demand,service\n0,0,0,\n1,1,1,{}"
    assert listed(text.format(5)).service.tolist() == [0, 5]
    assert listed(text.format(5)).fingerprint == listed(text.format("express")).fingerprint
    with pytest.raises(InputError, match=":3: the service time is 'express'"):
        listed(text.format("express"), columns={"service": "service"})


def test_a_column_may_give_the_capacity():
    assert listed("x,y,demand,vehicle_capacity\n0,0,0,30\n1,1,1,30", capacity=None).capacity == 30


def test_a_demand_above_the_capacity_by_noise_alone_fits():
    assert listed("x,y,demand\n0,0,0\n1,1,0.30000001192092896", capacity=0.3).customers == 1
    with pytest.raises(InputError, match=r":3: .* has demand 0.3001"):
        listed("x,y,demand\n0,0,0\n1,1,0.3001", capacity=0.3)


@pytest.mark.parametrize(
    ("text", "options", "warning"),
    [
        ("x,y,demand,Öffnungszeiten\n0,0,0,\n1,1,1,mornings", {}, "time window"),
        ("x,y,demand,ab\n0,0,0,8:00\n1,1,1,9:30", {}, "'ab'. A time window counts with travel"),
        ("x,y,demand,truck type\n0,0,0,\n1,1,1,cooled", {}, "which --vehicles gives"),
        ("name,x,y\nA,0,0\nHome Depot,1,1", {"demand": 1}, "'Home Depot' is taken as the depot"),
        ("name,x,y,demand\nBakery,0,0,0\nCoffee Hub,1,1,0", {}, "'Coffee Hub' is taken as the depot"),
        ("name,x,y,demand\nDepot 1,0,0,0\nWarehouse 2,1,1,0", {}, "'Warehouse 2' is visited like any stop"),
        ("x,y,demand,depot_id\n0,0,0,A\n1,1,1,B", {}, "several depots"),
        ("x,y,demand,service\n0,0,0,\n1,1,1,00:10", {}, ":3: the service time is '00:10'"),
        (LIST, {"depot": "1,1"}, "'Depot' is visited like any stop"),
        ("name,x,y,demand\nDépôt,0,0,0".encode("cp1252"), {}, "read as cp1252"),
    ],
    ids=range(10),
)
def test_guesses_and_unkept_constraints_are_warned_of(text, options, warning):
    assert warning in "".join(listed(text, **options).warnings)


@pytest.mark.parametrize(
    ("text", "options", "option", "message"),
    [
        (LIST, {"capacity": None}, "capacity", "--capacity"),
        (LIST, {"depot": "Deport"}, "depot", "Did you mean 'Depot'?"),
        (LIST + "A,1,1,1", {"depot": "A"}, "depot", "2 rows are called 'A'"),
        (LIST, {"columns": {"demand": "Boxes"}}, "columns", "no column 'Boxes'. The header has 'name', 'x'"),
        ("name,x,y\nA,0,0", {"demand": 1}, "depot", "--depot X,Y"),
        ("name,x,y,Kisten\nA,0,0,1", {}, "demand", "--column demand=Kisten"),
        ("street,town,demand\nA,B,0", {}, "columns", "Addresses are not looked up"),
    ],
    ids=range(7),
)
def test_a_refusal_names_the_option_that_settles_it(text, options, option, message):
    with pytest.raises(OptionNeededError, match=re.escape(message)) as refusal:
        listed(text, **options)
    assert refusal.value.option == option


def test_a_list_that_cannot_be_read_yet_has_a_preview():
    preview = preview_table(OWN_DATA / "other-headers.csv", rows=1)
    assert preview.headers == ["Kunde", "Breite", "Länge", "Kisten", "Umsatz"]
    assert preview.rows == [["Clinic", "52,547", "13,503", "5", "211"]]
    assert (preview.roles, len(preview.names)) == ({"name": "Kunde", "lat": "Breite", "lon": "Länge"}, 9)
    assert preview_table(OWN_DATA / "tight.vrp") is None


def test_harmless_names_and_headers_raise_no_alarm():
    text = "name,x,y,demand,Available stock,Due amount,Window cleaning\n"
    text += "Bakery,0,0,0,1,1,1\nCoffee Hub,1,1,0,1,1,1"
    (warning,) = listed(text, depot="Bakery").warnings
    assert "columns not used" in warning


def test_a_bad_service_time_is_refused_under_a_limit():
    text = "x,y,demand,service time\n0,0,0,\n1,1,1,5\n2,2,1,n/a"
    with pytest.raises(InputError, match=":4: the service time is 'n/a'"):
        listed(text, max_distance=90)
    assert listed(text, max_distance=90, service_time=5).service_times is None


def test_a_known_header_tells_the_code_page_and_a_refusal_names_the_guess():
    data = "顧客名,緯度,経度,配送量\n倉庫,35.6,139.7,0\n".encode("cp932")
    with pytest.raises(InputError, match=r"'配送量'.*read as cp932"):
        listed(data)
