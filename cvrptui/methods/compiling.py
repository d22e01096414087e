"""Decorators that compile kernels with numba, which is imported only when the first one runs."""

import hashlib
import os
import re
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache, cached_property, update_wrapper
from pathlib import Path
from typing import Any, TypeVar, cast

from platformdirs import user_cache_path

from cvrptui.methods.clock import Clock

F = TypeVar("F", bound=Callable[..., Any])

_METHODS_FOLDER = Path(__file__).parent
_METHODS_IMPORT = re.compile(r"^\s*from cvrptui\.methods\.([\w.]+) import", re.MULTILINE)


def kernel(function: F) -> F:
    """Compile without numba's runtime: no reference counting, and allocating is a compile error."""
    return cast(F, _Kernel(function, _nrt=False))


def inlined(function: F) -> F:
    """A `kernel` that is always inlined, for the small steps of a hot loop."""
    return cast(F, _Kernel(function, _nrt=False, forceinline=True))


def allocating_kernel(function: F) -> F:
    """A kernel that may make and return arrays."""
    return cast(F, _Kernel(function, _nrt=True))


class _Kernel:
    """Stands in for a numba dispatcher, to Python and to other kernels, until one is needed."""

    def __init__(self, function: Callable[..., Any], **options: bool) -> None:
        update_wrapper(self, function)
        self.py_func = function
        self._options = options

    @cached_property
    def dispatcher(self) -> Any:
        import numba

        folder = _cache_folder(Path(self.py_func.__code__.co_filename))
        # numba reads the folder once, as it makes the dispatcher.
        previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
        try:
            return numba.njit(
                self.py_func, cache=bool(folder), nogil=True, error_model="numpy", **self._options
            )
        finally:
            numba.config.CACHE_DIR = previous

    @property
    def _numba_type_(self) -> Any:
        return self.dispatcher._numba_type_

    def __call__(self, *args: Any) -> Any:
        if "dispatcher" not in vars(self):
            with _clocks_paused():
                _watch_numba()
                self.dispatcher.typeof_pyval(args)  # the first typing of a named tuple is slow too
        return self.dispatcher(*args)


@cache
def _cache_folder(source: Path) -> Path | None:
    """A folder keyed by a file and all it imports, since numba's cache misses a change to a callee."""
    sources, waiting = {}, [source, Path(__file__)]
    while waiting:
        path = waiting.pop()
        if path not in sources and path.is_file():
            sources[path] = path.read_text(encoding="utf-8")
            for module in _METHODS_IMPORT.findall(sources[path]):
                imported = _METHODS_FOLDER.joinpath(*module.split("."))
                waiting += [imported.with_suffix(".py"), *imported.glob("*.py")]
    key = "".join(sources[path] for path in sorted(sources)) + os.environ.get("NUMBA_BOUNDSCHECK", "")
    root = _cache_root()
    return root / hashlib.sha256(key.encode()).hexdigest()[:16] if root else None


@cache
def _cache_root() -> Path | None:
    """The first place that is ours to write, for cron jobs without a home and read-only installs."""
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


_running: list[tuple[Clock, Callable[[], None]]] = []


@contextmanager
def compiling_off_the_clock(clock: Clock, on_compile: Callable[[], None]) -> Iterator[None]:
    """Pause `clock` whenever numba loads or compiles a kernel, and call `on_compile` when it compiles."""
    _running.append((clock, on_compile))
    try:
        if "numba" in sys.modules:
            _watch_numba()
        yield
    finally:
        _running.remove((clock, on_compile))


@contextmanager
def _clocks_paused() -> Iterator[None]:
    with ExitStack() as pauses:
        for clock, _ in _running:
            pauses.enter_context(clock.paused())
        yield


@cache
def _watch_numba() -> None:
    from numba.core import event

    class PauseClocks(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            for clock, _callback in _running:
                clock.pause()

        def on_end(self, _: object) -> None:
            for clock, _callback in _running:
                clock.resume()

    class Announce(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            for _clock, on_compile in _running:
                on_compile()

        def on_end(self, _: object) -> None:
            pass

    event.register("numba:compiler_lock", PauseClocks())
    event.register("numba:compile", Announce())
