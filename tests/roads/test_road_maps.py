"""Routes that follow the roads, in every kind of map, and batches that outlive their map."""

import json
import re
import shutil

import numpy as np
import pytest
from osrm_servers import fake_server, real_server
from town import STOPS, SUBURB, degrees, write_list

import cvrptui
from cvrptui.experiment.storage.batch import Batch
from cvrptui.problem.problem import Problem
from cvrptui.report.export import export_solution
from cvrptui.roads.network import CREDIT, RoadNetwork
from cvrptui.roads.paths import road_paths
from cvrptui.sketch.lines import Lines
from cvrptui.sketch.look import Look
from cvrptui.sketch.road_map import STRAIGHT_NOTE, road_map
from cvrptui.sketch.routes import RouteSketch, Viewport

ROUTES = [[2, 1], [4, 3]]
GRID = """instances = ["day.csv"]
capacity = 2
roads = "{}"
[[solver]]
use = "ruin-recreate"
iterations = 50
"""


@pytest.fixture
def read(town, tmp_path):
    def read_stops(stops=STOPS, **options):
        return cvrptui.read_instance(
            write_list(tmp_path / "day.csv", stops), **{"capacity": 2, "roads": town, **options}
        )

    return read_stops


def kilometres(line):
    """Of a line of latitudes and longitudes, on the WGS 84 ellipsoid at 47° north."""
    return np.hypot(*(np.diff(line, axis=0) * (111.171, 76.056)).T).sum()


def saved(instance, file, routes=ROUTES):
    export_solution(file, Problem(instance, "exact"), routes)
    return file.read_text(encoding="utf-8")


@pytest.mark.parametrize("profile", ["car", "truck"])
def test_each_path_is_as_long_as_its_leg(read, profile):
    instance = read(STOPS | {"Flat": STOPS["Baker"]}, profile=profile)
    path = [0, 2, 1, 5, 4, 3, 1, 2, 0]
    (lines,) = road_paths(instance).trace([path])
    assert list(map(kilometres, lines)) == pytest.approx(
        instance.matrix[path[:-1], path[1:]], rel=1e-3, abs=1e-4
    )


def test_geojson_follows_the_roads_and_gives_credit(read, tmp_path):
    document = json.loads(saved(read(profile="truck"), tmp_path / "routes.geojson"))
    assert document["attribution"] == CREDIT
    for route in document["features"][:2]:
        line = np.array(route["geometry"]["coordinates"])[:, ::-1]
        assert kilometres(line) == pytest.approx(route["properties"]["distance"], rel=1e-3)
    assert list(degrees(2600, -300)) in line.tolist()  # the way round the low bridge


def test_only_a_leg_without_a_road_is_straight(read):
    instance = read(STOPS | {"Suburb": SUBURB})
    ((there, back, on),) = road_paths(instance).trace([[0, 5, 1, 2]])
    assert back.tolist() == instance.coordinates[[5, 1]].tolist()
    assert [kilometres(there), kilometres(on)] == pytest.approx(instance.matrix[[0, 1], [5, 2]], rel=1e-3)


def test_a_picture_has_streets_from_a_map_but_not_from_a_server(read, town, tmp_path):
    from_map = saved(read(), tmp_path / "routes.svg")
    with real_server(town) as address:
        from_server = saved(read(roads=address), tmp_path / "routes.svg")
    assert CREDIT in from_server
    assert re.sub('<path class="streets".*\n', "", from_map) == from_server != from_map
    assert CREDIT not in saved(read(roads=None), tmp_path / "routes.svg")


def test_the_drivers_sheets_have_streets_and_credit_on_each_map(read, tmp_path):
    maps = re.findall("(?s)<svg.*?</svg>", saved(read(), tmp_path / "sheets.html"))
    assert len(maps) == 1 + len(ROUTES)
    assert all(CREDIT in each and 'class="streets"' in each for each in maps)


