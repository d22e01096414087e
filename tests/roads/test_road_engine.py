"""Finding OSRM, building graphs safely, and the life of our own server."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from cvrptui import InputError
from cvrptui.roads.engine import programs
from cvrptui.roads.engine.graphs import graph_for
from cvrptui.roads.engine.programs import find_osrm
from cvrptui.roads.engine.server import serving
from cvrptui.roads.extract import extract_digest
from cvrptui.roads.progress import reporting_to

# Each says "ready" at the moment when it is to be killed.
SERVE = """
import sys
from cvrptui.roads.network import RoadNetwork
with RoadNetwork.named(sys.argv[1], "car").connect():
    print("ready", flush=True)
    input()
"""
BUILD = """
import sys
from cvrptui.roads.network import RoadNetwork
from cvrptui.roads.progress import reporting_to
with reporting_to(lambda step: "2 of 3" in step and input("ready\\n")):
    RoadNetwork.named(sys.argv[1], "car").connect().__enter__()
"""


def build(extract):
    """The graph, and how many times it was built."""
    steps = []
    with reporting_to(steps.append):
        graph = graph_for(find_osrm(), extract, extract_digest(extract), "car")
    return graph, sum("1 of 3" in step for step in steps)


def start(script, extract, road_cache):
    process = subprocess.Popen(
        [sys.executable, "-c", script, extract],
        env=os.environ | {"CVRPTUI_CACHE": str(road_cache.parent)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )
    assert process.stdout.readline() == "ready\n"
    return process


def has_ended(process):
    """An orphan stays a zombie where nothing reaps it, as in many containers."""
    for _ in range(600):
        if psutil.wait_procs([process], timeout=0.05)[0]:
            return True
        try:
            if process.status() == psutil.STATUS_ZOMBIE:
                return True
        except psutil.NoSuchProcess:
            return True
    return False


def test_our_server_listens_on_loopback_only_and_ends_when_we_are_killed(town, road_cache):
    with start(SERVE, town, road_cache) as process:
        children = psutil.Process(process.pid).children()
        listening = [(child.name(), each.laddr.ip) for child in children for each in child.net_connections()]
        process.kill()
    assert listening == [("osrm-routed", "127.0.0.1")]
    assert all(map(has_ended, children))


def test_nothing_is_left_running_after_use(town):
    before = set(psutil.Process().children())
    with serving(find_osrm(), build(town)[0]):
        started = set(psutil.Process().children()) - before
    assert started
    assert not any(process.is_running() for process in started)


def test_after_a_killed_build_two_at_once_make_one_whole_graph(town_folder, road_cache):
    extract = town_folder / "town.osm"
    with start(BUILD, extract, road_cache) as process:
        process.kill()
    assert [path.suffix for path in (road_cache / "graphs").iterdir() if path.is_dir()] == [".part"]
    with ThreadPoolExecutor() as threads:
        (graph, first), (same_graph, second) = threads.map(build, [extract] * 2)
    assert (graph, first + second) == (same_graph, 1)
    assert [path for path in (road_cache / "graphs").iterdir() if path.is_dir()] == [graph.parent]
    with serving(find_osrm(), graph) as address:
        assert address.startswith("http://127.0.0.1:")


def test_a_graph_that_has_lost_a_file_is_built_again(town):
    graph, _ = build(town)
    graph.with_suffix(".osrm.mldgr").unlink()
    assert [build(town)[1], build(town)[1]] == [1, 0]


@pytest.mark.parametrize("length", [60, 9000])
def test_a_map_that_is_cut_short_is_explained_and_leaves_nothing(town_folder, road_cache, tmp_path, length):
    (tmp_path / "half.osm").write_bytes((town_folder / "town.osm").read_bytes()[:length])
    with pytest.raises(
        InputError, match=r"half.osm: osrm-extract failed: .*XML.*Check that the file is complete"
    ):
        build(tmp_path / "half.osm")
    assert not any(path.is_dir() for path in (road_cache / "graphs").iterdir())


def test_osrm_is_found_on_the_path_and_else_one_line_says_how_to_get_it(tmp_path, monkeypatch):
    folder = find_osrm().folder.resolve()
    monkeypatch.setattr(programs, "find_spec", lambda name: None)
    monkeypatch.setattr(sys, "prefix", str(tmp_path))
    monkeypatch.setenv("PATH", str(folder))
    assert find_osrm().folder == folder
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(InputError, match=r"^[^\n]*-m pip install osrm-bindings[^\n]*$") as refusal:
        find_osrm()
    assert (f"--target {tmp_path}/osrm" in str(refusal.value)) == (sys.version_info < (3, 12))
