"""Tuning a solver's settings, and testing the winner against its defaults."""

import os
import threading
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from importlib.util import find_spec
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from cvrptui.api.arguments import as_path, warn_caller
from cvrptui.api.batches import StrPath, as_toml_data, run_planned
from cvrptui.api.calling.batch_observer import ProgressArgument, ScriptObserver
from cvrptui.api.calling.run_arguments import RunArguments
from cvrptui.experiment.execute.observer import BatchObserver
from cvrptui.experiment.execute.outcome import BatchOutcome
from cvrptui.experiment.execute.workload import remaining_runs
from cvrptui.experiment.plan.planned import Plan
from cvrptui.experiment.plan.planning import Prepared
from cvrptui.experiment.plan.solvers import config_path, save_config
from cvrptui.experiment.plan.validation import read_toml
from cvrptui.experiment.storage.batch import Batch, is_batch
from cvrptui.experiment.storage.continuing.preparing import prepare_batch
from cvrptui.experiment.tuning.space import Settings
from cvrptui.experiment.tuning.tuning import Tuning
from cvrptui.formats.atomic import write_atomically
from cvrptui.problem.errors import InputError, wrong_argument
from cvrptui.problem.signatures import refusing_wrong_arguments
from cvrptui.problem.text import counted, list_briefly

if TYPE_CHECKING:
    from cvrptui.experiment.tuning.race import Race

_RESULT_FILE = "tuning.md"
_SAVED_MARK = "Tuned by cvrptui"  # how the description of a config begins that a later tuning may replace


@dataclass(frozen=True)
class TuningOutcome:
    """How a tuning ended. Printing it prints its text. If it was stopped, it has only its folder."""

    folder: Path  # the batch of the trials. Tuning again with `out=folder` continues it.
    test: BatchOutcome | None = None  # the batch of the winner and the defaults, on the test instances
    settings: dict[str, Any] = field(default_factory=dict)  # the winner's values of those that were searched
    verdict: str | None = None  # the test's, on the winner: "better", "worse" or "not shown"
    importances: dict[str, float] = field(default_factory=dict)  # each setting's share, if it can be told
    config: Path | None = None  # the file that `save` wrote
    text: str = field(default="", repr=False)

    @property
    def completed(self) -> bool:
        return self.test is not None

    def __str__(self) -> str:
        return self.text


class PlannedTuning(NamedTuple):
    tuning: Tuning
    training: Prepared
    caveats: list[str]  # said before it starts, and again with its result
    save: str | None


@refusing_wrong_arguments
def tune(
    grid: StrPath | Mapping[str, Any],
    *,
    save: str | None = None,
    out: StrPath | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    progress: ProgressArgument = False,
    stop: threading.Event | None = None,
    workspace: StrPath | None = None,
) -> TuningOutcome:
    """Search a solver's settings, and test the winner against the defaults, as `cvrptui tune` does.

    `grid` is a grid with `trials`, `test_instances`, and settings that are lists or ranges, such as
    `{"from": 1, "to": 50, "log": True}`. `save` names a solver config to write the winner to. The other
    arguments are those of `run_batch`. It needs the `tune` extra.
    """
    if not isinstance(save, str | None):
        raise wrong_argument("save", "a name for the solver config", save)
    arguments, observer = RunArguments.check(out, workers, cluster, workspace), ScriptObserver(progress, stop)
    planned = plan_tuning(grid, save, arguments.workspace, arguments.out)
    with observer.ctrl_c:
        outcome = run_tuning(planned, arguments, observer)
    if observer.ctrl_c.pressed and not outcome.completed:
        warn_caller(f"The tuning was stopped. Run it again with out={str(outcome.folder)!r} to continue it.")
    return outcome


def plan_tuning(
    grid: StrPath | Mapping[str, Any], save: str | None, workspace: Path, out: Path | None
) -> PlannedTuning:
    """Finds every fault that can be found before the first run, also in the test. Nothing is written."""
    if find_spec("optuna") is None:
        raise InputError("Tuning needs the tune extra: pip install 'cvrptui[tune]'")
    from cvrptui.experiment.tuning.training import plan_training

    if isinstance(grid, Mapping):
        tuning = Tuning(as_toml_data(grid, "grid"), workspace, Path(), "the grid", "tuning")
    else:
        path = as_path(grid, "grid")
        tuning = Tuning(read_toml(path), workspace, path.parent, str(path), path.stem)
    if save is not None:
        _require_free_name(workspace, save)
    training = plan_training(tuning, workspace, out)
    test = prepare_batch(tuning.test_grid(tuning.first_settings), workspace, None)
    return PlannedTuning(tuning, training, [*tuning.warnings, *_doubt_test(training.plan, test.plan)], save)


