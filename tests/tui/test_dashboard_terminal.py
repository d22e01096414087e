"""The dashboard as a process in a real pseudo-terminal."""

import os
import re
import select
import signal
import sys
import time
from contextlib import contextmanager, suppress
from subprocess import Popen

import psutil
import pytest
from batches import wait_for, wait_for_solutions

import cvrptui
from cvrptui.experiment.storage.batch import Batch
from cvrptui.experiment.storage.history import batch_folders
from cvrptui.methods import precompiling
from cvrptui.tui.model.precompiler import Precompiler

termios = pytest.importorskip("termios")

# Takes the terminal as its own, as a login does, and then becomes the dashboard.
LOGIN = "import os, sys; os.login_tty(0); os.execv(sys.executable, [sys.executable, '-m', 'cvrptui'])"
LEAVES_SCREEN = "\x1b\\[\\?1049l"


@contextmanager
def in_terminal(workspace, locale="C.UTF-8"):
    near, far = os.openpty()
    termios.tcsetwinsize(far, (24, 80))
    environment = {key: value for key, value in os.environ.items() if not key.startswith("LC_")}
    environment |= {"TERM": "xterm-256color", "LC_ALL": locale}
    command = [sys.executable, "-c", LOGIN]
    with (
        os.fdopen(near, "r+b", buffering=0) as line,
        Popen(command, stdin=far, cwd=workspace, env=environment) as process,
    ):
        os.close(far)
        try:
            yield line, process
        finally:
            process.kill()


def read_until(line, pattern):
    output, deadline = b"", time.monotonic() + 120
    while not re.search(pattern.encode(), output):
        assert time.monotonic() < deadline, output[-3000:]
        if select.select([line], [], [], 1)[0]:
            output += line.read(1 << 16)
    return output


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_hanging_up_mid_run_loses_nothing(tmp_path):
    with in_terminal(tmp_path) as (line, process):
        # The keys are typed before the dashboard has filled its lists.
        read_until(line, "Launch")
        line.write(b"/E-n22\r\t/sr-gcws\rb\t3\r")
        read_until(line, "running")
        [folder] = batch_folders(tmp_path)
        wait_for_solutions(folder)
        line.close()
        assert process.wait(30) == 128 + signal.SIGHUP

    with in_terminal(tmp_path, locale="C") as (line, process):
        output = read_until(line, "1 seed")
        line.write(b"2")
        output += read_until(line, "finished")
        assert output.isascii()
        wait_for(lambda: Batch(folder).status().state == "finished")
        [row] = Batch(folder).rows.values()
        assert (row.status, row.cost) == ("ok", 375)
        assert row.seconds >= 3

        line.write(b"q")
        read_until(line, LEAVES_SCREEN)
        with suppress(OSError):
            while line.read(1 << 16):
                pass
        assert process.wait(30) == 0


def test_a_cold_cache_is_compiled_by_a_process_that_ends_with_the_dashboard(tmp_path, monkeypatch):
    monkeypatch.setenv("CVRPTUI_CACHE", str(tmp_path / "cache"))
    monkeypatch.delenv("CVRPTUI_PRECOMPILE")
    with in_terminal(tmp_path) as (line, process):
        read_until(line, "compiling the default solver")
        [compiler] = psutil.Process(process.pid).children()
        process.kill()
        wait_for(lambda: has_ended(compiler))
    assert not list(tmp_path.glob("cache/**/compiled-*"))  # it was stopped, and did not just finish


def test_a_warm_cache_starts_no_process(tmp_path, monkeypatch):
    monkeypatch.setattr(precompiling, "_marker_file", lambda: tmp_path / "marker")
    assert precompiling.needs_precompiling()
    precompiling.precompile(on_compile=lambda: None)
    monkeypatch.setattr("subprocess.Popen", lambda *_, **__: pytest.fail("a process was started"))
    Precompiler().run()


def test_without_a_terminal_it_says_so(cli):
    done = cli()
    assert (done.returncode, "needs a terminal" in done.stderr) == (2, True)


def test_version(cli):
    assert cli("--version").stdout == f"cvrptui {cvrptui.__version__}\n"
