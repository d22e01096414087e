"""Compiles the default solver ahead of its first run, or a part of it on a second core during that run.

As a program, it prints a line if there turns out to be something to compile. It ends at once when its input
closes, so it cannot outlive the process that started it, however that ends.
"""

import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

from cvrptui.methods.base import AnyMethod, Task
from cvrptui.methods.clock import Budget
from cvrptui.methods.cores import usable_cores
from cvrptui.methods.kernel_cache import cache_folder
from cvrptui.methods.registry import DEFAULT_METHOD, find_method
from cvrptui.methods.running import run_method
from cvrptui.problem.instance import Instance
from cvrptui.problem.problem import Problem

_CUSTOMERS = 60
_SECONDS = 0.3  # the search spreads its phases over any budget, so a short one reaches all its kernels
_LOWEST_PRIORITY = 19
_LATER_KERNELS_ONLY = "--later-kernels"


def needs_precompiling() -> bool:
    """Answers without importing numba. Where nothing can be cached, compiling ahead would gain nothing."""
    marker = _marker_file()
    return marker is not None and not os.access(marker, os.F_OK)


def start_process(*arguments: str) -> "subprocess.Popen[bytes]":
    """Run this module as a program."""
    command, pipe = [sys.executable, "-P", "-m", __name__, *arguments], subprocess.PIPE
    return subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)


@contextmanager
def second_core_helping(method: AnyMethod) -> Iterator[Callable[[], None]]:
    """Gives a function to call when a run has to compile. Another process then does some of that work."""

    @cache
    def start_helper() -> None:
        if method.name == DEFAULT_METHOD and usable_cores() > 1 and needs_precompiling():
            with suppress(OSError):  # the run then compiles everything itself
                helper = helpers.enter_context(start_process(_LATER_KERNELS_ONLY))
                helpers.callback(helper.kill)

    with ExitStack() as helpers:
        yield start_helper


def _small_problem() -> Problem:
    places = [(node * 37 % 101, node * 59 % 103) for node in range(_CUSTOMERS + 1)]
    # These demands are hard to pack, so that the search also tries to do with fewer routes.
    demands = [0] + [26 + node * 7 % 25 for node in range(_CUSTOMERS)]
    return Problem(Instance(demands, 100, places), "round")


def precompile(on_compile: Callable[[], None]) -> None:
    """Solve a small instance, which leaves the kernels in the cache."""
    method, task = find_method(DEFAULT_METHOD), Task(_small_problem(), budget=Budget(seconds=_SECONDS))
    attempt = run_method(method, method.params(), task, on_compile=on_compile)
    if attempt.status == "ok" and (marker := _marker_file()):
        with suppress(OSError):  # a cache that cannot be written
            marker.parent.mkdir(parents=True, exist_ok=True)
            marker.touch()


def _marker_file() -> Path | None:
    """Its folder changes with the solver's source, and its name with what else makes numba compile again."""
    folder = cache_folder(Path(find_method(DEFAULT_METHOD).search.__code__.co_filename))
    return folder / f"compiled-{sys.implementation.cache_tag}-numba-{version('numba')}" if folder else None


def _exit_when_input_closes() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


if __name__ == "__main__":
    os.nice(_LOWEST_PRIORITY)  # runs that start meanwhile are timed, and must not wait for this
    threading.Thread(target=_exit_when_input_closes, daemon=True).start()
    if _LATER_KERNELS_ONLY in sys.argv:
        from cvrptui.methods.ruin_recreate.warm_up import compile_later_kernels

        compile_later_kernels(_small_problem(), find_method(DEFAULT_METHOD).params())
    else:
        precompile(cache(lambda: print("compiling", flush=True)))
