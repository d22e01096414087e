"""What all kinds of archive share: the limits on what they unpack to, and the names of their files."""

from collections.abc import Callable, Sequence
from pathlib import Path

from cvrptui.formats.limits import MAX_ARCHIVE_BYTES, MAX_ARCHIVE_FILES, MAX_FILE_BYTES, megabytes
from cvrptui.problem.errors import InputError

Bundle = dict[str, Callable[[], bytes]]  # for each file's path, a function that reads it

UNUSUAL_PACKING = "encrypted, or packed in an unusual way. Unpack it and import the folder."

_INDEX_BYTES_PER_FILE = 500


def check_index_size(archive: Path, size: int) -> None:
    """An index is parsed whole before its files can be counted, so its size has to be checked first."""
    if size > _INDEX_BYTES_PER_FILE * MAX_ARCHIVE_FILES:
        raise _too_many_files(archive)


def check_unpacked_sizes(archive: Path, sizes: Sequence[int]) -> None:
    if len(sizes) > MAX_ARCHIVE_FILES:
        raise _too_many_files(archive)
    if sum(sizes) > MAX_ARCHIVE_BYTES:
        raise InputError(
            f"{archive}: unpacks to more than the limit of {megabytes(MAX_ARCHIVE_BYTES)} for an archive."
        )


def check_member_size(source: str, size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"{source}: larger than the limit of {megabytes(MAX_FILE_BYTES)} for one file.")


def member_path(archive: Path, name: str) -> str:
    """What messages call a file in an archive."""
    return f"{archive}/" + name.replace("\\", "/")


def _too_many_files(archive: Path) -> InputError:
    return InputError(f"{archive}: more than the limit of {MAX_ARCHIVE_FILES:,} files for an archive.")
