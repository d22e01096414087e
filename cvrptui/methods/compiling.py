"""Decorators that compile kernels with numba, which is imported only when the first one runs."""

import hashlib
import os
import re
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from functools import cache, cached_property, update_wrapper
from pathlib import Path
from typing import Any, TypeVar, cast

from platformdirs import user_cache_path

from cvrptui.methods.clock import Clock, current_clock

F = TypeVar("F", bound=Callable[..., Any])

_PACKAGE_FOLDER = Path(__file__).parents[1]
# Only these two layers have kernels.
_KERNEL_IMPORT = re.compile(r"^\s*from cvrptui\.((?:methods|bounds)\.[\w.]+) import", re.MULTILINE)
# No kernel uses anything from these modules, so a change to them need not compile every kernel again.
_NEVER_COMPILED = {"methods.base", "methods.clock", "methods.rules"}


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
        folder = cache_folder(Path(self.py_func.__code__.co_filename))
        # numba reads this setting once, as it makes the dispatcher.
        previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
        try:
            return numba.njit(
                self.py_func,
                cache=bool(folder),
                nogil=True,
                no_cfunc_wrapper=True,
                error_model="numpy",
                **self._options,
            )
        finally:
            numba.config.CACHE_DIR = previous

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


@cache
def cache_folder(source: Path) -> Path | None:
    """A folder keyed by a file and all it imports, since numba's cache misses a change to a callee."""
    sources, waiting = {}, [source, Path(__file__)]
    while waiting:
        path = waiting.pop()
        if path not in sources and path.is_file():
            sources[path] = path.read_text(encoding="utf-8")
            for module in set(_KERNEL_IMPORT.findall(sources[path])) - _NEVER_COMPILED:
                imported = _PACKAGE_FOLDER.joinpath(*module.split("."))
                waiting += [imported.with_suffix(".py"), *imported.glob("*.py")]
    key = "".join(sources[path] for path in sorted(sources)) + os.environ.get("NUMBA_BOUNDSCHECK", "")
    root = _cache_root()
    return root / hashlib.sha256(key.encode()).hexdigest()[:16] if root else None


@cache
def _cache_root() -> Path | None:
    """The user's cache folder, or else a temporary one, as for a cron job without a home folder."""
    user = os.getuid()
    places: list[Callable[[], Path]] = [
        lambda: Path(os.environ.get("CVRPTUI_CACHE") or user_cache_path("cvrptui")),
        lambda: Path(tempfile.gettempdir(), f"cvrptui-{user}"),
    ]
    for place in places:
        try:
            root = place()
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            # The cache holds machine code, so another user's folder will not do.
            if root.stat().st_uid == user and os.access(root, os.W_OK):
                return root / "kernels"
        except (OSError, RuntimeError):
            continue
    return None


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