def run_tuning(planned: PlannedTuning, arguments: RunArguments, observer: BatchObserver) -> TuningOutcome:
    from cvrptui.experiment.tuning.training import run_training
    from cvrptui.report.render.page import render_page
    from cvrptui.report.render.terminal import summary_width
    from cvrptui.report.tuning_page import judge_winner, tuning_page

    tuning, workspace = planned.tuning, arguments.workspace
    for warning in [*planned.training.warnings, *planned.caveats]:
        observer.on_warning(warning)
    folder, race = run_training(tuning, planned.training, **vars(arguments), observer=observer)
    if race is None:
        return TuningOutcome(folder)
    winner = _choose_winner(race, folder)
    test_folder, prepared = _plan_test(tuning, winner, folder, workspace)
    test = run_planned(prepared, **vars(replace(arguments, out=test_folder)), observer=observer)
    if not test.completed:
        return TuningOutcome(folder)
    batch = Batch(test_folder)
    page, verdict = tuning_page(tuning, race, winner, batch, planned.caveats), judge_winner(batch)
    write_atomically(folder / _RESULT_FILE, render_page(page, "md", 0) + "\n")
    config = None if planned.save is None else _save_winner(tuning, winner, verdict, workspace, planned.save)
    text = render_page(page, "text", summary_width())
    return TuningOutcome(folder, test, winner, verdict, race.sampler.weigh_settings(), config, text)


def _doubt_test(training: Plan, test: Plan) -> Iterator[str]:
    from cvrptui.report.analysis.statistics import fewest_pairs

    if seen := [i.name for i in test.instances if i.problem_key in training.instances_by_problem]:
        yield f"The training also uses {list_briefly(seen)}, so the test flatters the winner."
    unit, size = "instance", len(test.instances)
    if size == 1:
        unit, size = "seed", len(test.solvers[0].seeds)
    if size < fewest_pairs():
        yield f"The test has {counted(size, unit)}, and needs {fewest_pairs()} to rule out chance."


def _choose_winner(race: "Race", folder: Path) -> Settings:
    if winner := race.winner:
        return winner.settings
    first = next(iter(Batch(folder).rows.values()))
    cause = (
        first.error or f"its {counted(first.vehicles or 0, 'route')} cannot be compared with the best known"
    )
    raise InputError(
        f"No run of any trial in {folder} is counted, so there is no winner. "
        f"The first was {first.name}: {cause.rstrip('.')}."
    )


def _plan_test(tuning: Tuning, winner: Settings, training: Path, workspace: Path) -> tuple[Path, Prepared]:
    """Beside the training's folder. If more trials have brought another winner, its test gets another."""
    source, stem = (
        tuning.test_grid(winner),
        training if training.name not in ("", "..") else training.resolve(),
    )
    for number in count(1):
        folder = stem.with_name(f"{stem.name}-test" + (f"-{number}" if number > 1 else ""))
        try:
            prepared = prepare_batch(source, workspace, folder)
            remaining_runs(prepared.plan, folder)
            break
        except InputError:
            if not is_batch(folder):
                raise
    return folder, prepared


def _require_free_name(workspace: Path, name: str) -> None:
    path = config_path(workspace, name)
    if path.exists() and not str(read_toml(path).get("description")).startswith(_SAVED_MARK):
        raise InputError(f"{path} is a config that no tuning wrote. Choose another name for --save.")


def _save_winner(tuning: Tuning, winner: Settings, verdict: str, workspace: Path, name: str) -> Path:
    table = tuning.solver_table(winner)
    if "folder" in table:
        table["folder"] = os.path.relpath(table["folder"], (workspace / "solvers").resolve())
    result = "not shown to differ from" if verdict == "not shown" else f"{verdict} than"
    description = f"{_SAVED_MARK} from {tuning.table.name}; in the test, {result} the defaults"
    return save_config(workspace, name, {"description": description, **table})
