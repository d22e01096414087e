"""How large input may be. Each limit is checked before memory is spent on what lies past it."""

import re
from itertools import islice

MEGABYTE = 2**20

MAX_FILE_BYTES = 256 * MEGABYTE  # after unpacking, for gzipped files, workbooks and parquet
MAX_NODES = 2_000_000
MAX_MATRIX_NODES = 10_000
MAX_ROAD_NODES = 5_000  # for --roads, whose two tables take minutes to work out at that size
MAX_ROW_CHARACTERS = 2 * MEGABYTE  # in a customer list or a table of distances
MAX_SHEET_CELLS = 20_000_000  # the rectangle from A1 to the last filled row and column
MAX_DOWNLOAD_BYTES = 32 * MEGABYTE  # far above any file of the catalogue
MAX_ARCHIVE_BYTES = 2048 * MEGABYTE  # unpacked
MAX_ARCHIVE_FILES = 25_000  # the XML set has 20,000 with its solutions
MAX_DATA_SET_BYTES = 1024 * MEGABYTE  # for a data set or its saved tours, after unpacking
MAX_GENERATED_NODES = 30_000_000  # in all instances of a new data set, so that its file can be read again
MAX_PICKLE_STEPS = 12_000_000  # instructions, of which a run of numbers counts as one
MAX_REPEATED_VALUES = 5_000_000  # that a small pickle may stand for by referring to its own parts
MAX_NESTING = 16  # lists inside lists, in a pickle


def megabytes(size: int) -> str:
    return f"{size // MEGABYTE:,} MB"


def has_too_many_rows(text: str) -> bool:
    """Whether more than MAX_NODES lines hold a digit. Over twice that many lines is always too many."""
    lines = text.count("\n")
    if lines <= MAX_NODES or lines > 2 * MAX_NODES + 100:
        return lines > MAX_NODES
    return next(islice(re.finditer(r"\d.*", text), MAX_NODES, None), None) is not None
