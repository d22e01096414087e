"""Every file of tests/data/inputs gives the optimal cost or the message that expected.csv lists."""

import csv
from functools import cache
from itertools import combinations, permutations

import pytest
from samples import INPUTS

from cvrptui.formats.reading import read_instance
from cvrptui.library.reference import apply_conventions, problem_warnings
from cvrptui.problem.checker import check
from cvrptui.problem.errors import InputError

ROWS = list(csv.DictReader((INPUTS / "expected.csv").read_text().splitlines()))
MESSAGES = {
    "demand-over-capacity.vrp": ":21: node 6 has demand 16 but a vehicle's capacity is 10",
    "fleet-too-small.vrp": ":5: total demand 27 needs at least 3 vehicles",
    "row-missing.vrp": ":6: NODE_COORD_SECTION has no row for node 5",
    "id-twice.vrp": ":11: node 4 is in NODE_COORD_SECTION twice",
    "not-a-number.vrp": ":11: the x of node 5 is 'nan'",
    "huge-dimension.vrp": ":3: DIMENSION 2000000000 is above the limit of 2,000,000",
    "web-page.vrp": ":1: this is a web page, not an instance",
}


def problem_of(name, options=""):
    option, _, value = options.partition(" ")
    instance = read_instance(INPUTS / name, capacity=float(value) if option == "--capacity" else None)
    return apply_conventions(instance, {"rounding": value} if option == "--rounding" else {})[0]


def optimal_routes(problem):
    """By trying every partition and every order."""
    instance, legs = problem.instance, problem.matrix().tolist()

    def length(route):
        return sum(legs[a][b] for a, b in zip((0, *route), (*route, 0), strict=True))

    @cache
    def best(left):
        options = [] if left else [(0, [])]
        for size in range(len(left)):
            for others in combinations(left[1:], size):
                stops = [left[0], *others]
                if instance.loads.demands[stops].sum() > instance.loads.capacity:
                    continue
                route = min(permutations(stops), key=length)
                if length(route) + instance.service_time * len(route) <= (instance.max_distance or 1e18):
                    cost, routes = best(tuple(stop for stop in left if stop not in stops))
                    options.append((cost + length(route), [list(route), *routes]))
        return min(options)

    return best(tuple(range(1, instance.customers + 1)))[1]


@pytest.mark.parametrize("row", [row for row in ROWS if row["exit"] == "0"], ids=lambda row: row["file"])
def test_the_optimum_is_the_expected_one(row):
    problem = problem_of(row["file"], row["options"])
    verdict = check(problem, optimal_routes(problem))
    assert verdict.status == "ok"
    assert verdict.cost == pytest.approx(float(row["cost"]), abs=0.005)


@pytest.mark.parametrize("name", [row["file"] for row in ROWS if row["exit"] == "2"])
def test_the_refusal_names_file_line_and_cause(name):
    with pytest.raises(InputError) as refusal:
        problem_of(name)
    assert name + MESSAGES[name] in str(refusal.value)


def test_a_file_with_forbidden_legs_keeps_the_fingerprint_that_stored_batches_have():
    instance = read_instance(INPUTS / "forbidden-edges.vrp")
    assert (instance.has_missing_roads, instance.fingerprint) == (True, "926cf26ece491420")


def test_warnings():
    assert problem_warnings(problem_of("clean.vrp")) == []
    assert ":16: the depot's demand is ignored" in problem_warnings(problem_of("depot-with-demand.vrp"))[0]
    assert "--rounding exact" in problem_warnings(problem_of("unit-square.vrp"))[0]
    assert problem_warnings(problem_of("unit-square.vrp", "--rounding exact")) == []


def test_names_survive_a_spreadsheet():
    excel, plain = (problem_of(name, "--capacity 10") for name in ("customers-excel.csv", "customers.csv"))
    assert excel.instance.labels == plain.instance.labels
    assert plain.instance.labels[1:5] == ("Bäckerei Nord", "Kiosk [/red] 7", "=1+1", "Schule, Haus B")