def test_a_png_shows_the_streets(read, tmp_path):
    from matplotlib.image import imread

    def grey_pixels(instance):
        export_solution(tmp_path / "routes.png", Problem(instance, "exact"), ROUTES)
        return (np.abs(imread(tmp_path / "routes.png")[..., :3] - 0.85).max(axis=2) < 0.03).sum()

    assert grey_pixels(read()) > 10 * grey_pixels(read(roads=None))


def test_another_matrix_takes_the_roads_off_the_map(read):
    assert road_paths(cvrptui.read_instance(read(), matrix=1 - np.eye(5))) is None


def test_the_terminal_shows_streets_where_colour_tells_them_from_routes(read):
    def draw(look):
        return RouteSketch(instance, ROUTES, viewport=Viewport(zoom=3)).draw(100, 40, look)

    instance, look = read(), Look(background="dark")
    coloured, plain = draw(look), draw(Look(ascii_only=True))
    assert any(span.style == look.street for row in coloured for span in row.spans)
    assert (len(coloured), coloured[-1].plain.strip()) == (40, CREDIT)
    assert plain[-1].plain.strip() == "(c) OpenStreetMap contributors"
    assert all(row.plain.isascii() for row in plain)


def test_a_server_that_sends_nonsense_leaves_straight_lines_and_is_asked_once(read):
    instance, asked = read(), []
    with fake_server(lambda path: asked.append(path) or (200, b'{"code": "Ok", "routes": []}')) as address:
        road_paths(instance).network = RoadNetwork(address, "car")
        maps = [road_map(instance, [[0, 1, 0]]) for _ in range(2)]
    assert all(STRAIGHT_NOTE in each.note and len(each.legs.points) == 4 for each in maps)
    assert len(asked) == 1


def test_thinned_lines_keep_their_ends():
    lines = Lines.of([np.array([[x, 0.0] for x in range(8)]), np.array([[7, 0.1], [7, 0.2]])])
    assert [line[:, 0].tolist() for line in lines.thinned(3).split()] == [[0, 3, 6, 7], [7, 7]]


def test_a_batch_continues_and_is_drawn_without_its_map(command, town, tmp_path, road_cache):
    def stored_map():
        batch = Batch(tmp_path / "batch")
        return road_map(batch.problem(batch.manifest.plan.instances[0]).instance, [[0, 1, 0]])

    write_list(tmp_path / "day.csv")
    shutil.copy(town, tmp_path)
    (tmp_path / "grid.toml").write_text(GRID.format("town.osm"))
    assert command("batch", "grid.toml", "--out", "batch", "--workers", 1, "--quiet").stderr == ""
    assert command("report", "batch", "--out", "report.html").returncode == 0
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    (shown,) = json.loads(re.search('id="map-data".*?>(.*?)</script>', page)[1])["instances"]
    assert shown["note"] == CREDIT
    assert shown["streets"].count("M") > 30
    assert max(line.count(" ") for line in shown["legs"].values()) > 5

    (tmp_path / "town.osm").unlink()
    assert stored_map().note == CREDIT  # its graph is in the cache
    road_cache.rename(road_cache.with_name("elsewhere"))
    assert STRAIGHT_NOTE in stored_map().note
    (tmp_path / "grid.toml").write_text(GRID.format("town.osm") + "seeds = 2\n")
    done = command("batch", "grid.toml", "--out", "batch", "--workers", 1)
    assert "town.osm is gone, so the batch's own copy is used" in done.stderr
    assert cvrptui.load_results("batch")["status"].to_list() == ["ok", "ok"]


def test_a_batch_continues_without_asking_its_server_again(command, town, tmp_path, road_cache):
    write_list(tmp_path / "day.csv")
    with real_server(town) as address:
        (tmp_path / "grid.toml").write_text(GRID.format(address))
        assert command("batch", "grid.toml", "--out", "batch", "--workers", 1).returncode == 0
    shutil.rmtree(road_cache / "tables")
    done = command("batch", "batch/grid.toml", "--out", "batch", "--workers", 1)
    assert (done.returncode, "its roads are measured already" in done.stderr) == (0, True)
