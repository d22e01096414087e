"""Data frames are joined by their labels, both as arguments of Instance and as a list with a matrix."""

import io

import numpy as np
import pandas as pd
import polars as pl
import pytest
from samples import OWN_DATA, parsed

from cvrptui.formats import reading
from cvrptui.formats.reading import instance_from_frame
from cvrptui.formats.revising import revise_instance
from cvrptui.formats.tables import frames
from cvrptui.problem.errors import InputError
from cvrptui.problem.instance import Instance

NAMES = ["Depot", "Mill", "Bakery", "School"]
COLUMNS = {"name": NAMES, "x": [0, 10, 20, 30], "y": [5, 6, 7, 8], "demand": [0, 3, 1, 2]}
DISTANCES = np.array([[0, 1, 2, 3], [10, 0, 12, 13], [20, 21, 0, 23], [30, 31, 32, 0]])
NUMBERED = pd.DataFrame(COLUMNS)
NAMED = NUMBERED.set_index("name")
POLARS = pl.DataFrame(COLUMNS)
MATRIX = pd.DataFrame(DISTANCES, index=NAMES, columns=NAMES)
POLARS_MATRIX = pl.DataFrame({"from": NAMES, **dict(zip(NAMES, DISTANCES.T, strict=True))})
MATRICES = {
    "pandas, sorted": MATRIX.sort_index().sort_index(axis=1, ascending=False),
    "pandas, labels in a column": MATRIX.sort_index().reset_index(),
    "pandas, headers only": MATRIX.iloc[::-1, ::-1].reset_index(drop=True),
    "Polars, sorted": POLARS_MATRIX.sort("from"),
    "Polars, headers only": POLARS_MATRIX.drop("from"),
    "Polars, no labels": pl.DataFrame(DISTANCES),
    "array": DISTANCES,
    "lists": DISTANCES.tolist(),
}


@pytest.mark.parametrize(
    ("demands", "coordinates"),
    [
        (NAMED.demand, NAMED.sort_index()[["x", "y"]]),
        (NUMBERED.demand, NUMBERED.sort_values("name")[["x", "y"]]),
        (NUMBERED.sort_values("demand").demand, NUMBERED[["x", "y"]]),
        (NAMED.sort_index().demand, NAMED[["x", "y"]]),  # the depot is no longer first
        (NUMBERED.sort_values("name").demand, NUMBERED[["x", "y"]]),
        (NAMED.demand.drop("Mill"), NAMED[["x", "y"]]),
        (NUMBERED.demand.drop(1), NUMBERED[["x", "y"]]),
        (NUMBERED.demand.drop(1), NUMBERED.drop(1).reset_index()[["x", "y"]]),
        (POLARS.select("name", "demand"), POLARS.sort("name").select("name", "x", "y")),
        (POLARS["demand"], POLARS.select("x", "y")),
        (NAMED.demand, POLARS.lazy().sort("name").select("x", "y", "name")),
    ],
    ids=range(11),
)
def test_each_demand_meets_its_coordinates(demands, coordinates):
    instance = Instance(demands, 5, coordinates)
    x_of_demand = dict(zip(COLUMNS["demand"], COLUMNS["x"], strict=True))
    assert instance.coordinates[:, 0].tolist() == [x_of_demand[demand] for demand in instance.demands]


@pytest.mark.parametrize("kind", MATRICES)
def test_every_way_to_pass_a_matrix(kind):
    matrix = MATRICES[kind]
    for instance in (
        Instance(NAMED.demand, 5, matrix=matrix),
        Instance(COLUMNS["demand"], 5, matrix=matrix, labels=NAMES),
        instance_from_frame(NUMBERED, capacity=5, matrix=matrix),
        instance_from_frame(NAMED, capacity=5, matrix=matrix),
        instance_from_frame(POLARS, capacity=5, matrix=matrix),
        revise_instance(instance_from_frame(POLARS, capacity=5), {"matrix": matrix}),
    ):
        assert (instance.labels, instance.matrix.tolist()) == (tuple(NAMES), DISTANCES.tolist())


