"""The files of a 7z archive.

Such an archive is usually solid: its files are compressed as one stream, and reaching one of them means
unpacking all before it. So the whole stream is unpacked once, into a temporary file without a name.
"""

import io
import logging
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from tempfile import TemporaryFile
from typing import BinaryIO, NamedTuple

import py7zr
from py7zr.archiveinfo import HeaderStreamsInfo, SignatureHeader
from py7zr.io import Py7zIO, WriterFactory
from py7zr.properties import COMPRESSION_METHOD, PROPERTY

from cvrptui.library.bundles.members import (
    UNUSUAL_PACKING,
    Bundle,
    check_index_size,
    check_member_size,
    check_unpacked_sizes,
    member_path,
)
from cvrptui.problem.errors import InputError

# With these, py7zr unpacks no more at once than the index announces. 7-Zip's defaults are among them.
_BOUNDED_METHODS = (
    COMPRESSION_METHOD.COPY,
    COMPRESSION_METHOD.LZMA,
    COMPRESSION_METHOD.LZMA2,
    COMPRESSION_METHOD.MISC_BZIP2,
    COMPRESSION_METHOD.P7Z_BCJ,
)

_log = logging.getLogger(__name__)


class _Member(NamedTuple):
    source: str  # what messages call it
    start: int  # where it begins in the temporary file
    size: int
    crc: int | None


class _Appender(Py7zIO):
    """What py7zr writes one file to. It only ever appends to the temporary file."""

    def __init__(self, file: BinaryIO) -> None:
        self._file, self._size = file, 0

    def write(self, s: bytes | bytearray) -> int:
        self._size += len(s)
        return self._file.write(s)

    def read(self, size: int | None = None) -> bytes:
        raise io.UnsupportedOperation("read")

    def seek(self, offset: int, whence: int = 0) -> int:
        return self._size  # py7zr rewinds a finished file, but the next one has to follow it

    def flush(self) -> None:
        self._file.flush()

    def size(self) -> int:
        return self._size


class _UnpackedFiles(WriterFactory):
    """The files of an archive, one after the other in a temporary file."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._damage = "its checksum is wrong"

    def create(self, filename: str) -> Py7zIO:
        return _Appender(self._file)

    def unpack(self, archive: py7zr.SevenZipFile, path: Path) -> None:
        """The files that come before a damaged place can still be read."""
        # py7zr would judge each name as a path in the current folder, and refuse the whole archive for one
        # such as ../a.vrp. So it gets only plain files with numbers for names, and passes on all their data.
        for number, entry in enumerate(archive.files):
            entry.file_properties().update({"filename": f"archive-member-{number}", "attributes": 0})
        try:
            archive.extractall(factory=self)
            self._file.flush()
        except Exception as error:  # py7zr lets the errors of its decompressors through
            if isinstance(error, OSError) and error.errno:
                raise InputError(
                    f"{path}: cannot be unpacked: {error.strerror}. If the temporary folder is full, "
                    "set TMPDIR to another."
                ) from None
            _log.debug("%s is damaged", path, exc_info=True)
            if not isinstance(error, py7zr.exceptions.CrcError):
                self._damage = str(error) or type(error).__name__

    def read_member(self, member: _Member) -> bytes:
        check_member_size(member.source, member.size)
        self._file.seek(member.start)
        data = self._file.read(member.size)
        if len(data) == member.size and member.crc in (None, zlib.crc32(data)):
            return data
        raise InputError(f"{member.source}: damaged in the archive ({self._damage}).")


@contextmanager
def open_7z(path: Path) -> Iterator[Bundle]:
    with ExitStack() as open_files:
        try:
            # Given an open file, py7zr unpacks in one thread, so the files are appended one after the other.
            file = open_files.enter_context(path.open("rb"))
            check_index_size(path, _index_size(file, path))
            archive = open_files.enter_context(py7zr.SevenZipFile(file))
            members = _list_members(archive, path)
            unpacked = _UnpackedFiles(open_files.enter_context(TemporaryFile()))
        except InputError:
            raise
        except (py7zr.PasswordRequired, py7zr.UnsupportedCompressionMethodError):
            raise InputError(f"{path}: {UNUSUAL_PACKING}") from None
        except Exception as error:  # a damaged index makes py7zr raise errors of many kinds
            raise InputError(f"{path}: cannot be read as a 7z archive ({error}).") from None
        _log.debug("unpacking %d files of %s", len(members), path)
        unpacked.unpack(archive, path)
        yield {member.source: partial(unpacked.read_member, member) for member in members}


def _index_size(file: BinaryIO, path: Path) -> int:
    """The size of the archive's index once it is unpacked, since the index is usually compressed too."""
    signature = SignatureHeader.retrieve(file)
    check_index_size(path, signature.nextheadersize)
    file.seek(signature.nextheaderofs, io.SEEK_CUR)
    index = io.BytesIO(file.read(signature.nextheadersize))
    file.seek(0)
    if index.read(1) != PROPERTY.ENCODED_HEADER:
        return int(signature.nextheadersize)
    return sum(max(block.unpacksizes) for block in HeaderStreamsInfo.retrieve(index).unpackinfo.folders)


def _list_members(archive: py7zr.SevenZipFile, path: Path) -> list[_Member]:
    """The regular files, once the limits and the compression methods are checked."""
    entries = [entry for entry in archive.files if entry.uncompressed or not entry.is_directory]
    check_unpacked_sizes(path, [entry.uncompressed for entry in entries])
    members, start = [], 0
    for entry in entries:
        coders = entry.folder.coders if entry.folder else []
        if any(coder["method"] not in _BOUNDED_METHODS for coder in coders):
            raise InputError(f"{path}: {UNUSUAL_PACKING}")
        if not entry.is_directory and not entry.is_symlink:
            members.append(_Member(member_path(path, entry.filename), start, entry.uncompressed, entry.crc32))
        start += entry.uncompressed
    return members
