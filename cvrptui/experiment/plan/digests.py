"""Hashes of a solver's files, by which a batch notices that its code has changed."""

from collections.abc import Iterable
from pathlib import Path

from cvrptui.formats.digests import file_digest


def digests_by_path(paths: Iterable[Path]) -> dict[str, str]:
    return {str(path): digest for path in paths if (digest := file_digest(path))}
