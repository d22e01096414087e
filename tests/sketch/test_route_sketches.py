import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cvrptui.problem.instance import Instance
from cvrptui.sketch import layout, sketch_routes
from cvrptui.sketch.layout import map_positions
from cvrptui.sketch.look import Look
from cvrptui.sketch.routes import RouteSketch, Viewport, count_differing_edges

PLAIN = Look(ascii_only=True, colour=False)
SQUARE = Instance([0, 1, 1, 1, 1], 2, [[5, 5], [0, 0], [0, 10], [10, 10], [10, 0]])
SIDES = [[1, 2], [3, 4]]


def text(rows):
    return "\n".join(row.plain for row in rows)


def pairwise_distances(points):
    return np.linalg.norm(points[:, None] - points[None], axis=2)


def test_a_square_stays_square_with_its_depot_and_routes_marked():
    assert sketch_routes(SQUARE, SIDES, 60, 5, ascii_only=True).plain.splitlines() == [
        "a.      .b",
        "| ..   . |",
        "|   .@.  |",
        "| ... .. |",
        "a.      .b",
    ]


@pytest.mark.parametrize("colour", [True, False])
def test_routes_are_told_apart(colour):
    sketch = sketch_routes(SQUARE, SIDES, 40, 12, colour=colour)
    assert len({span.style for span in sketch.spans} - {"bold"}) == (2 if colour else 0)
    assert [sketch.plain.count(letter) for letter in "ab■"] == ([0, 0, 1] if colour else [2, 2, 1])


def test_a_highlighted_route_alone_is_solid():
    drawn = text(RouteSketch(SQUARE, SIDES, highlight=1).draw(24, 12, PLAIN))
    assert set(drawn) - set(" \n") == set("b|/\\@.")
    assert {character for line in drawn.splitlines() for character in line[:10]} == {" ", "."}


def test_differing_edges_are_marked_whatever_the_direction():
    assert count_differing_edges(SQUARE, SIDES, [[4, 3], [2, 1]]) == 0
    assert count_differing_edges(SQUARE, SIDES, [[1, 2], [3], [4]]) == 1
    lines = text(RouteSketch(SQUARE, SIDES, against=[[1, 2], [3], [4]]).draw(24, 12, PLAIN)).splitlines()
    assert [line.find("#") for line in lines] == [23] * 12


def test_an_open_route_has_no_way_back():
    open_square = replace(SQUARE, open_routes=True)
    assert sketch_routes(open_square, SIDES, 60, 5, ascii_only=True).plain.splitlines() == [
        "a       .b",
        "|      . |",
        "|    @.  |",
        "| ...    |",
        "a.       b",
    ]


def test_an_open_route_differs_from_its_reverse_in_the_leg_from_the_depot():
    assert count_differing_edges(replace(SQUARE, open_routes=True), SIDES, [[2, 1], [3, 4]]) == 1


def test_zooming_and_panning_bring_a_corner_to_the_middle():
    viewport = Viewport().panned(9, 9).zoomed(4)
    lines = text(RouteSketch(SQUARE, SIDES, viewport=viewport).draw(21, 11, PLAIN)).splitlines()
    assert (lines[5][10], "@" in "".join(lines)) == ("b", False)
    assert viewport.zoomed(0.01) == Viewport()


@pytest.mark.parametrize("nodes", [12, 400])
def test_scaling_recovers_a_plane_despite_forbidden_legs(nodes):
    random = np.random.default_rng(1)
    true = pairwise_distances(random.random((nodes, 2)) * (100, 50))
    matrix = np.where(random.random(true.shape) < 0.15, 1e9, true)
    instance = Instance(np.zeros(nodes), 1, matrix=matrix)
    points, derived = map_positions(instance)
    assert derived
    assert np.abs(pairwise_distances(points) - true).mean() < 1
    assert "multidimensional scaling" in sketch_routes(instance, None, 70, 10).plain


@pytest.mark.parametrize("most_roads_searched", [0, 10**6])
def test_scaling_recovers_a_plane_despite_missing_roads(most_roads_searched, monkeypatch):
    monkeypatch.setattr(layout, "_MOST_ROADS_SEARCHED", most_roads_searched)
    true = pairwise_distances(np.random.default_rng(1).random((150, 2)) * (100, 50))
    points = map_positions(Instance(np.zeros(150), 1, matrix=np.where(true > 30, np.inf, true))).points
    assert np.abs(pairwise_distances(points) - true).mean() < 1


@pytest.mark.parametrize("road", [np.inf, 0, 5])
def test_nodes_that_no_road_reaches_still_get_a_place(road):
    matrix = np.full((4, 4), np.inf)
    matrix[0, 1] = road
    instance = Instance(np.zeros(4), 1, matrix=matrix)
    assert np.isfinite(map_positions(instance).points).all()
    assert "@" in sketch_routes(instance, [[1, 2, 3]], 30, 10, ascii_only=True).plain


def test_a_wide_map_is_cut_open_where_there_are_no_nodes():
    from_asia_to_america = [[0, 100], [0, 170], [0, -150], [0, -70]]
    east = map_positions(Instance(np.zeros(4), 1, from_asia_to_america, metric="great-circle")).points[:, 0]
    assert np.diff(east) == pytest.approx([70, 40, 80])


def test_longitudes_shrink_with_latitude_and_cross_the_date_line():
    instance = Instance([0, 1, 1], 2, [[59.5, 179], [60.5, 179], [59.5, -179]], metric="great-circle")
    points = map_positions(instance).points
    assert points[1:] - points[0] == pytest.approx(np.array([[0, 1], [1, 0]]))


@given(
    places=st.lists(st.tuples(*[st.sampled_from([0, 1e-9, 1, 7, -1e15])] * 2), min_size=1, max_size=6),
    routes=st.lists(st.lists(st.integers(-1, 7), max_size=4), max_size=4),
    size=st.tuples(st.integers(1, 30), st.integers(2, 12)),
    ascii_only=st.booleans(),
    as_matrix=st.booleans(),
    zoom=st.sampled_from([1, 500]),
)
def test_any_map_fills_its_frame_exactly(places, routes, size, ascii_only, as_matrix, zoom):
    geometry = {"matrix": pairwise_distances(np.array(places))} if as_matrix else {"coordinates": places}
    instance = Instance(np.zeros(len(places)), 1, **geometry)
    rows = RouteSketch(instance, routes, viewport=Viewport(zoom)).draw(*size, Look(ascii_only))
    assert [row.cell_len for row in rows] == [size[0]] * size[1]
    assert text(rows).isascii() or not ascii_only


@pytest.mark.parametrize(
    ("locale", "expected"),
    [
        ({"LANG": "C.UTF-8"}, True),
        ({"LANG": "C"}, False),
        ({}, False),
        ({"LC_ALL": "C", "LANG": "C.UTF-8"}, False),
    ],
)
def test_unicode_follows_the_users_locale_and_not_pythons(locale, expected):
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("LC_", "LANG", "TERM"))} | locale
    code = "from cvrptui.sketch import unicode_supported as s; print(s())"
    assert (
        subprocess.check_output([sys.executable, "-c", code], env=environment, text=True) == f"{expected}\n"
    )
