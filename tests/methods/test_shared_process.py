"""Runs in several threads of one process, each with its own wall time and processor time."""

import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from numba.core.compiler_lock import global_compiler_lock
from rule_problems import four_customers

from cvrptui.methods.base import Method, Params, Progress, Task
from cvrptui.methods.running import run_method

APART = [[1], [2], [3], [4]]
SIXTEEN_THREADS = """
import time
from concurrent.futures import ThreadPoolExecutor
import cvrptui

def solve(seed):
    time.sleep(0.03 * seed)
    return cvrptui.solve("E-n22-k4", seconds=0.05, seed=seed, fleet="free")

print(*(result.status for result in ThreadPoolExecutor(16).map(solve, range(16))))
"""


def run(work):
    """Run a method that calls `work(task)` and then yields one solution."""

    def search(task, params):
        work(task)
        yield Progress(1, APART)

    attempt = run_method(Method("test", "", Params, search), Params(), Task(four_customers()))
    assert attempt.status == "ok", attempt.log
    return attempt


def burn(cpu_seconds):
    end = time.thread_time() + cpu_seconds
    while time.thread_time() < end:
        pass


def is_running(clock):
    before = clock.elapsed
    burn(0.001)
    return clock.elapsed > before


def test_compiling_stops_the_clock_of_its_own_run_alone():
    """A run whose clock stood still for good would never reach its budget."""
    compiling, bystander_has_looked, compiled = threading.Event(), threading.Event(), threading.Event()

    def compile_a_kernel(task):
        with global_compiler_lock:
            compiling.set()
            assert bystander_has_looked.wait(60)
            assert not is_running(task.clock)
        compiled.set()
        assert is_running(task.clock)

    def look_on(task):
        running_meanwhile = is_running(task.clock)
        bystander_has_looked.set()
        assert compiled.wait(60)
        assert running_meanwhile
        assert is_running(task.clock)

    with ThreadPoolExecutor(1) as pool:
        compiler = pool.submit(run, compile_a_kernel)
        assert compiling.wait(60)
        run(look_on)
        compiler.result()


def test_sixteen_threads_solve_in_a_new_process():
    done = subprocess.run(
        [sys.executable, "-c", SIXTEEN_THREADS], capture_output=True, text=True, timeout=300
    )
    assert done.stdout.split() == ["ok"] * 16, done.stderr


def test_a_run_is_not_charged_for_the_work_of_another():
    with ThreadPoolExecutor(1) as pool:
        busy = []
        idle = run(lambda task: busy.append(pool.submit(run, lambda task: burn(0.1)).result()))
    assert idle.cpu_seconds < 0.05 < 0.1 <= busy[0].cpu_seconds


def test_processor_time_covers_a_runs_own_threads_but_not_compiling():
    def piece_of_work(clock):
        with clock.timing_thread():
            burn(0.05)
            with global_compiler_lock:
                burn(0.1)

    def work(task):
        with ThreadPoolExecutor(1) as pool:
            pool.submit(piece_of_work, task.clock).result()
        piece_of_work(task.clock)

    assert run(work).cpu_seconds == pytest.approx(0.1, abs=0.04)
