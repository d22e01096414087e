"""Choosing the rounding and the fleet for an instance, and the best-known cost that holds under them."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from cvrptui.formats.reading import instance_name
from cvrptui.formats.solution import read_solution
from cvrptui.formats.stop_names import match_solution
from cvrptui.library.catalogue import Entry, entries_named, entries_with_same_data, identify
from cvrptui.library.idle_rules import explain_unlikely_units, idle_rule_warnings
from cvrptui.problem.checker import Verdict, check
from cvrptui.problem.conventions import Fleet, FleetChoice, Rounding, cost_tolerance
from cvrptui.problem.distances import distances
from cvrptui.problem.errors import InputError, OptionNeededError
from cvrptui.problem.feasibility import refuse_impossible, refuse_small_fleet
from cvrptui.problem.instance import Instance
from cvrptui.problem.options import ProblemOptions, check_options
from cvrptui.problem.plausibility import doubts
from cvrptui.problem.problem import Problem
from cvrptui.problem.text import format_cost

OWN_SET = "own"  # the set of a best-known cost that the user gave
FILE_SET = "file"  # the set of a reference cost that a data set states for its own instance
_BEATEN_SET = "SDVRPTW"  # its published solutions are good ones, but better are known

# The share of their length by which rounding may change legs from the depot before it earns a warning.
_TOLERATED_DISTORTION = 0.05
# The share by which a cost may be off that was added up in single precision.
_SINGLE_PRECISION_SUM = 1e-5


@dataclass(frozen=True)
class Reference:
    """A best-known cost, with the fleet rule that it assumes."""

    name: str
    set: str
    bks: float
    optimal: bool
    fleet: Fleet
    left_out: int = 0  # how many required stops its solution does not serve

    @property
    def title(self) -> str:
        """What a sentence calls this cost."""
        if self.set == OWN_SET:
            return "your best known"
        if self.set == FILE_SET:
            return "the file's own reference"
        if self.set == _BEATEN_SET:
            return "the published solution"
        return "the optimum" if self.optimal else "the best known"

    def gap(self, cost: float) -> float:
        """In percent."""
        return 100 * (cost - self.bks) / self.bks

    def comparable(self, vehicles: int, left_out: int = 0) -> bool:
        return self.fleet.allows(vehicles) and left_out <= self.left_out

    def is_hit(self, cost: float) -> bool:
        """Whether a comparable solution of this cost is as good as the best known, or better."""
        return cost <= self.bks + self._precision

    def is_record(self, cost: float) -> bool:
        """A data set's costs come from one run of one solver, so beating them sets no record."""
        return self.set not in (FILE_SET, _BEATEN_SET) and cost < self.bks - self._precision

    @property
    def _precision(self) -> float:
        """Costs are listed to the cent, some rounded and some cut off; Golden's largest to one decimal."""
        if self.set == FILE_SET:
            return _SINGLE_PRECISION_SUM * self.bks
        if self.set == OWN_SET and round(self.bks, 2) != self.bks:
            return cost_tolerance(self.bks)  # it has all its digits
        return 0.05 if self.set == "Golden" and self.bks >= 10_000 else 0.01 - 1e-9


def apply_conventions(
    instance: Instance, options: ProblemOptions | None = None
) -> tuple[Problem, Reference | None]:
    """The problem to solve, and its best-known cost if one holds for this data and these rules.

    "auto" is the catalogue's convention for an instance that it knows, and otherwise the file's own.
    """
    options = check_options(options or {})
    rounding, fleet = options.get("rounding", "auto"), options.get("fleet", "auto")
    entry = identify(instance)
    if fleet == "auto" and instance.vehicles is not None:
        refuse_small_fleet(instance, instance.vehicles)
    in_force: Rounding = (entry or instance).rounding if rounding == "auto" else rounding
    problem = Problem(instance, in_force, _fleet(instance, entry, fleet))
    try:
        refuse_impossible(problem)
    except OptionNeededError:
        raise
    except InputError as error:
        raise InputError(f"{error}{explain_unlikely_units(problem.instance)}") from None
    if "bks" in options:
        return problem, Reference(instance.name, OWN_SET, options["bks"], optimal=False, fleet=Fleet())
    reference = _catalogue_reference(problem, entry) or _file_reference(problem)
    return problem, reference or _solution_reference(problem)


def catalogue_cost(entry: Entry) -> Reference:
    """Its best-known cost under its own conventions."""
    return Reference(entry.name, entry.set, entry.bks, entry.optimal, entry.fleet or Fleet())


def file_reference(name: str, cost: float) -> Reference:
    """The cost that a data set states for its instance of this name."""
    return Reference(name, FILE_SET, cost, optimal=False, fleet=Fleet())


def problem_warnings(problem: Problem) -> list[str]:
    """What a user should hear before trusting a result for this problem."""
    instance = problem.instance
    return [
        *instance.warnings,
        *([] if entries_with_same_data(instance) else doubts(instance)),
        *idle_rule_warnings(problem),
        *_distortion_warning(problem),
        *_fleet_warning(problem),
        *_solution_warning(problem),
    ]


