"""How large input may be. Each limit is checked before memory is spent on what lies past it."""

MEGABYTE = 2**20

MAX_FILE_BYTES = 256 * MEGABYTE  # after unpacking, if the file is gzipped
MAX_NODES = 2_000_000
MAX_MATRIX_NODES = 10_000
MAX_DOWNLOAD_BYTES = 32 * MEGABYTE  # far above any file of the catalogue
MAX_ARCHIVE_BYTES = 2048 * MEGABYTE  # unpacked
MAX_ARCHIVE_FILES = 20_000


def megabytes(size: int) -> str:
    return f"{size // MEGABYTE:,} MB"
