"""Decorators that compile kernels with numba, which is imported only when the first one runs."""

import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from functools import cache, cached_property, update_wrapper
from pathlib import Path
from typing import Any, TypeVar, cast

from cvrptui.methods.clock import Clock, current_clock
from cvrptui.methods.kernel_cache import KernelCache, cache_folder
from cvrptui.problem.errors import InputError

F = TypeVar("F", bound=Callable[..., Any])

# As plain Python, the kernels' small integers would overflow where compiled ones are widened.
_COMPILER_IS_OFF = "it only runs compiled, and NUMBA_DISABLE_JIT turns the compiler off. Unset that variable."


def compiler_refusal() -> str | None:
    """Why no kernel can run, or None. It answers without importing numba."""
    return _COMPILER_IS_OFF if os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0") else None


def kernel(function: F) -> F:
    """Compile without numba's runtime: no reference counting, and allocating is a compile error."""
    return cast(F, _Kernel(function, _nrt=False))


def inlined(function: F) -> F:
    """A `kernel` that is always inlined, for the small steps of a hot loop."""
    return cast(F, _Inlined(function, _nrt=False))


def allocating_kernel(function: F) -> F:
    """A kernel that may make and return arrays."""
    return cast(F, _Kernel(function, _nrt=True))


class _Kernel:
    """Stands in for a numba dispatcher, to Python and to other kernels, and makes it on first use."""

    def __init__(self, function: Callable[..., Any], **options: bool) -> None:
        update_wrapper(self, function)
        self.py_func = function
        self._options = options
        self._dispatcher: Any = None

    @property
    def dispatcher(self) -> Any:
        if self._dispatcher is None:
            numba = _load_numba()
            # One kernel's dispatcher is often made while another compiles, with numba's lock held.
            # A second lock of our own could deadlock with that one.
            with numba.core.compiler_lock.global_compiler_lock:
                if self._dispatcher is None:
                    self._dispatcher = self._make_dispatcher(numba)
        return self._dispatcher

    def _make_dispatcher(self, numba: Any) -> Any:
        if numba.config.DISABLE_JIT:  # numba's file of settings can do that too
            raise InputError(_COMPILER_IS_OFF)
        dispatcher = numba.njit(
            self.py_func, nogil=True, no_cfunc_wrapper=True, error_model="numpy", **self._options
        )
        if folder := cache_folder(Path(self.py_func.__code__.co_filename)):
            dispatcher._cache = KernelCache(folder, self.py_func)
        return dispatcher

    @property
    def _numba_type_(self) -> Any:
        return self.dispatcher._numba_type_

    def __call__(self, *args: Any) -> Any:
        if self._dispatcher is None:
            clock = current_clock()
            with clock.paused() if clock else nullcontext():
                self.dispatcher.typeof_pyval(args)  # the first typing of a named tuple is slow too
        return self._dispatcher(*args)


class _Inlined(_Kernel):
    """To Python it is a kernel like any other. Kernels that call it get a copy of its code."""

    @cached_property
    def _numba_type_(self) -> Any:
        from cvrptui.methods.inlining import inlined_function_type

        return inlined_function_type(self.py_func)


_compile_callbacks: dict[Clock, Callable[[], None]] = {}  # of the runs in progress, by their clocks
_import_lock = threading.Lock()


@contextmanager
def compiling_off_the_clock(clock: Clock, on_compile: Callable[[], None]) -> Iterator[None]:
    """Time this thread on `clock`, except while numba loads or compiles a kernel for it.

    `on_compile` is called when numba has to compile. Runs in other threads are not affected.
    """
    _compile_callbacks[clock] = on_compile
    try:
        with clock.timing_thread():
            if "numba" in sys.modules:  # the method may use numba without the decorators above
                with clock.paused():
                    _load_numba()
            yield
    finally:
        del _compile_callbacks[clock]


def _load_numba() -> Any:
    with _import_lock:
        import numba

        _listen_to_compiler()
    return numba


@cache
def _listen_to_compiler() -> None:
    """numba sends each event in the thread that caused it, which tells whose run it concerns."""
    from numba.core import event

    class PauseClock(event.Listener):  # type: ignore[misc]
        """Covers loading from the cache, compiling, and waiting while another thread does either."""

        def on_start(self, _: object) -> None:
            if clock := current_clock():
                clock.pause()

        def on_end(self, _: object) -> None:
            if clock := current_clock():
                clock.resume()

    class AnnounceCompiling(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            if (clock := current_clock()) and (on_compile := _compile_callbacks.get(clock)):
                on_compile()

        def on_end(self, _: object) -> None:
            pass

    event.register("numba:compiler_lock", PauseClock())
    event.register("numba:compile", AnnounceCompiling())
