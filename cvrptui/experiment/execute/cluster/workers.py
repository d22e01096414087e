"""Keeps track of a cluster's workers, which may join and leave at any time."""

import logging
from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import Any

from cvrptui import __version__
from cvrptui.experiment.storage.manifest import describe_machine, software
from cvrptui.problem.errors import InputError

# How many leading parts of each version must agree. None means all of them.
_MUST_MATCH = {"cvrptui": None, "python": 2, "distributed": None, "numba": 2, "numpy": 2}

_log = logging.getLogger(__name__)


class WorkerRegistry:
    """Checks each worker's versions and records its machine, before it is given a run."""

    def __init__(self, client: Any, warn: Callable[[str], None]) -> None:
        self.threads: dict[str, int] = {}  # of each worker that may be given runs, by its address
        self.software = software()
        self._client, self._warn = client, warn
        self._refused: dict[str, str] = {}  # the reason, by the worker's address
        self._machines: defaultdict[str, set[str]] = defaultdict(
            set
        )  # all values of each fact, such as "cpu"

    @property
    def machine(self) -> dict[str, str]:
        return {fact: ", ".join(sorted(values)) for fact, values in self._machines.items()}

    def check_at_start(self) -> None:
        """Raise InputError unless the scheduler and all the workers that it has now are fit for the batch."""
        try:
            mismatch = find_mismatch("the scheduler", self._client.run_on_scheduler(software), self.software)
        except ImportError as error:
            mismatch = f"the scheduler needs cvrptui {__version__} ({error})"
        self._look_for_changes()
        if mismatch := mismatch or next(iter(self._refused.values()), None):
            raise _version_error(mismatch)

    def refresh(self) -> None:
        """A late worker with other versions is left out. If there is no other, that raises InputError."""
        known = set(self._refused)
        self._look_for_changes()
        if self._refused and not self.threads:
            raise _version_error(next(iter(self._refused.values())))
        for address in self._refused.keys() - known:
            self._warn(f"Versions differ: {self._refused[address]}. That worker gets no runs.")

    def _look_for_changes(self) -> None:
        present = self._client.nthreads()
        for address in self.threads.keys() - present.keys():
            _log.debug("the worker %s has left", address)
        self.threads = {address: present[address] for address in self.threads if address in present}
        self._refused = {address: reason for address, reason in self._refused.items() if address in present}
        if joined := [address for address in present if address not in self.threads | self._refused]:
            for address, answer in self._client.run(
                inspect_worker, workers=joined, on_error="return"
            ).items():
                self._admit(address, present[address], answer)

    def _admit(self, address: str, threads: int, answer: Any) -> None:
        """`answer` is what `inspect_worker` returned or raised there."""
        _log.debug("the worker %s has joined with %d threads, and answers %r", address, threads, answer)
        if isinstance(answer, OSError | KeyError):  # it is leaving, or else it will be asked again
            return
        if isinstance(answer, Exception):
            self._refused[address] = f"{address} needs cvrptui {__version__} ({answer})"
            return
        versions, machine = answer
        if mismatch := find_mismatch(address, versions, self.software):
            self._refused[address] = mismatch
            return
        self.threads[address] = threads
        for fact, value in machine.items():
            self._machines[fact].add(value)


def inspect_worker() -> tuple[dict[str, str], dict[str, str]]:
    """Runs on a worker."""
    return software(), describe_machine()


def find_mismatch(place: str, theirs: Mapping[str, str], ours: Mapping[str, str]) -> str | None:
    """A clause that names the first package whose version at `place` is not the batch's."""
    for package, parts in _MUST_MATCH.items():
        if theirs.get(package, "").split(".")[:parts] != ours[package].split(".")[:parts]:
            return f"{place} has {package} {theirs.get(package)}, and the batch has {ours[package]}"
    return None


def _version_error(mismatch: str) -> InputError:
    return InputError(f"Versions differ: {mismatch}. Install the same everywhere.")
