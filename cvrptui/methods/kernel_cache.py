"""Compiled kernels on disk, found by the text of their sources, and checked before they are loaded.

numba's own cache misses a change to a function that a kernel calls, is tied to the source's path, and runs
whatever a damaged file holds. This one takes its place, by way of numba's internals.
"""

import hashlib
import os
import pickle
import re
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from cvrptui.formats.atomic import remove_abandoned_parts, write_atomically
from cvrptui.formats.cache import find_cache
from cvrptui.problem.errors import InputError

_PACKAGE_FOLDER = Path(__file__).parents[1]
# Only these two layers have kernels.
_KERNEL_IMPORT = re.compile(r"^\s*from cvrptui\.((?:methods|bounds)\.[\w.]+) import", re.MULTILINE)
# No kernel uses anything from these modules, so a change to them need not compile every kernel again.
_NEVER_COMPILED = {"methods.base", "methods.clock", "methods.kernel_cache", "methods.rules"}
_COMPILER_OPTIONS = ("NUMBA_BOUNDSCHECK", "NUMBA_OPT")
_CHECKSUM_BYTES = hashlib.sha256().digest_size
_IMPORTED_AT = time.time()


class KernelCache:
    """What a numba dispatcher asks of its cache. Each signature has a file: a checksum, and then the code.

    A file that is missing or damaged, or cannot be written, costs only the time to compile again.
    """

    def __init__(self, folder: Path, function: Callable[..., Any]) -> None:
        self.cache_path = folder
        self._function = function

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        from numba.core.compiler import CompileResult

        try:
            stored = self._file(signature, target_context).read_bytes()
        except OSError:
            return None
        checksum, code = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
        if checksum != hashlib.sha256(code).digest():
            return None
        try:
            parts = pickle.loads(code)
        except (ImportError, AttributeError):  # the class of an argument has moved to another module
            return None
        # This readies all of the compiler, which is slow. Only code that calls numba's runtime needs it.
        if b"NRT_" in code:
            target_context.refresh()
        return CompileResult._rebuild(target_context, *parts)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        from numba.core.serialize import dumps

        if compiled.library.has_dynamic_globals:  # addresses that hold in this process only
            return
        code = dumps(compiled._reduce())
        with suppress(OSError, InputError):
            self.cache_path.mkdir(parents=True, exist_ok=True)
            remove_abandoned_parts(self.cache_path)
            file = self._file(signature, compiled.target_context)
            write_atomically(file, hashlib.sha256(code).digest() + code)

    def _file(self, signature: Any, target_context: Any) -> Path:
        """Named by all that shapes the machine code, apart from the sources, which name the folder."""
        from numba.core.sigutils import normalize_signature

        function, (arguments, _) = self._function, normalize_signature(signature)
        versions = [sys.modules[library].__version__ for library in ("numba", "llvmlite", "numpy")]
        machine = sys.implementation.cache_tag, target_context.codegen().magic_tuple()
        key = function.__module__, function.__qualname__, list(map(str, arguments)), versions, machine
        return self.cache_path / f"{function.__name__}-{_digest(repr(key))}.kernel"


@cache
def cache_folder(source: Path) -> Path | None:
    """The folder for the kernels of a file, keyed by its text and that of all it imports."""
    sources, waiting = {}, [source, Path(__file__).with_name("compiling.py")]
    while waiting:
        path = waiting.pop()
        if path not in sources and path.is_file():
            sources[path] = path.read_text(encoding="utf-8")
            for module in set(_KERNEL_IMPORT.findall(sources[path])) - _NEVER_COMPILED:
                imported = _PACKAGE_FOLDER.joinpath(*module.split("."))
                waiting += [imported.with_suffix(".py"), *imported.glob("*.py")]
    # After an edit or an upgrade under a running process, the text may not be that of the code it runs.
    if any(_IMPORTED_AT < path.stat().st_mtime <= time.time() for path in sources):
        return None
    options = [f"{name}={os.environ[name]}" for name in _COMPILER_OPTIONS if name in os.environ]
    key = "".join(sorted(sources.values()) + options)
    root = _cache_root()
    return root / _digest(key) if root else None


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


@cache
def _cache_root() -> Path | None:
    root = find_cache()
    return root / "kernels" if root else None
