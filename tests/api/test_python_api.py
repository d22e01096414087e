"""What `import cvrptui` offers for one instance."""

import dataclasses
import json
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import polars as pl
import pytest

import cvrptui

STOPS = {
    "name": ["Depot", "Mill", "School", "Clinic"],
    "x": [0, 300, 300, 0],
    "y": [0, 0, 400, 400],
    "demand": [0, 4, 5, 6],
}
BRIEF = {"capacity": 10, "iterations": 500}


@pytest.fixture
def result():
    return cvrptui.solve(pl.DataFrame(STOPS), **BRIEF)


@pytest.mark.parametrize("frame", [pl.DataFrame, pl.LazyFrame, pd.DataFrame])
def test_a_frame_is_solved(frame):
    assert cvrptui.solve(frame(STOPS), **BRIEF).cost == 2000


def test_a_labelled_matrix_is_matched_by_name():
    names = ["Clinic", "Elsewhere", "School", "Depot", "Mill"]
    matrix = pd.DataFrame(np.full((5, 5), 100.0), index=names, columns=names)
    matrix.loc["Depot", "School"], matrix.loc["School", "Mill"] = 1, 2
    result = cvrptui.solve(pd.DataFrame(STOPS), matrix=matrix, **BRIEF)
    assert (result.cost, sorted(result.routes)) == (303, [[2, 1], [3]])


def test_under_a_length_limit_an_unreadable_service_time_is_refused():
    with pytest.raises(cvrptui.InputError, match="n/a"):
        cvrptui.solve(pl.DataFrame(STOPS | {"service": ["0", "30", "30", "n/a"]}), max_distance=5000, **BRIEF)


def test_pandas_is_not_needed():
    script = (
        "import sys; sys.modules['pandas'] = None; import cvrptui, polars\n"
        f"print(cvrptui.check(polars.DataFrame({STOPS}), [[1, 2], [3]], capacity=10).cost)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "2000.0\n"


def test_rules_apply_to_an_instance_that_was_read_already():
    instance = cvrptui.read_instance(pl.DataFrame(STOPS), capacity=10)
    result = cvrptui.solve(instance, iterations=500, capacity=20, open_routes=True, vehicle_cost=50)
    assert (result.distance, result.cost, result.routes) == (1000, 1050, [[1, 2, 3]])


def test_a_result_gives_its_stops_and_shows_its_map(result):
    assert sorted(result.stops.filter(pl.col("customer") > 0)["name"]) == ["Clinic", "Mill", "School"]
    assert "<svg" in result._repr_svg_()
    assert len(str(result.map).splitlines()) > 5


def test_a_result_is_plain_data_and_survives_pickling(result):
    assert json.loads(json.dumps(dataclasses.asdict(result)))["cost"] == 2000
    copy = pickle.loads(pickle.dumps(result))
    assert copy == result
    assert copy.stops.equals(result.stops)


def test_a_solution_is_checked_by_numbers_names_result_or_file(result, tmp_path):
    result.save(tmp_path / "routes.sol")
    for solution in ([[1, 2], [3]], [["Mill", "School"], ["Clinic"]], result, tmp_path / "routes.sol"):
        audit = cvrptui.check(pl.DataFrame(STOPS), solution, capacity=10)
        assert (audit.cost, audit.violations) == (2000, [])
    assert cvrptui.check(pl.DataFrame(STOPS), result, capacity=10, max_stops=1).status == "infeasible"


def test_a_result_is_checked_against_another_list_by_name(result):
    assert cvrptui.check(pl.DataFrame(STOPS)[[0, 3, 1, 2]], result, capacity=10).violations == []
    without_clinic = cvrptui.check(pl.DataFrame(STOPS)[:3], result, capacity=10)
    assert without_clinic.violations == ["the instance has no stop named 'Clinic', or not that many"]


def test_a_map_is_drawn_with_or_without_routes(tmp_path):
    cvrptui.draw("E-n22-k4").save(tmp_path / "customers.svg")
    with_routes = cvrptui.draw("E-n22-k4", [[1, 2, 3]]).svg
    assert "<svg" in (tmp_path / "customers.svg").read_text() != with_routes


@pytest.mark.parametrize("as_file", [False, True])
def test_yesterdays_routes_are_matched_to_todays_customers_by_name(result, tmp_path, as_file):
    result.save(tmp_path / "monday.json")
    today = {"name": ["Depot", "Pool", "School", "Mill"], "x": [0, -50, 300, 300], "y": [0, 0, 400, 0]}
    with pytest.warns(UserWarning, match="the start solution") as caught:
        tuesday = cvrptui.solve(
            pl.DataFrame(today | {"demand": [0, 10, 5, 4]}),
            start=tmp_path / "monday.json" if as_file else result,
            **BRIEF,
        )
    _seconds, _iterations, cost, _vehicles, status = tuesday.trace[0]
    assert (cost, status) == (tuesday.trace[0].cost, "ok") == (1300, "ok")
    assert [str(warning.message) for warning in caught] == [
        "the start solution was changed. Dropped 1 stop that the instance does not have: 'Clinic'. "
        "Inserted 1 missing customer: 'Pool'. Opened 1 new route."
    ]
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda: cvrptui.solve(), "missing a required argument: 'instance'"),
        (lambda: cvrptui.run_batch("grid.toml", worker=1), "Did you mean 'workers'"),
        (lambda: cvrptui.solve(None), "instance must be"),
        (lambda: cvrptui.solve([[0, 0], [1, 1]]), "instance must be"),
        (lambda: cvrptui.solve("E-n13-k4", 5), "solver"),
        (lambda: cvrptui.solve("E-n13-k4", seconds="1"), "seconds"),
        (lambda: cvrptui.solve("E-n13-k4", seed=1.5), "seed"),
        (lambda: cvrptui.solve("E-n13-k4", start=[1, 2]), "start must be"),
        (lambda: cvrptui.solve("E-n13-k4", start=[[1.5]]), "start must be"),
        (lambda: cvrptui.solve("E-n13-k4", max_stop=3), "Did you mean 'max_stops'"),
        (lambda: cvrptui.solve("E-n13-k4", capacity="ten"), "capacity"),
        (lambda: cvrptui.solve(cvrptui.read_instance("E-n13-k4"), sheet="A"), "read already"),
        (lambda: cvrptui.read_instance("E-n13-k4", capasity=3), "Did you mean 'capacity'"),
        (lambda: cvrptui.read_instance("E-n13-k4", fleet=3), "Pass it to solve"),
        (lambda: cvrptui.check("E-n13-k4", None), "solution must be"),
        (lambda: cvrptui.draw("E-n13-k4", [[99]]), "no customer 99"),
        (lambda: cvrptui.draw("E-n13-k4").save("map.csv"), ".svg"),
    ],
)
def test_a_wrong_argument_is_an_input_error(call, named):
    with pytest.raises(cvrptui.InputError, match=named):
        call()


def test_an_own_solvers_setting_wins_over_an_option_of_the_same_name(tmp_path):
    (tmp_path / "chunks.py").write_text(
        "def solve(problem, seconds, seed, max_stops=3):\n"
        "    assert problem.instance.max_stops is None\n"
        "    return [[1, 2, 3][first : first + max_stops] for first in range(0, 3, max_stops)]\n"
    )
    result = cvrptui.solve(
        pl.DataFrame(STOPS), "chunks:solve", folder=str(tmp_path), seconds=60, max_stops=2, capacity=10
    )
    assert (result.status, result.routes) == ("ok", [[1, 2], [3]])
