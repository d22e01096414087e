"""Writing a file so that it is either whole or as it was."""

import fcntl
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from cvrptui.problem.errors import InputError

_PART_PATTERN = f".{'[0-9a-f]' * 16}.part"


def write_atomically(path: str | os.PathLike[str], data: bytes | str) -> None:
    """Write beside `path` and rename. Text is written as UTF-8. The folder must exist."""
    content = data.encode(errors="backslashreplace") if isinstance(data, str) else data
    try:
        if Path(path).exists() and not Path(path).is_file():
            Path(path).write_bytes(content)  # a pipe or a device must not be replaced
        else:
            _replace(Path(os.path.realpath(path)), content)
    except (OSError, ValueError) as error:
        raise InputError(
            f"{path}: cannot be written: {getattr(error, 'strerror', None) or error}."
        ) from error


def make_folder(folder: Path, advice: str = "Choose another.") -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: the folder cannot be made: {error.strerror}. {advice}") from None
    return folder


def remove_abandoned_parts(folder: Path) -> None:
    """Remove what killed processes left half written, in a folder and below. A living writer holds a lock."""
    for part in folder.rglob(_PART_PATTERN):
        with suppress(OSError), part.open("r+b") as file:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            part.unlink()


def _replace(target: Path, content: bytes) -> None:
    temporary = target.with_name(f".{os.urandom(8).hex()}.part")
    try:
        with _locked_new_file(temporary) as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
            with suppress(OSError):
                shutil.copymode(target, temporary)
            temporary.replace(target)
    finally:
        with suppress(OSError):
            temporary.unlink()


@contextmanager
def _locked_new_file(path: Path) -> Iterator[BinaryIO]:
    while True:
        with path.open("xb") as file:
            with suppress(OSError):  # where there are no locks, nothing is removed either
                fcntl.flock(file, fcntl.LOCK_EX)
            if path.exists():  # or else it was taken for abandoned, just before it was locked
                yield file
                return
