"""Remembers, across restarts, the files that were opened and the options that each instance was given."""

import json
import logging
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from cvrptui.formats.atomic import write_atomically
from cvrptui.problem.errors import InputError
from cvrptui.problem.options import ProblemOptions, check_options

FILE_NAME = ".cvrptui-instances.json"
_HEADERS = "headers: "

logger = logging.getLogger(__name__)


class SavedOptions:
    """A JSON object in the workspace that maps each instance's `use`, as in a grid, to its options.

    It maps a list's headers to the same options, so that tomorrow's list finds them under any name.

    A change holds for this dashboard at once, whether or not the file can be written.
    """

    def __init__(self, workspace: Path) -> None:
        self._path = workspace / FILE_NAME
        self._changes: dict[str, ProblemOptions | None] = {}

    def change(self, use: str, options: ProblemOptions | None) -> None:
        """None forgets the instance."""
        self._changes = {**self._changes, use: options}  # a new dict, since other threads may be reading it

    def change_for_headers(self, headers: Sequence[str], options: ProblemOptions | None) -> None:
        if headers:
            lasting = {key: value for key, value in (options or {}).items() if key != "bks"}
            self.change(_headers_key(headers), check_options(lasting) or None)

    def recall(self, headers: Sequence[str]) -> ProblemOptions:
        """The options that a list with these headers was last given."""
        options = self._with_changes(self._read() or {}).get(_headers_key(headers))
        with suppress(InputError):
            return check_options(options) if isinstance(options, dict) else {}
        return {}

    def load(self) -> tuple[dict[str, ProblemOptions], list[str]]:
        """The options by instance, and a warning for whatever could not be read."""
        stored, warnings = self._read(), []
        if stored is None:
            warnings.append(f"{self._path} cannot be read, so earlier choices are not restored.")
        valid = {}
        for use, options in self._with_changes(stored or {}).items():
            if use.startswith(_HEADERS):
                continue
            try:
                if not isinstance(options, dict):
                    raise InputError(f"{use}: this is not a table of options.")
                valid[use] = check_options(options, use)
            except InputError as error:
                warnings.append(f"{self._path}: {error} The choices for that instance are not restored.")
        return valid, warnings

    def save(self) -> None:
        """Reads the file again first, to keep what another dashboard has saved meanwhile."""
        stored = self._read()
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            if stored is None and self._path.is_file():
                self._path.replace(self._path.with_suffix(".damaged"))
            write_atomically(self._path, json.dumps(self._with_changes(stored or {}), indent=2) + "\n")
        except (OSError, InputError) as error:
            raise InputError(
                f"Your choices hold only until you quit, because saving them failed: {error}"
            ) from error

    def _with_changes(self, stored: dict[str, Any]) -> dict[str, Any]:
        return {use: options for use, options in (stored | self._changes).items() if options is not None}

    def _read(self) -> dict[str, Any] | None:
        """None if the file is damaged."""
        try:
            stored = json.loads(self._path.read_bytes())
        except FileNotFoundError:
            return {}
        except (OSError, ValueError, RecursionError):
            logger.debug("Cannot read %s", self._path, exc_info=True)
            return None
        return stored if isinstance(stored, dict) else None


def _headers_key(headers: Sequence[str]) -> str:
    return _HEADERS + " | ".join(sorted(filter(None, headers)))
