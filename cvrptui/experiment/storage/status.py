"""The small file through which a running batch tells others how it is doing."""

import platform
import time
from pathlib import Path
from typing import Literal, Self

import psutil
from pydantic import BaseModel, ValidationError

from cvrptui.experiment.results import RunDetails, RunRow

STATUS_FILE = "status.json"
HEARTBEAT_SECONDS = 2.0

# "unfinished": runs or bounds are missing and nothing is working on them.
State = Literal["running", "finished", "unfinished"]


class LiveRun(BaseModel):
    """A run in progress."""

    row: RunRow
    details: RunDetails  # its best routes and a thinned trace


class LiveBound(BaseModel):
    """A lower bound that is being computed."""

    instance: str
    lower_bound: float | None
    seconds: float
    stage: str
    compiling: bool


class Owner(BaseModel):
    """The process that runs a batch. Its start time tells it from a later one with the same id."""

    host: str
    pid: int
    started: float

    @classmethod
    def of(cls, pid: int) -> Self:
        return cls(host=platform.node(), pid=pid, started=psutil.Process(pid).create_time())


class BatchStatus(BaseModel):
    """The content of status.json. Times are seconds since the epoch."""

    title: str
    note: str | None = None
    created: float
    total: int
    done: int = 0  # the runs that have ended, well or badly
    bad: int = 0
    unfinished: int = 0  # of those, the failed, timed-out and cancelled ones, which continuing tries again
    counted: int | None = None  # None in a file that was written without it, as is `gap_instances`
    mean_gap: float | None = None  # as `Totals.mean_gap` defines it
    gap_instances: int | None = None  # the number of instances behind the mean gap
    gap_is_borrowed: bool = False  # whether a solver enters the mean gap with a rival's mean
    instances: list[str] = []  # a data set is named once, in place of its members
    members: int = 0  # how many more instances there are than names in that list
    solvers: list[str] = []
    owner: Owner | None = None
    updated: float = 0.0
    error: str | None = None
    live: list[LiveRun] = []
    bounds_total: int = 0  # the lower bounds that the grid asks for
    bounds_done: int = 0
    bounding: list[LiveBound] = []

    @property
    def instance_count(self) -> int:
        return len(self.instances) + self.members

    @property
    def state(self) -> State:
        if self._owner_is_alive():
            return "running"
        complete = self.done - self.unfinished >= self.total and self.bounds_done >= self.bounds_total
        return "finished" if complete else "unfinished"

    def _owner_is_alive(self) -> bool:
        if self.owner is None:
            return False
        if self.owner.host != platform.node():  # a shared disk: only the age of the file can tell
            return time.time() - self.updated < 15 * HEARTBEAT_SECONDS
        try:
            process = psutil.Process(self.owner.pid)
            return bool(abs(process.create_time() - self.owner.started) < 2 and process.status() != "zombie")
        except psutil.Error:
            return False


def read_status(folder: Path) -> BatchStatus | None:
    try:
        return BatchStatus.model_validate_json((folder / STATUS_FILE).read_bytes())
    except (OSError, ValidationError):
        return None