def _catalogue_reference(problem: Problem, own: Entry | None) -> Reference | None:
    if own and own.fleet is None:
        return _real_fleet_reference(problem, own)
    # The catalogue's matrices hold whole numbers, which no rounding changes.
    any_rounding, fleet = problem.instance.matrix is not None, problem.fleet
    holding = [
        entry
        for entry in entries_with_same_data(problem.instance)
        if (any_rounding or entry.rounding == problem.rounding)
        and not fleet.fewest
        and (not fleet.exact or entry.exact_routes == fleet.limit)
    ]
    best = max(holding, key=lambda entry: (entry.exact_routes == fleet.limit, entry == own), default=None)
    return None if best is None else catalogue_cost(best)


def _real_fleet_reference(problem: Problem, entry: Entry) -> Reference | None:
    """Both kinds of record assume the vehicles that the file states."""
    fleet, record = problem.fleet, entry.fewest_routes
    if fleet.exact or fleet.limit != problem.instance.vehicles:
        return None
    if not fleet.fewest:
        return catalogue_cost(entry) if problem.rounding == entry.rounding else None
    if record is None or problem.rounding != "exact":
        return None
    return Reference(entry.name, entry.set, record.distance, False, Fleet(record.vehicles, exact=True))


def _file_reference(problem: Problem) -> Reference | None:
    """A data set's own cost, which assumes the set's own rounding and a free fleet."""
    instance, stated = problem.instance, problem.instance.reference_cost
    if stated is None or stated.fingerprint != instance.fingerprint or instance.metric != "euclidean":
        return None
    if problem.rounding != instance.rounding or problem.fleet.exact or problem.fleet.fewest:
        return None
    return file_reference(instance.name, stated.cost)


def _solution_reference(problem: Problem) -> Reference | None:
    """The cost of the user's own NAME.sol, if that solves this very problem."""
    path = _solution_beside(problem.instance)
    if path is None:
        return None
    try:
        verdict = _check_solution_file(problem, path)
    except InputError:
        return None  # `problem_warnings` gives the reason
    # Where the fewest routes come first, only solutions with as many routes compete on cost.
    fleet = Fleet(verdict.vehicles, exact=True) if problem.fleet.fewest else Fleet()
    reference = Reference(path.name, OWN_SET, verdict.cost, False, fleet, verdict.left_out)
    return reference if verdict.cost else None


def _solution_beside(instance: Instance) -> Path | None:
    """A benchmark's own solution is left to the catalogue, since it is best only under its own rules."""
    if not instance.source_file:
        return None
    stem = instance_name(instance.source_file)
    if instance.name.startswith(f"{stem}#"):  # one instance of a data set
        return None
    path = Path(instance.source_file).with_name(f"{stem}.sol")
    if (
        not path.is_file()
        or entries_named(path.stem)
        or entries_named(instance.stated_name)
        or entries_with_same_data(instance)
    ):
        return None
    return path


def _check_solution_file(problem: Problem, path: Path) -> Verdict:
    solution = read_solution(path)
    verdict = check(problem, match_solution(problem.instance, solution).solution)
    if verdict.violations:
        raise InputError(f"{path}: {verdict.violations[0]}.")
    if solution.scale_of(verdict.cost) is None:
        raise InputError(f"{path}: its routes cost {format_cost(verdict.cost)}, which is not what it states.")
    return verdict


def _fleet(instance: Instance, entry: Entry | None, choice: FleetChoice) -> Fleet:
    if choice == "auto":
        customary = entry.fleet if entry else None
        return replace(customary, conventional=customary.exact) if customary else Fleet(instance.vehicles)
    if choice == "fewest":
        return Fleet(instance.vehicles, fewest=True)
    return Fleet(choice) if isinstance(choice, int) else Fleet.parse(choice)


def _solution_warning(problem: Problem) -> list[str]:
    try:
        if path := _solution_beside(problem.instance):
            _check_solution_file(problem, path)
    except InputError as error:
        return [f"{error} So it does not serve as the best-known solution."]
    return []


def _distortion_warning(problem: Problem) -> list[str]:
    instance = problem.instance
    customers = np.arange(1, instance.customers + 1)
    exact = distances(instance, "exact", 0, customers)
    customers, exact = customers[np.isfinite(exact)], exact[np.isfinite(exact)]
    change = np.abs(problem.distances(0, customers) - exact).sum()
    if change <= _TOLERATED_DISTORTION * exact.sum():
        return []
    what = "coordinates" if instance.matrix is None else "distances"
    return [
        f"{instance.name}: the {what} are so small that rounding ({problem.rounding}) distorts distances by "
        f"{change / exact.sum():.0%}. Use --rounding exact, or scale them up."
    ]


def _fleet_warning(problem: Problem) -> list[str]:
    instance, limit = problem.instance, problem.fleet.limit
    if instance.vehicles is None or (limit is not None and limit <= instance.vehicles):
        return []
    place = instance.origins.get("vehicles", instance.name)
    return [
        f"{place}: VEHICLES is {instance.vehicles}, but the fleet in force is {problem.fleet}. "
        f"Use --fleet {instance.vehicles} to keep to it."
    ]