def test_todays_stops_are_picked_from_a_larger_matrix():
    for instance in (
        Instance(NAMED.demand.drop("Mill"), 5, matrix=MATRIX, service_times=NAMED.y.sort_index()),
        instance_from_frame(POLARS.filter(pl.col("x") != 10), capacity=5, matrix=POLARS_MATRIX),
        instance_from_frame(NUMBERED.drop(1), capacity=5, matrix=pd.DataFrame(DISTANCES)),
    ):
        assert instance.matrix.tolist() == [[0, 2, 3], [20, 0, 23], [30, 32, 0]]


def test_service_times_are_joined_too():
    instance = Instance(NAMED.demand, 5, NAMED[["x", "y"]], service_times=NAMED.y.sort_index())
    assert instance.service.tolist() == [0, 6, 7, 8]


def test_a_frame_may_list_legs_and_lack_a_road():
    legs = POLARS_MATRIX.unpivot(index="from", variable_name="to", value_name="km")
    legs = legs.with_columns(pl.col("km").replace(12, None))
    instance = instance_from_frame(POLARS, capacity=5, matrix=legs)
    assert instance.matrix[1].tolist() == [10, 0, np.inf, 13]


def test_the_latitude_is_found_by_its_header():
    places = NAMED[["x", "y"]].set_axis(["lon", "lat"], axis=1)
    assert Instance(NAMED.demand, 5, places, metric="great-circle").coordinates[1].tolist() == [6, 10]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"coordinates": NAMED.drop("Mill")[["x", "y"]]}, "'Mill' has no row in the coordinates"),
        ({"coordinates": NAMED.rename({"Mill": "School"})[["x", "y"]]}, "'Mill' has no row"),
        ({"coordinates": pd.concat([NAMED, NAMED])[["x", "y"]]}, "'Depot' has more than one row"),
        ({"matrix": MATRIX.rename(index=str.upper, columns=str.upper)}, "'Depot' has no row in the matrix"),
        ({"demands": NUMBERED.demand.head(3), "matrix": pd.DataFrame(DISTANCES)}, r"shape \(3, 3\)"),
    ],
    ids=range(5),
)
def test_labels_that_do_not_match_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        Instance(**{"demands": NAMED.demand, "capacity": 5} | arguments)


def test_a_missing_value_is_named_by_its_row():
    with pytest.raises(InputError, match="orders, row 2: the x is empty"):
        instance_from_frame(NUMBERED.assign(x=pd.array([0, None, 1, 2], dtype="Int64")), "orders", capacity=5)


def parquet(frame):
    frame.write_parquet(data := io.BytesIO())
    return data.getvalue()


def test_parquet_holds_a_list_or_a_matrix(tmp_path):
    (tmp_path / "m").write_bytes(parquet(POLARS_MATRIX.sort("from")))
    instance = parsed(parquet(POLARS), capacity=5, matrix=tmp_path / "m")
    assert (instance.demands.tolist(), instance.matrix.tolist()) == (COLUMNS["demand"], DISTANCES.tolist())


def test_parquet_that_is_damaged_or_unpacks_too_large(monkeypatch):
    with pytest.raises(InputError, match="parquet file cannot be read"):
        parsed(parquet(POLARS)[:-20], capacity=5)
    monkeypatch.setattr(frames, "MAX_FILE_BYTES", 100_000)
    for frame in (pl.DataFrame({"x": [0] * 20_000}), pl.DataFrame({"name": ["a" * 1000] * 200})):
        with pytest.raises(InputError, match="unpacks to more than the limit"):
            parsed(parquet(frame), capacity=5)


def test_a_frame_reads_as_its_file_does():
    path = OWN_DATA / "shares-of-a-truck.csv"
    from_frame = instance_from_frame(pl.read_csv(path), capacity=1)
    assert from_frame.fingerprint == reading.read_instance(path, capacity=1).fingerprint


@pytest.mark.filterwarnings("error")
def test_lazy_frames_are_read_without_warnings():
    instance = instance_from_frame(POLARS.lazy(), capacity=5, matrix=POLARS_MATRIX)
    assert instance.matrix.tolist() == DISTANCES.tolist()
