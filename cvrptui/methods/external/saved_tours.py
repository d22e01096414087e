"""Tours that were made elsewhere, as a solver. It searches for nothing, so only a batch can use it."""

from pathlib import Path
from typing import Literal, Self

from pydantic import Field, model_validator

from cvrptui.methods.attempt import Attempt
from cvrptui.methods.base import Method, Params, Search, Task
from cvrptui.methods.recorder import Recorder
from cvrptui.methods.rules import ALL_RULES
from cvrptui.problem.arrays import Routes
from cvrptui.problem.errors import InputError
from cvrptui.problem.problem import Problem

SAVED_TOURS = "saved-tours"
_ONLY_IN_GRIDS = "saved tours are a solver only in a grid. Elsewhere, judge them with `cvrptui check`."


class SavedToursParams(Params):
    polish: Literal["none"] = Field("none", description="Saved tours are judged as they are.")
    file: str = Field(min_length=1, description="A file of tours, or a folder of .sol files.")
    folder: str = Field("", description="The folder that `file` is relative to.")
    first: int = Field(0, ge=0, description="The instance of the data set that the first tour belongs to.")
    total_seconds: float | None = Field(None, gt=0, description="The time that all the tours took.")
    seconds_each: float | None = Field(None, gt=0, description="The time that one tour took.")

    @model_validator(mode="after")
    def _one_time(self) -> Self:
        if self.total_seconds and self.seconds_each:
            raise ValueError("give total_seconds or seconds_each, not both")
        return self

    @property
    def path(self) -> Path:
        return Path(self.folder, self.file)


def check_saved_tour(problem: Problem, routes: Routes, stated_cost: float | None, seconds: float) -> Attempt:
    """Judge a tour as if a method had found it after that time."""
    attempt = Attempt()
    recorder = Recorder(Task(problem), attempt)
    recorder.offer(routes, seconds, 0, stated_cost)
    recorder.conclude()
    return attempt


def _refuse_to_search(task: Task, params: SavedToursParams) -> Search:
    raise InputError(_ONLY_IN_GRIDS)


METHOD = Method(
    SAVED_TOURS,
    "Tours that were made elsewhere and saved to a file",
    SavedToursParams,
    _refuse_to_search,
    stops_itself=lambda params: True,
    refusal=lambda problem, params: _ONLY_IN_GRIDS,
    takes_iterations=False,
    rules=ALL_RULES,
)
