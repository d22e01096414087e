"""Compiled kernels are reused wherever the same source lies, and a faulty cache only costs time."""

import importlib.util
import os
import sys
import time
from pathlib import Path

import numba
import pytest
from commands import run_command

from cvrptui.methods import kernel_cache
from cvrptui.problem.errors import InputError

SOURCE = """
from cvrptui.methods.compiling import kernel

@kernel
def scaled(number):
    return {factor} * number
"""


@pytest.fixture
def root(tmp_path, monkeypatch):
    monkeypatch.setattr(kernel_cache, "_cache_root", lambda: tmp_path / "cache")
    return tmp_path / "cache"


@pytest.fixture
def install(root, tmp_path_factory, monkeypatch):
    """Gives a kernel as a new process would import it, each time from another folder."""

    def install(factor=2, modified=1e9):
        source = tmp_path_factory.mktemp("checkout") / "sample_kernels.py"
        source.write_text(SOURCE.format(factor=factor))
        os.utime(source, (modified, modified))
        spec = importlib.util.spec_from_file_location(source.stem, source)
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, source.stem, module)
        spec.loader.exec_module(module)
        return module.scaled

    return install


def run(kernel, number=21):
    """Its result, and whether it had to be compiled."""
    return kernel(number), "compiled" if kernel.dispatcher.stats.cache_misses else "loaded"


def test_the_same_source_is_compiled_once_whatever_its_path_and_date(install):
    assert run(install()) == (42, "compiled")
    assert run(install(modified=1.1e9)) == (42, "loaded")


def test_another_source_or_type_is_compiled_again(install):
    assert run(install()) == (42, "compiled")
    assert run(install(factor=3)) == (63, "compiled")
    assert run(install(), 0.25) == (0.5, "compiled")


@pytest.mark.parametrize("option", ["NUMBA_BOUNDSCHECK", "NUMBA_OPT"])
def test_kernels_that_were_compiled_for_debugging_are_kept_apart(root, option, monkeypatch):
    folder_for, source = kernel_cache.cache_folder.__wrapped__, Path(__file__)
    usual = folder_for(source)
    monkeypatch.setenv(option, "1")
    assert folder_for(source) != usual


@pytest.mark.parametrize(
    "damage",
    [
        lambda stored: b"",
        lambda stored: stored[: len(stored) // 2],
        lambda stored: stored[:512] + bytes(512) + stored[1024:],
    ],
    ids=["emptied", "truncated", "a zeroed block"],
)
def test_a_damaged_file_is_replaced(install, root, damage):
    run(install())
    [file] = root.glob("*/*")
    file.write_bytes(damage(file.read_bytes()))
    assert run(install()) == (42, "compiled")
    assert run(install()) == (42, "loaded")


def test_a_folder_that_cannot_be_made_is_done_without(install, root):
    root.write_text("a file in its place")
    assert run(install()) == (42, "compiled")


def test_a_file_that_can_be_neither_read_nor_written_is_done_without(install, root):
    run(install())
    [file] = root.glob("*/*")
    file.unlink()
    file.mkdir()
    assert run(install()) == (42, "compiled")


def test_a_source_that_changed_under_the_process_is_not_cached(install, root):
    assert run(install(modified=time.time())) == (42, "compiled")
    assert not root.exists()


def test_a_kernel_does_not_run_without_the_compiler(install, monkeypatch):
    monkeypatch.setattr(numba.config, "DISABLE_JIT", 1)
    with pytest.raises(InputError, match="NUMBA_DISABLE_JIT"):
        install()(21)


@pytest.mark.parametrize("command", [["solve"], ["solve", "--solver", "cws"], ["bound"]], ids=" ".join)
def test_a_command_is_refused_without_the_compiler(command, monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    done = run_command(*command, "E-n22-k4")
    assert (done.returncode, "NUMBA_DISABLE_JIT" in done.stderr, "Traceback" in done.stderr) == (
        2,
        True,
        False,
    )
