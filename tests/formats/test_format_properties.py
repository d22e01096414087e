"""What is written reads back equal, vrplib reads it alike, and damage gives a result or a clear error."""

import random
from dataclasses import replace
from typing import get_args

import numpy as np
import pytest
import vrplib
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from samples import INPUTS, OWN_DATA, assert_equal, parsed
from vrplib.parse import parse_vrplib

from cvrptui.formats.reading import read_instance
from cvrptui.formats.tsplib.writer import format_instance
from cvrptui.library.reference import apply_conventions, problem_warnings
from cvrptui.problem.conventions import ROUNDINGS
from cvrptui.problem.errors import InputError
from cvrptui.problem.instance import Instance, Metric
from cvrptui.problem.problem import Problem


@st.composite
def instances(draw):
    nodes, metric = draw(st.integers(1, 6)), draw(st.sampled_from(get_args(Metric)))
    on_globe = metric in ("geo", "great-circle")
    values = st.floats(-90, 90) if on_globe else st.floats(-1e12, 1e12) | st.integers(-99, 99)
    points = draw(
        arrays(float, (nodes, 2 if on_globe or metric == "att" else draw(st.integers(2, 3))), elements=values)
    )
    matrix = draw(st.none() | arrays(float, (nodes, nodes), elements=st.floats(0, 1e12) | st.just(np.inf)))
    return Instance(
        [0, *(draw(st.integers(0, 1000)) / 100 for _ in range(nodes - 1))],
        draw(st.sampled_from([10, 10.25, 5e9])),
        points if matrix is None or draw(st.booleans()) else None,
        None if matrix is None else np.where(np.eye(nodes), 0, matrix),
        name=draw(st.text(max_size=8)),
        metric=metric,
        rounding=draw(st.sampled_from(ROUNDINGS)),
        max_distance=draw(st.none() | st.floats(1, 1e6)),
        service_time=draw(st.sampled_from([0, 2.5])),
        service_times=draw(st.none() | arrays(float, nodes, elements=st.sampled_from([0, 1, 7.5]))),
        open_routes=draw(st.booleans()),
        vehicle_cost=draw(st.sampled_from([0, 12.5])),
        max_stops=draw(st.none() | st.integers(1, 9)),
        vehicles=draw(st.none() | st.integers(1, 9)),
    )


@settings(max_examples=80)
@given(instances())
def test_what_is_written_reads_back_equal(instance):
    back = parsed(format_instance(instance))
    if instance.metric == "great-circle" and instance.matrix is None:
        assert (back.matrix == Problem(replace(instance, open_routes=False)).matrix()).all()
        assert (back.coordinates == instance.coordinates).all()
    else:
        assert_equal(back, instance)
        assert back.fingerprint == instance.fingerprint or instance.max_distance is None


def assert_agrees(ours, theirs):
    assert ours.capacity == theirs["capacity"]
    assert ours.max_distance == theirs.get("distance")
    assert ours.demands.tolist() == np.ravel(theirs["demand"]).tolist()
    if ours.coordinates is not None:
        assert ours.coordinates.tolist() == theirs["node_coord"].tolist()
    if ours.matrix is not None:
        assert ours.matrix.tolist() == theirs["edge_weight"].tolist()


@given(instances())
def test_vrplib_reads_what_is_written(instance):
    text = format_instance(instance)
    assert_agrees(parsed(text), parse_vrplib(text, compute_edge_weights=False))


def test_vrplib_agrees_on_the_benchmarks(cvrplib):
    paths = [path for path in sorted(cvrplib.glob("*/*.vrp")) if path.stat().st_size < 100_000]
    assert paths
    for path in paths:
        assert_agrees(read_instance(path), vrplib.read_instance(path, compute_edge_weights=False))


PIECES = [
    b"",
    b"\n",
    b" ",
    b"-",
    b",",
    b";",
    b'"',
    b".",
    b":",
    b"0",
    b"1e400",
    b"9" * 20,
    b"\xff",
    b"\x00",
    b"EOF\n",
]


def mutated(data, rng):
    for _ in range(rng.randint(1, 3)):
        at, elsewhere = rng.randrange(len(data) + 1), rng.randrange(len(data) + 1)
        piece = rng.choice([*PIECES, data[elsewhere : elsewhere + 30]])
        data = data[:at] + piece + data[at + rng.choice([0, 1, 1, 5, 40]) :]
    return data


@pytest.mark.filterwarnings("error")
def test_damaged_files_give_a_result_or_an_error_that_names_them():
    rng, results, refusals = random.Random(1), 0, []
    for path in sorted([*INPUTS.iterdir(), *OWN_DATA.iterdir()]):
        for _ in range(20):
            try:
                instance = parsed(mutated(path.read_bytes(), rng), "damaged", capacity=10)
                problem_warnings(apply_conventions(instance)[0])
                results += 1
            except InputError as error:
                refusals.append(str(error))
    assert min(results, len(refusals)) > 50
    assert [message for message in refusals if not message.startswith("damaged")] == []
