"""The files in a folder or a zip archive. Nothing is unpacked to disk, so no name in it can steer a write."""

import io
import os
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo, is_zipfile

from cvrptui.problem.errors import InputError
from cvrptui.problem.formats.decoding import read_at_most, read_bytes
from cvrptui.problem.formats.limits import MAX_ARCHIVE_BYTES, MAX_ARCHIVE_FILES, MAX_FILE_BYTES, megabytes

Bundle = dict[str, Callable[[], bytes]]  # for each file's path, a function that reads it

_DAMAGE = (BadZipFile, OSError, EOFError, ValueError, RuntimeError, OverflowError, zlib.error)
_INDEX_BYTES_A_FILE = 500


@contextmanager
def open_bundle(path: Path) -> Iterator[Bundle]:
    """A folder with all below it, a zip archive, or one file with the solution beside it."""
    if os.path.isdir(path):  # noqa: PTH112 (Path's raises on a name that is too long)
        files = (Path(parent, name) for parent, _, names in os.walk(path) for name in names)
        yield _on_disk(files)
    elif not os.path.isfile(path):  # noqa: PTH113
        raise InputError(f"{path}: there is no such folder or file.")
    elif path.suffix.lower() == ".zip" or is_zipfile(path):
        with _open_archive(path) as archive:
            yield _members(archive, path)
    else:
        yield _on_disk(iter([path, path.with_suffix(".sol")]))


def _on_disk(files: Iterator[Path]) -> Bundle:
    return {str(file): partial(read_bytes, file) for file in files if os.path.isfile(file)}  # noqa: PTH113


class _ArchiveFile(io.FileIO):
    """ZipFile reads and parses an index whole, so one with millions of names is stopped at the read."""

    def read(self, size: int | None = -1, /) -> bytes:
        if size is not None and size > _INDEX_BYTES_A_FILE * MAX_ARCHIVE_FILES:
            raise _too_many_files(str(self.name))
        return super().read(size)


@contextmanager
def _open_archive(path: Path) -> Iterator[ZipFile]:
    file = None
    try:
        try:
            file = _ArchiveFile(path)
            archive = ZipFile(file)
        except InputError:
            raise
        except _DAMAGE as error:
            raise InputError(f"{path}: cannot be read as a zip archive ({error}).") from None
        yield archive
    finally:
        if file is not None:
            file.close()


def _members(archive: ZipFile, path: Path) -> Bundle:
    members = [member for member in archive.infolist() if not member.filename.endswith("/")]
    if len(members) > MAX_ARCHIVE_FILES:
        raise _too_many_files(str(path))
    if sum(member.file_size for member in members) > MAX_ARCHIVE_BYTES:
        raise InputError(
            f"{path}: unpacks to more than the limit of {megabytes(MAX_ARCHIVE_BYTES)} for an archive."
        )
    sources = [f"{path}/" + member.filename.replace("\\", "/") for member in members]
    return {
        source: partial(_read, archive, member, source)
        for source, member in zip(sources, members, strict=True)
    }


def _read(archive: ZipFile, member: ZipInfo, source: str) -> bytes:
    if member.file_size > MAX_FILE_BYTES:
        raise InputError(f"{source}: larger than the limit of {megabytes(MAX_FILE_BYTES)} for one file.")
    # ZipFile does not bound how much the other methods unpack at once.
    if member.compress_type not in (ZIP_STORED, ZIP_DEFLATED) or member.flag_bits & 1:
        raise InputError(
            f"{source}: encrypted, or packed in an unusual way. Unpack it and import the folder."
        )
    try:
        with archive.open(member) as stream:
            return read_at_most(stream, MAX_FILE_BYTES)
    except _DAMAGE as error:
        raise InputError(f"{source}: damaged in the archive ({error}).") from None


def _too_many_files(source: str) -> InputError:
    return InputError(f"{source}: more than the limit of {MAX_ARCHIVE_FILES:,} files for an archive.")
