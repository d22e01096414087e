"""A first run has some of its kernels compiled by another process."""

import subprocess
import sys

import pytest
from methods.small_problems import benchmark

from cvrptui.methods import precompiling
from cvrptui.methods.registry import DEFAULT_METHOD, find_method
from cvrptui.methods.ruin_recreate.kernels.absences import place_absent_customers
from cvrptui.methods.ruin_recreate.kernels.parts import keep_better_parts
from cvrptui.methods.ruin_recreate.kernels.recreate import insert_missing
from cvrptui.methods.ruin_recreate.warm_up import compile_later_kernels


@pytest.fixture
def helpers(monkeypatch, tmp_path):
    """The helpers that were started. They stand in for real ones, and would never end by themselves."""
    started = []

    def start_process(*arguments):
        started.append(subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"]))
        return started[-1]

    monkeypatch.setattr(precompiling, "start_process", start_process)
    monkeypatch.setattr(precompiling, "_marker_file", lambda: tmp_path / "marker")
    monkeypatch.setattr(precompiling, "usable_cores", lambda: 2)
    return started


def test_one_helper_starts_when_a_run_compiles_and_ends_with_the_run(helpers):
    with precompiling.second_core_helping(find_method(DEFAULT_METHOD)) as start_helper:
        assert not helpers
        start_helper()
        start_helper()
        assert [helper.poll() for helper in helpers] == [None]
    assert helpers[0].poll() is not None


@pytest.mark.parametrize(("method", "cores"), [("cws", 2), (DEFAULT_METHOD, 1)])
def test_no_helper_starts_where_it_could_not_help(method, cores, helpers, monkeypatch):
    monkeypatch.setattr(precompiling, "usable_cores", lambda: cores)
    with precompiling.second_core_helping(find_method(method)) as start_helper:
        start_helper()
    assert not helpers


def test_the_helper_compiles_kernels_for_the_types_that_a_run_gives_them():
    compile_later_kernels(benchmark("A-n32-k5"), find_method(DEFAULT_METHOD).params())
    kernels = [kernel.dispatcher for kernel in (keep_better_parts, place_absent_customers, insert_missing)]
    assert [len(kernel.signatures) for kernel in kernels] == [1, 1, 1]
    precompiling.precompile(on_compile=lambda: None)
    assert [len(kernel.signatures) for kernel in kernels] == [1, 1, 1]


def test_the_helper_runs_as_a_program():
    with precompiling.start_process("--later-kernels") as helper:
        assert helper.wait() == 0
