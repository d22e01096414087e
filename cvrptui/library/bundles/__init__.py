"""Reads the files of a folder, a zip archive or a 7z archive in the same way.

No file of an archive is unpacked under its own name, so no name in it can decide where something is written.
"""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from zipfile import is_zipfile

from cvrptui.formats.decoding import read_bytes
from cvrptui.library.bundles.members import Bundle
from cvrptui.library.bundles.zip_archive import open_zip
from cvrptui.library.finding import has_instance_suffix
from cvrptui.problem.errors import InputError

_7Z_SIGNATURE = b"7z\xbc\xaf\x27\x1c"


@contextmanager
def open_bundle(path: Path) -> Iterator[Bundle]:
    """A folder with all below it, an archive, or one file with the solution beside it."""
    if os.path.isdir(path):  # noqa: PTH112 (Path's raises on a name that is too long)
        yield _files_on_disk(Path(parent, name) for parent, _, names in os.walk(path) for name in names)
    elif not os.path.isfile(path):  # noqa: PTH113
        raise InputError(f"{path}: there is no such folder or file.")
    elif _is_7z(path):
        from cvrptui.library.bundles.seven_zip_archive import open_7z  # py7zr is slow to import

        with open_7z(path) as bundle:
            yield bundle
    elif _is_zip(path):
        with open_zip(path) as bundle:
            yield bundle
    else:
        yield _files_on_disk([path, path.with_suffix(".sol")])


def _is_7z(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        if file.read(len(_7Z_SIGNATURE)) == _7Z_SIGNATURE:
            return True
    return path.suffix.lower() == ".7z" and not is_zipfile(path)


def _is_zip(path: Path) -> bool:
    """A workbook is a zip archive too, but is meant as one file."""
    return path.suffix.lower() == ".zip" or (is_zipfile(path) and not has_instance_suffix(path))


def _files_on_disk(files: Iterable[Path]) -> Bundle:
    return {str(file): partial(read_bytes, file) for file in files if os.path.isfile(file)}  # noqa: PTH113
