import re

import pytest
from samples import DEMANDS, POINTS, assert_is_sample, edited, parsed

from cvrptui.problem.errors import InputError

NAMES = ["Depot", *"ABCDEFG"]
ROWS = [f"{name},{x},{y},{demand}\n" for name, (x, y), demand in zip(NAMES, POINTS, DEMANDS, strict=True)]
BODY = "".join(ROWS)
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
    "depot last": "name,x,y,demand\n" + "".join(ROWS[1:] + ROWS[:1]),
    "totals": LIST + "Total,,,27\n",
    "totals of every column": LIST + "Total,377,399,27\n",
    "header again": edited("D,", "name,x,y,demand\nD,", LIST),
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
    ("x,y,demand,Ready time\n0,0,0,\n1,1,1,8:00", ":1: time windows are not supported"),
    ("x,y,demand,pickup\n0,0,0,\n1,1,1,3", ":1: pickups are not supported"),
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
