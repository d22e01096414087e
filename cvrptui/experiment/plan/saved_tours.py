"""Plans a solver that is a file of tours: reads the file, and checks that it belongs to the instances."""

from dataclasses import dataclass

from cvrptui.experiment.plan.data_sets import Problems
from cvrptui.experiment.plan.planned import PlannedInstance, PlannedSolver, short_hash
from cvrptui.experiment.plan.solvers import SolverTable
from cvrptui.formats.data_sets.tours import SavedTours, read_tours
from cvrptui.formats.digests import file_digest
from cvrptui.methods.external.saved_tours import SavedToursParams
from cvrptui.problem.errors import InputError
from cvrptui.problem.text import counted


@dataclass(frozen=True)
class SolverTours:
    """The tours of one solver, with its settings."""

    tours: SavedTours
    params: SavedToursParams

    def position(self, instance: PlannedInstance) -> int:
        """The place in the file at which the instance's tour should be."""
        return (instance.index or 0) - self.params.first

    def has_place_for(self, instance: PlannedInstance) -> bool:
        """For tours that were saved in order, and not by name."""
        return 0 <= self.position(instance) < len(self.tours)

    @property
    def seconds_each(self) -> float | None:
        """As the solver's table states it, or else the file."""
        total = self.params.total_seconds or self.tours.seconds
        return self.params.seconds_each or (total / len(self.tours) if total else None)

    @property
    def digest(self) -> str:
        files = self.tours.files
        if files == [self.params.path]:
            return file_digest(self.params.path) or ""
        return short_hash([(path.name, file_digest(path)) for path in files])


def refuse_budget_and_seeds(table: SolverTable, seeds: list[int]) -> None:
    if keys := list(table.keys.budget_keys()):
        raise InputError(
            f"{table.where}: saved tours have no budget, so leave {keys[0]} out. To state how long they "
            "took, give total_seconds or seconds_each."
        )
    if len(seeds) > 1:
        raise InputError(
            f"{table.where}: a file has one tour for each instance, so it cannot have several seeds."
        )


def load_tours(solver: PlannedSolver, instances: list[PlannedInstance], problems: Problems) -> SolverTours:
    """`instances` are those that the solver runs on."""
    params = SavedToursParams.model_validate(solver.params)
    try:
        loaded = SolverTours(read_tours(params.path), params)
        if not loaded.tours.by_name:
            _require_one_order(loaded, instances, problems)
    except InputError as error:
        raise InputError(f"{solver.label}: {error}") from None
    return loaded


def _require_one_order(loaded: SolverTours, instances: list[PlannedInstance], problems: Problems) -> None:
    """Tours without names go by their order, so they must be for one data set, and fit it."""
    first, count, source = instances[0], len(loaded.tours), loaded.tours.source
    name = first.data_set or first.name
    if any(instance.file != first.file for instance in instances):
        raise InputError(
            f"the tours in {source} have no names, so they can belong to only one data set. Say which in "
            f'the solver\'s table, as in instances = ["{name}"], or save them as a folder of .sol files.'
        )
    size = len(problems.data_sets[first.file]) if first.data_set else 1
    if loaded.params.first + count > size:
        start = f" from instance {loaded.params.first} on" if loaded.params.first else ""
        raise InputError(
            f"{source} has {counted(count, 'tour')}{start}, but {name} has only {counted(size, 'instance')}. "
            "Check that the two files belong together."
        )
    if not any(map(loaded.has_place_for, instances)):
        last = loaded.params.first + count - 1
        raise InputError(
            f"{source} has tours for the instances {loaded.params.first} to {last}, and the grid takes none "
            f"of those. If its first tour is that of {first.name}, add first = {first.index or 0} to the "
            "solver's table."
        )
