import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from commands import run_command
from hypothesis import HealthCheck, settings
from tiers import is_slow
from town import write_map

settings.register_profile(
    "quick",
    derandomize=True,
    max_examples=40,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: left out by `make test-quick`; see tests/tiers.py")


def pytest_itemcollected(item):
    if is_slow(item):
        item.add_marker("slow")


@pytest.fixture(autouse=True, scope="session")
def ctrl_c_is_heard():
    """A shell has its background jobs ignore Ctrl-C, and they would pass that on to their own children."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)


@pytest.fixture(autouse=True)
def private_folders(tmp_path_factory, monkeypatch):
    """Keep the tests away from the user's own downloads and workspace."""
    monkeypatch.setenv("CVRPTUI_DATA", str(tmp_path_factory.mktemp("data")))
    monkeypatch.setenv("CVRPTUI_PRECOMPILE", "0")
    monkeypatch.delenv("CVRPTUI_WORKSPACE", raising=False)


@pytest.fixture(scope="session")
def cvrplib():
    folder = os.environ.get("CVRPTUI_TEST_CVRPLIB")
    if not folder:
        pytest.skip("set CVRPTUI_TEST_CVRPLIB to a folder of CVRPLIB files")
    return Path(folder).resolve()


@pytest.fixture
def command(tmp_path, monkeypatch):
    """Run a command in an empty workspace, in this process. That is a second or two quicker than `cli`."""
    monkeypatch.chdir(tmp_path)
    return run_command


@pytest.fixture
def cli(tmp_path):
    """Run a command in an empty workspace, as a process of its own."""

    def run(*arguments, **options):
        words = [sys.executable, "-m", "cvrptui", *map(str, arguments)]
        done = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, timeout=300, **options)
        assert "unexpected error" not in done.stderr, done.stderr
        assert "--debug" in arguments or "Traceback" not in done.stderr, done.stderr
        return done

    return run


@pytest.fixture(scope="session")
def town_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("town")
    write_map(folder / "town.osm")
    (folder / "graphs").mkdir()
    return folder


@pytest.fixture
def road_cache(tmp_path_factory, monkeypatch):
    """An empty cache for roads alone. With CVRPTUI_CACHE, the solvers would be compiled again too."""
    root = tmp_path_factory.mktemp("cache")
    monkeypatch.setattr("cvrptui.roads.cache.find_cache", lambda: root)
    (root / "roads").mkdir()
    return root / "roads"


@pytest.fixture
def town(town_folder, road_cache):
    """The map of tests/town.py. All tests share its graphs, and nothing else."""
    (road_cache / "graphs").symlink_to(town_folder / "graphs")
    return town_folder / "town.osm"
