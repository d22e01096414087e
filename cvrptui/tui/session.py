"""The state that the views of one dashboard share."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from cvrptui.tui.display.theme import Appearance
from cvrptui.tui.model.bounder import Bounder
from cvrptui.tui.model.precompiler import Precompiler
from cvrptui.tui.model.watcher import BatchWatcher

if TYPE_CHECKING:
    from cvrptui.tui.model.solution import ShownSolution


@dataclass
class Session:
    """The app gives it to each view. A view passes on to its widgets only the parts that they need."""

    workspace: Path
    appearance: Appearance
    watcher: BatchWatcher
    precompiler: Precompiler = field(default_factory=Precompiler)
    bounder: Bounder = field(default_factory=Bounder)
    just_started: Path | None = None  # a new batch, until the live view has opened it
    marked: "ShownSolution | None" = None  # the first of two solutions to compare
