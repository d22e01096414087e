"""The files of a zip archive, each unpacked in memory when it is read."""

import io
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from cvrptui.formats.decoding import read_at_most
from cvrptui.library.bundles.members import (
    UNUSUAL_PACKING,
    Bundle,
    check_index_size,
    check_member_size,
    check_unpacked_sizes,
    member_path,
)
from cvrptui.problem.errors import InputError

# What zipfile raises for a damaged archive.
_DAMAGE = (BadZipFile, OSError, EOFError, ValueError, RuntimeError, OverflowError, zlib.error)
_ENCRYPTED_FLAG = 1


class _GuardedFile(io.FileIO):
    """ZipFile reads the whole index in one call, so an index with millions of names is refused there."""

    def read(self, size: int | None = -1, /) -> bytes:
        check_index_size(Path(str(self.name)), size or 0)
        return super().read(size)


@contextmanager
def open_zip(path: Path) -> Iterator[Bundle]:
    with ExitStack() as open_files:
        try:
            archive = ZipFile(open_files.enter_context(_GuardedFile(path)))
        except InputError:
            raise
        except _DAMAGE as error:
            raise InputError(f"{path}: cannot be read as a zip archive ({error}).") from None
        members = [member for member in archive.infolist() if not member.filename.endswith("/")]
        check_unpacked_sizes(path, [member.file_size for member in members])
        by_source = {member_path(path, member.filename): member for member in members}
        yield {source: partial(_read_member, archive, member, source) for source, member in by_source.items()}


def _read_member(archive: ZipFile, member: ZipInfo, source: str) -> bytes:
    check_member_size(source, member.file_size)
    # ZipFile does not bound how much the other methods unpack at once.
    if member.compress_type not in (ZIP_STORED, ZIP_DEFLATED) or member.flag_bits & _ENCRYPTED_FLAG:
        raise InputError(f"{source}: {UNUSUAL_PACKING}")
    try:
        with archive.open(member) as stream:
            return read_at_most(stream, member.file_size + 1)  # asking for more makes ZipFile check the CRC
    except _DAMAGE as error:
        raise InputError(f"{source}: damaged in the archive ({error}).") from None
